"""What some snapshots say of one date, and how much of them was of use."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from dayweave.city.city import City
from dayweave.city.clocks import clock_on
from dayweave.city.geometry import Array, LatLon, metres_between
from dayweave.city.live import Live, LiveRun, Selection
from dayweave.city.timetable import Timetable
from dayweave.model.clock import DAY
from dayweave.progress import log
from dayweave.realtime.alerts import ALWAYS, Alert, match_alerts, overlap
from dayweave.realtime.extending import with_added
from dayweave.realtime.index import index_of
from dayweave.realtime.matching import Match, latest_only, match_updates
from dayweave.realtime.snapshot import Snapshot
from dayweave.results.figures import AlertCounts, AlertFacts, Realtime
from dayweave.results.live import counts_text

_NIGHT = 4 * 60  # minutes after midnight that still belong to the date before
_NEAR_METRES = 500  # from a place to a closure that bears on it
_DIFFERENTIAL = 1


class Ridden(NamedTuple):
    """A ride on one of some trips, between some of the timetable's stops, in elapsed minutes."""

    trips: Array
    stops: Sequence[int]
    start: float
    end: float


def date_of(timetable: Timetable, snapshots: Iterable[Snapshot]) -> date | None:
    """That of the latest, on the city's clocks."""
    time = max((each.time for each in snapshots if each.time), default=None)
    return datetime.fromtimestamp(time, index_of(timetable).zone).date() if time else None


class Situation:
    """A later snapshot's update of a run replaces an earlier one's.

    Of a snapshot from another day, only what is dated to this one counts.
    """

    def __init__(self, timetable: Timetable, snapshots: Sequence[Snapshot], day: date) -> None:
        self.day = day
        self._index = index_of(timetable)
        self._clock = clock_on(timetable, day.toordinal())
        self._begins = self._time(self._clock.elapsed(0))
        self._ends = self._time(self._clock.elapsed(DAY + _NIGHT))
        self._times = sorted(each.time for each in snapshots if each.time)
        noon = self._time(DAY // 2)
        dated = [each._replace(time=each.time or noon) for each in snapshots]
        dated.sort(key=lambda each: each.time or 0)
        by_snapshot = [self._updates(each) for each in dated]
        self._matches: list[Match] = []
        for snapshot, matches in zip(dated, by_snapshot, strict=True):
            gone = _deleted(snapshot)
            earlier = [Match(m.entity, "ignored") if m.entity in gone else m for m in self._matches]
            self._matches = latest_only(earlier + matches)
        runs = [run for match in self._matches for run in match.runs]
        self.timetable, runs = with_added(timetable, runs)
        self._alerts: list[Alert] = []
        self._alert_fates: Counter[str] = Counter()
        for snapshot, matches in zip(dated, by_snapshot, strict=True):
            self._add_alerts(snapshot, matches)
        called_at = np.array([stop for run in runs for stop in run.calls[:, 0].tolist()], np.int64)
        # One from a later day says nothing of how far this one has got.
        times = [time for time in self._times if time < self._ends]
        self.live = Live(
            time=max([self._begins - 60 * DAY, *times]),
            runs=runs,
            closures=[closure for alert in self._alerts for closure in alert.closures],
            new_stops=np.setdiff1d(called_at, timetable.calls[:, 0]),
        )

    def _time(self, elapsed: float) -> int:
        return self._clock.origin + round(60 * elapsed)

    def _is_of_the_day(self, time: int | None) -> bool:
        return self._begins <= (time or 0) < self._ends

    def _updates(self, snapshot: Snapshot) -> list[Match]:
        matches = match_updates(self._index.timetable, snapshot)
        if self._is_of_the_day(snapshot.time):
            return matches
        return [
            match if any(map(self._is_on_the_day, match.runs)) else Match(match.entity, "stale")
            for match in matches
        ]

    def _is_on_the_day(self, run: LiveRun) -> bool:
        first, last = self._index.origin(run.route, run.day) + run.times[[0, -1], 0]
        return run.day == self.day.toordinal() or bool(last > self._begins and first < self._ends)

    def _add_alerts(self, snapshot: Snapshot, matches: list[Match]) -> None:
        routes = self.timetable.routes
        votes = Counter(routes[run.route]["feed"] for match in matches for run in match.runs)
        gone = _deleted(snapshot)
        self._alerts = [alert for alert in self._alerts if alert.entity not in gone]
        for alert in match_alerts(self.timetable, snapshot, self.day.toordinal(), votes):
            periods = {period for each in alert.selections for period in each.periods}
            if not self._is_of_the_day(snapshot.time) and ALWAYS in (periods or alert.periods):
                self._alert_fates["stale"] += 1
            elif not alert.selections:
                self._alert_fates["unmatched"] += 1
            elif not overlap(periods, self._begins, self._ends):
                self._alert_fates["inactive"] += 1
            else:
                self._alerts.append(alert)

    def on(self, city: City) -> City:
        """The city whose timetable this was matched to, as it runs today."""
        return replace(city, timetable=self.timetable, live=self.live)

    def is_added(self, trip: int) -> bool:
        """Whether a trip of today's timetable is one that the feeds lack."""
        return trip >= len(self._index.timetable.trip_id)

    @property
    def minute(self) -> int | None:
        """What the clocks said at the latest snapshot of this date, if there is one."""
        if not self._is_of_the_day(self.live.time):
            return None
        return int(self._clock.shown((self.live.time - self._clock.origin) // 60))

    def alerts_for(
        self, rides: Sequence[Ridden], places: Sequence[LatLon], during: tuple[float, float]
    ) -> list[AlertFacts]:
        """Those on some rides, and those that take service away near some places meanwhile."""
        if not self._alerts:
            return []
        is_near = np.zeros(len(self.timetable.stops), np.bool_)
        for place in places:
            is_near |= metres_between(place, self.timetable.stop_at) <= _NEAR_METRES
        found: list[AlertFacts] = []
        for alert in self._alerts:
            bears = any(self._is_on(each, ride) for each in alert.selections for ride in rides)
            bears |= any(self._is_around(each, is_near, during) for each in alert.closures)
            if bears and alert.facts not in found:
                found.append(alert.facts)
        return found

    def closing_alerts(self) -> list[AlertFacts]:
        """Those that take service away, anywhere."""
        return [alert.facts for alert in self._alerts if alert.closures]

    def _is_on(self, selection: Selection, ride: Ridden) -> bool:
        return bool(
            overlap(selection.periods, self._time(ride.start), self._time(ride.end))
            and (selection.stops is None or np.isin(ride.stops, selection.stops).any())
            and np.isin(ride.trips, selection.trips).any()
        )

    def _is_around(self, closure: Selection, is_near: Array, during: tuple[float, float]) -> bool:
        if not overlap(closure.periods, *map(self._time, during)):
            return False
        if closure.stops is not None:
            return bool(is_near[closure.stops].any())
        lines = np.unique(index_of(self.timetable).trip_line[closure.trips])
        return any(is_near[self.timetable.calls_of(line)[:, 0]].any() for line in lines)

    def figures(self, alerts: Sequence[AlertFacts] = ()) -> Realtime:
        """The counts, with the alerts that bear on a journey or a plan."""
        fates = Counter(match.fate for match in self._matches)
        return Realtime(
            time=self._written(self._times[-1]) if self._times else None,
            trip_updates=len(self._matches),
            matched=fates["applied"] + fates["cancelled"],
            applied=fates["applied"],
            cancelled=fates["cancelled"],
            added=fates["added"],
            unmatched=fates["unmatched"],
            stale=fates["stale"],
            ignored=fates["ignored"],
            alert_counts=AlertCounts(
                active=len(self._alerts),
                inactive=self._alert_fates["inactive"],
                unmatched=self._alert_fates["unmatched"],
                stale=self._alert_fates["stale"],
            ),
            alerts=list(alerts),
        )

    def _written(self, time: int) -> str:
        return datetime.fromtimestamp(time, self._index.zone).isoformat()

    def report(self, for_other_date: str) -> None:
        """Log the counts, and warn of whatever keeps the snapshots from being of use.

        `for_other_date` is the remedy if they are from another.
        """
        figures = self.figures()
        log.info("%s", counts_text(figures))
        others = {self._written(time)[:10] for time in self._times if not self._is_of_the_day(time)}
        for other in sorted(others):
            log.warning(
                "A snapshot is from %s, so all that it does not date to %s is stale; "
                "fetch a new one, or %s.",
                other,
                self.day,
                for_other_date,
            )
        if figures["unmatched"] > figures["matched"] + figures["added"]:
            log.warning(
                "Most trip updates match no one trip of the timetable; "
                "load the city with the GTFS feed that goes with them."
            )
        if figures["applied"] and not len(self.timetable.sequences):
            log.warning(
                "The city was loaded by an earlier release, so stops that updates give only by "
                "number are counted along their trip; load it again to be sure of them."
            )
        for alert in (each for each in self._alerts if each.is_in_doubt):
            log.warning(
                "The alert '%s' fits several feeds alike, so it takes no service away from them.",
                alert.facts["id"],
            )


def _deleted(snapshot: Snapshot) -> set[str]:
    """The ids of the entities that it takes out of earlier snapshots."""
    if snapshot.message.header.incrementality != _DIFFERENTIAL:
        return set()
    return {entity.id for entity in snapshot.message.entity if entity.is_deleted}
