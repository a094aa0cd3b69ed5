"""From files to a stored city."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dayweave.city.calendar import describe_dates, typical_day
from dayweave.city.city import City, pack
from dayweave.city.currency import currencies_of
from dayweave.city.geometry import Array, Box
from dayweave.city.holidays import region_of
from dayweave.city.streets import Streets
from dayweave.city.timetable import Timetable
from dayweave.errors import InputError
from dayweave.formats.text import legible
from dayweave.model.settings import Speeds
from dayweave.progress import log
from dayweave.routing.streets.footpaths import find_footpaths
from dayweave.routing.streets.islands import with_islands
from dayweave.routing.transit.stations import stations_of
from dayweave.store.cities import READING, drafting
from dayweave.store.database import Database
from dayweave_loaders.city.graph import point_snaps, write_city
from dayweave_loaders.city.timezone import choose_timezone
from dayweave_loaders.gtfs import read_gtfs
from dayweave_loaders.osm import read_osm


def read_city(
    name: str, osm: Path | None, gtfs: Sequence[Path], dropped: Counter[str], box: Box | None = None
) -> City:
    """A city in memory. What cannot be used is counted in `dropped`, by reason."""
    timetable = read_gtfs(gtfs, dropped, box) if gtfs else None
    if timetable and not typical_day(timetable):
        raise InputError(
            f"{gtfs[0]}: calendar.txt and calendar_dates.txt give no date on which a trip runs; "
            "add some"
        )
    if timetable and len(codes := currencies_of(timetable).codes) > 1:
        log.warning(
            "Fares are in %s. Most trips are priced in %s, so the others are roughly converted.",
            " and ".join(codes),
            codes[0],
        )
    streets, places = read_osm(osm, dropped, box) if osm else (None, None)
    if streets and timetable:
        doors = timetable.doors(np.unique(timetable.calls[:, 0]))
        streets = with_islands(replace(streets, door_at=timetable.point_at()[doors]))
    if timetable:
        timetable = replace(timetable, timezone=choose_timezone(timetable, streets, box))
        _report_other_zones(timetable)
    return City(
        name=name,
        streets=streets,
        places=places,
        timetable=timetable,
        footpaths=find_footpaths(streets, timetable) if timetable else None,
    )


def _report_other_zones(timetable: Timetable) -> None:
    for feed, zone in sorted({(route["feed"], route["timezone"]) for route in timetable.routes}):
        if zone and zone != timetable.timezone:
            log.info("The times of %s are in %s, and shown in %s.", feed, zone, timetable.timezone)


def store_city(
    db: Database, name: str, osm: Path | None, gtfs: Sequence[Path], box: Box | None
) -> None:
    """Read everything before the store is touched, write it as a draft and publish that."""
    dropped: Counter[str] = Counter()
    city = read_city(name, osm, gtfs, dropped, box)
    summary: dict[str, Any] = {
        "sources": [legible(path.resolve().name) for path in (osm, *gtfs) if path],
        "reading": READING,
        **_contents(city),
    }
    if city.streets and city.timetable:
        on_map = _stops_on_map(city.streets, city.timetable)
        served = np.unique(city.timetable.calls[:, 0])
        summary["share_of_stops_on_map"] = round(float(on_map[served].mean()), 3)
        if not on_map.any():
            log.warning(
                "No stop lies on the map, so nobody can ride; "
                "check that the files cover the same place."
            )
    summary["dropped"] = dict((+dropped).most_common())
    with drafting(db, name, "map") as draft:
        write_city(draft, city, pack(city))
        draft.publish(summary)


def _stops_on_map(streets: Streets, timetable: Timetable) -> Array:
    """For each stop, whether one of its doors is."""
    stations = stations_of(timetable, Speeds().walk)
    doors = np.full(len(stations.point_at), np.inf)
    doors[point_snaps(streets, timetable)[1]] = 0
    return np.asarray(
        np.isfinite(np.minimum(stations.minutes_in(doors), stations.minutes_out(doors)))
    )


def _contents(city: City) -> dict[str, Any]:
    contents: dict[str, Any] = {}
    if (streets := city.streets) and (places := city.places):
        bounds = Box.around(streets.shape)._asdict()
        contents |= {
            "bounds": {edge: round(bounds[edge], 4) for edge in ("south", "west", "north", "east")},
            "junctions": len(streets.junction_osm),
            "streets": len(streets.way),
            "turn_restrictions": len({tuple(path) for _, _, path in streets.restrictions}),
            "places": len(places.osm),
            "places_with_opening_hours": sum("opening_hours" in tags for tags in places.tags),
            "car_parks": sum(tags.get("amenity") == "parking" for tags in places.tags),
            "addresses": int(np.count_nonzero(places.address_parts[:, 0])),
        }
    if region := region_of(city):
        contents["region"] = region
    if timetable := city.timetable:
        contents |= {
            "stops": len(timetable.stops),
            "lines": len(timetable.line_route),
            "trips": len(timetable.trip_id),
            "modes": sorted({timetable.routes[route]["mode"] for route in timetable.line_route}),
            "dates_with_service": describe_dates(timetable),
            "typical_date": str(typical_day(timetable)),
        }
        if timetable.entrance_name:
            contents["entrances"] = len(timetable.entrance_name)
        if timetable.timezone:
            contents["timezone"] = timetable.timezone
        if currency := currencies_of(timetable).main:
            contents["currency"] = currency
    return contents
