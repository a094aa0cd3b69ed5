"""Routes along the streets, from door to door."""

from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array, metres_between
from dayweave.city.streets import BIKE, CAR, DISCOURAGED, PUSH, WALK, Streets
from dayweave.kernels.jit import kernel
from dayweave.model.settings import Speeds
from dayweave.routing.streets.dijkstra import search
from dayweave.routing.streets.joining import Joiner
from dayweave.routing.streets.snapping import Snaps
from dayweave.routing.streets.turns import Turns, turns_for

DETOUR = 1.3  # of a walk over a straight line, where there is no map
_SIGNAL_SECONDS = (0, 8, 10)  # by mode
_U_TURN_WEIGHT = (0.0, 5.0, 90.0)
_U_TURN_SECONDS = (0, 0, 20)
_DISCOURAGED_WEIGHT = (1.0, 1.5, 4.0)
_PUSH_WEIGHT = 1.5
_STEPS_SLOWDOWN = (1.5, 4.0, 1.0)
# For cyclists.
_BUSY_WEIGHT = {
    "trunk": 1.5,
    "trunk_link": 1.5,
    "primary": 1.2,
    "primary_link": 1.2,
}
# The further metres that are walked to an open street, while the nearest is shut or is cut off.
_PAST_CLOSURE = (60, 60, 400)
_PAST_GATE = (60, 60, 20)
_MOST_NAMES = 5
_MOST_ROUTERS = 40  # a day has some spells for each mode


class Path(NamedTuple):
    """A way from one position to another, with its main streets in order.

    `passing` has the seconds after which each of its `arcs` is entered, and the last one is left.
    """

    seconds: float
    metres: float
    via: list[str]
    shape: Array
    arcs: Array = np.zeros(0, np.int32)
    passing: Array = np.zeros(1)


class Router:
    """One mode on one map.

    Paths minimise a weight: seconds, raised on streets that the mode should avoid.
    """

    def __init__(self, streets: Streets, mode: int, speeds: Speeds) -> None:
        self.streets = streets
        self.mode = mode
        self.turns, self._joiner = _at_any_speed(streets, mode)
        self._speeds = speeds
        # The way between a door and its street is walked. A driver does that after parking.
        self.door_pace = 0.0 if mode == CAR else 3.6 / speeds.walk
        access = streets.way_access[:, mode]
        kmh = (speeds.walk, speeds.bike, speeds.car_share * streets.way_kmh)[mode]
        pace = 3.6 / np.where(access == PUSH, speeds.walk, kmh)
        pace[[kind == "steps" for kind in streets.way_kind]] *= _STEPS_SLOWDOWN[mode]
        dislike = np.select(
            [access == DISCOURAGED, access == PUSH], [_DISCOURAGED_WEIGHT[mode], _PUSH_WEIGHT], 1.0
        )
        if mode == BIKE:
            dislike *= np.array([_BUSY_WEIGHT.get(kind, 1.0) for kind in streets.way_kind])[:, None]
        seconds = (
            pace[streets.way] * streets.metres[:, None]
            + _SIGNAL_SECONDS[mode] * streets.signals[:, None]
        )
        self.seconds = seconds.ravel()
        self.weight = (seconds * dislike[streets.way]).ravel()

    def snap(self, positions: Array) -> Snaps:
        """Where journeys from and to some positions join the streets."""
        islands = self.streets.street_island
        if self.mode == WALK or not len(islands):
            return self._joiner.snap(positions)
        on_foot = walker_for(self.streets, self._speeds).snap(positions)
        return self._joiner.snap(positions, islands[on_foot.street])

    def snap_again(self, snaps: Snaps) -> Snaps:
        """Snaps made when more was open. One on a street that is now shut, or is behind something
        that is, moves to another if that is not much further.
        """
        is_shut = ~self.turns.connected_streets()[snaps.street]
        if not is_shut.any():
            return snaps
        access = self.streets.way_access[self.streets.way[snaps.street], self.mode]
        further = np.where(access.any(axis=1), _PAST_GATE[self.mode], _PAST_CLOSURE[self.mode])
        others = self.snap(snaps.at)
        moves = is_shut & (others.away <= snaps.away + further)
        return Snaps(
            at=snaps.at,
            street=np.where(moves, others.street, snaps.street),
            share=np.where(moves, others.share, snaps.share),
            away=np.select([moves, is_shut], [others.away, np.inf], snaps.away),
        )

    def reach(self, origin: Snaps, goals: Snaps, limit: float = np.inf) -> "Reach":
        """The best paths from one position to several, up to a weight of `limit`."""
        return Reach(self, origin, goals, limit)


class Reach:
    """The result of one search.

    `weight` is infinite for a goal that was not reached; on foot it is seconds.
    """

    def __init__(self, router: Router, origin: Snaps, goals: Snaps, limit: float) -> None:
        self._router = router
        self._origin = origin
        self._goals = goals
        street = int(origin.street[0])
        share = float(origin.share[0])
        arguments = _U_TURN_WEIGHT[router.mode], street, share, goals.street, float(limit)
        cost, self._before, best = search(router.turns, router.weight, *arguments)
        arcs = 2 * goals.street[:, None] + np.arange(2)
        part = np.stack([goals.share, 1 - goals.share], axis=1)
        around = np.where(best[arcs] >= 0, cost[best[arcs]] + part * router.weight[arcs], np.inf)
        ahead = part - (share, 1 - share)
        same = (goals.street == street)[:, None] & (ahead >= 0) & router.turns.connected[arcs]
        weights = np.hstack([np.where(same, ahead * router.weight[arcs], np.inf), around])
        chosen = np.arange(len(arcs)), weights.argmin(axis=1)
        self._last = np.hstack([-1 - arcs, best[arcs]])[chosen]
        self._door_metres = origin.away[0] + goals.away
        doors = np.where(np.isfinite(self._door_metres), self._door_metres, 0) * router.door_pace
        weight = weights[chosen] + doors
        self.weight = np.where((weight <= limit) & np.isfinite(self._door_metres), weight, np.inf)

    def path(self, goal: int) -> Path | None:
        """The path to one of the goals."""
        if np.isinf(self.weight[goal]):
            return None
        router = self._router
        streets = self._router.streets
        states = [self._last[goal]]
        while states[-1] >= 0:
            states.append(self._before[states[-1]])
        states[-1] = -1 - states[-1]
        arcs = router.turns.arc[states[::-1]]
        start = self._origin.share[0]
        end = self._goals.share[goal]
        skipped = (1 - start if arcs[0] & 1 else start), (end if arcs[-1] & 1 else 1 - end)
        used = np.ones(len(arcs))
        used[0] -= skipped[0]
        used[-1] -= skipped[1]
        metres = used * streets.metres[arcs >> 1]
        doors = 0.0 if router.mode == CAR else self._door_metres[goal]
        u_turns = np.count_nonzero(arcs[1:] == arcs[:-1] ^ 1)
        along_arcs = used * router.seconds[arcs]
        seconds = (
            along_arcs.sum() + doors * router.door_pace + u_turns * _U_TURN_SECONDS[router.mode]
        )
        along = _shape(
            streets.shape, streets.shape_start, arcs, float(skipped[0]), float(skipped[1])
        )
        shape = np.vstack([self._origin.at, along, self._goals.at[goal]])
        return Path(
            seconds=float(seconds),
            metres=float(metres.sum() + doors),
            via=_names(streets, arcs, metres),
            shape=shape,
            arcs=arcs,
            passing=self._origin.away[0] * router.door_pace + np.cumsum(np.append(0, along_arcs)),
        )


@lru_cache(maxsize=_MOST_ROUTERS)
def _at_any_speed(streets: Streets, mode: int) -> tuple[Turns, Joiner]:
    turns = turns_for(streets, mode)
    return turns, Joiner(streets, mode, turns)


@lru_cache(maxsize=_MOST_ROUTERS)
def router_for(streets: Streets, mode: int, speeds: Speeds) -> Router:
    """A router, built once."""
    return Router(streets, mode, speeds)


def walker_for(streets: Streets, speeds: Speeds) -> Router:
    """The router for walking."""
    return router_for(streets, WALK, speeds)


def straight(origin: Array, goal: Array, kmh: float) -> Path:
    """A guess at a way that the map does not show."""
    metres = DETOUR * float(metres_between(origin, goal))
    return Path(seconds=3.6 * metres / kmh, metres=metres, via=[], shape=np.array([origin, goal]))


@kernel
def _shape(points: Array, starts: Array, arcs: Array, before: float, after: float) -> Array:
    """The points along some arcs, less a share `before` of the first and a share `after` of the
    last.
    """
    found = np.empty((len(arcs) + (starts[(arcs >> 1) + 1] - starts[arcs >> 1]).sum(), 2))
    count = 0
    east = np.cos(np.radians(points[starts[arcs[0] >> 1], 0]))
    for number, arc in enumerate(arcs):
        own = points[starts[arc >> 1] : starts[(arc >> 1) + 1]][:: -1 if arc & 1 else 1].copy()
        own[:, 1] -= 360 * np.rint((own[:, 1] - own[0, 1]) / 360)  # across the antimeridian
        along = np.zeros(len(own))
        for at in range(1, len(own)):
            along[at] = along[at - 1] + np.hypot(
                own[at, 0] - own[at - 1, 0], east * (own[at, 1] - own[at - 1, 1])
            )
        start = before * along[-1] * (number == 0)
        end = along[-1] * (1 - after * (number == len(arcs) - 1))
        for at in range(len(own) - 1):
            length = max(along[at + 1] - along[at], 1e-12)
            for mark, wanted in (
                (start, count == 0 and start <= along[at + 1]),
                (min(end, along[at + 1]), True),
            ):
                if wanted and start <= along[at + 1] and (along[at] <= end or count < 2):
                    for axis in range(2):
                        found[count, axis] = own[at, axis] + (mark - along[at]) / length * (
                            own[at + 1, axis] - own[at, axis]
                        )
                    count += 1
    found[:count, 1] -= 360 * np.trunc(found[:count, 1] / 180.000001)
    return found[:count]


def _names(streets: Streets, arcs: Array, metres: Array) -> list[str]:
    """The few streets that make up most of a path, in order."""
    lengths: dict[str, float] = {}
    names = (streets.way_name[way] for way in streets.way[arcs >> 1].tolist())
    for name, group in groupby(zip(names, metres.tolist(), strict=True), lambda pair: pair[0]):
        lengths[name] = lengths.get(name, 0) + sum(length for _, length in group)
    total = metres.sum()
    main = sorted(
        (name for name in lengths if name and lengths[name] > 0.03 * total),
        key=lambda name: -lengths[name],
    )
    return [name for name in lengths if name in main[:_MOST_NAMES]]
