"""shapes.txt, cut into the segments between each trip's stops."""

from collections import Counter
from typing import Any

import numpy as np
import polars as pl
import shapely

from dayweave.city.geometry import Array, metres_between
from dayweave.city.timetable import STRAIGHT
from dayweave.model import polyline
from dayweave_loaders.gtfs.files import Feed
from dayweave_loaders.gtfs.matching import FURTHEST_METRES, Shape
from dayweave_loaders.gtfs.stop_times import TripCalls

_TOLERANCE_DEGREES = 1.5e-5  # about the rounding of a polyline
# A segment is broken if it is both this many times the straight line, and faster than this.
_WILD_DETOUR = 3
_WILD_METRES_A_SECOND = 60


class Courses:
    """Gathers the courses of one or more feeds' trips. Equal segments are kept once."""

    def __init__(self, dropped: Counter[str]) -> None:
        self._dropped = dropped
        self._segments: dict[str, int] = {}
        self._courses: list[int] = []
        self._points: dict[str, Array] = {}
        self._known: dict[tuple[str, bytes, bytes], int] = {}

    def begin(self, feed: Feed) -> None:
        """Read the shapes of the feed whose trips come next."""
        numbers = ("shape_pt_lat", "shape_pt_lon", "shape_dist_traveled", "shape_pt_sequence")
        table = feed.table("shapes.txt", (), ("shape_id", *numbers)).with_columns(
            pl.col(numbers).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        )
        lat = pl.col("shape_pt_lat")
        lon = pl.col("shape_pt_lon")
        on_earth = (lat.abs() <= 90) & (lon.abs() <= 180) & ((lat != 0) | (lon != 0))
        sound = table.filter(on_earth & pl.col("shape_pt_sequence").is_finite())
        self._dropped["shape points that cannot be read"] += len(table) - len(sound)
        sound = sound.sort("shape_id", "shape_pt_sequence", maintain_order=True)
        starts = np.flatnonzero(sound["shape_id"].is_first_distinct().to_numpy())
        points = np.split(sound.select(numbers[:3]).to_numpy(), starts)[1:]
        self._points = dict(zip(sound["shape_id"].gather(starts), points, strict=True))
        self._known = {}

    def of(self, shape_id: str, trip: TripCalls, stop_at: Array) -> int:
        """Where a trip's course starts, or STRAIGHT."""
        if not shape_id:
            return STRAIGHT
        points = self._points.get(shape_id)
        if points is None or len(points) < 2:
            self._dropped["references to shapes that are missing"] += 1
            return STRAIGHT
        key = shape_id, trip.calls[:, 0].tobytes(), trip.distance.tobytes()
        if key not in self._known:
            shape = Shape(points[:, :2], points[:, 2])
            self._known[key] = self._add(shape, trip, stop_at[trip.calls[:, 0]])
        return self._known[key]

    def _add(self, shape: Shape, trip: TripCalls, stops: Array) -> int:
        marks = shape.locate(stops, trip.distance)
        near = shape.away(stops, marks) <= FURTHEST_METRES
        metres = np.diff(marks)
        direct = metres_between(stops[:-1], stops[1:])
        seconds = trip.times[1:, 0] - trip.times[:-1, 1] + 60
        wild = metres > np.maximum(_WILD_DETOUR * direct, _WILD_METRES_A_SECOND * seconds)
        collapsed = metres < direct / 2 - FURTHEST_METRES / 4
        sound = near[:-1] & near[1:] & ~wild & ~collapsed
        if not sound.any():
            self._dropped["shapes that run backwards or miss their stops"] += 1
            return STRAIGHT
        self._dropped["stretches of shapes that miss their stops"] += int((~sound).sum())
        start = len(self._courses)
        for positions, is_sound in zip(_simplified(shape.between(marks)), sound, strict=True):
            self._courses.append(self._number(positions) if is_sound else STRAIGHT)
        return start

    def _number(self, positions: Array) -> int:
        positions[:, 1] = (positions[:, 1] + 180) % 360 - 180
        return self._segments.setdefault(polyline.encode(positions), len(self._segments))

    def fields(self) -> dict[str, Any]:
        """The timetable's fields on shapes, but for `trip_course`."""
        return {
            "courses": np.array(self._courses, np.int32),
            "segment_shapes": list(self._segments),
        }


def _simplified(lines: list[Array]) -> list[Array]:
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    drawn = shapely.linestrings(np.vstack(lines), indices=owner)
    fewer = shapely.simplify(drawn, _TOLERANCE_DEGREES, preserve_topology=False)
    ends = np.cumsum(shapely.get_num_coordinates(fewer))
    return np.split(shapely.get_coordinates(fewer), ends[:-1])
