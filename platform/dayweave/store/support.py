"""Support points as nodes, below a scenario, a traveller's supernetwork or a replan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dayweave.model.support import SupportPoints
from dayweave.store.bulk import Write, point_size, points_a_batch
from dayweave.store.database import Run, batches

_PACKED = "<i2"


def point_writes(support: SupportPoints) -> Iterator[Write]:
    """The batches that write some points."""
    delays = support.values_a_point
    probabilities = support.probabilities.tolist()
    axes: dict[str, Any] = {"components": list(support.components), "zones": list(support.zones)}
    if support.trips:
        axes["late_lines"] = list(support.trips)
        axes["late_trips"] = [minutes.shape[1] for minutes in support.trips.values()]
        axes["late_stops"] = [minutes.shape[2] for minutes in support.trips.values()]
        by_line = [minutes.reshape(len(support), -1) for minutes in support.trips.values()]
        lateness = np.hstack(by_line).astype(_PACKED)
    for numbers in batches(range(len(support)), points_a_batch(delays)):
        points = [
            {
                "seq": number,
                "probability": probabilities[number],
                "minutes": support.minutes[number].astype(_PACKED).tobytes(),
            }
            | ({"lateness": lateness[number].tobytes()} if support.trips else {})
            for number in numbers
        ]
        parameters = {"axes": axes if numbers[0] == 0 else {}, "points": points}
        size = len(points) * point_size(delays)
        yield Write(statement="support/write", parameters=parameters, size=size)


def read_points(run: Run, root: str) -> SupportPoints | None:
    """The points below the node with the key `root`, if it has any."""
    for axes in run("support/axes", root=root):
        probabilities = np.empty(axes["points"])
        minutes = np.empty((axes["points"], len(axes["components"]), len(axes["zones"])), np.int16)
        shapes = list(zip(axes["late_trips"], axes["late_stops"], strict=True))
        ends = np.cumsum([0, *(trips * stops for trips, stops in shapes)])
        lateness = np.empty((axes["points"], ends[-1]), np.int16)
        step = points_a_batch(minutes[0].size + lateness.shape[1])
        for first in range(0, len(minutes), step):
            (columns,) = run("support/read", root=root, first=first, stop=first + step)
            for name, values in (("minutes", minutes), ("lateness", lateness)):
                some = values[first : first + step]
                some[:] = np.frombuffer(b"".join(columns[name]), _PACKED).reshape(some.shape)
            probabilities[first : first + step] = columns["probabilities"]
        return SupportPoints(
            probabilities=probabilities,
            components=tuple(axes["components"]),
            zones=tuple(axes["zones"]),
            minutes=minutes,
            trips={
                line: lateness[:, ends[at] : ends[at + 1]].reshape(len(lateness), *shapes[at])
                for at, line in enumerate(axes["late_lines"])
            },
        )
    return None
