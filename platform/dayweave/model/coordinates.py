"""A position written as text."""

import re

from dayweave.model.fields import with_plain_minus

_DEGREES = r"([+-]?\d{1,3}(?:\.\d*)?)°?"
_POSITION = re.compile(
    rf"[(\[]?\s*{_DEGREES}\s*([NS])?\s*[,; ]\s*{_DEGREES}\s*([EW])?\s*[)\]]?", re.IGNORECASE
)


def parse_position(text: str) -> tuple[float, float] | None:
    """The numbers in `51.58, -2.99` or `51.58°N 2.99°W`, whether or not they are on the globe."""
    if not (match := _POSITION.fullmatch(with_plain_minus(text.strip()))):
        return None
    lat = -abs(float(match[1])) if match[2] in ("S", "s") else float(match[1])
    lon = -abs(float(match[3])) if match[4] in ("W", "w") else float(match[3])
    return lat, lon


def is_on_globe(lat: float, lon: float) -> bool:
    """Whether two numbers can be a latitude and a longitude."""
    return abs(lat) <= 90 and abs(lon) <= 180
