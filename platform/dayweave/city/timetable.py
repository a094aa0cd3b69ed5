"""What the feeds hold, for every date.

Stops, routes, lines, trips and services refer to each other by number.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NotRequired, TypedDict

import numpy as np

from dayweave.city.fares import Fare, FaresV2
from dayweave.city.geometry import Array
from dayweave.kernels.arrays import (
    ByCall,
    ByItem,
    ByLine,
    ByLink,
    ByPart,
    ByService,
    ByStop,
    ByTrip,
    Float32,
    Float64,
    Int32,
    Int64,
)

# GTFS's codes. Pickup and drop-off by arrangement (2 and 3) count as possible.
NOT_SERVED = 1
TIMED_TRANSFER, MINIMUM_TRANSFER, NO_TRANSFER, IN_SEAT, NOT_IN_SEAT = range(1, 6)
STRAIGHT = -1  # in place of a course or a segment that has no shape
NO_DIRECTION = -1


class Stop(TypedDict):
    """A stop or a station. `station` is -1 if it has none."""

    feed: str
    id: str
    name: str
    platform: str
    zone: str
    station: int
    timezone: NotRequired[str]  # where the feed gives the stop one


class FeedRoute(TypedDict):
    """A route as the public knows it. `fare` is its lowest price, if the feed gives one."""

    feed: str
    id: str
    name: str
    long_name: str
    agency: str
    timezone: str
    type: int
    mode: str
    fare: float | None
    agency_id: NotRequired[str]  # as agency.txt has it


class Transfer(TypedDict):
    """A row of transfers.txt.

    A stop or route that it leaves open is -1, and such a trip is empty.
    """

    stops: list[int]
    routes: list[int]
    trips: list[str]
    type: int
    seconds: int


def _none() -> Array:
    return np.empty(0, np.int32)


def _no_rows(columns: int, dtype: type) -> Callable[[], Array]:
    return lambda: np.empty((0, columns), dtype)


@dataclass(frozen=True, eq=False)
class Timetable:
    """A line is the trips of one route that make the same calls. Days are `date.toordinal()`.

    *Points* are the stops and then the stations' entrances, numbered as one.
    The fields with defaults are those that a city stored by an earlier release may lack.
    """

    stops: list[Stop]
    stop_at: Float64[ByStop, ByPart]  # position
    routes: list[FeedRoute]
    line_route: Int32[ByLine]
    line_headsign: list[str]
    line_calls: Int64[ByLine]  # into `calls`
    calls: Int32[ByCall, ByPart]  # stop, pickup type, drop-off type
    line_trips: Int64[ByLine]  # into the trips
    line_times: Int64[ByLine]  # into `times`
    # By trip and call: arrival and departure, in seconds of the service day in the route's zone.
    times: Int32[ByItem, ByPart]
    trip_id: list[str]  # the runs of a trip in frequencies.txt share its id
    trip_block: list[str]
    trip_service: Int32[ByTrip]
    trip_headway: Int32[ByTrip]  # seconds, where only a headway is promised; otherwise 0
    service_id: list[str]
    # First day, last day, bit `1 << weekday` for each day it runs.
    service_weeks: Int64[ByService, ByPart]
    service_exceptions: Int64[ByItem, ByPart]  # service, day, whether it runs
    transfers: list[Transfer]
    fares: list[Fare]
    fares_v2: list[FaresV2] = field(default_factory=list)
    route_agency: list[str] = field(default_factory=list)  # ids, as fares name them
    bike_trips: Int32[ByItem] = field(default_factory=_none)  # those said to carry bikes
    # Those said to be of no use in a wheelchair.
    inaccessible_trips: Int32[ByItem] = field(default_factory=_none)
    inaccessible_stops: Int32[ByItem] = field(default_factory=_none)
    timezone: str = field(default_factory=str)  # of the city's clocks; see `clocks.timezone_of`
    entrance_name: list[str] = field(default_factory=list)
    entrance_at: Float64[ByItem, ByPart] = field(default_factory=_no_rows(2, np.float64))
    # The quickest ways through stations: from a point, to a point, whether it is a wheelchair's.
    passages: Int32[ByLink, ByPart] = field(default_factory=_no_rows(3, np.int32))
    # The seconds that anyone takes, the metres walked at one's own pace besides, and the length.
    passage_costs: Float32[ByLink, ByPart] = field(default_factory=_no_rows(3, np.float32))
    enclosed_stops: Int32[ByItem] = field(default_factory=_none)  # reached only by passages
    trip_course: Int32[ByTrip] = field(default_factory=_none)  # into `courses`
    courses: Int32[ByItem] = field(default_factory=_none)  # a segment from each call to the next
    segment_shapes: list[str] = field(default_factory=list)  # encoded polylines
    sequences: Int32[ByItem] = field(default_factory=_none)  # stop_sequence, in step with `times`
    trip_direction: Int32[ByTrip] = field(default_factory=_none)  # direction_id, or NO_DIRECTION

    def courses_of(self, trips: Array) -> Array:
        """Where in `courses` each of these trips starts."""
        return self.trip_course[trips] if len(self.trip_course) else np.full_like(trips, STRAIGHT)

    def point_at(self) -> Array:
        """Where the points are."""
        return np.vstack([self.stop_at, self.entrance_at])

    def doors(self, stops: Array) -> Array:
        """The points at which any of these stops meet the street."""
        ends = np.sort(self.passages[:, :2], axis=1)
        entrances = ends[np.isin(ends[:, 0], stops) & (ends[:, 1] >= len(self.stops)), 1]
        return np.union1d(np.setdiff1d(stops, self.enclosed_stops), entrances)

    def calls_of(self, line: int) -> Array:
        """A line's part of `calls`."""
        return self.calls[self.line_calls[line] : self.line_calls[line + 1]]

    def trips_of(self, line: int) -> slice:
        """A line's trips."""
        return slice(self.line_trips[line], self.line_trips[line + 1])

    def times_of(self, line: int) -> Array:
        """A line's times, as [trip, call, 2]."""
        return self.times[self.line_times[line] : self.line_times[line + 1]].reshape(
            -1, len(self.calls_of(line)), 2
        )


@dataclass(frozen=True, eq=False)
class Footpaths:
    """The short walks between the doors of stops, by the point they start from."""

    stops: Int32[ByLink, ByPart]
    metres: Float32[ByLink]
