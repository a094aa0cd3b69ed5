"""A timetable by the ids of its feeds, which may clash between feeds."""

from collections import defaultdict
from datetime import UTC, datetime, tzinfo
from functools import cached_property, lru_cache
from itertools import permutations

import numpy as np

from dayweave.city.calendar import running
from dayweave.city.clocks import origin_of, timezone_of, zone_named
from dayweave.city.geometry import Array, offsets
from dayweave.city.timetable import NO_DIRECTION, Timetable


class Index:
    """Stops, routes, lines and trips are the timetable's numbers, and feeds their names."""

    def __init__(self, timetable: Timetable) -> None:
        self.timetable = timetable
        self.zone = timezone_of(timetable) or UTC
        self.stops = {(each["feed"], each["id"]): n for n, each in enumerate(timetable.stops)}
        self.routes = {(each["feed"], each["id"]): n for n, each in enumerate(timetable.routes)}
        self.feeds = list(dict.fromkeys(route["feed"] for route in timetable.routes))
        self.trips: dict[str, list[int]] = {}
        for trip, name in enumerate(timetable.trip_id):
            self.trips.setdefault(name, []).append(trip)
        lines = np.arange(len(timetable.line_route))
        self.trip_line = np.repeat(lines, np.diff(timetable.line_trips))
        self.trip_route = timetable.line_route[self.trip_line]
        self._trip_times = offsets(np.diff(timetable.line_calls)[self.trip_line])
        self.trip_leaves = timetable.times[self._trip_times[:-1], 1].astype(np.int64)
        self.trip_arrives = timetable.times[self._trip_times[1:] - 1, 0].astype(np.int64)
        self._zones: list[tzinfo] = [
            zone_named(route["timezone"]) or self.zone for route in timetable.routes
        ]
        self.running = lru_cache(maxsize=16)(lambda day: running(timetable, day))
        self._visits: dict[int, dict[str, list[int]]] = {}

    def feed_of(self, trip: int) -> str:
        """The feed that a trip is from."""
        return self.timetable.routes[int(self.trip_route[trip])]["feed"]

    def calls_of(self, trip: int) -> Array:
        """A trip's part of the timetable's `calls`."""
        return self.timetable.calls_of(self.trip_line[trip])

    def times_of(self, trip: int) -> Array:
        """A trip's part of its `times`."""
        own = self.timetable.times[self._trip_times[trip] : self._trip_times[trip + 1]]
        return own.astype(np.int64)

    def sequences_of(self, trip: int) -> list[int]:
        """A trip's stop_sequence at each call; none if the city was stored without."""
        return list(
            self.timetable.sequences[self._trip_times[trip] : self._trip_times[trip + 1]].tolist()
        )

    def goes(self, trips: Array | int, direction: int) -> Array:
        """Whether trips may have a direction_id: they have that one, or none."""
        if not len(self.timetable.trip_direction):
            return np.ones_like(trips, np.bool_)
        return np.isin(self.timetable.trip_direction[trips], (direction, NO_DIRECTION))

    def runs_on(self, trip: int, day: int) -> bool:
        """Whether a trip has a run on a service day."""
        return bool(self.running(day)[self.timetable.trip_service[trip]])

    def origin(self, route: int, day: int) -> int:
        """The POSIX time from which a route's times count on a service day."""
        return origin_of(self._zones[route], day)

    def day_at(self, route: int, time: int) -> int:
        """The date of a POSIX time, in a route's zone."""
        return datetime.fromtimestamp(time, self._zones[route]).toordinal()

    def visits(self, trip: int, stop_id: str) -> list[int]:
        """A trip's calls at a stop; or else those at that station, or at another of its stops."""
        line = int(self.trip_line[trip])
        if line not in self._visits:
            self._visits[line] = self._find_visits(line)
        return self._visits[line].get(stop_id, [])

    def _find_visits(self, line: int) -> dict[str, list[int]]:
        stops = self.timetable.stops
        exact = defaultdict(list)
        nearby = defaultdict(list)
        for call, stop in enumerate(self.timetable.calls_of(line)[:, 0].tolist()):
            exact[stops[stop]["id"]].append(call)
            if (station := stops[stop]["station"]) >= 0:
                for other in (station, *self.platforms[station]):
                    nearby[stops[other]["id"]].append(call)
        return {**nearby, **exact}

    @cached_property
    def platforms(self) -> dict[int, list[int]]:
        """The stops of each station."""
        found: dict[int, list[int]] = {}
        for number, stop in enumerate(self.timetable.stops):
            found.setdefault(stop["station"], []).append(number)
        return found

    @cached_property
    def starts(self) -> dict[tuple[str, int], list[int]]:
        """The trips by their route's id and their first departure."""
        found: dict[tuple[str, int], list[int]] = {}
        routes = self.timetable.routes
        each_trip = zip(self.trip_route.tolist(), self.trip_leaves.tolist(), strict=True)
        for trip, (route, leaves) in enumerate(each_trip):
            found.setdefault((routes[route]["id"], leaves), []).append(trip)
        return found

    @cached_property
    def clashes(self) -> set[tuple[str, str]]:
        """The pairs of feeds that use some trip id alike."""
        shared = {frozenset(map(self.feed_of, trips)) for trips in self.trips.values()}
        return {pair for feeds in shared for pair in permutations(feeds, 2)}


@lru_cache(maxsize=2)
def index_of(timetable: Timetable) -> Index:
    """A timetable's index, made once."""
    return Index(timetable)
