"""Checks the arguments of a single journey."""

import datetime

from dayweave.city.calendar import describe_dates, service_date
from dayweave.city.city import City
from dayweave.errors import InputError
from dayweave.formats.reading import read
from dayweave.model.clock import clock, parse_date, parse_time
from dayweave.model.fields import FieldError, did_you_mean
from dayweave.model.network import STREET_MODES
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning import journey
from dayweave.planning.live import Feeds
from dayweave.progress import log
from dayweave.realtime.situation import Situation, date_of
from dayweave.realtime.snapshot import Snapshot, parse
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
    feeds: Feeds,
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
    record = cities.find(db, name)
    if record.advice:
        log.info("%s", record.advice)
    day = parse_date(date, "date") if date else None
    snapshots = [parse(each, "realtime") for each in feeds.load(record)]
    if city.timetable and not day:
        day = _date_of(city, snapshots)
    if mode == "transit" or day is None:
        day = service_date(city, day)
    if mode == "transit" and not date:
        log.info("No date was given, so this is on %s.", day.strftime("%A %Y-%m-%d"))
    today = Situation(city.timetable, snapshots, day) if city.timetable and snapshots else None
    if today:
        today.report("choose its date with --date")
        if mode != "transit":
            log.warning("Live data is of transit alone, so it changes nothing by %s.", mode)
        elif today.minute is not None and minute < today.minute:
            times = clock(minute), clock(today.minute)
            log.info("This leaves at %s, before the live data of %s; see --depart.", *times)
    places = _where(ends[0]), _where(ends[1])
    try:
        return journey.trip(city, places, mode, day, minute, settings, today)
    except FieldError as error:
        raise InputError(f"{error.location[0]}: {error}") from None


def _date_of(city: City, snapshots: list[Snapshot]) -> datetime.date | None:
    """That of any snapshots, on which the city must have service."""
    assert city.timetable
    day = date_of(city.timetable, snapshots)
    try:
        return service_date(city, day) if day else None
    except InputError:
        raise InputError(
            f"realtime: the snapshot is from {day}, but the timetables of {city.name} cover "
            f"{describe_dates(city.timetable)}; load the city with the GTFS feed that goes with it"
        ) from None


def _where(end: End) -> str | Point:
    return end if isinstance(end, str) else read(Point, {"lat": end[0], "lon": end[1]}).model
