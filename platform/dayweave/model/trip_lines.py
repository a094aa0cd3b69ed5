"""Trips that are late each by itself, said with nothing but delays by zone.

Each trip becomes a line, and what it loses on a segment becomes that segment's delay. So files of
support points need no other kind of row, and give every plan the same value.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dayweave.model import polyline
from dayweave.model.lateness import LineLateness
from dayweave.model.network import Line, Network, Place
from dayweave.model.problem import Problem, segment_component
from dayweave.model.support import SupportPoints, zone_of


def line_a_trip(network: Network) -> Network:
    """The network with a line for each trip that is late by itself. The first keeps the id."""
    if not any(line.lateness for line in network.lines):
        return network
    depot = "depot"
    while depot in network.places:
        depot += "-"
    lines = [each for line in network.lines for each in _split(_from_depot(line, depot))]
    places = dict(network.places)
    if any(line.stops[0] == depot for line in lines):
        places[depot] = Place(name="Before the first stop")
    return network.model_copy(update={"places": places, "lines": lines})


def with_delays_alone(problem: Problem) -> Problem:
    """The same problem on `line_a_trip`'s network."""
    support = problem.support
    if not support.trips:
        return problem
    network = line_a_trip(problem.network)
    lines = {line.id: line for line in network.lines}
    components = list(support.components)
    minutes = [support.minutes]
    points = np.arange(len(support))[:, None]
    for name, lateness in support.trips.items():
        for trip, late in enumerate(lateness.swapaxes(0, 1)):
            line = lines[_id_of(name, trip)]
            segments = np.arange(len(line.stops) - 1)
            behind = np.pad(late, ((0, 0), (len(line.stops) - late.shape[1], 0)))
            leaving = line.times()[0, :-1, 1] + behind[:, :-1]
            delays = np.zeros((len(support), len(segments), len(support.zones)), np.int16)
            delays[points, segments, zone_of(support.zones, leaving)] = np.diff(behind)
            components += [segment_component(line.id, segment + 1) for segment in segments.tolist()]
            minutes.append(delays)
    plain = SupportPoints(
        probabilities=support.probabilities,
        components=tuple(components),
        zones=support.zones,
        minutes=np.concatenate(minutes, axis=1),
    )
    return replace(problem, network=network, support=plain)


def _id_of(line: str, trip: int) -> str:
    return f"{line}.trip-{trip + 1}" if trip else line


def _from_depot(line: Line, depot: str) -> Line:
    """A trip leaves its first stop on time, so one that may start late needs a stop before that."""
    lateness = line.lateness
    if lateness is None or not (lateness.weight[0] or lateness.offset[0]):
        return line
    longer = LineLateness.unchecked(
        group=lateness.group,
        offset=[0.0, *lateness.offset],
        weight=[0.0, *lateness.weight],
        shift=[0.0, *lateness.shift],
        carry=[1.0, 1.0, *lateness.carry[1:]],
        trips=lateness.trips,
        running=lateness.running or None,
    )
    changes = {"stops": [depot, *line.stops], "lateness": longer}
    if line.shapes:
        changes["shapes"] = [polyline.encode(polyline.decode(line.shapes[0])[:1]), *line.shapes]
    times = line.times()
    at_depot = (times[:, :1, :1] - 1).clip(0).repeat(2, axis=2)  # as every ride must take time
    return line.model_copy(update=changes).with_times(np.hstack([at_depot, times]))


def _split(line: Line) -> Iterator[Line]:
    if line.lateness is None or not line.trip_count():
        yield line
        return
    for trip, calls in enumerate(line.trips()):
        own = line.lateness.model_copy(update={"trips": [line.lateness.trips[trip]]})
        changes = {"id": _id_of(line.id, trip), "name": line.name or line.id, "lateness": own}
        yield line.model_copy(update=changes).with_times(np.array([calls]))
