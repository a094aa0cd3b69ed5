"""Tells a trip that did not run from a gap in the records."""

import numpy as np
import polars as pl

from dayweave.city.geometry import Array
from dayweave_loaders.observed.schedule import Schedule

_NEIGHBOURS = 6  # trips of the route on each side
_LEAST_RECORDED = 0.65  # of those, on each side
_LEAST_CALLS = 10  # due while a trip runs, to tell whether the archive was working
_MOST_OF_A_TRIP = 0.5  # of its days; one missing more often is not covered
_MOST_OF_A_ROUTE = 0.2  # of its runs; beyond this, only some of its vehicles report


def missing_runs(known: pl.DataFrame, visits: pl.DataFrame, schedule: Schedule) -> pl.DataFrame:
    """The `day` and `trip` of each run that was due and has no row while those around it have.

    `known` has the runs with any row, and `visits` the `day`, `trip` and `position` of the calls
    that were seen, in order of day.
    """
    is_covered = np.zeros(len(schedule.trip_line), np.bool_)
    is_covered[known["trip"].to_numpy()] = True
    is_covered &= schedule.timetable.trip_headway == 0
    leaves = schedule.timetable.times[schedule.trip_calls[:-1], 1]
    in_order = np.lexsort((leaves, schedule.trip_route)).astype(np.int32)
    days = visits["day"].to_numpy()
    calls = schedule.trip_calls[visits["trip"].to_numpy()] + visits["position"].to_numpy()
    judged = []
    for (day,), runs in known.group_by("day"):
        trips = in_order[(is_covered & schedule.trips_on(day))[in_order]]
        is_recorded = np.isin(trips, runs["trip"].to_numpy())
        is_missing = ~is_recorded & _is_surrounded(is_recorded, schedule.trip_route[trips])
        if is_missing.any():
            seen = calls[slice(*np.searchsorted(days, [day, day + 1]))]
            is_missing[is_missing] = _was_recording(trips[is_missing], trips, seen, schedule)
        frame = pl.DataFrame({"trip": trips, "is_missing": is_missing}).with_columns(
            day=pl.lit(day, pl.Int32),
            route=schedule.trip_route[trips],
            # A day outside the calendar may have had another timetable.
            is_outside=schedule.stand_in(day) != day,
        )
        judged.append(frame.filter(is_recorded | is_missing))
    if not judged:
        return known
    missing = pl.col("is_missing")
    return (
        pl.concat(judged)
        .filter(missing.mean().over("trip", "is_outside") <= _MOST_OF_A_TRIP)
        .filter(missing, missing.mean().over("route") <= _MOST_OF_A_ROUTE)
        .select("day", "trip")
    )


def _is_surrounded(is_recorded: Array, route: Array) -> Array:
    """Whether most trips on each side are recorded. They are in order of route and time."""
    at = np.arange(len(route))
    first = np.maximum(at - _NEIGHBOURS, np.searchsorted(route, route))
    end = np.minimum(at + 1 + _NEIGHBOURS, np.searchsorted(route, route, side="right"))
    recorded = np.concatenate([[0], np.cumsum(is_recorded)])
    before = (recorded[at] - recorded[first]) / np.maximum(at - first, 1)
    after = (recorded[end] - recorded[at + 1]) / np.maximum(end - at - 1, 1)
    return np.asarray(np.minimum(before, after) >= _LEAST_RECORDED)


def _was_recording(missing: Array, due: Array, seen: Array, schedule: Schedule) -> Array:
    """Whether the other trips' calls were recorded at least half as well as on the whole day, while
    each missing trip should have run. `seen` are calls, and the others trips.
    """
    minute = schedule.timetable.times[:, 1] // 60
    is_other = np.zeros(len(schedule.trip_line), np.bool_)
    is_other[due] = True
    is_other[missing] = False
    first = minute[schedule.trip_calls[missing]]
    last = minute[schedule.trip_calls[missing + 1] - 1]

    def meanwhile(minutes: Array) -> Array:
        before = np.concatenate([[0], np.bincount(minutes, minlength=last.max() + 1).cumsum()])
        return np.asarray(before[last + 1] - before[first])

    expected = minute[is_other[schedule.trip]]
    usual = len(seen) / max(len(expected), 1) * meanwhile(expected)
    return np.asarray((usual < _LEAST_CALLS) | (meanwhile(minute[seen]) >= usual / 2))
