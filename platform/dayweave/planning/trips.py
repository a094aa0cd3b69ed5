"""Checks the arguments of a single journey."""

import datetime

from dayweave.city.calendar import service_date
from dayweave.errors import InputError
from dayweave.formats.reading import read
from dayweave.model.clock import parse_date, parse_time
from dayweave.model.fields import FieldError, did_you_mean
from dayweave.model.network import STREET_MODES
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning import journey
from dayweave.progress import log
from dayweave.results.summaries import Trip
from dayweave.store import cities
from dayweave.store.database import Database
from dayweave.store.maps import open_city

End = str | tuple[float, float]

_MODES = (*STREET_MODES, "transit")


def trip(
    db: Database,
    name: str,
    ends: tuple[End, End],
    mode: str,
    date: str | datetime.date | None,
    depart: str,
    walk_speed: float | None,
) -> Trip:
    """The journey that arrives first."""
    if (mode := mode.strip().lower()) not in _MODES:
        raise InputError(f"mode: '{mode}' is unknown; {did_you_mean(mode, _MODES)}")
    try:
        minute = parse_time(depart)
    except ValueError as error:
        raise InputError(f"depart: {error}") from None
    settings = read(Settings, {"speeds": {"walk": walk_speed}}).model
    city = open_city(db, name)
    if advice := cities.find(db, name).advice:
        log.info("%s", advice)
    day = parse_date(date, "date") if date else None
    if mode == "transit" or day is None:
        day = service_date(city, day)
    if mode == "transit" and not date:
        log.info("No date was given, so this is on %s.", day.strftime("%A %Y-%m-%d"))
    try:
        return journey.trip(city, (_where(ends[0]), _where(ends[1])), mode, day, minute, settings)
    except FieldError as error:
        raise InputError(f"{error.location[0]}: {error}") from None


def _where(end: End) -> str | Point:
    return end if isinstance(end, str) else read(Point, {"lat": end[0], "lon": end[1]}).model
