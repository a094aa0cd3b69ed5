"""Sightings from an archive of GTFS-Realtime snapshots.

The last report of a call stands for what happened, if it came after the event or shortly before.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from dayweave.city.live import ADDED, PROPAGATED, STATED, LiveRun
from dayweave.errors import InputError
from dayweave.kernels.arrays import ByCall, Float32
from dayweave.progress import advance, log
from dayweave.realtime.index import index_of
from dayweave.realtime.matching import match_updates
from dayweave.realtime.snapshot import MOST_MEGABYTES, Snapshot, parse
from dayweave_loaders.observed.files import Member
from dayweave_loaders.observed.rows import Status
from dayweave_loaders.observed.schedule import Schedule
from dayweave_loaders.observed.sightings import SIGHTING

_SHORTLY_BEFORE = 5  # minutes
_NOT_USED = {
    "unmatched": "an update of an unknown trip",
    "stale": "a stale update",
    "added": "an update of an added trip",
}


@dataclass(slots=True)
class _Reports:
    """The last that was said of a run. Times are minutes of its service day in its own zone."""

    made: Float32[ByCall]  # minus infinity where there has been none
    late: Float32[ByCall]  # NaN where the stop is skipped
    last_made: float = -np.inf
    is_cancelled: bool = False

    def note(self, run: LiveRun, made: float) -> None:
        if made >= self.last_made:
            self.last_made = made
            self.is_cancelled = run.is_cancelled
        late = (run.times - run.scheduled) / 60
        late[-1, 1] = late[-1, 0]
        # A delay that is only handed on says nothing of the calls that are over.
        is_handed_on = (run.known == PROPAGATED) & (run.times[:, 1] >= 60 * made)
        is_news = ((run.known == STATED) | is_handed_on | run.is_skipped) & (made >= self.made)
        self.made[is_news] = made
        self.late[is_news] = np.where(run.is_skipped, np.nan, late[:, 1])[is_news]


def read_snapshots(
    path: Path, members: Sequence[Member], schedule: Schedule, left_out: Counter[str]
) -> tuple[pl.DataFrame, int]:
    """The sightings, and the number of rows: calls that were reported, and updates of no use.

    One snapshot is held at a time, in any order.
    """
    index = index_of(schedule.timetable)
    runs: dict[tuple[int, int], _Reports] = {}
    last = 0
    for snapshot, time in _snapshots(path, members):
        last = max(last, time)
        own = {each.id: each.trip_update.timestamp for each in snapshot.entities("trip_update")}
        for match in match_updates(schedule.timetable, snapshot):
            if match.fate in _NOT_USED:
                left_out[_NOT_USED[match.fate]] += 1
            # A trip that is replaced by another course has not simply failed to come.
            elif len(match.runs) == 1 and (run := match.runs[0]).trip != ADDED:
                if (run.day, run.trip) not in runs:
                    never = np.full(len(run.calls), -np.inf, np.float32)
                    runs[run.day, run.trip] = _Reports(made=never, late=np.zeros_like(never))
                made = min(own[match.entity] or time, time) - index.origin(run.route, run.day)
                runs[run.day, run.trip].note(run, made / 60)
    begun = {
        (day, trip): reports
        for (day, trip), reports in sorted(runs.items())
        if not reports.is_cancelled
        or index.origin(index.trip_route[trip], day) + index.trip_leaves[trip] <= last
    }
    updates = left_out.total()
    if not begun:
        return pl.DataFrame(schema=SIGHTING), updates
    sightings, reported = _sightings(begun, schedule, left_out)
    return sightings, updates + reported


def _snapshots(path: Path, members: Sequence[Member]) -> Iterator[tuple[Snapshot, int]]:
    """Those that can be read and say when they were made."""
    faults = 0
    first_fault = ""
    for number, member in enumerate(members):
        advance("Reading snapshots", number, len(members))
        try:
            with member.open() as file:
                snapshot = parse(file.read(MOST_MEGABYTES * 2**20 + 1), str(member.path))
            if snapshot.time is None:
                raise InputError(f"{member.path}: has no timestamp")
        except InputError as error:
            faults += 1
            first_fault = first_fault or str(error).partition(";")[0]
        else:
            yield snapshot, snapshot.time
    advance("Reading snapshots", len(members), len(members))
    if faults == len(members):
        raise InputError(
            f"{path}: holds neither a table of stop visits nor a GTFS-Realtime snapshot; "
            "check the path"
        )
    if faults:
        log.warning("Passed over %d of %d files, such as %s", faults, len(members), first_fault)


def _sightings(
    runs: dict[tuple[int, int], _Reports], schedule: Schedule, left_out: Counter[str]
) -> tuple[pl.DataFrame, int]:
    """With the number of calls that were reported."""
    days, trips = np.array(list(runs), np.int32).T
    lengths = schedule.trip_length[trips]
    calls = np.concatenate([np.arange(*schedule.trip_calls[trip : trip + 2]) for trip in trips])
    made = np.concatenate([each.made for each in runs.values()])
    late = np.concatenate([each.late for each in runs.values()])
    is_cancelled = np.repeat([each.is_cancelled for each in runs.values()], lengths)
    is_last = schedule.position[calls] == np.repeat(lengths, lengths) - 1
    event = np.where(is_last, 0, 1)
    happened = schedule.timetable.times[calls, event] / 60 + np.nan_to_num(late)
    is_observed = (made >= happened - _SHORTLY_BEFORE) & ~is_cancelled
    is_predicted = np.isfinite(made) & ~is_observed & ~is_cancelled
    left_out["no more than a prediction"] += int(is_predicted.sum())
    day = np.repeat(days, lengths)
    sightings = pl.DataFrame(
        {
            "day": day,
            "trip": schedule.trip[calls],
            "feed_route": schedule.trip_route[schedule.trip[calls]],
            "position": schedule.position[calls],
            "stop": schedule.stop[calls],
            "due": schedule.minutes(calls, day)[np.arange(len(calls)), event],
            "late": pl.Series(np.where(is_observed, late, np.nan), nan_to_null=True),
            "status": np.select(
                [is_cancelled, is_observed & np.isnan(late)],
                [Status.CANCELLED, Status.SKIPPED],
                Status.RAN,
            ),
        }
    )
    # A run's first call stays in any case, to show that the archive knows of it.
    is_wanted = is_observed | is_cancelled | (schedule.position[calls] == 0)
    sightings = sightings.filter(is_wanted).with_columns(run=None, route=None)
    reported = int((is_observed | is_predicted | is_cancelled).sum())
    return sightings.select(SIGHTING.names()).cast(SIGHTING), reported
