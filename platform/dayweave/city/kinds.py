"""What kind of place some tags describe, and whether it is in use."""

import re
from datetime import date

BUSINESS_KEYS = ("amenity", "shop", "leisure", "tourism", "healthcare", "office", "craft")
LIFECYCLES = ("disused", "abandoned", "was", "closed", "demolished", "razed", "removed", "ruins")

_OTHER_KEYS = ("railway", "public_transport", "aeroway", "place", "historic", "natural", "landuse")
_OUT_OF_USE = {"vacant", "disused", "abandoned", "closed", "empty", "construction"}
_FLAGS = (
    "disused",
    "abandoned",
    "closed",
    "demolished",
    "razed",
    "ruins",
    "vacant",
    "construction",
    "proposed",
)
_SAID_CLOSED = re.compile(r"\((?:permanently )?(?:closed|closed down|disused)\)$", re.IGNORECASE)
_DATE = re.compile(r"\d{4}(-\d\d){0,2}")
_IN_WORDS = {
    ("amenity", "fuel"): "petrol station",
    ("amenity", "parking"): "car park",
    ("amenity", "atm"): "cash machine",
    ("railway", "station"): "railway station",
    ("railway", "halt"): "railway station",
    ("shop", "supermarket"): "supermarket",
}


def kind_of(tags: dict[str, str]) -> tuple[str, str] | None:
    """The tag that says what a place is."""
    keys = (*BUSINESS_KEYS, *_OTHER_KEYS)
    return next(((key, tags[key]) for key in keys if tags.get(key, "no") != "no"), None)


def kind_in_words(tags: dict[str, str]) -> str:
    """Such as `petrol station` or `clothes shop`."""
    if (kind := kind_of(tags)) is None:
        return "building" if "building" in tags else "place"
    key, value = kind
    if value == "yes":
        return key
    after = f" {key}" if key in ("shop", "office") else ""
    return _IN_WORDS.get(kind) or value.replace("_", " ") + after


def has_closed_down(tags: dict[str, str]) -> bool:
    """By a lifecycle prefix such as `disused:shop`, or by a tag such as `disused=yes`.

    A prefix on another trade than the present one only says what was there before.
    """
    present = {key: tags[key] for key in BUSINESS_KEYS if key in tags}
    # Ruins are what people go to see at a castle.
    flags = [flag for flag in _FLAGS if tags.get(flag) == "yes"]
    if (flags and "historic" not in tags) or _SAID_CLOSED.search(tags.get("name", "")):
        return True
    if present and _OUT_OF_USE.issuperset(present.values()):
        return True
    for prefixed, value in tags.items():
        stage, _, key = prefixed.partition(":")
        if stage in LIFECYCLES and key in BUSINESS_KEYS:
            has_new_tenant = stage == "was" or f"{stage}:name" in tags
            is_same_trade = key in present and value in (present[key], "yes")
            if not present or (is_same_trade and not has_new_tenant):
                return True
    return tags.get("operational_status") in _OUT_OF_USE


def is_in_use(tags: dict[str, str], day: date | None) -> bool:
    """Whether a place has not closed down, and has opened by a date if one is given."""
    if day is None:
        return not has_closed_down(tags)
    today = day.isoformat()
    ended = _DATE.fullmatch(tags.get("end_date", ""))
    opens = _DATE.fullmatch(tags.get("opening_date") or tags.get("start_date", ""))
    if (ended and ended[0] < today[: len(ended[0])]) or (opens and opens[0] > today):
        return False
    return not has_closed_down(tags)
