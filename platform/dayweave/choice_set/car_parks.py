"""What a map says about where a car can be left, and at what price."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from dayweave.city.geometry import Array, LatLon, in_space, metres_between
from dayweave.city.streets import Places
from dayweave.model.network import Parking
from dayweave.model.settings import ParkingFees

ADDED_FEE = "dayweave:fee"
ADDED_FEE_PER_HOUR = "dayweave:fee_per_hour"
NOT_PUBLIC = {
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
_UNIT_MINUTES = {"min": 1, "h": 60, "day": 24 * 60}
_CENTRE_METRES = 300
_CENTRE_SHOPS = 40
_SHOP_METRES = 80  # a car park this near to one of these shops is taken to be its own
_SHOPS_WITH_PARKING = {"supermarket", "doityourself", "garden_centre", "furniture", "wholesale"}


class CarPark(NamedTuple):
    """A car park that is not private."""

    at: LatLon
    tags: dict[str, str]
    by_shop: bool
    in_centre: bool

    @property
    def for_customers(self) -> bool:
        """Whether it is only for those who visit the place beside it.

        One by a large shop is, unless the map opens it to all or gives it a fee.
        """
        if "access" in self.tags:
            return self.tags["access"] in ("customers", "customer", "destination")
        return self.by_shop and not (self.charges or self.park_and_ride)

    @property
    def park_and_ride(self) -> bool:
        """Whether it is signed as a park-and-ride."""
        return self.tags.get("park_ride", "no") != "no"

    @property
    def added(self) -> bool:
        """Whether a scenario put it there."""
        return ADDED_FEE in self.tags

    @property
    def has_known_fee(self) -> bool:
        """Whether the map or the scenario says if it charges."""
        return self.added or "fee" in self.tags or "charge" in self.tags

    @property
    def charges(self) -> bool:
        """Whether the map says that it does."""
        return self.tags.get("fee", "yes" if "charge" in self.tags else "no") != "no"

    def is_paid(self, *, for_centre: bool = False) -> bool:
        """Where the map is silent, buildings charge, and car parks in or `for_centre`."""
        if self.has_known_fee:
            return self.charges
        is_built = self.tags.get("parking") in _BUILT_KINDS
        return not self.for_customers and (for_centre or self.in_centre or is_built)

    def price(self, fees: ParkingFees, *, for_centre: bool = False) -> Parking:
        """The scenario's own, the mapped `charge`, or else the assumed one; before the `factor`."""
        if self.added:
            return Parking(
                fee=float(self.tags[ADDED_FEE]), fee_per_hour=float(self.tags[ADDED_FEE_PER_HOUR])
            )
        if not self.is_paid(for_centre=for_centre):
            return Parking()
        if match := _CHARGE.search(self.tags.get("charge", "")):
            price = float(match[1].replace(",", "."))
            unit = (match[3] or "day").lower()
            if unit == "day":
                return Parking(fee=price)
            minutes = max(int(match[2] or 1), 1) * _UNIT_MINUTES[unit]
            return Parking(fee_per_hour=round(60 * price / minutes, 2))
        hourly = fees.park_and_ride_per_hour if self.park_and_ride else fees.car_park_per_hour
        return Parking(fee_per_hour=hourly)


class CarParks:
    """A city's car parks, and the shops that mark its centres."""

    def __init__(self, places: Places) -> None:
        numbers = [number for number, tags in enumerate(places.tags) if _is_open_to_some(tags)]
        is_trade = ["shop" in tags or tags.get("amenity") in _TRADES for tags in places.tags]
        is_large = [tags.get("shop") in _SHOPS_WITH_PARKING for tags in places.tags]
        self._shops = cKDTree(in_space(places.at[np.array(is_trade, bool)]))
        large_shops = cKDTree(in_space(places.at[np.array(is_large, bool)]))
        self.at: Array = places.at[numbers]
        by_shop = _count_near(large_shops, self.at, _SHOP_METRES) > 0
        in_centre = _count_near(self._shops, self.at, _CENTRE_METRES) >= _CENTRE_SHOPS
        self.all = [
            CarPark(
                at=(lat, lon),
                tags=places.tags[numbers[index]],
                by_shop=bool(by_shop[index]),
                in_centre=bool(in_centre[index]),
            )
            for index, (lat, lon) in enumerate(self.at.tolist())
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
        return bool(_count_near(self._shops, np.array([at]), _CENTRE_METRES)[0] >= _CENTRE_SHOPS)


def _is_open_to_some(tags: dict[str, str]) -> bool:
    access = (tags.get(key) for key in ("access", "motorcar", "motor_vehicle"))
    is_private = tags.get("parking") in _PRIVATE_KINDS or not NOT_PUBLIC.isdisjoint(access)
    return tags.get("amenity") == "parking" and not is_private


def _count_near(tree: cKDTree, positions: Array, metres: float) -> Array:
    return np.asarray(tree.query_ball_point(in_space(positions), metres, return_length=True))


@lru_cache(maxsize=2)
def car_parks_of(places: Places) -> CarParks:
    """A city's car parks, gathered once."""
    return CarParks(places)
