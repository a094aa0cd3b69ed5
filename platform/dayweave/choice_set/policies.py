"""A real city under a scenario's closures, headways and new car parks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from dayweave.choice_set.atlas import Atlas
from dayweave.choice_set.car_parks import ADDED_FEE, ADDED_FEE_PER_HOUR
from dayweave.choice_set.lookup import locate
from dayweave.choice_set.tickets import check_tickets
from dayweave.city.city import City
from dayweave.city.geometry import Array
from dayweave.city.holidays import region_of
from dayweave.city.streets import BIKE, MODES, NO, PUSH, WALK, Places, Streets
from dayweave.model.fields import FieldError
from dayweave.model.policies import line_headways, named
from dayweave.model.settings import Settings
from dayweave.progress import log

_CHANGES = {"closed_lines", "closed_streets", "headways", "park_and_ride"}


def changed_city(city: City, settings: Settings) -> City:
    """The same changes give the same object, so that its routers are built once.

    A wrong name is a `FieldError`.
    """
    check_tickets(city, settings)
    if settings.region:
        region_of(city, settings)
    return _changed(city, settings.model_dump_json(include=_CHANGES))


@lru_cache(maxsize=2)
def _changed(city: City, changes: str) -> City:
    settings = Settings.model_validate_json(changes)
    for field in ("closed_streets", "park_and_ride"):
        if getattr(settings, field) and city.streets is None:
            raise FieldError((field,), f"{city.name} has no map; load it with --osm")
    routes = city.timetable.routes if city.timetable else []
    headways = line_headways(
        settings, [(route["name"], route["id"], route["long_name"]) for route in routes]
    )
    return replace(
        city,
        streets=city.streets and _closed(city.streets, settings),
        places=city.places and _with_car_parks(city, city.places, settings),
        headways=tuple(sorted(headways.items())),
    )


def _closed(streets: Streets, settings: Settings) -> Streets:
    if not settings.closed_streets:
        return streets
    access = streets.way_access.copy()
    outcomes = {each["subject"]: np.array(each["outcomes"]) for each in streets.timed_ways}
    names = list(zip(streets.way_name, streets.way_osm.tolist(), strict=True))
    for index, closure in enumerate(settings.closed_streets):
        known = ((name, str(way), f"way/{way}") for name, way in names)
        ways = sorted(named(closure.street, known, "street", ("closed_streets", index)))
        access[ways] = _without(access[ways], closure.modes)
        for way in outcomes.keys() & ways:
            outcomes[way] = _without(outcomes[way], closure.modes)
    timed = [each | {"outcomes": outcomes[each["subject"]].tolist()} for each in streets.timed_ways]
    return replace(streets, way_access=access, timed_ways=timed)


def _without(access: Array, modes: Sequence[str]) -> Array:
    """Rows of `way_access`, closed to some modes. A bike can be wheeled where people walk."""
    access[:, list(map(MODES.index, modes))] = NO
    wheeled = np.where(access[:, WALK].any(axis=1, keepdims=True), PUSH, NO)
    access[:, BIKE] = np.where(np.isin(access[:, BIKE], (NO, PUSH)), wheeled, access[:, BIKE])
    return access


def _with_car_parks(city: City, places: Places, settings: Settings) -> Places:
    if not (lots := settings.park_and_ride):
        return places
    atlas = Atlas(city, settings)
    found = [
        locate(atlas, lot.at, None, ("park_and_ride", index, "at"))
        for index, lot in enumerate(lots)
    ]
    for note in filter(None, (each.note for each in found)):
        log.warning("park_and_ride: %s", note)
    tags = [
        {
            "amenity": "parking",
            "park_ride": "yes",
            "name": lot.name,
        }
        | {ADDED_FEE: str(lot.fee), ADDED_FEE_PER_HOUR: str(lot.fee_per_hour)}
        for lot in lots
    ]
    return replace(
        places,
        osm=[*places.osm, *[""] * len(lots)],
        at=np.vstack([places.at, [each.at for each in found]]),
        tags=[*places.tags, *tags],
    )
