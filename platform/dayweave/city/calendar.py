"""Which services run on which dates."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dayweave.city.city import City
from dayweave.city.clocks import clock_on, zone_named
from dayweave.city.geometry import Array, offsets
from dayweave.city.timetable import Timetable
from dayweave.errors import InputError
from dayweave.kernels.arrays import ByTrip, Int64
from dayweave.model.clock import DAY
from dayweave.progress import log

_LONGEST_CALENDAR_DAYS = 200 * 366
_LONGEST_BREAK_DAYS = 7
_MOST_SPANS = 8
_ZONES_APART_DAYS = 2  # the most by which the dates of two zones differ


class DatedTrips(NamedTuple):
    """Trips of the timetable, each once for every service day on which it is wanted."""

    trip: Int64[ByTrip]
    line: Int64[ByTrip]
    start: Int64[ByTrip]  # the elapsed minute from which its times count
    leaves: Int64[ByTrip]  # its first stop, in elapsed minutes


def running(timetable: Timetable, day: int) -> Array:
    """Whether each service runs on a day."""
    first, last, weekdays = timetable.service_weeks.T
    runs: Array = (first <= day) & (day <= last) & (weekdays >> _weekday(day) & 1 == 1)
    service, _, added = timetable.service_exceptions[timetable.service_exceptions[:, 1] == day].T
    runs[service] = added == 1
    return runs


def dated_trips(timetable: Timetable, day: int, later_days: int) -> DatedTrips:
    """The trips that are not over when a day begins, of every service day that starts before the
    last of the later days ends. They are in order of line.
    """
    clock = clock_on(timetable, day)
    begins = clock.elapsed(0)
    ends = clock.elapsed((later_days + 1) * DAY)
    line = np.repeat(np.arange(len(timetable.line_route)), np.diff(timetable.line_trips))
    bounds = offsets(np.diff(timetable.line_calls)[line])
    leaves = in_minutes(timetable.times[bounds[:-1], 1])
    arrives = in_minutes(timetable.times[bounds[1:] - 1, 0])
    names, zone = np.unique([route["timezone"] for route in timetable.routes], return_inverse=True)
    zone = zone[timetable.line_route[line]]
    earlier_days = int(arrives.max()) // DAY + _ZONES_APART_DAYS
    found = []
    for shift in range(-earlier_days, later_days + _ZONES_APART_DAYS + 1):
        start = np.array([clock.start_of(shift, zone_named(name)) for name in names])[zone]
        wanted = (start + arrives > begins) & (start < ends)
        trips = np.flatnonzero(wanted & running(timetable, day + shift)[timetable.trip_service])
        found.append(np.stack([trips, start[trips]]))
    trip, start = np.hstack(found)
    order = np.argsort(line[trip], kind="stable")
    trip = trip[order]
    start = start[order]
    return DatedTrips(trip=trip, line=line[trip], start=start, leaves=start + leaves[trip])


def in_minutes(seconds: Array) -> Array:
    """A timetable's times, to the nearest minute."""
    return (seconds + 30) // 60


def trips_by_day(timetable: Timetable) -> tuple[Array, Array]:
    """The days with service, and the number of trips on each."""
    trips = np.bincount(timetable.trip_service, minlength=len(timetable.service_id))
    weeks = timetable.service_weeks
    exceptions = timetable.service_exceptions
    named = np.concatenate([weeks[weeks[:, 2] > 0, :2].ravel(), exceptions[:, 1]])
    if not len(named):
        return named, named
    days = np.arange(named.min(), min(named.max(), named.min() + _LONGEST_CALENDAR_DAYS) + 1)
    counts = np.zeros(len(days), np.int64)
    for (first, last, weekdays), count in zip(weeks, trips, strict=True):
        if weekdays and count:
            span = slice(first - days[0], last - days[0] + 1)
            counts[span] += count * (weekdays >> _weekday(days[span]) & 1)
    service, day, added = exceptions[exceptions[:, 1] <= days[-1]].T
    first, last, weekdays = weeks[service].T
    usual = (first <= day) & (day <= last) & (weekdays >> _weekday(day) & 1 == 1)
    np.add.at(counts, day - days[0], (added - usual) * trips[service])
    return days[counts > 0], counts[counts > 0]


def typical_day(timetable: Timetable) -> date | None:
    """The middle weekday, from Tuesday to Thursday if possible, with the median number of trips
    among the full ones.
    """
    days, counts = trips_by_day(timetable)
    for weekdays in ((1, 2, 3), range(5), range(7)):
        chosen = np.isin(_weekday(days), weekdays) & (counts >= 0.8 * counts.max(initial=0))
        if chosen.any():
            median = np.sort(counts[chosen])[chosen.sum() // 2]
            typical = days[chosen & (counts == median)]
            return date.fromordinal(typical[len(typical) // 2])
    return None


def describe_dates(timetable: Timetable) -> str:
    """The dates with service, in a few words."""
    days, _ = trips_by_day(timetable)
    if not len(days):
        return "no date"
    spans = np.split(days, np.flatnonzero(np.diff(days) > _LONGEST_BREAK_DAYS) + 1)
    words = [
        " to ".join(str(date.fromordinal(day)) for day in sorted({span[0], span[-1]}))
        for span in spans
    ]
    if len(words) > _MOST_SPANS:
        words[_MOST_SPANS - 1 : -1] = ["..."]
    weekdays = np.unique(_weekday(days))
    names = ", ".join(
        ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")[weekday] for weekday in weekdays
    )
    return ", ".join(words) + (f" ({names})" if len(weekdays) < 7 else "")


def service_date(city: City, wanted: date | None) -> date:
    """The date to plan for: the one given, which must have service, or else a typical weekday."""
    timetable = city.timetable
    if timetable is None:
        today = date.today().toordinal()
        return wanted or date.fromordinal(today + (1 - int(_weekday(today))) % 7)
    if wanted and _has_service(timetable, wanted):
        return wanted
    typical = typical_day(timetable)
    if typical and not wanted:
        return typical
    raise InputError(
        f"Nothing runs in {city.name} on {wanted}. "
        f"Its timetables cover {describe_dates(timetable)}; "
        f"choose a date with service, such as {typical}, or leave the date out."
    )


@lru_cache(maxsize=8)
def _has_service(timetable: Timetable, wanted: date) -> bool:
    """Whether anything runs on a date. It warns, once, if only other days' trips do."""
    day = wanted.toordinal()
    if running(timetable, day)[timetable.trip_service].any():
        return True
    if not (dated_trips(timetable, day, 0).leaves < clock_on(timetable, day).elapsed(DAY)).any():
        return False
    log.warning("%s has no service of its own; only trips of the days around it run.", wanted)
    return True


def _weekday(day: int | Array) -> Array:
    return np.asarray((day - 1) % 7)
