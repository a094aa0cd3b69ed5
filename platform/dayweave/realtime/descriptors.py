"""Which runs of the timetable a trip descriptor may mean."""

import math
from collections import defaultdict

from dayweave.realtime.index import Index
from dayweave.realtime.predictions import Timing, time_of
from dayweave.realtime.snapshot import Message, day_of, seconds_of

_HOUR = 3_600
_HALF_DAY = 12 * _HOUR
# Feeds speak of runs to come far more than of those that are over, so time past counts for more.
_WEIGHT_OF_PAST = 6


def named_trips(index: Index, descriptor: Message) -> list[int]:
    """The trips with its trip id, or without one those of its route, direction and start."""
    if descriptor.trip_id:
        return index.trips.get(descriptor.trip_id, [])
    if (start := seconds_of(descriptor.start_time)) is None:
        return []
    trips = index.starts.get((descriptor.route_id, start), [])
    if descriptor.HasField("direction_id"):
        return [trip for trip in trips if index.goes(trip, descriptor.direction_id)]
    return trips


def candidates(index: Index, update: Message, now: int | None) -> list[Timing]:
    """For each trip that an update may be for, in any feed, the run that it would mean."""
    repeats = defaultdict(list)
    for trip in named_trips(index, update.trip):
        repeats[index.feed_of(trip), index.timetable.trip_id[trip]].append(trip)
    found = (_run_of(index, trips, update, now) for trips in repeats.values())
    return [timing for timing in found if timing]


def _run_of(index: Index, trips: list[int], update: Message, now: int | None) -> Timing | None:
    """Of trips with one id, which are several if frequencies.txt repeats it."""
    start = seconds_of(update.trip.start_time)
    headway = int(index.timetable.trip_headway[trips].max())
    shift = 0
    if start is not None and (headway or len(trips) > 1):
        trip = min(trips, key=lambda trip: abs(index.trip_leaves[trip] - start))
        shift = start - int(index.trip_leaves[trip])
        if abs(shift) > headway:
            return None
        trips = [trip]
    seen = _first_seen(index, trips[0], update)
    if len(trips) > 1 and seen is None:
        return None
    runs = [(trip, day) for trip in trips for day in _days(index, trip, update, seen, now)]
    if not runs:
        return None
    trip, day = min(runs, key=lambda run: _distance(index, run[0], run[1], seen, now))
    origin = index.origin(index.trip_route[trip], day)
    return Timing(trip=trip, day=day, origin=origin, scheduled=index.times_of(trip) + shift)


def _first_seen(index: Index, trip: int, update: Message) -> int | None:
    """The POSIX time at which a run would have set out to be on time at its first timed update."""
    for each in update.stop_time_update:
        if time := time_of(each):
            calls = index.visits(trip, each.stop_id)
            if not calls and each.stop_sequence in (sequences := index.sequences_of(trip)):
                calls = [sequences.index(each.stop_sequence)]
            times = index.times_of(trip)
            return time - int(times[calls[0] if calls else 0, 1] - times[0, 1])
    return None


def _days(index: Index, trip: int, update: Message, seen: int | None, now: int | None) -> list[int]:
    """The service days on which a trip runs and may be meant."""
    route = index.trip_route[trip]
    leaves = int(index.trip_leaves[trip])
    day = day_of(update.trip.start_date)
    # No run is half a day early: after midnight, some feeds give the date and not the service day.
    if day and not (seen and seen < index.origin(route, day) + leaves - _HALF_DAY):
        return [day] if index.runs_on(trip, day) else []
    if (time := seen or now) is None:
        return []
    arrives = int(index.trip_arrives[trip])
    today = index.day_at(route, time)
    return [
        day
        for day in range(today - arrives // (2 * _HALF_DAY) - 1, today + 2)
        if index.runs_on(trip, day)
        and (
            (day == today and not seen)
            or leaves - _HALF_DAY < time - index.origin(route, day) < arrives + _HALF_DAY
        )
    ]


def _distance(index: Index, trip: int, day: int, seen: int | None, now: int | None) -> float:
    origin = index.origin(index.trip_route[trip], day)
    leaves = origin + int(index.trip_leaves[trip])
    if seen:
        return abs(seen - leaves)
    if now is None:
        return math.inf
    return max(leaves - now, _WEIGHT_OF_PAST * (now - origin - int(index.trip_arrives[trip])), 0)


def agreement(index: Index, timing: Timing, update: Message) -> int:
    """How many of an update's route, start, stops and times are those of a run, less those that
    are not.
    """
    descriptor = update.trip
    trip = timing.trip
    tests = []
    if descriptor.route_id:
        tests.append(descriptor.route_id == index.timetable.routes[index.trip_route[trip]]["id"])
    if (start := seconds_of(descriptor.start_time)) is not None:
        tests.append(start == timing.scheduled[0, 1])
    if named := [each.stop_id for each in update.stop_time_update if each.stop_id]:
        tests.append(any(index.visits(trip, stop) for stop in named))
        tests.append(all(index.visits(trip, stop) for stop in named))
    if seen := _first_seen(index, trip, update):
        tests.append(abs(seen - timing.origin - timing.scheduled[0, 1]) < _HOUR)
    return sum(1 if passed else -1 for passed in tests)
