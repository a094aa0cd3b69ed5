"""What OpenStreetMap's tags mean for walking, cycling and driving."""

import re

from dayweave.city.streets import BIKE, CAR, LOCAL, NO, PUSH, WALK, YES

Tags = dict[str, str]

PLACE_KEYS = (
    *(
        "amenity",
        "shop",
        "leisure",
        "tourism",
        "office",
        "craft",
        "healthcare",
        "sport",
        "historic",
        "club",
    ),
    *("aeroway", "railway", "public_transport", "place", "natural", "building", "landuse"),
)
_ONLY_IF_NAMED = {"place", "building", "landuse", "natural", "aeroway"}
_STATIONS = {"station", "halt"}
_UNSOUGHT = (
    "source",
    "note",
    "fixme",
    "FIXME",
    "created_by",
    "check_date",
    "survey",
    "roof:",
    "building:",
)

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
    "track": (YES, YES, LOCAL),
}
# For each mode, the keys that govern it, the most specific first.
_ACCESS_KEYS = (
    ("foot", "access"),
    ("bicycle", "vehicle", "access"),
    ("motorcar", "motor_vehicle", "vehicle", "access"),
)
_ACCESS_VALUES = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public"), YES),
    **dict.fromkeys(
        ("destination", "customers", "residents", "discouraged", "use_sidepath"), LOCAL
    ),
    **dict.fromkeys(
        ("no", "private", "permit", "agricultural", "forestry", "delivery", "military"), NO
    ),
    **dict.fromkeys(("emergency", "psv", "bus", "dismount"), NO),
}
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


def street_access(tags: Tags) -> list[tuple[int, int]]:
    """For each mode, its access along the way and against it."""
    usual = _DEFAULT_ACCESS[street_kind(tags)]
    if tags.get("motorroad") == "yes":
        usual = (NO, NO, usual[CAR])
    if tags.get("sidewalk") in ("both", "left", "right", "yes"):
        usual = (YES, usual[BIKE], usual[CAR])
    both_ways = []
    for mode in (WALK, BIKE, CAR):
        along, against = _directions(tags, mode)
        forward = _access(tags, mode, usual[mode], ":forward") if along else NO
        backward = _access(tags, mode, usual[mode], ":backward") if against else NO
        both_ways.append((forward, backward))
    if any(both_ways[WALK]):
        both_ways[BIKE] = (both_ways[BIKE][0] or PUSH, both_ways[BIKE][1] or PUSH)
    return both_ways


def _access(tags: Tags, mode: int, usual: int, direction: str = "") -> int:
    for key in _ACCESS_KEYS[mode]:
        if value := tags.get(key + direction) or tags.get(key):
            given = [
                _ACCESS_VALUES[part]
                for part in value.replace(" ", "").split(";")
                if part in _ACCESS_VALUES
            ]
            # A general permission does not open a footway to cars or a motorway to walkers.
            if given and (usual != NO or key not in ("access", "vehicle")):
                return YES if YES in given else max(given)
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


def closed_modes(tags: Tags) -> int:
    """The bits of the modes that cannot pass a barrier node."""
    if "barrier" not in tags:
        return 0
    stopped = _BARRIERS.get(tags["barrier"], tuple(range(3)) if tags.get("locked") == "yes" else ())
    closed = [
        _access(tags, mode, NO if mode in stopped else YES) == NO for mode in (WALK, BIKE, CAR)
    ]
    closed[BIKE] &= closed[WALK] or BIKE in stopped  # otherwise it can be wheeled through
    return sum(1 << mode for mode, shut in enumerate(closed) if shut)


def turn_rules(tags: Tags) -> list[tuple[int, bool]]:
    """For each mode that a restriction binds: its bit, and whether the turn is the only one
    allowed.
    """
    excepted = set(tags.get("except", "").replace(" ", "").split(";"))
    rules = []
    for mode in (BIKE, CAR):
        keys = _ACCESS_KEYS[mode][:-1]
        rule = next(
            (tags[f"restriction:{key}"] for key in keys if f"restriction:{key}" in tags), None
        )
        rule = rule or tags.get("restriction", "")
        if rule.startswith(("no_", "only_")) and excepted.isdisjoint(keys):
            rules.append((1 << mode, rule.startswith("only_")))
    return rules


def place_tags(tags: Tags) -> Tags | None:
    """The tags worth keeping, if this is somewhere that a person might go."""
    for key in PLACE_KEYS:
        if tags.get(key, "no") == "no" or (key in _ONLY_IF_NAMED and "name" not in tags):
            continue
        if key not in ("railway", "public_transport") or tags[key] in _STATIONS:
            return {key: value for key, value in tags.items() if not key.startswith(_UNSOUGHT)}
    return None
