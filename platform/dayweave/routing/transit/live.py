"""A day's trips with what is known of them today."""

from collections.abc import Collection, Iterator

import numpy as np

from dayweave.city.calendar import DatedTrips, in_minutes
from dayweave.city.clocks import clock_on, zone_named
from dayweave.city.geometry import Array
from dayweave.city.live import NOT_KNOWN, Live, LiveRun, Selection
from dayweave.city.timetable import NOT_SERVED, Timetable
from dayweave.model.clock import DAY
from dayweave.routing.transit.through import Pattern


class LiveDay:
    """Live data in the elapsed minutes of one date.

    It says nothing of the runs of `respaced` routes, which are a scenario's and not the feed's.
    """

    def __init__(
        self,
        timetable: Timetable,
        live: Live,
        day: int,
        later_days: int,
        respaced: Collection[int],
        *,
        exact: bool,
    ) -> None:
        self._timetable = timetable
        self._day = day
        self._exact = exact
        self._clock = clock_on(timetable, day)
        self._ends = self._clock.elapsed((later_days + 1) * DAY)
        self._runs = [run for run in live.runs if run.route not in respaced]
        self._closures = live.closures
        elapsed = (live.time - self._clock.origin) // 60
        self.now = elapsed if exact else int(self._clock.shown(elapsed))

    def _start(self, route: int, day: int) -> int:
        zone = zone_named(self._timetable.routes[route]["timezone"])
        return self._clock.start_of(day - self._day, zone)

    def untouched(self, dated: DatedTrips) -> DatedTrips:
        """Those of which nothing is known."""
        known = {(run.trip, self._start(run.route, run.day)) for run in self._runs}
        runs = zip(dated.trip.tolist(), dated.start.tolist(), strict=True)
        is_kept = np.array([run not in known for run in runs], np.bool_)
        return DatedTrips._make(column[is_kept] for column in dated)

    def patterns(self) -> list[Pattern]:
        """One for each of the others that is not cancelled, and not over when the date begins."""
        every = (self._pattern(run) for run in self._runs if not run.is_cancelled)
        begins = self._clock.elapsed(0)
        return [
            each for each in every if each.times.max() > begins and each.times.min() < self._ends
        ]

    def _pattern(self, run: LiveRun) -> Pattern:
        def minutes(seconds: Array) -> Array:
            since_start = seconds / 60 if self._exact else in_minutes(seconds)
            return since_start[None] + self._start(run.route, run.day)

        calls = run.calls.copy()
        calls[run.is_skipped, 1:] = NOT_SERVED
        is_predicted = run.known != NOT_KNOWN
        return Pattern(
            line=int(np.searchsorted(self._timetable.line_trips, run.trip, side="right")) - 1,
            calls=calls,
            times=minutes(run.times),
            trips=np.full((1, 2), run.trip),
            scheduled=minutes(run.scheduled) if is_predicted.any() else None,
            predicted=tuple(np.flatnonzero(is_predicted).tolist()),
        )

    def left_open(self, patterns: list[Pattern]) -> list[Pattern]:
        """Without the calls that alerts take away."""
        by_line: dict[int, list[Selection]] = {}
        for closure in self._closures:
            lines = np.searchsorted(self._timetable.line_trips, closure.trips, side="right") - 1
            for line in np.unique(lines).tolist():
                by_line.setdefault(line, []).append(closure)
        found: list[Pattern] = []
        for pattern in patterns:
            if closures := by_line.get(pattern.line):
                is_closed = np.any([self._closed(pattern, each) for each in closures], axis=0)
                found += _split(pattern, is_closed)
            else:
                found.append(pattern)
        return found

    def _closed(self, pattern: Pattern, closure: Selection) -> Array:
        """By trip and call.

        A stop is closed within a period. A run that meets a period goes no further, and one that
        is named does not run at all.
        """
        moments = self._clock.origin + 60 * pattern.times
        is_closed = np.zeros(moments.shape[:2], np.bool_)
        for start, end in closure.periods:
            if closure.stops is not None:
                is_within = (moments[..., 1] >= start) & (moments[..., 0] < end)
                is_closed |= is_within & np.isin(pattern.calls[:, 0], closure.stops)
            else:
                is_closed |= (moments[..., 1] >= start) & (moments[:, :1, 1] < end)
        if closure.names_trip and closure.stops is None:
            is_closed |= is_closed.any(axis=1, keepdims=True)
        return is_closed & np.isin(pattern.trips[:, :1], closure.trips)


def _split(pattern: Pattern, is_closed: Array) -> Iterator[Pattern]:
    """A pattern for each set of closed calls that leaves something to ride."""
    kinds, kind = np.unique(is_closed, axis=0, return_inverse=True)
    for number, closed in enumerate(kinds):
        if np.count_nonzero(~closed) > 1:
            calls = pattern.calls.copy()
            calls[closed, 1:] = NOT_SERVED
            yield pattern.only(kind.ravel() == number)._replace(calls=calls)
