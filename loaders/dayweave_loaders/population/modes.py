"""The modes of diaries, as far as they show what a person can use."""

import re
from functools import lru_cache

WALK = "walk"
BIKE = "bike"
CAR = "car"
PASSENGER = "passenger"
TAXI = "taxi"
TRANSIT = "transit"
OTHER = "other"

# The first kind that has one of a mode's words is its kind: `car_passenger` is not a car.
_WORDS = {
    TAXI: "taxi cab tnc drt uber lyft ridehail hail minicab",
    PASSENGER: "passenger ride lift carpool hov hov2 hov3 shared2 shared3",
    CAR: "car drive driver driving drove drivealone auto sov van truck motorcycle motorbike moped",
    BIKE: "bike bicycle cycle cycling ebike pedelec",
    TRANSIT: "pt transit public bus coach rail train tram metro subway underground tube ferry",
    WALK: "walk walking walked foot",
    OTHER: "other",
}
KINDS = tuple(_WORDS)

# Metres a minute as the crow flies, and minutes more, for trips that give no time.
_PACE = {WALK: (60, 0), BIKE: (190, 2), TRANSIT: (200, 12)}
_PACE_OF_OTHERS = (400, 4)


@lru_cache(maxsize=256)
def kind_of(mode: str) -> str | None:
    """One of `KINDS`, or None for a mode that is not known."""
    words = set(re.split(r"[\W_]+", mode.lower()))
    if {"park", "ride"} <= words:
        return CAR
    if WALK in words and words & {"transit", "network"} and mode.lower().endswith("_walk"):
        return WALK  # MATSim's `transit_walk`
    return next((kind for kind, known in _WORDS.items() if words & set(known.split())), None)


def guessed_minutes(modes: list[str], metres: float) -> int:
    """How long a trip might take."""
    paces = [_PACE.get(kind_of(mode) or OTHER, _PACE_OF_OTHERS) for mode in modes]
    speed, more = max(paces, default=_PACE_OF_OTHERS)
    return more + round(metres / speed)
