"""Travellers from MATSim plans, version 5 or 6.

A person's selected plan gives their activities, which keep their order, places and durations. Its
start times become preferences, not limits. Going home in between, the modes and the routes are left
for the search to choose.
"""

import gzip
import math
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

from pyproj import Transformer

from dayweave.city.geometry import metres_between
from dayweave.errors import InputError
from dayweave.model.clock import LAST_MINUTE, clock
from dayweave_loaders.matsim import DEGREES, projection
from dayweave_loaders.population import Person

_METRES_A_MINUTE = 350  # for legs that give no time
_LEAST_TRAVEL = 3
_EARLY = 0.02  # disutility for a minute of starting before the plan's time
_LATE = 0.1  # and after it
_UNKNOWN_MINUTES = 60


def read_matsim(path: Path, crs: str | None) -> Iterator[Person]:
    """One person at a time, so that a file of any size can be read.

    `crs` overrides the one that the file states.
    """
    to_degrees = None
    root = None
    try:
        with path.open("rb") as raw:
            zipped = raw.read(2) == b"\x1f\x8b"
        with gzip.open(path) if zipped else path.open("rb") as file:
            for event, element in iterparse(file, ("start", "end")):
                root = element if root is None else root
                if root.tag not in ("population", "plans"):
                    raise InputError(
                        f"{path}: holds <{root.tag}>, not a MATSim <population>; give a plans file"
                    )
                if event == "end" and element.tag == "person":
                    crs = crs or _attributes(root).get("coordinateReferenceSystem")
                    if not crs:
                        raise InputError(
                            f"{path}: does not state its projection; "
                            "add one such as --crs EPSG:27700"
                        )
                    to_degrees = to_degrees or projection(crs, DEGREES)
                    yield _person(element, to_degrees, path)
                    root.clear()
    except ParseError as error:
        raise InputError(
            f"{path}, line {error.position[0]}: not valid XML ({error}); export it again"
        ) from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path}: cannot be read ({getattr(error, 'strerror', None) or error}); check it"
        ) from None


def _attributes(element: Element) -> dict[str, str]:
    return {
        each.get("name", ""): (each.text or "").strip()
        for each in element.findall("attributes/attribute")
    }


def _person(person: Element, to_degrees: Transformer, path: Path) -> Person:
    name = person.get("id", "")
    origin = f"{path}, person {name}"
    try:
        return Person(id=name, origin=origin, data=_traveller(person, to_degrees))
    except ValueError as error:
        return Person(id=name, origin=origin, data=InputError(f"{origin}: {error}"))


def _traveller(person: Element, to_degrees: Transformer) -> dict[str, Any]:
    plans = sorted(person.findall("plan"), key=lambda plan: plan.get("selected") != "yes")
    stops = list(_stops(plans[0], to_degrees)) if plans else []
    if not stops:
        raise ValueError("has no plan with an activity; give them one")
    home = next((point for kind, point, _, _ in stops if _is_home(kind)), stops[0][1])
    activities: list[dict[str, Any]] = []
    counts: Counter[str] = Counter()
    for index, (kind, point, start, end) in enumerate(stops):
        if _is_home(kind) or (index in (0, len(stops) - 1) and point == home):
            continue
        counts[kind] += 1
        activities.append(
            {"id": kind if counts[kind] == 1 else f"{kind}-{counts[kind]}", "at": point}
            | {"minutes": max(end - start, 1), "after": [each["id"] for each in activities[-1:]]}
            | {"prefer_start": {"at": clock(start), "early": _EARLY, "late": _LATE}}
        )
    facts = dict(person.attrib) | _attributes(person)
    modes = {leg.get("mode") for leg in plans[0].findall("leg")}
    drives = facts.get("carAvail", facts.get("car_avail")) == "always"
    drives &= facts.get("hasLicense", facts.get("license")) != "no"
    vehicles = {"car": drives or "car" in modes, "bike": not modes.isdisjoint(("bike", "bicycle"))}
    first = min(stops[0][3] - 120, 6 * 60)
    last = max(stops[-1][2] + 6 * 60, 24 * 60)
    day = [clock(max(first, 0)), clock(min(last, LAST_MINUTE))]
    return {
        "home": home,
        "day": day,
        "vehicles": [v for v, has in vehicles.items() if has],
        "activities": activities,
    }


def _is_home(kind: str) -> bool:
    return kind.lower() == "h" or kind.lower().startswith("home")


def _stops(
    plan: Element, to_degrees: Transformer
) -> Iterator[tuple[str, dict[str, float], int, int]]:
    """Each real activity's type, place, start and end.

    The stage activities within a trip are passed over.
    """
    before: tuple[tuple[float, float], int] | None = None
    travel: list[int | None] = []
    for element in plan:
        kind = element.get("type", "activity")
        if element.tag == "leg":
            travel.append(_minutes(element, "trav_time"))
        if element.tag not in ("act", "activity") or kind.endswith(" interaction"):
            continue
        if element.get("x") is None or element.get("y") is None:
            raise ValueError(
                f"the activity '{kind}' has no x and y; write the plans with coordinates"
            )
        lon, lat = to_degrees.transform(float(element.attrib["x"]), float(element.attrib["y"]))
        if not (math.isfinite(lon) and abs(lat) <= 90):
            raise ValueError(f"the activity '{kind}' lies outside its projection; check --crs")
        start = _minutes(element, "start_time")
        if start is None and before:
            guess = _LEAST_TRAVEL + round(
                float(metres_between(before[0], (lat, lon))) / _METRES_A_MINUTE
            )
            start = before[1] + (
                guess if None in travel or not travel else sum(filter(None, travel))
            )
        end = _minutes(element, "end_time")
        lasts = _minutes(element, "max_dur", "dur")
        if end is None:
            end = (start or 0) + (_UNKNOWN_MINUTES if lasts is None else lasts)
        yield kind, {"lat": round(lat, 6), "lon": round(lon, 6)}, min(start or 0, end), end
        before = ((lat, lon), end)
        travel = []


def _minutes(element: Element, *names: str) -> int | None:
    for text in (element.get(name, "undefined") for name in names):
        if text != "undefined":
            try:
                parts = [float(part) for part in text.split(":")]
                return round(
                    parts[0] / 60
                    if len(parts) == 1
                    else sum(p * 60 ** (1 - n) for n, p in enumerate(parts))
                )
            except (ValueError, OverflowError):
                raise ValueError(f"'{text}' is not a time; write one such as 07:30:00") from None
    return None
