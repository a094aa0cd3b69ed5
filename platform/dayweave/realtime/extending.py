"""Gives added runs a place in a timetable, so that signs, fares and shapes need no special case."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dayweave.city.geometry import Array
from dayweave.city.live import ADDED, LiveRun
from dayweave.city.timetable import NO_DIRECTION, STRAIGHT, Timetable
from dayweave.realtime.index import index_of


def with_added(timetable: Timetable, runs: list[LiveRun]) -> tuple[Timetable, list[LiveRun]]:
    """A timetable with a line and a trip more for each added run, and runs that all have a trip.

    What it had keeps its numbers. An added run that has only one stop left is dropped.
    """
    kept = [run for run in runs if run.trip != ADDED]
    added = [run for run in runs if run.trip == ADDED and len(run.calls) > 1]
    if not added:
        return timetable, kept
    trips = len(timetable.trip_id) + np.arange(len(added))
    likes = [run.like for run in added]
    counts = np.cumsum([len(run.calls) for run in added])
    extended = replace(
        timetable,
        line_route=_longer(timetable.line_route, [run.route for run in added]),
        line_headsign=[*timetable.line_headsign, *(_headsign(timetable, run) for run in added)],
        line_calls=_longer(timetable.line_calls, timetable.line_calls[-1] + counts),
        calls=_longer(timetable.calls, np.vstack([run.calls for run in added])),
        line_trips=_longer(timetable.line_trips, trips + 1),
        line_times=_longer(timetable.line_times, timetable.line_times[-1] + counts),
        times=_longer(timetable.times, np.vstack([run.times for run in added])),
        trip_id=[*timetable.trip_id, *(run.name for run in added)],
        trip_block=[*timetable.trip_block, *[""] * len(added)],
        trip_service=_longer(timetable.trip_service, [len(timetable.service_id)] * len(added)),
        trip_headway=_longer(timetable.trip_headway, [0] * len(added)),
        service_id=[*timetable.service_id, ""],
        service_weeks=_longer(timetable.service_weeks, [[0, 0, 0]]),
        bike_trips=_with_copies(timetable.bike_trips, trips, likes),
        inaccessible_trips=_with_copies(timetable.inaccessible_trips, trips, likes),
        trip_course=_longer(timetable.trip_course, [_course(timetable, run) for run in added]),
        sequences=_longer(timetable.sequences, np.arange(counts[-1])),
        trip_direction=_longer(timetable.trip_direction, [NO_DIRECTION] * len(added)),
    )
    numbered = (run._replace(trip=trip) for run, trip in zip(added, trips.tolist(), strict=True))
    return extended, [*kept, *numbered]


def _longer(array: Array, more: ArrayLike) -> Array:
    """One that an earlier release left empty stays so."""
    return np.concatenate([array, np.asarray(more, array.dtype)]) if len(array) else array


def _with_copies(marked: Array, trips: Array, likes: list[int]) -> Array:
    return _longer(marked, trips[np.isin(likes, marked)])


def _is_copy(timetable: Timetable, run: LiveRun) -> bool:
    if run.like == ADDED:
        return False
    return np.array_equal(index_of(timetable).calls_of(run.like)[:, 0], run.calls[:, 0])


def _headsign(timetable: Timetable, run: LiveRun) -> str:
    if _is_copy(timetable, run):
        return str(timetable.line_headsign[index_of(timetable).trip_line[run.like]])
    return str(timetable.stops[run.calls[-1, 0]]["name"])


def _course(timetable: Timetable, run: LiveRun) -> int:
    return int(timetable.courses_of(np.array(run.like))) if _is_copy(timetable, run) else STRAIGHT
