"""Which of OpenStreetMap's objects are places."""

from dayweave.city.kinds import BUSINESS_KEYS, LIFECYCLES
from dayweave_loaders.osm.tags import Tags

PLACE_KEYS = (
    *BUSINESS_KEYS,
    *("sport", "historic", "club", "aeroway", "railway", "public_transport"),
    *("place", "natural", "building", "landuse"),
)
FORMER_KEYS = tuple(f"{stage}:{key}" for stage in LIFECYCLES for key in BUSINESS_KEYS)
_ONLY_IF_NAMED = {"place", "building", "landuse", "natural", "aeroway", *FORMER_KEYS}
_SOUGHT = {*PLACE_KEYS, *FORMER_KEYS}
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


def place_tags(tags: Tags) -> Tags | None:
    """The tags worth keeping, if this is somewhere that a person might go or name."""
    for key in _SOUGHT.intersection(tags):
        if tags[key] == "no" or (key in _ONLY_IF_NAMED and "name" not in tags):
            continue
        if key not in ("railway", "public_transport") or tags[key] in _STATIONS:
            return {key: value for key, value in tags.items() if not key.startswith(_UNSOUGHT)}
    return None
