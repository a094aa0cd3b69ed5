"""A choice set: a personal network before any price or delay is put on it."""

import zlib
from functools import cache
from typing import Literal, NamedTuple

from pydantic import TypeAdapter

from dayweave.city.geometry import LatLon
from dayweave.city.hours import Window
from dayweave.model.network import Parking
from dayweave.routing.fares.legs import FreeTransfer

UPSTREAM = -1

HourlyFee = Literal["car_park_per_hour", "kerb_per_hour", "park_and_ride_per_hour"]


class UnpricedPlace(NamedTuple):
    """Its parking has the fees that the map gives, and the settings may give an `hourly_fee`."""

    id: str
    name: str
    at: LatLon | None
    parking: dict[str, Parking]
    hourly_fee: HourlyFee | None  # for a car
    note: str
    hours_assumed: bool
    no_through: bool


class UnpricedRoute(NamedTuple):
    """`number` tells it from others in its mode between the same places."""

    mode: str
    origin: str
    destination: str
    number: int
    minutes: int
    one_way: bool
    hours: Window | None
    seconds: float  # under way, undisturbed
    metres: float
    via: list[str]
    shape: str


class RideFare(NamedTuple):
    """What the feed asks for a ride."""

    legs: tuple[tuple[str, float | None], ...]  # the mode of each, and its price if it has one
    tickets: frozenset[str]  # the names of those that are good for it
    transfer: FreeTransfer | None


# Each ride on a line: the places at its ends, and its fare.
LineFares = tuple[tuple[tuple[str, str], RideFare], ...]


class Predicted(NamedTuple):
    """Live data on a trip: the minute `at` which it was taken, and how `late` it is by stop."""

    at: int
    late: tuple[int, ...]


class UnpricedLine(NamedTuple):
    """`headway` is 0 unless only an interval is promised. One that is `predicted` has one trip."""

    id: str
    mode: str
    name: str
    headsign: str
    stops: list[str]
    timetable: list[list[int | tuple[int, int]]]
    running: list[float]  # the minutes in which each segment can gather delay
    headway: int
    bikes: bool
    fares: LineFares
    shapes: list[str]
    route_name: str
    feed_stops: list[int]  # in the city's timetable; `UPSTREAM` for the one that stands for others
    feed_trips: list[tuple[int, int]]  # the same: of each trip, the one boarded and the one left
    predicted: Predicted | None


class PlacedOption(NamedTuple):
    """One of an activity's written options at a place, in a `window` unless that is its own."""

    number: int
    place: str
    window: Window | None


class Placing(NamedTuple):
    """The places of a traveller's day, with the options of each activity."""

    home: str
    start: str
    end: str
    options: list[list[PlacedOption]]


class ChoiceSet(NamedTuple):
    """With the `warnings` that were given in cutting it from the city."""

    placing: Placing
    places: list[UnpricedPlace]
    routes: list[UnpricedRoute]
    lines: list[UnpricedLine]
    warnings: list[str]


@cache
def _adapter() -> TypeAdapter[ChoiceSet]:
    return TypeAdapter(ChoiceSet)


def pack(choice_set: ChoiceSet) -> bytes:
    """Compressed JSON."""
    return zlib.compress(_adapter().dump_json(choice_set, exclude_unset=True), level=1)


def unpack(data: bytes) -> ChoiceSet:
    """The choice set that `pack` was given."""
    return _adapter().validate_json(zlib.decompress(data))
