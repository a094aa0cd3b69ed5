"""A city's time zone, and its clocks on the nights when they change.

*Elapsed* minutes are counted, as GTFS counts them, from 12 hours before a date's noon. *Shown*
minutes are those on the city's clocks. The two differ only on the far side of a change from noon.
"""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import ArrayLike

from dayweave.city.geometry import Array
from dayweave.city.timetable import Timetable
from dayweave.model.clock import DAY, LAST_MINUTE

_MINUTE = timedelta(minutes=1)
_MARGIN_DAYS = 60  # kept from the ends of the calendar, so that the days around are dates too
# The elapsed minutes at which clocks may change. Every zone does so on a quarter of an hour.
_QUARTERS = np.arange(-DAY, LAST_MINUTE + 2 * DAY, 15)


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def zone_named(name: str) -> ZoneInfo | None:
    """The zone of an IANA name, in any case and with spaces for underscores."""
    known = _zone_names().get(name.casefold().replace(" ", "_")) if name else None
    return ZoneInfo(known) if known else None


@lru_cache(maxsize=4)
def timezone_of(timetable: Timetable) -> ZoneInfo | None:
    """The zone of the city's clocks, or None if no feed names one.

    A city that was loaded without choosing one has that of most trips.
    """
    if timetable.timezone:
        return zone_named(timetable.timezone)
    trips: Counter[str] = Counter()
    for route, count in zip(timetable.line_route, np.diff(timetable.line_trips), strict=True):
        trips[timetable.routes[route]["timezone"]] += count
    return next((zone for name, _ in trips.most_common() if (zone := zone_named(name))), None)


class DayClock:
    """Converts between the elapsed and the shown minutes of one date."""

    def __init__(self, zone: tzinfo, day: int) -> None:
        self._zone = zone
        self._day = min(max(day, _MARGIN_DAYS), date.max.toordinal() - _MARGIN_DAYS)
        self._midnight = datetime.fromordinal(self._day)
        self._origin = _origin(zone, self._day)
        self._ahead = np.array([self._read(minute) - minute for minute in _QUARTERS.tolist()])

    @property
    def origin(self) -> int:
        """The POSIX time of elapsed minute 0."""
        return int(self._origin.timestamp())

    def _read(self, elapsed: int) -> int:
        shown = (self._origin + elapsed * _MINUTE).astimezone(self._zone)
        return (shown.replace(tzinfo=None) - self._midnight) // _MINUTE

    def shown(self, elapsed: ArrayLike) -> Array:
        """What the clocks say at these minutes."""
        quarter = np.maximum(np.searchsorted(_QUARTERS, elapsed, side="right") - 1, 0)
        return np.asarray(elapsed + self._ahead[quarter])

    def elapsed(self, shown: int) -> int:
        """When the clocks first say a minute. One that they skip is read by the old time."""
        moment = (self._midnight + shown * _MINUTE).replace(tzinfo=self._zone)
        return (moment - self._origin) // _MINUTE

    def start_of(self, days_later: int, zone: tzinfo | None) -> int:
        """The elapsed minute from which a feed in a zone counts the times of a service day."""
        return (_origin(zone or self._zone, self._day + days_later) - self._origin) // _MINUTE

    def changes(self) -> list[tuple[int, int]]:
        """For each change around this date, the minute shown as it comes and the one after it."""
        return [
            (int(_QUARTERS[at] + self._ahead[at - 1]), int(_QUARTERS[at] + self._ahead[at]))
            for at in np.flatnonzero(np.diff(self._ahead)) + 1
        ]


@lru_cache(maxsize=16)
def clock_on(timetable: Timetable | None, day: int) -> DayClock:
    """A city's clocks on a day. They never change if its zone is not known."""
    return DayClock((timetable and timezone_of(timetable)) or UTC, day)


@lru_cache(maxsize=1_024)
def origin_of(zone: tzinfo, day: int) -> int:
    """The POSIX time from which a feed in a zone counts the times of a service day."""
    return int(_origin(zone, day).timestamp())


def _origin(zone: tzinfo, day: int) -> datetime:
    noon = datetime.combine(date.fromordinal(day), time(12), zone)
    return noon.astimezone(UTC) - timedelta(hours=12)
