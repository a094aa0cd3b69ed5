"""Matches a snapshot's trip updates to the runs of a timetable."""

from collections import Counter
from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np

from dayweave.city.live import ADDED, NOT_KNOWN, PROPAGATED, LiveRun
from dayweave.city.timetable import Timetable
from dayweave.realtime import added
from dayweave.realtime import snapshot as gtfs
from dayweave.realtime.descriptors import agreement, candidates, named_trips
from dayweave.realtime.index import index_of
from dayweave.realtime.predictions import Timing, placed, predicted
from dayweave.realtime.snapshot import Message, Snapshot, relationship_of, text_of

STALE_MINUTES = 15  # by which a prediction may be older than its snapshot

Fate = Literal["applied", "cancelled", "added", "unmatched", "stale", "ignored"]


class Match(NamedTuple):
    """What came of one trip update. It is `ignored` if it is deleted, or a later one replaces it.

    A trip that is replaced has two runs: its own, which is cancelled, and an added one. Updates for
    the same run have the same `key`.
    """

    entity: str
    fate: Fate
    runs: tuple[LiveRun, ...] = ()
    key: Hashable = None


def live_runs(timetable: Timetable, snapshot: Snapshot) -> list[LiveRun]:
    """The runs that a snapshot speaks of."""
    return [run for match in match_updates(timetable, snapshot) for run in match.runs]


def match_updates(timetable: Timetable, snapshot: Snapshot) -> list[Match]:
    """One for each trip update, in order."""
    return latest_only(_Matcher(timetable, snapshot).matches())


def latest_only(matches: list[Match]) -> list[Match]:
    """The same, with those ignored that a later one for their run replaces."""
    latest = {match.key: match for match in matches if match.runs}
    return [
        Match(match.entity, "ignored") if match.runs and latest[match.key] is not match else match
        for match in matches
    ]


class _Matcher:
    """Where ids clash, an update goes to the feed that it, and then its snapshot, fits best."""

    def __init__(self, timetable: Timetable, snapshot: Snapshot) -> None:
        self._index = index_of(timetable)
        self._now = snapshot.time
        self._entities = list(snapshot.entities("trip_update"))
        updates = [entity.trip_update for entity in self._entities]
        self._candidates = [candidates(self._index, update, self._now) for update in updates]
        self._votes: Counter[str] = Counter()
        if len(self._index.feeds) > 1:
            for update, timings in zip(updates, self._candidates, strict=True):
                self._votes.update({self._feed(each) for each in self._fittest(update, timings)})
        self._feeds = sorted(self._index.feeds, key=lambda feed: -self._votes[feed])
        counts_from_zero = not len(timetable.sequences) and any(
            each.HasField("stop_sequence") and not each.stop_sequence
            for update in updates
            for each in update.stop_time_update
        )
        self._first_sequence = 0 if counts_from_zero else 1
        self._duplicated = {
            name
            for update in updates
            if relationship_of(update.trip) == gtfs.DUPLICATED
            for name in (update.trip.trip_id, update.trip_properties.trip_id)
        }
        self._starts: dict[tuple[int, int], int] = {}

    def matches(self) -> list[Match]:
        return [self._match(*each) for each in zip(self._entities, self._candidates, strict=True)]

    def _feed(self, timing: Timing) -> str:
        return self._index.feed_of(timing.trip)

    def _fittest(self, update: Message, timings: list[Timing]) -> list[Timing]:
        if len(timings) < 2:
            return timings
        fits = [agreement(self._index, each, update) for each in timings]
        return [each for each, fit in zip(timings, fits, strict=True) if fit == max(fits)]

    def _chosen(self, update: Message, timings: list[Timing]) -> Timing | None:
        """The one run that an update means. None if that is in doubt."""
        timings = self._fittest(update, timings)
        most = max((self._votes[self._feed(each)] for each in timings), default=0)
        timings = [each for each in timings if self._votes[self._feed(each)] == most]
        if len(timings) != 1:
            return None
        (timing,) = timings
        leader = self._feeds[0]
        if most < self._votes[leader]:  # it may be a trip of that feed's which the city lacks
            least = int((leader, self._feed(timing)) in self._index.clashes)
            return timing if agreement(self._index, timing, update) >= least else None
        return timing

    def _match(self, entity: Message, timings: list[Timing]) -> Match:
        update = entity.trip_update
        relationship = relationship_of(update.trip)
        # While feeds move from ADDED to DUPLICATED, they give such a trip in both ways.
        is_twice = relationship == gtfs.EXTRA and update.trip.trip_id in self._duplicated
        if entity.is_deleted or is_twice:
            return Match(entity.id, "ignored")
        is_new = relationship in (gtfs.EXTRA, gtfs.NEW, gtfs.DUPLICATED)
        if is_new or (relationship == gtfs.UNSCHEDULED and not timings):
            return self._added(entity, relationship)
        if relationship > gtfs.NEW or (timing := self._chosen(update, timings)) is None:
            return Match(entity.id, "unmatched")
        key = timing.trip, timing.day
        if relationship in (gtfs.CANCELED, gtfs.DELETED):
            return Match(entity.id, "cancelled", runs=(self._cancelled(timing),), key=key)
        if relationship == gtfs.REPLACEMENT and (other := self._replacement(update, timing)):
            return Match(entity.id, "applied", runs=(self._cancelled(timing), other), key=key)
        if self._now and 0 < update.timestamp < self._now - 60 * STALE_MINUTES:
            return Match(entity.id, "stale")
        if (run := self._run(update, timing)) is None:
            return Match(entity.id, "unmatched")
        # Where only a headway is promised, two vehicles may be nearest to one of our runs.
        start = int(timing.scheduled[0, 1])
        if self._starts.setdefault(key, start) != start:
            return Match(entity.id, "added", runs=(_as_added(run),), key=(*key, start))
        return Match(entity.id, "applied", runs=(run,), key=key)

    def _run(self, update: Message, timing: Timing) -> LiveRun | None:
        """None if none of its stops is the trip's, and it says nothing of the whole trip."""
        by_call = placed(self._index, timing, update, self._first_sequence)
        delay = update.delay if update.HasField("delay") else None
        if update.stop_time_update and not by_call and delay is None:
            return None
        return predicted(self._index, timing, by_call, delay)

    def _cancelled(self, timing: Timing) -> LiveRun:
        return predicted(self._index, timing, {}, None)._replace(is_cancelled=True)

    def _replacement(self, update: Message, timing: Timing) -> LiveRun | None:
        """None unless it takes another way than the trip that it replaces."""
        run = added.from_stops(self._index, update, [self._feed(timing)], like=timing.trip)
        if run is None or len(run.calls) < 2:
            return None
        rest = self._index.calls_of(timing.trip)[-len(run.calls) :, 0]
        return None if np.array_equal(rest, run.calls[:, 0]) else run

    def _added(self, entity: Message, relationship: int) -> Match:
        index = self._index
        update = entity.trip_update
        named = named_trips(index, update.trip) if update.trip.trip_id else []
        like = min(named, key=lambda trip: self._feeds.index(index.feed_of(trip)), default=ADDED)
        run = None
        if relationship != gtfs.DUPLICATED:
            run = added.from_stops(index, update, self._feeds, like=ADDED)
        is_copy = relationship in (gtfs.DUPLICATED, gtfs.EXTRA) and like != ADDED
        if is_copy and (run is None or len(run.calls) < 2):
            start = update.trip_properties if relationship == gtfs.DUPLICATED else update.trip
            timing = added.copy_of(index, like, start, self._now)
            if copy := timing and self._run(update, timing):
                run = _as_added(copy)
        if run is None:
            return Match(entity.id, "unmatched")
        name = text_of(update.trip_properties.trip_id or update.trip.trip_id or entity.id)
        key = run.route, name, update.trip.start_time, update.trip_properties.start_time
        return Match(entity.id, "added", runs=(run._replace(name=name),), key=key)


def _as_added(run: LiveRun) -> LiveRun:
    """A copy of a trip. The times that it was given count as predictions."""
    known = np.where(run.known == NOT_KNOWN, PROPAGATED, run.known)
    return run._replace(trip=ADDED, like=run.trip, scheduled=run.times, known=known)
