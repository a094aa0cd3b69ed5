"""Runs that the timetable lacks: made from an update's own stops and times, or copied."""

from collections.abc import Sequence

import numpy as np

from dayweave.city.geometry import offsets
from dayweave.city.live import ADDED, STATED, LiveRun
from dayweave.realtime.index import Index
from dayweave.realtime.predictions import SKIPPED, Timing, time_of
from dayweave.realtime.snapshot import Message, day_of, seconds_of

_LONGEST_RUN = 2 * 86_400  # seconds


def from_stops(index: Index, update: Message, feeds: Sequence[str], like: int) -> LiveRun | None:
    """The run that calls at an update's stops, in the first of some feeds that has most of them.

    It is on the route that it names, else on that of the trip it is `like`, else on the one that
    shares most of its stops.
    """
    served = (each for each in update.stop_time_update if each.schedule_relationship != SKIPPED)
    timed = [each for each in served if time_of(each)]

    def fit(feed: str) -> tuple[int, bool]:
        stops = sum((feed, each.stop_id) in index.stops for each in timed)
        return stops, (feed, update.trip.route_id) in index.routes

    feed = max(feeds, key=fit)
    if not (timed := [each for each in timed if (feed, each.stop_id) in index.stops]):
        return None
    stops = [index.stops[feed, each.stop_id] for each in timed]
    route = index.routes.get((feed, update.trip.route_id))
    if route is None:
        route = _route_along(index, stops) if like == ADDED else int(index.trip_route[like])
    moments = np.maximum.accumulate(np.ravel([_times(each) for each in timed])).reshape(-1, 2)
    if route is None or np.ptp(moments) > _LONGEST_RUN:
        return None
    day = index.day_at(route, int(moments[0, 0]))
    times = moments - index.origin(route, day)
    return LiveRun(
        trip=ADDED,
        day=day,
        route=route,
        calls=np.array([(stop, 0, 0) for stop in stops], np.int32),
        scheduled=times,
        times=times,
        known=np.full(len(stops), STATED),
        is_skipped=np.zeros(len(stops), np.bool_),
        like=like,
    )


def _times(stop_update: Message) -> tuple[int, int] | None:
    """The POSIX arrival and departure, if either is given."""
    if (departure := time_of(stop_update)) is None:
        return None
    arrival = stop_update.arrival.time
    return arrival if 0 <= departure - arrival < _LONGEST_RUN else departure, departure


def _route_along(index: Index, stops: list[int]) -> int | None:
    timetable = index.timetable
    shared = np.diff(offsets(np.isin(timetable.calls[:, 0], stops))[timetable.line_calls])
    if not shared.any():
        return None
    lines = np.flatnonzero(shared == shared.max()).tolist()

    def fit(line: int) -> tuple[bool, bool, int]:
        own = timetable.calls_of(line)[:, 0].tolist()
        in_order = [stop for stop in own if stop in stops] == [s for s in stops if s in own]
        trips = timetable.trips_of(line)
        return in_order, own[-1] == stops[-1], trips.stop - trips.start

    return int(timetable.line_route[max(lines, key=fit)])


def copy_of(index: Index, trip: int, start: Message, now: int | None) -> Timing | None:
    """A trip moved to the `start_date` and `start_time` of a message; by default, to today."""
    route = index.trip_route[trip]
    leaves = seconds_of(start.start_time)
    day = day_of(start.start_date) or (now and index.day_at(route, now))
    if leaves is None or not day:
        return None
    scheduled = index.times_of(trip) + (leaves - index.trip_leaves[trip])
    return Timing(trip=trip, day=day, origin=index.origin(route, day), scheduled=scheduled)
