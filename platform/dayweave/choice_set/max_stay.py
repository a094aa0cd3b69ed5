"""Reads a car park's `maxstay`, as mappers really write it."""

import re

from dayweave.city.geometry import LatLon
from dayweave.city.holidays import LocalDate
from dayweave.city.hours import Window, conditional_parts, mapped_hours, readable_hours
from dayweave.model.clock import DAY, LAST_MINUTE

_CLOCK = re.compile(r"(\d+):(\d\d)(?::\d\d)?\s*(?:h\w*)?")
_PART = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d_]*)")
# By how a unit's name begins; the first that fits.
_UNIT_MINUTES = {
    "sec": 1 / 60,
    "mo": 30 * DAY,
    "m": 1,
    **dict.fromkeys(("h", "st", "or", "u"), 60),  # also Stunden, ore and uur
    **dict.fromkeys(("d", "n", "tag", "j"), DAY),  # also nights and jours
    "w": 7 * DAY,
    "y": 365 * DAY,
}
_MOST_BARE_HOURS = 12  # a larger number with no unit is minutes, but for whole days
_LOADING_MINUTES = 15


def parse_max_stay(text: str) -> int | None:
    """Minutes for `2 hours`, `1,5 h`, `1 hour 30 minutes`, `1h30` or `02:00`; None for no limit."""
    text = text.split(";")[0].split("@")[0].strip().lower()
    if text == "load-unload":
        return _LOADING_MINUTES
    if match := _CLOCK.fullmatch(text):
        return 60 * int(match[1]) + int(match[2]) or None
    minutes = 0.0
    for number, unit in _PART.findall(text):
        amount = float(number.replace(",", "."))
        known = (each for name, each in _UNIT_MINUTES.items() if unit.startswith(name))
        is_hours = not minutes and (amount <= _MOST_BARE_HOURS or amount in (24, 48, 72))
        minutes += amount * next(known, 60 if is_hours else 1)
    # Mappers write 0 for no limit.
    return round(minutes) if 0 < minutes < LAST_MINUTE else None


def max_stay(tags: dict[str, str], at: LatLon, day: LocalDate, during: Window) -> int | None:
    """The limit on a stay at some time `during` these minutes: the strictest that can hold."""
    limits = []
    is_overruled = False
    for value, condition in conditional_parts(tags.get("maxstay:conditional", "")):
        hours = readable_hours(condition)
        windows = mapped_hours(hours, at, day) if hours else []
        if any(opens < during[1] and during[0] < closes for opens, closes in windows):
            limits.append(parse_max_stay(value))
        is_overruled |= any(opens <= during[0] and during[1] <= closes for opens, closes in windows)
    if not is_overruled:
        limits.append(parse_max_stay(tags.get("maxstay", "")))
    return min(filter(None, limits), default=None)
