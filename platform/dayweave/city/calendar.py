"""Which services run on which dates."""

from datetime import date

import numpy as np

from dayweave.city.city import City
from dayweave.city.geometry import Array
from dayweave.city.timetable import Timetable
from dayweave.errors import InputError

_LONGEST_CALENDAR_DAYS = 200 * 366
_LONGEST_BREAK_DAYS = 7
_MOST_SPANS = 8


def running(timetable: Timetable, day: int) -> Array:
    """Whether each service runs on a day."""
    first, last, weekdays = timetable.service_weeks.T
    runs: Array = (first <= day) & (day <= last) & (weekdays >> _weekday(day) & 1 == 1)
    service, _, added = timetable.service_exceptions[timetable.service_exceptions[:, 1] == day].T
    runs[service] = added == 1
    return runs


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
    if wanted and running(timetable, wanted.toordinal())[timetable.trip_service].any():
        return wanted
    typical = typical_day(timetable)
    if typical and not wanted:
        return typical
    raise InputError(
        f"Nothing runs in {city.name} on {wanted}. "
        f"Its timetables cover {describe_dates(timetable)}; "
        f"choose a date with service, such as {typical}, or leave the date out."
    )


def _weekday(day: int | Array) -> Array:
    return np.asarray((day - 1) % 7)
