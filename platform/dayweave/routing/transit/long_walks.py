"""Walks between stops beyond the footpaths, searched only where they could save time.

A search back from the goal, in which walks go as the crow flies, gives the latest minute at which
boarding at each stop could still be of use. Few walks can make those.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from dayweave.city.geometry import Array, in_space, metres_between, offsets, ranges
from dayweave.routing.streets.router import Router
from dayweave.routing.transit.changes import ruled_pairs, walks_of
from dayweave.routing.transit.service import Service, doors_on_map
from dayweave.routing.transit.stations import stations_of

_STOPS_AT_ONCE = 256


class LongWalks:
    """For journeys that set out at `depart` and end, after an `egress` walk, by `bound`.

    If `timed` is set, it gives the true minutes from one stop to another when setting out at a
    minute, where streets shut and open.
    """

    def __init__(
        self,
        service: Service,
        walker: Router,
        kmh: float,
        egress: dict[int, float],
        depart: int,
        bound: float,
    ) -> None:
        self.timed: Callable[[int, int, float], float] | None = None
        self._service = service
        self._walker = walker
        self._kmh = kmh
        self._stations = stations_of(service.timetable, kmh, wheelchair=service.wheelchair)
        self._doors, self._snaps = doors_on_map(service, walker)
        point_at = self._stations.point_at
        self._in_space = in_space(service.timetable.stop_at)
        # The metres from each stop to its furthest door, which may take next to no time.
        self._radius = np.zeros(len(self._in_space))
        on_map = []
        for ways in (self._stations.ways_in.backwards(), self._stations.ways_out):
            apart = metres_between(point_at[ways.origin], point_at[ways.goal])
            np.maximum.at(self._radius, ways.origin, apart)
            on_map.append(ways.origin[np.isin(ways.goal, self._doors)])
        self._on_map = np.unique(np.concatenate(on_map))
        self._latest = self._latest_boardings(egress, depart, bound)
        self._of_use = self._on_map[np.isfinite(self._latest[self._on_map])]

    def from_stop(self, stop: int, minute: float, ready: Array) -> list[tuple[int, float]]:
        """The stops that can be walked to in time and before they are `ready`, with the minutes."""
        goals = self._of_use
        spare = np.minimum(self._latest[goals], ready[goals] - 1e-6) - minute
        hopeful = self._least_minutes(np.array([stop]), goals)[0] <= spare
        if not hopeful.any():
            return []
        goals = goals[hopeful]
        spare = spare[hopeful]
        ways_in = self._stations.ways_in
        wanted = np.flatnonzero(np.isin(self._doors, ways_in.origin[np.isin(ways_in.goal, goals)]))
        ways_out = self._stations.ways_out
        exits = ways_out.only(ways_out.origin == stop)
        to_doors = np.full(len(self._stations.point_at), np.inf)
        for door, inside in zip(exits.goal, exits.minutes, strict=True):
            if len(wanted) and len(start := np.flatnonzero(self._doors == door)):
                limit = 60 * (spare.max() - inside)
                reach = self._walker.reach(self._snaps.take(start), self._snaps.take(wanted), limit)
                np.minimum.at(to_doors, self._doors[wanted], inside + reach.weight / 60)
        minutes = self._stations.minutes_in(to_doors)[goals]
        if self.timed:
            for index in np.flatnonzero(minutes <= spare).tolist():
                minutes[index] = self.timed(stop, int(goals[index]), minute)
        barred = self._stations.pathways_only
        in_time = (minutes <= spare) & ~np.isin(goals, barred.goal[barred.origin == stop])
        return list(zip(goals[in_time].tolist(), minutes[in_time].tolist(), strict=True))

    def _least_minutes(self, origins: Array, goals: Array) -> Array:
        metres = cdist(self._in_space[origins], self._in_space[goals])
        metres -= self._radius[origins, None] + self._radius[goals]
        return np.asarray(0.06 * np.maximum(metres, 0) / self._kmh)

    def _latest_boardings(self, egress: dict[int, float], depart: int, bound: float) -> Array:
        runs = self._service.runs
        # Every call of every trip within the journey's time.
        counts = runs.line_trips[runs.call_line]
        timely = (runs.departure >= depart) & (runs.arrival <= bound)
        call = np.repeat(np.arange(len(counts)), counts)[timely]
        trip = ranges(offsets(runs.line_trips)[runs.call_line], counts)[timely]
        stop = runs.call_stop[call]
        arrival = runs.arrival[timely]
        departure = runs.departure[timely]

        short = walks_of(self._service, self._kmh)
        # A rule may allow a change in less time than its walk.
        at_once = short.among(ruled_pairs(self._service.timetable))
        short_minutes = np.where(at_once, 0, short.minutes)
        alighting = np.full(len(self._in_space), -np.inf)
        alighting[list(egress)] = bound - np.array(list(egress.values()))
        boarding = np.full(len(self._in_space), -np.inf)
        while True:
            alights = runs.call_alights[call] & (arrival <= alighting[stop] + 1e-6)
            last_call = np.full(runs.line_trips.sum(), -1)
            np.maximum.at(last_call, trip[alights], call[alights])
            later = runs.call_boards[call] & (call < last_call[trip]) & (departure > boarding[stop])
            if not later.any():
                return boarding
            np.maximum.at(boarding, stop[later], departure[later])
            np.maximum.at(alighting, short.origin, boarding[short.goal] - short_minutes)
            changed = np.intersect1d(stop[later], self._on_map)
            for first in range(0, len(changed), _STOPS_AT_ONCE):
                some = changed[first : first + _STOPS_AT_ONCE]
                leaving = boarding[some] - self._least_minutes(self._on_map, some)
                np.maximum.at(alighting, self._on_map, leaving.max(axis=1))
