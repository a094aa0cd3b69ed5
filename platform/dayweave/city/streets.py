"""What a map holds: streets, the rules for using them, and tagged places."""

from dataclasses import dataclass

from dayweave.city.geometry import Array

MODES = ("walk", "bike", "car")
WALK, BIKE, CAR = range(3)
# Access. LOCAL streets are for getting to an address on them; where it is PUSH, a bike is wheeled.
NO, YES, LOCAL, PUSH = range(4)


@dataclass(frozen=True, eq=False)
class Streets:
    """A street runs between two junctions. Arc `2 * street` follows it as drawn, and `2 * street + 1` goes back."""

    junction_osm: Array  # [junction] node id
    junction_at: Array  # [junction, 2] position
    junction_closed: Array  # [junction] bit `1 << mode` is set where a barrier stops that mode
    ends: Array  # [street, 2] junctions
    way: Array  # [street]
    metres: Array  # [street]
    signals: Array  # [street] traffic lights along it; one at an end counts half
    shape_start: Array  # [street + 1] into `shape`
    shape: Array  # [point, 2] positions, both ends of each street included
    way_osm: Array  # [way] way id
    way_access: Array  # [way, mode, direction]
    way_kmh: Array  # [way, direction] the speed limit, or the usual speed on such a road
    way_name: list[str]
    way_kind: list[str]  # the `highway` tag
    restrictions: list[tuple[int, bool, list[int]]]  # (mode bits, is the only way on rather than barred, arcs)


@dataclass(frozen=True, eq=False)
class Places:
    """Shops, amenities, car parks and the like."""

    osm: list[str]  # such as "way/123"
    at: Array  # [place, 2] position
    tags: list[dict[str, str]]
