"""A timetable's calls and days, arranged for looking up millions of rows."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from dayweave.city.calendar import running, trips_by_day
from dayweave.city.clocks import clock_on, zone_named
from dayweave.city.geometry import Array, offsets
from dayweave.city.observed import UNKNOWN
from dayweave.city.timetable import Timetable
from dayweave.model.clock import DAY

_DAY_SECONDS = 60 * DAY
_KEYS = 2**22  # more than any city has stops

# What a row and a call can have in common. A station is known by its name, and is the stop itself
# if the feed gives it none. `position` counts calls from the trip's first, and `sequence` is the
# feed's number.
Key = Literal["trip", "route", "line", "stop", "station", "position", "sequence"]
# The calls to choose from: those of a service day, those between two midnights, or all.
Among = Literal["service day", "calendar day", "any day"]


class Nearest(NamedTuple):
    """For each row, a call (a row of `Timetable.times`) or UNKNOWN, and how many minutes away."""

    call: Array
    apart: Array
    is_unique: Array

    @staticmethod
    def nowhere(rows: int) -> "Nearest":
        """For rows that have no call."""
        return Nearest(
            call=np.full(rows, UNKNOWN),
            apart=np.full(rows, np.inf),
            is_unique=np.zeros(rows, np.bool_),
        )

    def put(self, rows: Array, found: "Nearest") -> None:
        """Overwrite some rows."""
        self.call[rows] = found.call
        self.apart[rows] = found.apart
        self.is_unique[rows] = found.is_unique


class Names:
    """Numbers some names, and finds them in a column."""

    def __init__(self, names: Iterable[str]) -> None:
        self._numbers: dict[str, int] = {}
        numbers = [self._numbers.setdefault(name, len(self._numbers)) for name in names]
        self.of_each = np.array(numbers, np.int32)

    def number(self, name: str) -> int:
        """UNKNOWN for a name that is not one of these."""
        return self._numbers.get(name, UNKNOWN)


def looked_up(column: pl.Series, number: Callable[[str], int]) -> Array:
    """The number of each cell, or UNKNOWN. Each distinct one is looked up once."""
    distinct = column.drop_nulls().unique()
    numbers = pl.Series([number(name) for name in distinct], dtype=pl.Int32)
    codes = column.to_physical()
    found = codes.replace_strict(
        distinct.to_physical(), numbers, default=UNKNOWN, return_dtype=pl.Int32
    )
    return found.to_numpy(writable=True)


class Schedule:
    """Calls are numbered as the rows of `Timetable.times`."""

    def __init__(self, timetable: Timetable) -> None:
        self.timetable = timetable
        lines = np.arange(len(timetable.line_route), dtype=np.int32)
        self.trip_line = np.repeat(lines, np.diff(timetable.line_trips))
        self.trip_route = timetable.line_route[self.trip_line]
        self.trip_length = np.diff(timetable.line_calls)[self.trip_line]
        self.trip_calls = offsets(self.trip_length)
        self.trip = np.repeat(np.arange(len(self.trip_line), dtype=np.int32), self.trip_length)
        self.position = (np.arange(len(self.trip)) - self.trip_calls[self.trip]).astype(np.int32)
        first = timetable.line_calls[self.trip_line[self.trip]]
        self.stop = timetable.calls[first + self.position, 0]
        stops = timetable.stops
        self.trip_ids = Names(timetable.trip_id)
        self.stop_ids = Names(stop["id"] for stop in stops)
        self.stations = Names(
            (stop if stop["station"] < 0 else stops[stop["station"]])["name"].casefold()
            for stop in stops
        )
        self.route_names = Names(route["name"] for route in timetable.routes)
        self._sorted = lru_cache(maxsize=None)(self._sort)
        self._among = lru_cache(maxsize=16)(self._choose)
        self.services = lru_cache(maxsize=None)(self._services)

    @cached_property
    def stop_called(self) -> dict[str, int]:
        """A stop for each id, and for each id and name in lower case."""
        stops = list(enumerate(self.timetable.stops))
        names = {stop[key].casefold(): number for key in ("id", "name") for number, stop in stops}
        return names | {stop["id"]: number for number, stop in stops}

    @cached_property
    def route_called(self) -> dict[str, int]:
        """A route for each id, and for each name in lower case."""
        routes = list(enumerate(self.timetable.routes))
        long_names = {route["long_name"].casefold(): number for number, route in routes}
        names = {route["name"].casefold(): number for number, route in routes}
        return long_names | {route["id"]: number for number, route in routes} | names

    @cached_property
    def is_repeated(self) -> Array:
        """Whether each trip is one of several that frequencies.txt makes under one id."""
        alike = self.trip_ids.of_each.astype(np.int64) * len(self.trip_line) + self.trip_line
        _, which, counts = np.unique(alike, return_inverse=True, return_counts=True)
        return np.asarray(counts[which] > 1)

    @cached_property
    def _days(self) -> Array:
        return trips_by_day(self.timetable)[0]

    def stand_in(self, day: int) -> int:
        """The day itself, or for one outside the calendar the nearest such weekday within it."""
        alike = self._days[(self._days - day) % 7 == 0]
        if not len(alike) or self._days[0] <= day <= self._days[-1]:
            return day
        return int(alike[np.abs(alike - day).argmin()])

    def _services(self, day: int) -> bytes:
        """Whether each service runs, in a form that is equal for days that are alike."""
        return running(self.timetable, self.stand_in(day)).tobytes()

    def trips_on(self, day: int) -> Array:
        """Whether each trip is due to run."""
        return np.frombuffer(self.services(day), np.bool_)[self.timetable.trip_service]

    @cached_property
    def _zones(self) -> tuple[Array, Array]:
        names = [route["timezone"] for route in self.timetable.routes]
        return np.unique(names, return_inverse=True)

    def ahead(self, day: int) -> tuple[int, ...]:
        """The minutes to add to the times of the feeds of each zone, to have the city's."""
        names, _ = self._zones
        if len(names) == 1 and self.timetable.timezone in ("", names[0]):
            return (0,)
        clock = clock_on(self.timetable, day)
        return tuple(clock.start_of(0, zone_named(name)) for name in names)

    def minutes(self, calls: Array, days: Array) -> Array:
        """When these calls are due to arrive and leave, on the city's clocks: [call, 2]."""
        distinct, which = np.unique(days, return_inverse=True)
        ahead = np.array([self.ahead(day) for day in distinct.tolist()], np.float32)
        zone = self._zones[1][self.trip_route[self.trip[calls]]]
        minutes = (self.timetable.times[calls] / 60).astype(np.float32)
        return minutes + ahead[which, zone, None] if ahead.any() else minutes

    def nearest(
        self, keys: dict[Key, Array], days: Array, minutes: Array, among: Among, event: int = 1
    ) -> Nearest:
        """Of the calls that share a row's keys, the one whose time of day is nearest to its own.

        `event` is 0 to go by arrivals and 1 by departures.
        """
        found = Nearest.nowhere(len(days))
        distinct, which = np.unique(days, return_inverse=True)
        kinds = [self._kind(day, among) for day in distinct.tolist()]
        is_known = np.all([numbers != UNKNOWN for numbers in keys.values()], axis=0)
        seconds = np.rint(np.nan_to_num(minutes) * 60.0).astype(np.int64) % _DAY_SECONDS
        wanted = self._group(keys) * _DAY_SECONDS + seconds
        for kind in set(kinds):
            rows = np.flatnonzero(np.array([kind == each for each in kinds])[which] & is_known)
            if len(rows):
                places, calls = self._among(tuple(keys), event, *kind)
                found.put(rows, _nearest(places, calls, wanted[rows]))
        return found

    def _kind(self, day: int, among: Among) -> tuple[tuple[int, ...], bytes, bytes]:
        """The zones' minutes, and the services whose calls count before and after 24:00."""
        if among == "any day":
            return self.ahead(day), b"", b""
        overnight = self.services(day - (among == "calendar day"))
        return self.ahead(day), self.services(day), overnight

    def _group(self, keys: dict[Key, Array]) -> Array:
        """One number for each combination of keys."""
        first, *others = keys.values()
        return first.astype(np.int64) * _KEYS + (others[0] % _KEYS if others else 0)

    def _key(self, key: Key) -> Array:
        """Its number for every call."""
        of_trip = {
            "trip": self.trip_ids.of_each,
            "route": self.route_names.of_each[self.trip_route],
            "line": self.trip_line,
        }
        of_stop = {"stop": self.stop_ids.of_each, "station": self.stations.of_each}
        if key in of_trip:
            return np.asarray(of_trip[key][self.trip])
        if key in of_stop:
            return np.asarray(of_stop[key][self.stop])
        if key == "position":
            return self.position
        # A city that an earlier release stored lacks the feed's numbers.
        return self.timetable.sequences if len(self.timetable.sequences) else self.position + 1

    def _sort(
        self, keys: tuple[Key, ...], event: int, ahead: tuple[int, ...]
    ) -> tuple[Array, Array]:
        shift = 60 * np.array(ahead)[self._zones[1][self.trip_route]][self.trip]
        seconds = (self.timetable.times[:, event] + shift) % _DAY_SECONDS
        places = self._group({key: self._key(key) for key in keys}) * _DAY_SECONDS + seconds
        calls = np.argsort(places, kind="stable").astype(np.int32)
        return places[calls], calls

    def _choose(
        self, keys: tuple[Key, ...], event: int, ahead: tuple[int, ...], early: bytes, late: bytes
    ) -> tuple[Array, Array]:
        places, calls = self._sorted(keys, event, ahead)
        if not early:
            return places, calls
        service = self.timetable.trip_service[self.trip[calls]]
        is_due = np.where(
            self.timetable.times[calls, event] < _DAY_SECONDS,
            np.frombuffer(early, np.bool_)[service],
            np.frombuffer(late, np.bool_)[service],
        )
        return places[is_due], calls[is_due]


def _nearest(places: Array, calls: Array, wanted: Array) -> Nearest:
    """A place is a group's number of days, plus a second of the day. Midnight is no barrier."""
    midnight = wanted - wanted % _DAY_SECONDS
    first = np.searchsorted(places, midnight)
    count = np.searchsorted(places, midnight + _DAY_SECONDS) - first
    if not count.any():
        return Nearest.nowhere(len(wanted))
    after = np.searchsorted(places, wanted) - first
    around = first + (after + np.array([[0], [-1], [1], [-2]])) % np.maximum(count, 1)
    around = np.minimum(around, len(places) - 1)
    seconds = np.abs(places[around] - wanted)
    seconds = np.minimum(seconds, _DAY_SECONDS - seconds)
    least = seconds.min(axis=0)
    best = np.where(seconds[0] == least, around[0], around[1])
    return Nearest(
        call=np.where(count > 0, calls[best], UNKNOWN),
        apart=np.where(count > 0, least / 60, np.inf),
        is_unique=~((seconds == least) & (around != best)).any(axis=0),
    )
