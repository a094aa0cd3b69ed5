"""Places as a table gives them: by name, in degrees, or in a projection."""

import math
import re
from functools import cached_property
from typing import TYPE_CHECKING

from dayweave.formats.csv_tables import Row
from dayweave.model.fields import with_plain_minus
from dayweave_loaders.population.recorded import Place

if TYPE_CHECKING:
    from pyproj import Transformer

_NUMBER = r"(-?\d+\.?\d*(?:[eE][-+]?\d+)?)"
_WELL_KNOWN_TEXT = re.compile(rf"POINT ?\( ?{_NUMBER} {_NUMBER} ?\)", re.IGNORECASE)


class Places:
    """Reads x and y in the projection `crs`."""

    def __init__(self, crs: str | None) -> None:
        self._crs = crs

    @cached_property
    def _to_degrees(self) -> "Transformer":
        from dayweave_loaders.matsim import DEGREES, projection

        return projection(self._crs or DEGREES, DEGREES)

    def given(self, row: Row, name: str) -> Place | None:
        """The place in the column `name`, or in its `_lat` and `_lon`, or its `_x` and `_y`."""
        prefix = f"{name}_" if name else ""
        cells = row.cells
        if f"{prefix}lat" in cells or f"{prefix}lon" in cells:
            return row.number(f"{prefix}lat"), row.number(f"{prefix}lon")
        try:
            if f"{prefix}x" in cells or f"{prefix}y" in cells:
                return self.in_degrees(row.number(f"{prefix}x"), row.number(f"{prefix}y"))
            if point := _WELL_KNOWN_TEXT.fullmatch(with_plain_minus(row[name])):
                return self.in_degrees(float(point[1]), float(point[2]))
        except ValueError as error:
            raise row.fault(name or "x", str(error)) from None
        return row[name] or None

    def in_degrees(self, x: float, y: float) -> tuple[float, float]:
        """Latitude and longitude."""
        lon, lat = self._to_degrees.transform(x, y) if self._crs else (x, y)
        if not (math.isfinite(lon) and abs(lon) <= 180 and abs(lat) <= 90):
            if self._crs:
                raise ValueError(f"x {x}, y {y} lies outside its projection; check --crs")
            raise ValueError(f"x {x}, y {y} is not in degrees; add one such as --crs EPSG:27700")
        return round(lat, 6), round(lon, 6)
