"""Finds the call of the timetable that each row tells of."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from dayweave.city.geometry import Array
from dayweave.city.observed import UNKNOWN
from dayweave_loaders.observed.columns import DUE, EVENTS
from dayweave_loaders.observed.rows import Status
from dayweave_loaders.observed.schedule import Among, Key, Nearest, Schedule, looked_up

_SAME_MINUTE = 0.99  # records often leave out the seconds that a feed has
_MOST_RETIMED = 20  # minutes; an id whose scheduled time is further from the feed's is another trip
_SAMPLE = 2_000  # rows that show a clock to be off
_LEAST_SAMPLE = 50
_MOST_HOURS_OFF = 14


class OtherClock(Exception):
    """The records' times are so many hours from the timetable's, either way."""


def matched(rows: pl.DataFrame, schedule: Schedule) -> pl.DataFrame:
    """The rows with what the timetable has for them, each UNKNOWN if it has nothing.

    `call` is a row of its times. `trip`, `stop` and `feed_route` are its numbers, and may be known
    where the call is not.
    """
    matcher = _Matcher(rows, schedule)
    matcher.check_clock()
    matcher.by_trip()
    matcher.by_time()
    matcher.keep_runs_together()
    return matcher.result()


class _Matcher:
    def __init__(self, rows: pl.DataFrame, schedule: Schedule) -> None:
        self._rows = rows
        self._schedule = schedule
        self._stop = _called(rows["stop"], schedule.stop_called)
        self._route = _called(rows["route"], schedule.route_called)
        numbers = rows.select(
            pl.when(pl.col("stop").is_null()).then(number).fill_null(UNKNOWN).clip(UNKNOWN)
            for number in (pl.col("sequence"), pl.col("ordinal") - 1)
        )
        self._keys: dict[Key, Array] = {
            "trip": looked_up(rows["trip"], schedule.trip_ids.number),
            "route": _taken(schedule.route_names.of_each, self._route),
            "stop": looked_up(rows["stop"], schedule.stop_ids.number),
            "station": _taken(schedule.stations.of_each, self._stop),
            "sequence": numbers["sequence"].to_numpy(),
            "position": numbers["ordinal"].to_numpy(),
        }
        self._day = rows["day"].to_numpy()
        self._is_dated = rows["is_dated"].to_numpy()
        self._has_due = rows.select(pl.coalesce(DUE).is_not_null()).to_series().to_numpy()
        self._minute = rows.select(pl.coalesce(*DUE[::-1], *EVENTS[::-1])).to_series().to_numpy()
        self._is_scheduled = (rows["status"] != Status.ADDED).to_numpy()
        self._call = np.full(len(rows), UNKNOWN)

    def check_clock(self) -> None:
        """Refuse rows that are whole hours off the trips and stops that they name.

        They would otherwise be matched by time, to other trips.
        """
        named = np.flatnonzero((self._keys["trip"] != UNKNOWN) & (self._keys["stop"] != UNKNOWN))
        some = named[:: 1 + len(named) // _SAMPLE]
        apart = self._nearest(("trip", "stop"), some, any_day=True).apart
        apart = apart[np.isfinite(apart)]
        hours = round(float(np.median(apart)) / 60) if len(apart) >= _LEAST_SAMPLE else 0
        if 0 < hours <= _MOST_HOURS_OFF and np.mean(abs(apart - 60 * hours) <= 10) > 0.8:
            raise OtherClock(hours)

    def by_trip(self) -> None:
        """By the trip's id, and the stop or its number. A trip due that day comes first."""
        within = np.where(self._has_due, _MOST_RETIMED, np.inf)
        has_no_stop = self._rows["stop"].is_null().to_numpy()
        for any_day in (False, True):
            self._try(("trip", "stop"), self._is_scheduled, within, any_day=any_day)
            self._try(("trip", "station"), self._is_scheduled, within, any_day=any_day)
            self._try(("trip", "sequence"), self._is_scheduled, within, any_day=any_day)
            # A run that was cut short counts its stops otherwise than its trip.
            self._try(("trip", "position"), self._has_due, _SAME_MINUTE, any_day=any_day)
            self._try(("trip",), has_no_stop & self._has_due, _SAME_MINUTE, any_day=any_day)
            self._try(("trip", "position"), self._is_scheduled, within, any_day=any_day)

    def by_time(self) -> None:
        """By stop, scheduled time and route. A named run takes the trip that most of it fits."""
        was_unmatched = self._call == UNKNOWN
        has_route = self._route != UNKNOWN
        stops: tuple[Key, ...] = ("stop", "station")
        for stop in stops:
            for event in (1, 0):
                self._try(("route", stop), self._has_due, _SAME_MINUTE, event, unique=True)
                self._try((stop,), self._has_due & ~has_route, _SAME_MINUTE, event, unique=True)
        named = np.flatnonzero(was_unmatched & self._rows["run"].is_not_null().to_numpy())
        if not (self._call[named] != UNKNOWN).any():
            return
        trip = pl.Series("trip", _taken(self._schedule.trip, self._call))
        votes = self._rows.select("day", "run", trip, is_open=pl.Series(was_unmatched))
        votes = votes.filter(pl.col("run").is_not_null())
        share = pl.len().over("day", "run", "trip") / pl.len().over("day", "run")
        has_won = (share >= 0.5) & (pl.col("trip") != UNKNOWN)
        winner = pl.when(has_won).then("trip").otherwise(UNKNOWN).max().over("day", "run")
        # One name may be given to several trips. But a run that seldom fits any does so by chance.
        fits = (pl.col("trip") != UNKNOWN).mean().over("day", "run") >= 0.5
        judged = votes.with_columns(winner=winner, fits=fits).filter("is_open")
        trips = judged["winner"].to_numpy()
        alone = np.where(judged["fits"].to_numpy(), self._call[named], UNKNOWN)
        self._call[named] = UNKNOWN
        won = trips != UNKNOWN
        self._keys["trip"][named[won]] = self._schedule.trip_ids.of_each[trips[won]]
        self.by_trip()
        self._call[named] = np.where(self._call[named] == UNKNOWN, alone, self._call[named])

    def keep_runs_together(self) -> None:
        """A trip of frequencies.txt is many, of which a run with a name of its own is only one."""
        schedule = self._schedule
        is_own = self._rows.select(pl.col("run") != pl.col("trip")).to_series().fill_null(False)
        is_repeated = (self._call != UNKNOWN) & schedule.is_repeated[schedule.trip[self._call]]
        rows = np.flatnonzero(is_own.to_numpy() & is_repeated)
        if not len(rows):
            return
        calls = self._call[rows]
        runs = self._rows.select("day", "run")[rows].with_columns(
            trip=schedule.trip[calls],
            line=schedule.trip_line[schedule.trip[calls]],
            position=schedule.position[calls],
        )
        earliest = pl.col("trip").get(pl.col("position").arg_min()).over("day", "run", "line")
        trips = runs.select(earliest).to_series().to_numpy()
        self._call[rows] = schedule.trip_calls[trips] + schedule.position[calls]

    def result(self) -> pl.DataFrame:
        schedule = self._schedule
        some_call = self._call.copy()
        rows = np.flatnonzero((some_call == UNKNOWN) & self._is_scheduled)
        some_call[rows] = self._nearest(("trip",), rows).call
        # With no time, nothing tells which run of a frequency is meant.
        some_call[np.isnan(self._minute) & schedule.is_repeated[schedule.trip[some_call]]] = UNKNOWN
        trip = _taken(schedule.trip, some_call)
        return self._rows.with_columns(
            has_stop=pl.col("stop").is_not_null(),
            call=np.where(trip != UNKNOWN, self._call, UNKNOWN),
            trip=trip,
            stop=np.where(self._call != UNKNOWN, schedule.stop[self._call], self._stop),
            feed_route=np.where(trip != UNKNOWN, schedule.trip_route[trip], self._route),
        )

    def _try(
        self,
        keys: Sequence[Key],
        wanted: Array,
        within: Array | float,
        event: int = 1,
        *,
        any_day: bool = False,
        unique: bool = False,
    ) -> None:
        """Match those of the wanted rows that are still open."""
        is_open = wanted & self._is_scheduled & (self._call == UNKNOWN)
        for key in keys:
            is_open &= self._keys[key] != UNKNOWN
        rows = np.flatnonzero(is_open)
        found = self._nearest(keys, rows, event, any_day)
        fits = found.apart <= np.broadcast_to(within, is_open.shape)[rows]
        if unique:
            fits &= found.is_unique
        self._call[rows[fits]] = found.call[fits]

    def _nearest(
        self, keys: Sequence[Key], rows: Array, event: int = 1, any_day: bool = False
    ) -> Nearest:
        found = Nearest.nowhere(len(rows))
        days: dict[bool, Among] = {True: "service day", False: "calendar day"}
        for is_dated, among in days.items():
            chosen = self._is_dated[rows] == is_dated
            part = self._schedule.nearest(
                {key: self._keys[key][rows[chosen]] for key in keys},
                self._day[rows[chosen]],
                self._minute[rows[chosen]],
                "any day" if any_day else among,
                event,
            )
            found.put(chosen, part)
        return found


def _called(column: pl.Series, numbers: dict[str, int]) -> Array:
    return looked_up(column, lambda name: numbers.get(name, numbers.get(name.casefold(), UNKNOWN)))


def _taken(values: Array, numbers: Array) -> Array:
    return np.where(numbers == UNKNOWN, UNKNOWN, values[numbers])
