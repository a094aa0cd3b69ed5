"""Real cities: loaded from a map and timetables, and written to Neo4j."""

from collections.abc import Sequence
from pathlib import Path

from dayweave.city.geometry import Box
from dayweave.errors import InputError
from dayweave.store.database import Database


def load_real_city(
    db: Database, name: str, osm: Path | None, gtfs: Sequence[Path], bbox: Sequence[float] | None
) -> None:
    """Store a city in place of any of that name. Its summary says what was loaded and dropped."""
    from dayweave_loaders.city.loading import store_city  # osmium and polars are slow to import

    if bbox is not None and not (len(bbox) == 4 and _is_area(Box(*bbox))):
        raise InputError(
            "bbox: give west,south,east,north in degrees, such as -3.05,51.55,-2.93,51.62"
        )
    store_city(db, name, osm, gtfs, None if bbox is None else Box(*bbox))


def _is_area(box: Box) -> bool:
    """West may be more than east only if the short way between them crosses the antimeridian."""
    is_in_order = box.west < box.east or box.west - box.east > 180
    is_on_globe = max(abs(box.west), abs(box.east)) <= 180
    return is_in_order and is_on_globe and -90 <= box.south < box.north <= 90
