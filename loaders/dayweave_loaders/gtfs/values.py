"""The values in a feed's cells. Each reader gives None for what it cannot read."""

import math
import re
from datetime import date

from dayweave.city.geometry import LatLon

TIME = r"^(\d{1,3}):([0-5]?\d)(?::([0-5]?\d))?$"

_BASIC_MODES = {
    **{
        0: "tram",
        1: "metro",
        2: "train",
        3: "bus",
        4: "ferry",
        5: "tram",
        6: "gondola",
        7: "funicular",
    },
    **{11: "bus", 12: "metro"},
}
# Extended route types, by their hundreds. Coaches and trolleybuses pool with buses.
_EXTENDED_MODES = {
    **{
        1: "train",
        2: "bus",
        3: "train",
        4: "metro",
        5: "metro",
        6: "metro",
        7: "bus",
        8: "bus",
        9: "tram",
    },
    **{10: "ferry", 11: "plane", 12: "ferry", 13: "gondola", 14: "funicular", 15: "taxi"},
}


def mode_of(route_type: int) -> str:
    """The word for a basic or extended route type."""
    return _BASIC_MODES.get(route_type) or _EXTENDED_MODES.get(route_type // 100, "bus")


def number(text: str) -> float | None:
    """A finite number."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def whole(text: str, default: int = 0) -> int:
    """A whole number, or else the default."""
    return default if (value := number(text)) is None else int(value)


def position(row: dict[str, str]) -> LatLon | None:
    """A stop's latitude and longitude, unless they are both zero."""
    lat = number(row["stop_lat"])
    lon = number(row["stop_lon"])
    if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 or lat == lon == 0:
        return None
    return lat, lon


def seconds(text: str) -> int | None:
    """A time of the service day."""
    match = re.match(TIME, text)
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) if match else None


def day(text: str) -> int | None:
    """A date, as its ordinal."""
    try:
        return date.fromisoformat(text).toordinal()
    except ValueError:
        return None
