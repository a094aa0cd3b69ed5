"""What a map holds: streets, the rules for using them, and tagged places."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np

from dayweave.kernels.arrays import (
    Bool,
    ByDirection,
    ByItem,
    ByJunction,
    ByMode,
    ByPart,
    ByPlace,
    ByStreet,
    ByWay,
    Float32,
    Float64,
    Int32,
    Int64,
    UInt8,
)

MODES = ("walk", "bike", "car")
WALK, BIKE, CAR = range(3)
# Access. A DISCOURAGED street is avoided where there is a fair way round; where it is PUSH, a bike
# is wheeled. The last two serve only the journeys that start or end on them or behind them.
NO, YES, DISCOURAGED, PUSH, DESTINATION, PRIVATE = range(6)
# Whether a journey can join a way from beside it.
AT_GRADE, BRIDGE, SEALED = range(3)


class Timed(TypedDict):
    """A way, a barrier or a turn restriction whose effect depends on the time.

    `conditions` are in the syntax of `opening_hours`. The outcome in force is the one whose number
    has bit `1 << n` set where condition n holds. An outcome is a way's row of `way_access`; a
    junction's bits in `junction_closed` and `junction_private`; or a list of `restrictions`.
    """

    subject: int  # the way or the junction; for a restriction, the junction of its turn
    conditions: list[str]
    outcomes: list[Any]


def _none(dtype: type, *shape: int) -> Callable[[], Any]:
    """What a field holds in a city that was loaded by a release that did not read it."""
    return lambda: np.zeros((0, *shape), dtype)


@dataclass(frozen=True, eq=False)
class Streets:
    """A street runs between two junctions.

    Arc `2 * street` follows it as drawn, and `2 * street + 1` goes back.
    """

    junction_osm: Int64[ByJunction]  # node id
    junction_at: Float64[ByJunction, ByPart]  # position
    junction_closed: UInt8[ByJunction]  # bit `1 << mode` is set where a barrier stops that mode
    ends: Int32[ByStreet, ByPart]  # junctions
    way: Int32[ByStreet]
    metres: Float64[ByStreet]
    signals: Float32[ByStreet]  # traffic lights along it; one at an end counts half
    shape_start: Int64[ByStreet]  # into `shape`
    shape: Float64[ByItem, ByPart]  # positions, both ends of each street included
    way_osm: Int64[ByWay]  # way id
    way_access: UInt8[ByWay, ByMode, ByDirection]
    way_kmh: Float32[ByWay, ByDirection]  # the speed limit, or the usual speed on such a road
    way_name: list[str]
    way_kind: list[str]  # the `highway` tag
    # (mode bits, is the only way on rather than barred, arcs).
    restrictions: list[tuple[int, bool, list[int]]]
    way_stops_wheelchair: Bool[ByWay] = field(default_factory=_none(np.bool_))
    junction_stops_wheelchair: Bool[ByJunction] = field(default_factory=_none(np.bool_))
    way_grade: UInt8[ByWay] = field(default_factory=_none(np.uint8))
    # Bit `1 << mode` is set where a gate opens only to those who start or end behind it.
    junction_private: UInt8[ByJunction] = field(default_factory=_none(np.uint8))
    # Where transit meets the streets: the positions of served stops and station entrances.
    door_at: Float64[ByItem, ByPart] = field(default_factory=_none(np.float64, 2))
    # From 1, for the streets that only transit joins to the rest; empty if there are none.
    street_island: Int32[ByStreet] = field(default_factory=_none(np.int32))
    # The arrays above hold for these when no condition does, and when they are open.
    timed_ways: list[Timed] = field(default_factory=list)
    timed_barriers: list[Timed] = field(default_factory=list)
    timed_restrictions: list[Timed] = field(default_factory=list)

    @property
    def changes_with_time(self) -> bool:
        """Whether anything is open only at times."""
        return bool(self.timed_ways or self.timed_barriers or self.timed_restrictions)


@dataclass(frozen=True, eq=False)
class Places:
    """Shops, amenities, car parks and the like; and addresses."""

    osm: list[str]  # such as "way/123"
    at: Float64[ByPlace, ByPart]  # position
    tags: list[dict[str, str]]
    address_at: Float64[ByItem, ByPart] = field(default_factory=_none(np.float64, 2))
    # House number, street, postcode and town, each as its place in `address_words`.
    address_parts: Int32[ByItem, ByPart] = field(default_factory=_none(np.int32, 4))
    address_words: list[str] = field(default_factory=list)  # the first is empty
    # The region's ISO 3166 code, which may be empty; or nothing, if it was not looked up.
    region: list[str] = field(default_factory=list)
