"""What a map says about where a car can be left, and at what price."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from dayweave.city.geometry import Array, LatLon, metres_between
from dayweave.city.streets import Places
from dayweave.model.network import Parking
from dayweave.model.settings import ParkingFees

ADDED_FEE = "dayweave:fee"
ADDED_FEE_PER_HOUR = "dayweave:fee_per_hour"
_CLOSED = {
    "private",
    "no",
    "permit",
    "residents",
    "employees",
    "staff",
    "delivery",
    "disabled",
    "military",
}
_PRIVATE_KINDS = {"garage_boxes", "garages", "garage", "carports", "sheds"}
_BUILT_KINDS = {"multi-storey", "underground", "rooftop"}
_TRADES = {"restaurant", "cafe", "bar", "pub", "fast_food", "bank"}
_CHARGE = re.compile(
    r"(\d+(?:[.,]\d+)?)[^/;\d]*(?:(?:/|per)\s*(\d+)?\s*(h|min|day))?", re.IGNORECASE
)
_STAY = re.compile(r"(\d+(?:\.\d+)?)\s*(h|min|day)", re.IGNORECASE)
_UNIT_MINUTES = {"min": 1, "h": 60, "day": 24 * 60}
_CENTRE_METRES = 300
_CENTRE_SHOPS = 40


class CarPark(NamedTuple):
    """A car park that is not private."""

    at: LatLon
    tags: dict[str, str]

    @property
    def for_customers(self) -> bool:
        """Whether it is only for those who visit the place beside it."""
        return self.tags.get("access") in ("customers", "customer", "destination")

    @property
    def park_and_ride(self) -> bool:
        """Whether it is signed as a park-and-ride."""
        return self.tags.get("park_ride", "no") != "no"

    @property
    def added(self) -> bool:
        """Whether a scenario put it there."""
        return ADDED_FEE in self.tags

    def paid(self, in_centre: bool) -> bool:
        """Whether it charges. Where the map is silent, buildings and car parks in a centre do."""
        if "fee" in self.tags or "charge" in self.tags:
            return self.tags.get("fee") != "no"
        return not self.for_customers and (in_centre or self.tags.get("parking") in _BUILT_KINDS)

    def longest_stay(self) -> float:
        """In minutes."""
        match = _STAY.search(self.tags.get("maxstay", ""))
        return float(match[1]) * _UNIT_MINUTES[match[2].lower()] if match else math.inf

    def terms(self, fees: ParkingFees, in_centre: bool) -> Parking:
        """Its price: the scenario's own, the mapped `charge`, or else the assumed one."""
        return fees.scaled(self._terms(fees, in_centre))

    def _terms(self, fees: ParkingFees, in_centre: bool) -> Parking:
        if self.added:
            return Parking(
                fee=float(self.tags[ADDED_FEE]), fee_per_hour=float(self.tags[ADDED_FEE_PER_HOUR])
            )
        if not self.paid(in_centre):
            return Parking()
        if match := _CHARGE.search(self.tags.get("charge", "")):
            price = float(match[1].replace(",", "."))
            unit = (match[3] or "day").lower()
            if unit == "day":
                return Parking(fee=price)
            return Parking(
                fee_per_hour=round(
                    60 * price / (max(int(match[2] or 1), 1) * _UNIT_MINUTES[unit]), 2
                )
            )
        return Parking(
            fee_per_hour=fees.park_and_ride_per_hour
            if self.park_and_ride
            else fees.car_park_per_hour
        )


class CarParks:
    """A city's car parks, and the shops that mark its centres."""

    def __init__(self, places: Places) -> None:
        numbers = [
            number
            for number, tags in enumerate(places.tags)
            if tags.get("amenity") == "parking"
            and _CLOSED.isdisjoint(
                (tags.get("access"), tags.get("motorcar"), tags.get("motor_vehicle"))
            )
            and tags.get("parking") not in _PRIVATE_KINDS
        ]
        self.at: Array = places.at[numbers]
        self.all = [
            CarPark(at=(lat, lon), tags=places.tags[n])
            for n, (lat, lon) in zip(numbers, self.at.tolist(), strict=True)
        ]
        self._shops = places.at[
            [
                n
                for n, tags in enumerate(places.tags)
                if "shop" in tags or tags.get("amenity") in _TRADES
            ]
        ]

    def near(self, at: LatLon, metres: float) -> list[tuple[float, CarPark]]:
        """Those within a radius, the nearest first, with their distances."""
        away = metres_between(at, self.at)
        return [
            (float(away[n]), self.all[n])
            for n in away.argsort(kind="stable")[: (away <= metres).sum()]
        ]

    def in_centre(self, at: LatLon) -> bool:
        """Whether shops are so dense here that parking is hardly free."""
        return bool((metres_between(at, self._shops) <= _CENTRE_METRES).sum() >= _CENTRE_SHOPS)


@lru_cache(maxsize=2)
def car_parks_of(places: Places) -> CarParks:
    """A city's car parks, gathered once."""
    return CarParks(places)
