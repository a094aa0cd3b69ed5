"""The way that a ride takes over the map."""

from collections import Counter

import numpy as np
import shapely

from dayweave.city.geometry import Array
from dayweave.city.timetable import STRAIGHT, Timetable
from dayweave.model import polyline
from dayweave.routing.transit.through import Pattern

_ALIKE_DEGREES = 0.001  # about 100 m
_ALIKE_SHARE = 0.05  # of the length
_ALIKE_METRES = 100


def ride_shape(timetable: Timetable, pattern: Pattern, trip: int, board: int, alight: int) -> str:
    """A polyline between two calls of one of a pattern's trips, straight where it has no shape."""
    segments = _segments(timetable, pattern, trip)
    stops = timetable.stop_at[pattern.calls[:, 0]]
    parts = [
        stops[call : call + 2]
        if segments[call] == STRAIGHT
        else polyline.decode(timetable.segment_shapes[segments[call]])
        for call in range(board, alight)
    ]
    positions = np.vstack(parts or [stops[board]])
    moves = np.append(True, np.diff(positions, axis=0).any(axis=1))
    return polyline.encode(positions[moves])


def trips_by_course(timetable: Timetable, pattern: Pattern) -> list[Array]:
    """A pattern's trips in groups that take the same way, the largest first."""
    courses = [tuple(pair) for pair in timetable.courses_of(pattern.trips).tolist()]
    return [
        np.flatnonzero([each == course for each in courses])
        for course, _ in Counter(courses).most_common()
    ]


def alike(one: str, other: str) -> bool:
    """Whether either of two polylines could stand for the other."""
    if one == other:
        return True
    metres = polyline.metres(one)
    if abs(metres - polyline.metres(other)) > max(_ALIKE_SHARE * metres, _ALIKE_METRES):
        return False
    return bool(shapely.hausdorff_distance(_drawn(one), _drawn(other)) <= _ALIKE_DEGREES)


def _drawn(text: str) -> shapely.LineString:
    """Each position is there twice, so that a single one makes a line too."""
    return shapely.LineString(polyline.decode(text).repeat(2, axis=0))


def _segments(timetable: Timetable, pattern: Pattern, trip: int) -> Array:
    """From each call to the next. A through trip goes straight across its join."""
    first, second = timetable.courses_of(pattern.trips[trip])
    segments = np.full(len(pattern.calls) - 1, STRAIGHT)
    before = pattern.join - 1 if pattern.onward >= 0 else len(segments)
    if first != STRAIGHT:
        segments[:before] = timetable.courses[first : first + before]
    if pattern.onward >= 0 and second != STRAIGHT:
        end = second + len(timetable.calls_of(pattern.onward)) - 1
        segments[pattern.join :] = timetable.courses[end - len(segments) + pattern.join : end]
    return segments
