"""From a trip update's stop time updates to a time at every call."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array
from dayweave.city.live import NOT_KNOWN, PROPAGATED, STATED, LiveRun
from dayweave.realtime.index import Index
from dayweave.realtime.snapshot import LAST_TIME, Message

SKIPPED, NO_DATA = 1, 2  # of a stop time update

_MOST_DELAY = 2 * 86_400  # seconds, either way; more is a slip of the feed's
_MOST_EARLY = 600  # seconds


class Timing(NamedTuple):
    """A run by the timetable: `scheduled` are its seconds since the POSIX time `origin`."""

    trip: int
    day: int
    origin: int
    scheduled: Array


def time_of(stop_update: Message) -> int | None:
    """The POSIX time at which the vehicle is at a stop, if that is given."""
    time = stop_update.departure.time or stop_update.arrival.time
    return int(time) if 0 < time < LAST_TIME else None


def placed(
    index: Index, timing: Timing, update: Message, first_sequence: int
) -> dict[int, Message]:
    """The stop time updates by the calls that they are for.

    Where a stop id and a sequence number disagree, the id counts, unless the vehicle would be far
    too early there: then the update is another trip's. In a city that was stored without
    those numbers, calls are taken to count up from `first_sequence`.
    """
    trip = timing.trip
    count = len(timing.scheduled)
    sequences = index.sequences_of(trip) or range(first_sequence, first_sequence + count)
    by_sequence = {sequence: call for call, sequence in enumerate(sequences)}
    feed = index.feed_of(trip)
    stop_updates = list(update.stop_time_update)
    found = {}
    last = -1
    for number, each in enumerate(stop_updates):
        visits = index.visits(trip, each.stop_id)
        numbered = by_sequence.get(each.stop_sequence) if each.HasField("stop_sequence") else None
        if len(visits) == 1:
            call = visits[0]
        elif numbered in visits:
            call = numbered
        elif visits:
            following = stop_updates[number + 1 : number + 2]
            ahead = [call for one in following for call in index.visits(trip, one.stop_id)]
            call = _likeliest(timing, each, visits, after=last, before=max(ahead, default=count))
        elif numbered is not None and _may_be_any_stop(index, feed, each):
            call = numbered
        else:
            continue
        time = time_of(each)
        early = timing.origin + timing.scheduled[call, 0] - time if time else 0
        if numbered not in (None, call) and early > _MOST_EARLY:
            continue
        found[call] = each
        last = call
    return found


def _may_be_any_stop(index: Index, feed: str, stop_update: Message) -> bool:
    is_assigned = bool(stop_update.stop_time_properties.assigned_stop_id)
    return is_assigned or (feed, stop_update.stop_id) not in index.stops


def _likeliest(
    timing: Timing, stop_update: Message, visits: Sequence[int], after: int, before: int
) -> int:
    """Of the visits to one stop: one that keeps the updates in order, and is nearest in time."""
    time = time_of(stop_update)

    def unlikeliness(call: int) -> tuple[bool, bool, int]:
        apart = abs(time - timing.origin - timing.scheduled[call, 1]) if time else 0
        return call <= after, call >= before, apart

    return min(visits, key=unlikeliness)


def predicted(
    index: Index, timing: Timing, by_call: dict[int, Message], trip_delay: int | None
) -> LiveRun:
    """A delay holds until the next call that has its own, or has no data."""
    due = timing.scheduled.tolist()
    times: list[int] = []
    known = []
    is_stated: list[bool] = []
    delay = trip_delay if trip_delay is not None and abs(trip_delay) <= _MOST_DELAY else None
    is_skipped = np.zeros(len(due), np.bool_)
    for call, (arrival, departure) in enumerate(due):
        arrives = leaves = None
        if (each := by_call.get(call)) is not None:
            relationship = each.schedule_relationship
            if relationship == SKIPPED:
                is_skipped[call] = True
            elif relationship == NO_DATA:
                delay = None
            else:
                arrives = _delay(each.arrival, timing.origin + arrival)
                leaves = _delay(each.departure, timing.origin + departure)
        on_arrival = _first_given(arrives, delay, leaves)
        delay = _first_given(leaves, arrives, delay)
        times += arrival + (on_arrival or 0), departure + (delay or 0)
        is_stated += arrives is not None, leaves is not None
        is_own = is_stated[-2] or is_stated[-1]
        known.append(STATED if is_own else NOT_KNOWN if delay is None else PROPAGATED)
    return LiveRun(
        trip=timing.trip,
        day=timing.day,
        route=int(index.trip_route[timing.trip]),
        calls=_assigned(index, timing.trip, by_call),
        scheduled=timing.scheduled,
        times=_forwards(np.array(times), np.array(is_stated), timing.scheduled.ravel()).reshape(
            -1, 2
        ),
        known=np.array(known),
        is_skipped=is_skipped,
    )


def _first_given(one: int | None, second: int | None, third: int | None) -> int | None:
    return one if one is not None else second if second is not None else third


def _delay(event: Message, due: int) -> int | None:
    """By its `time`, or else by its `delay`."""
    if abs(late := event.time - due) <= _MOST_DELAY:
        return int(late)
    if event.HasField("delay") and abs(event.delay) <= _MOST_DELAY:
        return int(event.delay)
    return None


def _forwards(times: Array, is_stated: Array, due: Array) -> Array:
    """Times that never fall.

    If an inferred one is after a later one that is stated, the inferred ones give way, so far that
    the vehicle need go no more than twice as fast as it is scheduled to.
    """
    if (~is_stated & (times > _next_stated(times, is_stated))).any():
        latest = _next_stated(times - due // 2, is_stated) + due // 2
        times = np.where(is_stated, times, np.minimum(times, latest))
    return np.maximum.accumulate(times)


def _next_stated(times: Array, is_stated: Array) -> Array:
    stated = np.where(is_stated, times, np.iinfo(np.int32).max)
    return np.minimum.accumulate(stated[::-1])[::-1]


def _assigned(index: Index, trip: int, by_call: dict[int, Message]) -> Array:
    """A trip's calls, at the stops where they are really made."""
    calls = index.calls_of(trip).copy()
    feed = index.feed_of(trip)
    for call, each in by_call.items():
        name = each.stop_time_properties.assigned_stop_id or each.stop_id
        stop = index.stops.get((feed, name))
        if stop is not None and stop not in index.platforms:
            calls[call, 0] = stop
    return calls
