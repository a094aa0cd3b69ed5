"""Finds the one place that somebody means by a point, a name, an address or a postcode."""

from datetime import date
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz, process

from dayweave.choice_set.addresses import Address, address_book
from dayweave.choice_set.atlas import Atlas
from dayweave.choice_set.gazetteer import STOP, STREET, Found, gazetteer_of
from dayweave.choice_set.on_map import check_on_map, is_on_map
from dayweave.city.city import City
from dayweave.city.geometry import Array, LatLon, metres_between
from dayweave.city.kinds import BUSINESS_KEYS, is_in_use
from dayweave.model.coordinates import is_on_globe, parse_position
from dayweave.model.fields import FieldError, Location
from dayweave.model.names import plain, plain_street
from dayweave.model.traveller import Point

_SAME_SPOT_METRES = 150
_GROUNDS_METRES = 600  # a stop or a car park this near to a place of its name belongs to it
# How near something must be to count as being in a town or a suburb, or by something else.
_IN_TOWN_METRES = {"city": 10_000, "town": 4_000}
_IN_SUBURB_METRES = 2_000
_NEARBY_METRES = 600
_BY_STREET_METRES = 150
_LEAST_LIKENESS = 65  # of 100, for a name to be suggested
_SYNONYMS = {
    "railway station": "train rail",
    "petrol station": "gas filling fuel garage",
    "car park": "parking",
    "cash machine": "atm",
    STOP: "bus tram station",
}


class _Reading(NamedTuple):
    """What a text may mean, in groups with the likeliest first; and its words that tell which."""

    groups: list[list[Found]]
    qualifiers: list[str]


def locate(atlas: Atlas, where: str | Point, near: LatLon | None, field: Location) -> Found:
    """A point that is on the map; or of the likeliest that a text means, the nearest to `near`."""
    if isinstance(where, str) and (position := parse_position(where)):
        where = _point(position, where, atlas.city, field) or where
    if isinstance(where, Point):
        check_on_map(atlas, where, field)
        return Found(name=where.name or "", at=(where.lat, where.lon), tags={})
    groups, qualifiers = _read(atlas, where, field)
    ignored = []
    for qualifier in (part for each in qualifiers for part in _parts(atlas.city, groups, each)):
        if (narrowed := _narrowed(atlas.city, groups, qualifier)) is None:
            ignored.append(qualifier)
        elif not (groups := narrowed):
            fault = f"nothing in {atlas.city.name} fits all of '{where}'; leave out '{qualifier}'"
            raise FieldError(field, f"{fault}, or give it as {{lat: ..., lon: ...}}")
    groups = [[each for each in group if is_on_map(atlas, each.at)] for group in groups]
    if not (groups := [group for group in groups if group]):
        fault = f"'{where}' lies off the map of {atlas.city.name}; load a larger map"
        raise FieldError(field, fault)
    taken = _nearest(groups[0], near)
    others = [each for group in groups for each in group]
    return taken._replace(note=_note(atlas, where, taken, others, ignored))


def _point(position: LatLon, text: str, city: City, field: Location) -> Point | None:
    """None if the numbers are a name, as a postcode may be."""
    if "." not in text and (gazetteer_of(city).called(text) or _postcode(city, text)):
        return None
    if not is_on_globe(*position):
        raise FieldError(field, f"'{text}' is not on the globe; write latitude, then longitude")
    return Point(lat=position[0], lon=position[1])


def _date(atlas: Atlas) -> date | None:
    return atlas.day.date if atlas.day else None


def _postcode(city: City, text: str) -> Found | None:
    return address_book(city.places).postcode(text) if city.places else None


def _read(atlas: Atlas, text: str, field: Location) -> _Reading:
    city = atlas.city
    gazetteer = gazetteer_of(city)
    if groups := gazetteer.called(text, _date(atlas)):
        return _Reading(groups=groups, qualifiers=[])
    head, *qualifiers = [part.strip() for part in text.split(",") if part.strip()] or [text]
    if street := gazetteer.street(text):
        return _Reading(groups=[street], qualifiers=[])
    address = address_book(city.places).address(text) if city.places else None
    groups = gazetteer.called(head, _date(atlas))
    # A town may stand before an address, and stops are often named after streets.
    is_business = groups and not groups[0][0].tags.keys().isdisjoint(BUSINESS_KEYS)
    is_street = address and plain_street(head) == plain_street(address.street)
    if address and address.houses and (is_street or not is_business):
        return _Reading(groups=[address.houses], qualifiers=address.rest)
    if groups and not is_street:
        return _Reading(groups=[*groups, gazetteer.street(head)], qualifiers=qualifiers)
    if postcode := _postcode(city, head):
        return _Reading(groups=[[postcode]], qualifiers=qualifiers)
    if address:
        raise FieldError(field, _no_such_number(city, address))
    code, _, town = head.partition(" ")
    if postcode := _postcode(city, code):  # such as "80331 München"
        return _Reading(groups=[[postcode]], qualifiers=[town, *qualifiers])
    if street := gazetteer.street(head):
        return _Reading(groups=[street], qualifiers=qualifiers)
    words = plain(head).split()
    for count in reversed(range(1, len(words))):  # such as "Newport railway station"
        called = gazetteer.called(" ".join(words[:count]), _date(atlas))
        if groups := _described(called, " ".join(words[count:])):
            return _Reading(groups=groups, qualifiers=qualifiers)
    raise FieldError(field, _nothing_called(city, text))


def _no_such_number(city: City, address: Address) -> str:
    fault = f"the map of {city.name} has no number {address.number} in {address.street}"
    nearest = f"it has {' and '.join(address.known_numbers)}, or " * bool(address.known_numbers)
    return f"{fault}; {nearest}give the street alone, or {{lat: ..., lon: ...}}"


def _nothing_called(city: City, text: str) -> str:
    names = {plain(name): name for name in gazetteer_of(city).names()}
    guess = process.extractOne(
        plain(text), list(names), scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS
    )
    remedy = f"did you mean '{names[guess[0]]}'?" if guess else "give it as {lat: ..., lon: ...}"
    if any(map(str.isdigit, text)) and city.places and not len(city.places.address_at):
        was_read = city.places.address_words
        why = "its map has no addresses" if was_read else "load it again to read its addresses"
        remedy = f"{why}; {remedy}"
    return f"nothing in {city.name} is called '{text}'; {remedy}"


def _described(groups: list[list[Found]], words: str) -> list[list[Found]]:
    """Those whose kind or own address has all of some words."""

    def is_described(found: Found) -> bool:
        tagged = (text for key, text in found.tags.items() if key.startswith("addr:"))
        text = " ".join([found.kind, _SYNONYMS.get(found.kind, ""), found.area, *tagged])
        own = plain_street(text).split()
        joined = map("".join, pairwise(own))  # a postcode without its space
        return set(plain_street(words).split()) <= {*own, *joined}

    return [some for group in groups if (some := list(filter(is_described, group)))]


def _parts(city: City, groups: list[list[Found]], qualifier: str) -> list[str]:
    """A qualifier; or if it means nothing whole, its parts before, in and after a postcode."""
    words = qualifier.split()
    if _narrowed(city, groups, qualifier) is None:
        for length, first in product((2, 1), range(len(words))):
            parts = words[:first], words[first : first + length], words[first + length :]
            if _postcode(city, " ".join(parts[1])):
                return [" ".join(part) for part in parts if part]
    return [qualifier]


def _narrowed(city: City, groups: list[list[Found]], qualifier: str) -> list[list[Found]] | None:
    """Those that a qualifier describes or is nearest to. None if it means nothing on this map."""
    if described := _described(groups, qualifier):
        return described
    at = np.array([each.at for group in groups for each in group])
    reaches = _reaches(city, qualifier, at)
    if np.isinf(reaches).all():
        return None
    near = {tuple(each) for each in at[reaches <= 1].tolist()}
    return [some for group in groups if (some := [each for each in group if each.at in near])]


def _reaches(city: City, name: str, at: Array) -> Array:
    """How far some positions are from what has a name, as a share of how far counts as near it."""
    gazetteer = gazetteer_of(city)
    reaches = [gazetteer.metres_to_street(name, at) / _BY_STREET_METRES]
    if city.places:
        book = address_book(city.places)
        reaches.append(book.metres_to_area(name, at) / _IN_SUBURB_METRES)
        houses = address.houses if (address := book.address(name)) else []
        reaches += [metres_between(at, house.at) / _BY_STREET_METRES for house in houses]
    marks = [each for group in gazetteer.called(name) for each in group]
    for mark in [each for each in marks if "place" in each.tags] or marks:
        size = mark.tags.get("place")
        near = _IN_TOWN_METRES.get(size, _IN_SUBURB_METRES) if size else _NEARBY_METRES
        reaches.append(metres_between(at, mark.at) / near)
    return np.asarray(np.min(reaches, axis=0))


def _nearest(group: list[Found], near: LatLon | None) -> Found:
    """For a street, the middle of the stretch that is nearest."""
    at = np.array([each.at for each in group])
    nearest = int(metres_between(at, near or at[0]).argmin())
    if group[0].what != STREET:
        return group[nearest]
    stretch = np.flatnonzero(metres_between(at, at[nearest]) <= _IN_SUBURB_METRES)
    apart = metres_between(at[stretch, None], at[stretch]).sum(axis=1)
    return group[int(stretch[apart.argmin()])]


def _note(atlas: Atlas, text: str, taken: Found, others: list[Found], ignored: list[str]) -> str:
    """Empty if there is no doubt of what was meant."""
    rivals = [] if taken.what == STREET else _rivals(taken, others)
    (to_street,) = gazetteer_of(atlas.city).metres_to_street(text, np.array([taken.at]))
    doubts = []
    if rivals:
        kinds = ", ".join(dict.fromkeys(each.kind for each in rivals))
        doubts.append(
            f"{len(rivals)} more could be meant ({kinds}); to choose one, add a comma and its "
            "street, district or kind"
        )
    if taken.what == STREET:
        doubts.append("its middle is taken; add a house number to say where")
    elif _GROUNDS_METRES < to_street < np.inf:
        doubts.append("a street elsewhere has that name too")
    if not is_in_use(taken.tags, _date(atlas)):
        doubts.append("the map says that it has closed down")
    doubts += [f"'{each}' is not on the map, and is ignored" for each in ignored]
    if not doubts and (plain(taken.name) in plain(text) or not taken.tags):
        return ""
    street = taken.tags.get("addr:street") or atlas.street_near("walk", taken.at)[0]
    where = taken.area or (f"on {street}" if street and street not in taken.name else "")
    facts = ", ".join(filter(None, (taken.kind, where, f"at {taken.at[0]:.5f}, {taken.at[1]:.5f}")))
    return "; ".join([f"'{text}' is taken to be {taken.name} ({facts})", *doubts]) + "."


def _rivals(taken: Found, others: list[Found]) -> list[Found]:
    """One for each other spot."""
    spots = [taken]
    for other in (each for each in others if each.what != STREET):
        may_belong = (other.what == STOP or other.is_sideline) and other.kind != taken.kind
        away = metres_between(other.at, [each.at for each in spots]).min()
        if away > (_GROUNDS_METRES if may_belong else _SAME_SPOT_METRES):
            spots.append(other)
    return spots[1:]
