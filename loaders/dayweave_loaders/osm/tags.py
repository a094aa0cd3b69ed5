"""What OpenStreetMap's tags mean for walking, cycling and driving."""

import re

from dayweave.city.streets import (
    AT_GRADE,
    BIKE,
    BRIDGE,
    CAR,
    DESTINATION,
    DISCOURAGED,
    NO,
    PRIVATE,
    PUSH,
    SEALED,
    WALK,
    YES,
)

Tags = dict[str, str]

# The usual km/h on each kind of road that is open to cars.
_ROAD_KMH = {
    **{
        "motorway": 110,
        "trunk": 80,
        "primary": 55,
        "secondary": 50,
        "tertiary": 45,
        "unclassified": 40,
    },
    **{
        "motorway_link": 60,
        "trunk_link": 50,
        "primary_link": 45,
        "secondary_link": 40,
        "tertiary_link": 35,
    },
    **{"residential": 30, "road": 30, "service": 18, "living_street": 10},
}
_MINOR_ROADS = {"residential", "service", "living_street", "unclassified", "track"}
_DEFAULT_ACCESS = {
    **dict.fromkeys(_ROAD_KMH, (YES, YES, YES)),
    **dict.fromkeys(("motorway", "motorway_link"), (NO, NO, YES)),
    **dict.fromkeys(("busway", "bus_guideway"), (NO, NO, NO)),
    **dict.fromkeys(("path", "cycleway", "bridleway"), (YES, YES, NO)),
    **dict.fromkeys(
        ("footway", "pedestrian", "steps", "corridor", "platform", "elevator"), (YES, NO, NO)
    ),
    "track": (YES, YES, DISCOURAGED),
}
# For each mode, the keys that govern it, the most specific first.
ACCESS_KEYS = (
    ("foot", "access"),
    ("bicycle", "vehicle", "access"),
    ("motorcar", "motor_vehicle", "vehicle", "access"),
)
_ACCESS_VALUES = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public"), YES),
    **dict.fromkeys(("discouraged", "use_sidepath"), DISCOURAGED),
    **dict.fromkeys(("destination", "customers", "residents"), DESTINATION),
    **dict.fromkeys(("private", "permit"), PRIVATE),
    **dict.fromkeys(("no", "agricultural", "forestry", "delivery", "military"), NO),
    **dict.fromkeys(("emergency", "psv", "bus", "dismount"), NO),
}
_MOST_OPEN_FIRST = (YES, DISCOURAGED, DESTINATION, PRIVATE, NO)
_ROOFS = ("no", "building_passage", "building_arcade", "covered", "culvert")  # not real tunnels
_FOR_CARS_ALONE = {"lift_gate", "swing_gate", "bollard", "chain", "height_restrictor", "toll_booth"}
_BARRIERS = {
    **dict.fromkeys(
        ("bollard", "block", "cycle_barrier", "bus_trap", "sump_buster", "planter", "chain"), (CAR,)
    ),
    **dict.fromkeys(
        ("motorcycle_barrier", "jersey_barrier", "log", "debris", "horse_stile"), (CAR,)
    ),
    **dict.fromkeys(("stile", "turnstile", "kissing_gate", "full-height_turnstile"), (BIKE, CAR)),
    **dict.fromkeys(("wall", "fence"), (WALK, BIKE, CAR)),
}
_NAMED_KMH = {
    **{
        "none": 130,
        "walk": 7,
        "living_street": 10,
        "bicycle_road": 30,
        "urban": 50,
        "rural": 90,
        "trunk": 100,
    },
    **{"motorway": 120, "nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48, "national": 96},
}
_SPEED = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|knots)?")


def is_street(tags: Tags) -> bool:
    """Whether a way is of a kind that people travel along."""
    return street_kind(tags) in _DEFAULT_ACCESS


def street_kind(tags: Tags) -> str:
    """The `highway` tag; piers and railway platforms count as footways."""
    walkable = tags.get("railway") == "platform" or tags.get("man_made") == "pier"
    return tags.get("highway", "footway" if walkable else "")


def street_name(tags: Tags) -> str:
    """Its name, or a road's number. That of a platform or a path would mean little alone."""
    return tags.get("name") or (tags.get("ref", "") if street_kind(tags) in _ROAD_KMH else "")


def street_access(tags: Tags) -> list[tuple[int, int]]:
    """For each mode, its access along the way and against it."""
    usual = _DEFAULT_ACCESS[street_kind(tags)]
    if tags.get("motorroad") == "yes":
        usual = (NO, NO, usual[CAR])
    if tags.get("sidewalk") in ("both", "left", "right", "yes"):
        usual = (YES, usual[BIKE], usual[CAR])
    if "yes" in (tags.get("disused"), tags.get("abandoned")):
        usual = (usual[WALK], usual[BIKE], NO)
    both_ways = []
    for mode in (WALK, BIKE, CAR):
        along, against = _directions(tags, mode)
        forward = _access(tags, mode, usual[mode], ":forward") if along else NO
        backward = _access(tags, mode, usual[mode], ":backward") if against else NO
        both_ways.append((forward, backward))
    if any(both_ways[WALK]):
        barred = (NO,) if PRIVATE in both_ways[WALK] else (NO, PRIVATE)
        forward, backward = (PUSH if each in barred else each for each in both_ways[BIKE])
        both_ways[BIKE] = forward, backward
    return both_ways


def _access(tags: Tags, mode: int, usual: int, direction: str = "") -> int:
    for key in ACCESS_KEYS[mode]:
        if value := tags.get(key + direction) or tags.get(key):
            given = [
                _ACCESS_VALUES[part]
                for part in value.replace(" ", "").split(";")
                if part in _ACCESS_VALUES
            ]
            # A general permission does not open a footway to cars or a motorway to walkers.
            if given and (usual != NO or key not in ("access", "vehicle")):
                access = min(given, key=_MOST_OPEN_FIRST.index)
                # Nor does a permit: whoever goes to a shop in a pedestrian zone has none.
                return NO if (usual, access) == (NO, PRIVATE) else access
    return usual


def _directions(tags: Tags, mode: int) -> tuple[bool, bool]:
    implied = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    one_way = tags.get("oneway", "yes" if implied else "no")
    if mode == WALK:
        one_way = tags.get("oneway:foot", "no")
    elif mode == BIKE:
        sides = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
        contraflow = any(
            tags.get(side, "").startswith("opposite") or tags.get(f"{side}:oneway") in ("-1", "no")
            for side in sides
        )
        one_way = tags.get("oneway:bicycle", "no" if contraflow else one_way)
    return one_way not in ("-1", "reverse", "reversible"), one_way not in (
        "yes",
        "true",
        "1",
        "reversible",
    )


def street_grade(tags: Tags) -> int:
    """Whether a journey can join a way from beside it."""
    kind = street_kind(tags)
    is_expressway = kind.startswith("trunk") and tags.get("foot") == "no"
    is_expressway |= kind.startswith("motorway") or tags.get("motorroad") == "yes"
    is_underground = tags.get("tunnel", "no") not in _ROOFS or tags.get("location") == "underground"
    is_underground |= tags.get("covered") == "yes" and tags.get("layer", "").startswith("-")
    if is_expressway or is_underground:
        return SEALED
    return AT_GRADE if tags.get("bridge", "no") in ("no", "boardwalk") else BRIDGE


def street_kmh(tags: Tags) -> tuple[float, float]:
    """How fast a car may go along the way and against it.

    A high limit does not make a back street fast.
    """
    kind = street_kind(tags)
    usual = _ROAD_KMH.get(kind, 12)
    most = 1.25 * usual if kind in _MINOR_ROADS else 130
    forward, backward = (
        min(
            parse_speed(
                tags.get(f"maxspeed:{side}")
                or tags.get("maxspeed")
                or tags.get("maxspeed:type", "")
            ),
            most,
        )
        for side in ("forward", "backward")
    )
    return forward or usual, backward or usual


def parse_speed(text: str) -> float:
    """Km/h for `50`, `30 mph`, `DE:urban`, `DE:zone30`, `50;30` or `walk`; 0 if it says nothing."""
    text = text.strip().lower()
    if match := _SPEED.search(text):
        unit = match[2] or ("mph" if text.startswith(("gb:", "uk:")) else "")
        return float(match[1].replace(",", ".")) * {"mph": 1.609344, "knots": 1.852}.get(unit, 1.0)
    return _NAMED_KMH.get(text.rpartition(":")[2], 0)


def barrier_modes(tags: Tags, *, is_shut: bool = False) -> tuple[int, int]:
    """The bits of the modes that cannot pass a barrier node, and of those that may only to reach
    what is behind it. It `is_shut` outside its opening hours.
    """
    if "barrier" not in tags:
        return 0, 0
    modes = (WALK, BIKE, CAR)
    is_locked = tags.get("locked") == "yes" and "opening_hours" not in tags
    is_shut |= is_locked and "locked:conditional" in tags
    has_keyholders = tags.get("access") in ("private", "permit")
    stopped = _BARRIERS.get(tags["barrier"], modes if is_locked and not has_keyholders else ())
    access = [_access(tags, mode, NO if mode in stopped else YES) for mode in modes]
    if is_shut:
        access = [*access[:CAR], NO] if tags["barrier"] in _FOR_CARS_ALONE else [NO, NO, NO]
    if BIKE not in stopped:  # it can be wheeled through
        access[BIKE] = min(access[WALK], access[BIKE], key=_MOST_OPEN_FIRST.index)
    closed = sum(1 << mode for mode in modes if access[mode] == NO)
    private = sum(1 << mode for mode in modes if access[mode] in (DESTINATION, PRIVATE))
    return closed, private


def turn_rules(tags: Tags) -> list[tuple[int, bool]]:
    """For each mode that a restriction binds: its bit, and whether the turn is the only one
    allowed.
    """
    excepted = set(tags.get("except", "").replace(" ", "").split(";"))
    rules = []
    for mode in (BIKE, CAR):
        keys = ACCESS_KEYS[mode][:-1]
        rule = next(
            (tags[f"restriction:{key}"] for key in keys if f"restriction:{key}" in tags), None
        )
        rule = rule or tags.get("restriction", "")
        if rule.startswith(("no_", "only_")) and excepted.isdisjoint(keys):
            rules.append((1 << mode, rule.startswith("only_")))
    return rules
