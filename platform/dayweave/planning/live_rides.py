"""A plan's rides, as the live service has them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import metres_between
from dayweave.model.network import Network
from dayweave.planning.told import Told, minute_of
from dayweave.progress import log
from dayweave.results.plan import Plan, Step
from dayweave.results.resumption import Resumption
from dayweave.routing.transit.service import Service

_SAME_METRES = 1


class Serving(NamedTuple):
    """A service's line that a ride may be made on, with its stops and their calls on the line."""

    line: int
    stops: tuple[int, int]
    board: int
    alight: int


def serving(service: Service, plan: Plan, ride: Step) -> Iterator[Serving]:
    """The lines of a ride's mode between the stops at its two places."""
    mode = service.modes.index(str(ride.mode))
    for origin in _stops_at(service, plan, ride.origin):
        for goal in _stops_at(service, plan, ride.destination):
            for line, board, alight in service.lines_between(mode, origin, goal):
                first = int(service.runs.line_calls[line])
                yield Serving(
                    line=line, stops=(origin, goal), board=board - first, alight=alight - first
                )


def _stops_at(service: Service, plan: Plan, place: str | None) -> list[int]:
    facts = plan.places.get(place or "", {})
    if "lat" not in facts:
        return []
    metres = metres_between((facts["lat"], facts["lon"]), service.timetable.stop_at)
    return list(np.flatnonzero(metres <= _SAME_METRES).tolist())


def as_ridden(told: Told, plan: Plan, network: Network, service: Service | None) -> Told:
    """What was told, with where the traveller is if the live service has them waiting or aboard.

    One who is aboard goes on from their stop, at the minute that is predicted.
    """
    now = minute_of(plan, told.time, "time")
    steps = enumerate(plan.steps)
    begun = [at for at, step in steps if step.kind == "ride" and step.start.median <= now]
    if told.place is not None or told.done is not None or not begun:
        return told
    ride = plan.steps[begun[-1]]
    before = Resumption.of(plan)
    for step in plan.steps[: begun[-1]]:
        before = before.after(step)
    times = service and _favoured(service, plan, ride, ride.start.median + network.board)
    is_waiting = times[0] >= now if times else now < ride.end.median
    if is_waiting:
        log.info("By the live data, you are still waiting at %s.", plan.name_of(ride.origin))
        return told._replace(place=ride.origin, done=before.done)
    if times and now <= max(times[1] + network.alight, ride.end.median):
        alighted = max(times[1] + network.alight, now)
        return told._replace(time=alighted, place=ride.destination, done=before.done)
    return told


def _favoured(service: Service, plan: Plan, ride: Step, ready: int) -> tuple[int, int] | None:
    """The departure and arrival of the trip that is taken, if any is left."""
    trips = []
    for each in serving(service, plan, ride):
        pattern = service.patterns[each.line]
        leaves = pattern.times[:, each.board, 1]
        displayed = leaves + pattern.due[:, each.alight, 0] - pattern.due[:, each.board, 1]
        rows = np.stack([displayed, leaves, pattern.times[:, each.alight, 0]], axis=1)
        trips += rows[leaves >= ready].tolist()
    if not trips:
        return None
    _, departure, arrival = min(trips)
    return departure, arrival
