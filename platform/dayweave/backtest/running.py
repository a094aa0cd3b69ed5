"""How late each trip of a traveller's lines was at their stops, on each observed day."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from dayweave.choice_set.unpriced import UPSTREAM, UnpricedLine
from dayweave.city.calendar import running, trips_by_day
from dayweave.city.geometry import Array, offsets
from dayweave.city.observed import UNKNOWN, Observed
from dayweave.city.timetable import Timetable
from dayweave.kernels.arrays import ByDay, ByPart, ByStop, ByTrip, Int16, Int64
from dayweave.model.clock import DAY
from dayweave.model.support import CANCELLED

NOT_RECORDED = CANCELLED + 1  # so a replay takes it that the trip does not come

_REACH = 10  # scheduled minutes before a run's first record and after its last that they speak for
_MOST_CALLS = 2**17  # that are remembered, as travellers share their stops


class Running:
    """`days` are the ordinals of those on which some trip of the timetable ran or was cancelled.

    The records say nothing of `retimed` routes, to which a scenario gives trips of its own.
    """

    def __init__(self, observed: Observed, timetable: Timetable, retimed: Collection[int]) -> None:
        self._timetable = timetable
        lines = np.arange(len(timetable.line_route))
        self._line = np.repeat(lines, np.diff(timetable.line_trips))
        self._first_call = offsets(np.diff(timetable.line_calls)[self._line])
        self._twin = _twins(timetable)
        runs = observed.runs
        is_used = _is_due(observed, timetable)
        is_used &= ~np.isin(timetable.line_route[self._line[runs.trip]], list(retimed))
        self.days: Array = np.unique(runs.day[is_used])
        self._first_late = offsets(np.diff(self._first_call)[runs.trip] * is_used)
        self._late = self._filled(observed, is_used)
        keys = self._key(runs.trip, runs.day)
        used = np.flatnonzero(is_used)
        self._runs = used[np.lexsort((runs.is_cancelled[used], keys[used]))]
        self._keys = keys[self._runs]
        self._call_at = lru_cache(maxsize=_MOST_CALLS)(self._find_call)

    def lateness(
        self, line: UnpricedLine, times: Int64[ByTrip, ByStop, ByPart]
    ) -> Int16[ByTrip, ByStop, ByDay]:
        """Minutes behind a line's `times`, or else CANCELLED or NOT_RECORDED."""
        found = np.zeros((*times.shape[:2], len(self.days)), np.int16)
        served = [at for at, stop in enumerate(line.feed_stops) if stop != UPSTREAM]
        early = line.headway // 2  # by which the times of a line with no fixed ones are set
        calls = [
            [self._call_at(trips, line.feed_stops[at], leaves[at] + early) for at in served]
            for trips, leaves in zip(line.feed_trips, times[:, :, 1].tolist(), strict=True)
        ]
        table = np.array(calls, np.int64).reshape(-1, len(served), 3, 1)
        trip, position, days_later = np.moveaxis(table, 2, 0)
        wanted = self._key(trip, self.days + days_later)
        at = np.searchsorted(self._keys, wanted).clip(max=len(self._keys) - 1)
        late = self._late.take(self._first_late[self._runs[at]] + position, mode="clip")
        late = np.where(late < CANCELLED, late + early, late)
        found[:, served] = np.where(
            (self._keys[at] == wanted) & (position >= 0), late, NOT_RECORDED
        )
        return found

    def _key(self, trip: Array, day: Array) -> Array:
        return np.asarray(day.astype(np.int64) * len(self._twin) + self._twin[trip])

    def _find_call(self, trips: tuple[int, int], stop: int, minute: int) -> tuple[int, int, int]:
        """Which of two joined trips calls at a stop at a minute of the traveller's day, at which of
        its calls, and how many days later its service day is.
        """
        candidates = []
        for trip in set(trips):
            stops = self._timetable.calls_of(self._line[trip])[:, 0]
            for position in np.flatnonzero(stops == stop).tolist():
                ahead = (
                    minute - int(self._timetable.times[self._first_call[trip] + position, 1]) / 60
                )
                days_later = round(ahead / DAY)
                candidates.append((abs(ahead - DAY * days_later), trip, position, days_later))
        return min(candidates)[1:] if candidates else (trips[0], UNKNOWN, 0)

    def _filled(self, observed: Observed, is_used: Array) -> Array:
        """The lateness at every call of the runs that are used, one run after another.

        A call between two that were seen gets its share of each by scheduled time.
        """
        runs = observed.runs
        visits = observed.visits
        run = np.repeat(np.arange(len(runs.day), dtype=np.int32), np.diff(self._first_late))
        call = np.arange(len(run)) + (self._first_call[runs.trip] - self._first_late[:-1])[run]
        due = (self._timetable.times[call, 1] / 60).astype(np.float32)
        is_wanted = is_used[visits.run]
        at = self._first_late[visits.run[is_wanted]] + visits.call[is_wanted]
        is_skipped = visits.is_skipped[is_wanted]
        late = np.full(len(run), np.nan, np.float32)
        late[at] = visits.late[is_wanted]
        late = _interpolated(late, run, due)
        # Both times are taken to the nearest minute, as a network's are.
        whole = np.nan_to_num(np.floor(due + late + 0.5) - np.floor(due + 0.5), nan=NOT_RECORDED)
        whole[at[is_skipped]] = CANCELLED
        whole[runs.is_cancelled[run]] = CANCELLED
        return np.asarray(whole, np.int16)


def _interpolated(late: Array, run: Array, due: Array) -> Array:
    """NaN stays only where it is out of reach of its run's records."""
    seen = np.flatnonzero(~np.isnan(late))
    gaps = np.flatnonzero(np.isnan(late))
    if not len(seen):
        return late
    following = np.searchsorted(seen, gaps)
    before = seen.take(following - 1, mode="clip")
    after = seen.take(following, mode="clip")
    before = np.where(run[before] == run[gaps], before, after)
    after = np.where(run[after] == run[gaps], after, before)
    share = (due[gaps] - due[before]) / np.maximum(due[after] - due[before], 1e-3)
    is_near = (before != after) | (np.abs(due[gaps] - due[before]) <= _REACH)
    between = late[before] + share * (late[after] - late[before])
    late[gaps] = np.where((run[before] == run[gaps]) & is_near, between, np.nan)
    return late


def _twins(timetable: Timetable) -> Array:
    """For each trip the first with its route, stops and times, as feeds repeat one for each day."""
    first: dict[tuple[int, bytes, bytes], int] = {}
    twins = []
    for line, route in enumerate(timetable.line_route.tolist()):
        stops = timetable.calls_of(line)[:, 0].tobytes()
        for trip, times in enumerate(timetable.times_of(line), timetable.line_trips[line]):
            twins.append(first.setdefault((route, stops, times.tobytes()), trip))
    return np.array(twins)


def _is_due(observed: Observed, timetable: Timetable) -> Array:
    """Whether each run is of a trip that the calendar has that day. Outside it, any trip is."""
    runs = observed.runs
    is_due: Array = runs.trip != UNKNOWN
    days, _ = trips_by_day(timetable)
    for day in np.unique(runs.day).tolist():
        if len(days) and days[0] <= day <= days[-1]:
            today = runs.day == day
            is_due[today] &= running(timetable, day)[timetable.trip_service[runs.trip[today]]]
    return is_due
