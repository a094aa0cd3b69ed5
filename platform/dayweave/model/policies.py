"""A network file's city under a scenario's settings."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from dayweave.model.fields import FieldError, Location, did_you_mean
from dayweave.model.network import Line, Network, Parking, Place, Route
from dayweave.model.settings import Settings


def named(name: str, names: Iterable[Iterable[str | None]], what: str, field: Location) -> set[int]:
    """The positions of the things that go by a name, in any letter case. There must be some."""
    listed = [[each for each in own if each] for own in names]
    found = {
        number for number, own in enumerate(listed) if name.casefold() in map(str.casefold, own)
    }
    if not found:
        remedy = did_you_mean(name, sorted({own[0] for own in listed if own}))
        raise FieldError(field, f"there is no {what} '{name}'; {remedy}")
    return found


def line_headways(settings: Settings, names: list[tuple[str | None, ...]]) -> dict[int, int]:
    """The new headway of the lines that go by these names, by position; 0 for those that are
    closed.
    """
    found: dict[int, int] = {}
    for name, minutes in settings.headways.items():
        found |= dict.fromkeys(named(name, names, "line", ("headways", name)), minutes)
    for index, name in enumerate(settings.closed_lines):
        found |= dict.fromkeys(named(name, names, "line", ("closed_lines", index)), 0)
    return found


def changed_network(network: Network, settings: Settings) -> Network:
    """The network with the settings' zones, delays, prices, closures and headways in place of its
    own.
    """
    closed = {
        number
        for index, closure in enumerate(settings.closed_streets)
        for number in named(
            closure.street,
            ((r.id, *r.via) for r in network.routes),
            "route",
            ("closed_streets", index),
        )
        if network.routes[number].mode in closure.modes
    }
    headways = line_headways(settings, [(line.name, line.id) for line in network.lines])
    places = dict(network.places)
    for index, lot in enumerate(settings.park_and_ride):
        if not isinstance(lot.at, str):
            raise FieldError(
                ("park_and_ride", index, "at"), "in a network file's city, name one of its places"
            )
        network.require_place(lot.at, ("park_and_ride", index, "at"))
        parking = places[lot.at].parking | {
            "car": Parking(fee=lot.fee, fee_per_hour=lot.fee_per_hour)
        }
        places[lot.at] = places[lot.at].model_copy(update={"parking": parking})
    changes: dict[str, Any] = {
        name: getattr(settings, name)
        for name in settings.model_fields_set & {"zones", "board", "alight"}
    }
    changes["places"] = {key: _place(place, settings) for key, place in places.items()}
    changes["routes"] = [
        _route(route, settings) for n, route in enumerate(network.routes) if n not in closed
    ]
    changes["lines"] = [
        _line(line, settings, headways.get(n))
        for n, line in enumerate(network.lines)
        if headways.get(n) != 0
    ]
    return network.model_copy(update=changes)


def _place(place: Place, settings: Settings) -> Place:
    parking = {vehicle: settings.parking.scaled(each) for vehicle, each in place.parking.items()}
    return place.model_copy(update={"parking": parking}) if parking else place


def _route(route: Route, settings: Settings) -> Route:
    by_mode = (
        settings.delays[route.mode].scaled(route.minutes)
        if route.mode in settings.delays
        else route.delay
    )
    return route.model_copy(update={"delay": settings.route_delays.get(route.id, by_mode)})


def _line(line: Line, settings: Settings, headway: int | None) -> Line:
    changes: dict[str, Any] = {"fare": settings.fare_of(line.mode, line.fare)}
    if "fare" in settings.model_fields_set:
        changes["fare"] = settings.fare_of(line.mode, None)
    trips = line.trips() if headway or line.mode in settings.delays else []
    if trips and line.mode in settings.delays:
        runs = [following[0] - call[1] for call, following in pairwise(trips[0])]
        changes["delay"] = [settings.delays[line.mode].scaled(run) for run in runs]
    if trips and headway:
        starts = [trip[0][1] for trip in trips]
        changes |= {"minutes": None, "departures": None, "dwell": 0}
        changes["timetable"] = [
            [(arrival + shift, departure + shift) for arrival, departure in trips[model]]
            for model, shift in spaced(starts, headway)
        ]
    return line.model_copy(update=changes)


def spaced(starts: list[int], headway: int) -> list[tuple[int, int]]:
    """Even departures from the first of these to the last.

    Each is the nearest trip, by position, and its shift.
    """
    even = range(min(starts), max(starts) + 1, headway)
    nearest = [
        min(range(len(starts)), key=lambda trip: abs(starts[trip] - start)) for start in even
    ]
    return [(trip, start - starts[trip]) for trip, start in zip(nearest, even, strict=True)]
