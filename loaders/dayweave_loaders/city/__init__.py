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

    if bbox is not None and not (
        len(bbox) == 4 and -180 <= bbox[0] < bbox[2] <= 180 and -90 <= bbox[1] < bbox[3] <= 90
    ):
        raise InputError(
            "bbox: give west,south,east,north in degrees, such as -3.05,51.55,-2.93,51.62"
        )
    store_city(db, name, osm, gtfs, None if bbox is None else Box(*bbox))
