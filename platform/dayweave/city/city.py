"""A real city in memory, and its packed form."""

import io
import json
from dataclasses import MISSING, dataclass, fields
from typing import Any

import numpy as np

from dayweave.city.live import Live
from dayweave.city.streets import Places, Streets
from dayweave.city.timetable import Footpaths, Timetable
from dayweave.errors import StoreError

_PACK_FORMAT = 1
_PARTS = {"streets": Streets, "places": Places, "timetable": Timetable, "footpaths": Footpaths}


@dataclass(frozen=True, eq=False)
class City:
    """Streets and places come from a map, the timetable and footpaths from feeds; either pair may
    be absent.
    """

    name: str
    streets: Streets | None = None
    places: Places | None = None
    timetable: Timetable | None = None
    footpaths: Footpaths | None = None
    headways: tuple[tuple[int, int], ...] = ()  # a scenario's minutes by route; 0 closes it
    live: Live | None = None


def pack(city: City) -> bytes:
    """A NumPy archive with an entry for each array, and one of JSON for everything else."""
    arrays: dict[str, Any] = {}
    rest: dict[str, Any] = {"format": _PACK_FORMAT}
    for name in _PARTS:
        if (part := getattr(city, name)) is not None:
            for field in fields(part):
                value = getattr(part, field.name)
                (arrays if isinstance(value, np.ndarray) else rest)[f"{name}.{field.name}"] = value
    buffer = io.BytesIO()
    np.savez_compressed(buffer, json=np.frombuffer(json.dumps(rest).encode(), np.uint8), **arrays)
    return buffer.getvalue()


def unpack(name: str, data: bytes) -> City:
    """The city that `pack` was given."""
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        values = dict(archive)
    values |= json.loads(values.pop("json").tobytes())
    if values["format"] > _PACK_FORMAT:
        raise StoreError(
            f"The city '{name}' was loaded by a later Dayweave; upgrade, or load it again."
        )
    parts = {
        part: kind(**_fields_of(kind, part, values))
        for part, kind in _PARTS.items()
        if any(key.startswith(f"{part}.") for key in values)
    }
    return City(name=name, **parts)


def _fields_of(kind: type, part: str, values: dict[str, Any]) -> dict[str, Any]:
    """A part's fields, but for those with a default that an earlier release did not pack."""
    return {
        field.name: values[key]
        for field in fields(kind)
        if (key := f"{part}.{field.name}") in values or field.default_factory is MISSING
    }
