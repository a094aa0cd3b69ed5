"""Which ground a component covers, so that those that share streets can share delays."""

from itertools import pairwise

import numpy as np

from dayweave.model.network import Network
from dayweave.model.polyline import decode
from dayweave.model.problem import route_component, segment_component
from dayweave.uncertainty.components import Floats

_CELL_DEGREES = 0.004  # about 450 m
_ON_THE_ROAD = ("car", "bus")


def corridors(network: Network, names: set[str]) -> dict[str, list[str]]:
    """For those of these components that can be placed, the map cells that they pass through.

    Cars and buses share their cells; other modes have their own. A line runs straight between its
    stops.
    """
    found = {}
    for route in network.routes:
        if route.shape and (name := route_component(route.id)) in names:
            found[name] = _cells(route.mode, decode(route.shape))
    for line in network.lines:
        stops = [network.places[stop] for stop in line.stops]
        for segment, ends in enumerate(pairwise(stops), 1):
            if (name := segment_component(line.id, segment)) in names and all(
                end.lat is not None for end in ends
            ):
                found[name] = _cells(line.mode, np.array([(end.lat, end.lon) for end in ends]))
    return {name: cells for name, cells in found.items() if cells}


def _cells(mode: str, points: Floats) -> list[str]:
    if len(points) < 2:
        return []
    grid = (
        np.stack([points[:, 0], points[:, 1] * np.cos(np.radians(np.round(points[:, 0])))])
        / _CELL_DEGREES
    )
    along = np.append(0, np.hypot(*np.diff(grid)).cumsum())
    marks = np.linspace(0, along[-1], min(int(2 * along[-1]), 2_000) + 2)
    rows, columns = (np.floor(np.interp(marks, along, axis)).astype(int).tolist() for axis in grid)
    layer = "road" if mode in _ON_THE_ROAD else mode
    return [
        f"{layer} {row} {column}" for row, column in sorted(set(zip(rows, columns, strict=True)))
    ]
