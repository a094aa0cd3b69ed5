"""Whether a position is on a city's map, and what may be wrong with one that is not."""

import numpy as np

from dayweave.choice_set.atlas import Atlas
from dayweave.city.geometry import Box, LatLon, metres_between
from dayweave.model.fields import FieldError, Location
from dayweave.model.traveller import Point

_OFF_MAP_METRES = 750
_FAR_FROM_STOPS_METRES = 10_000


def is_on_map(atlas: Atlas, at: LatLon) -> bool:
    """Whether a street is near; or in a city without a map, a stop."""
    return _metres_off(atlas, at) <= (
        _OFF_MAP_METRES if atlas.city.streets else _FAR_FROM_STOPS_METRES
    )


def _metres_off(atlas: Atlas, at: LatLon) -> float:
    if atlas.city.streets is None and atlas.city.timetable:
        return float(metres_between(at, atlas.city.timetable.stop_at).min())
    return atlas.metres_off_streets(at)


def check_on_map(atlas: Atlas, point: Point, field: Location) -> None:
    """Raise a `FieldError` for a point that is not."""
    city = atlas.city
    lat = point.lat
    lon = point.lon
    if is_on_map(atlas, (lat, lon)):
        return
    if np.isinf(_metres_off(atlas, (lat, lon))):
        fault = f"the map of {city.name} has no street that can be joined on foot"
        raise FieldError(field, f"{fault}; load one with more than motorways and tunnels")
    problem = f"lat {lat}, lon {lon} is off the map of {city.name}"
    if abs(lon) <= 90 and is_on_map(atlas, (lon, lat)):
        raise FieldError(
            field,
            f"{problem}: latitude and longitude are swapped; write {{lat: {lon}, lon: {lat}}}",
        )
    for other in ((lat, -lon), (-lat, lon), (-lat, -lon)):
        if is_on_map(atlas, other):
            raise FieldError(
                field, f"{problem}: a sign is wrong; write {{lat: {other[0]}, lon: {other[1]}}}"
            )
    known = (
        city.streets.junction_at
        if city.streets
        else city.timetable.stop_at
        if city.timetable
        else np.zeros((1, 2))
    )
    west, south, east, north = Box.around(known)
    nearest = "street that can be walked" if city.streets else "stop"
    raise FieldError(
        field,
        f"{problem}, {_metres_off(atlas, (lat, lon)) / 1000:,.1f} km from the nearest {nearest}; "
        "the city spans "
        f"lat {south:.3f} to {north:.3f}, lon {west:.3f} to {east:.3f}, so correct the point or "
        "load a larger area",
    )
