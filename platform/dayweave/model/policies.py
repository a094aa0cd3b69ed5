"""A network file's city under a scenario's settings."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from dayweave.model.fields import FieldError, Location, did_you_mean
from dayweave.model.late_lines import Published, as_published, running_late, with_punctuality
from dayweave.model.lateness import Lateness
from dayweave.model.names import plain
from dayweave.model.network import STREET_MODES, Line, Network, Parking, Place, Route, Ticket
from dayweave.model.settings import EVERY_LINE, Closure, Settings, TicketTerms


def named(name: str, names: Iterable[Iterable[str | None]], what: str, field: Location) -> set[int]:
    """The positions of the things that go by a name, in any letter case, and failing that
    without accents. There must be some.
    """
    listed = [[each for each in own if each] for own in names]
    found = {
        number for number, own in enumerate(listed) if name.casefold() in map(str.casefold, own)
    }
    if not found and (wanted := plain(name)):
        found = {number for number, own in enumerate(listed) if wanted in map(plain, own)}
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
    """The network with the settings' zones, delays, prices, tickets, closures and headways in place
    of its own.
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
        if _closes(closure, network.routes[number].mode)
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
    if tickets := _tickets(network, settings):
        changes["tickets"] = tickets
    if EVERY_LINE in tickets.keys() - network.tickets.keys():
        changes["lines"] = [
            line.model_copy(update={"ticket": line.ticket or EVERY_LINE})
            for line in changes["lines"]
        ]
    if settings.currency:
        changes["currency"] = settings.currency
    lateness = settings.given_lateness()
    changes["lines"] = [_late(line, lateness.get(line.mode)) for line in changes["lines"]]
    replaced = settings.delays.keys() | lateness.keys()
    recorded_days = {mode: 0 for mode in network.recorded_days if mode in replaced}
    recorded_days = network.recorded_days | recorded_days | settings.days_of_records()
    return with_punctuality(network.model_copy(update=changes), lateness, recorded_days)


def _late(line: Line, lateness: Lateness | None) -> Line:
    if lateness is None:
        return line
    served = line.lateness.weight if line.lateness and any(line.lateness.weight) else None
    ids = [None if served and not served[at] else stop for at, stop in enumerate(line.stops)]
    published = Published(name=line.name or line.id, stop_ids=ids)
    return running_late(as_published(line), lateness, published)


def _closes(closure: Closure, mode: str) -> bool:
    """A hired route is closed by a closure to all."""
    return (
        mode in closure.modes if mode in STREET_MODES else set(STREET_MODES) <= set(closure.modes)
    )


def _tickets(network: Network, settings: Settings) -> dict[str, Ticket]:
    """The network's tickets on the settings' terms.

    Unless the network has a ticket `city`, those terms hold for each of its tickets, and make one
    for the lines that have none.
    """
    has_city = EVERY_LINE in map(str.casefold, network.tickets)
    names = [*network.tickets, *([] if has_city else [EVERY_LINE])]
    given: dict[str, TicketTerms] = {}
    for key, each in settings.tickets.items():
        for number in named(key, ([name] for name in names), "ticket", ("tickets", key)):
            given[names[number]] = each
    tickets = {}
    for name in (name for name in names if name in network.tickets or name in given):
        terms = given.get(name, TicketTerms()) if has_city else settings.ticket_terms(name)
        tickets[name] = terms.applied_to(network.tickets.get(name, Ticket()), settings.fare_factor)
    return tickets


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


def _fares(line: Line, settings: Settings) -> dict[str, Any]:
    """A fare that the settings give stands for a line's zone fares too."""
    replaced = "fare" in settings.model_fields_set or line.mode in settings.fares
    fares: dict[str, Any] = {"fare": settings.fare_of(line.mode, None if replaced else line.fare)}
    if line.fares:
        fares["fares"] = [
            each.model_copy(update={"fare": settings.fare_of(line.mode, each.fare)})
            for each in ([] if replaced else line.fares)
        ]
    return fares


def _line(line: Line, settings: Settings, headway: int | None) -> Line:
    if line.mode in settings.delays:
        line = as_published(line)
    changes = _fares(line, settings)
    trips = line.trips() if headway or line.mode in settings.delays else []
    if trips and line.mode in settings.delays:
        runs = [following[0] - call[1] for call, following in pairwise(trips[0])]
        changes["delay"] = [settings.delays[line.mode].scaled(run) for run in runs]
    if trips and headway:
        starts = [trip[0][1] for trip in trips]
        changes |= {"minutes": None, "departures": None, "dwell": 0}
        even = spaced(starts, headway)
        changes["timetable"] = [
            [(arrival + shift, departure + shift) for arrival, departure in trips[model]]
            for model, shift in even
        ]
        if line.lateness:
            shifts = [line.lateness.trips[model] for model, _ in even]
            changes["lateness"] = line.lateness.model_copy(update={"trips": shifts})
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
