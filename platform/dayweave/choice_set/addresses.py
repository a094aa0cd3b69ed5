"""Finds a street address or a postcode, in whichever order its country writes one."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dayweave.choice_set.gazetteer import ADDRESS, POSTCODE, Found
from dayweave.city.geometry import Array, in_space, metres_between
from dayweave.city.streets import Places
from dayweave.model.names import plain, plain_street

_NUMBER, _STREET, _POSTCODE, _TOWN = range(4)
_MOST_STREET_WORDS = 8
_MOST_IN_RANGE = 50
_MOST_COMPARED = 5_000
_HOUSE_NUMBER = re.compile(r"\d+[a-z]?( [a-z]| bis| ter| \d+[a-z]?)?")
_NUMBER_SIGN = re.compile(r"\b(?:n[º°o]|nr)\.?\s*(?=\d)", re.IGNORECASE)


class Address(NamedTuple):
    """What some text says of an address. `houses` are those of that number, if the map has any."""

    street: str
    number: str
    houses: list[Found]
    known_numbers: list[str]  # the nearest to it in that street
    rest: list[str]  # the other words, by the commas between them


class AddressBook:
    """A city's addresses, by street and by postcode."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._streets: dict[str, list[int]] = defaultdict(list)
        self._postcodes: dict[str, list[int]] = defaultdict(list)
        for word in np.unique(places.address_parts[:, _STREET]).tolist():
            self._streets[plain_street(places.address_words[word])].append(word)
        for word in np.unique(places.address_parts[:, _POSTCODE]).tolist():
            self._postcodes[_squeezed(places.address_words[word])].append(word)
        self._towns: dict[str, list[int]] = defaultdict(list)
        for word in np.unique(places.address_parts[:, _TOWN]).tolist():
            for town in places.address_words[word].split(","):
                self._towns[_squeezed(town)].append(word)

    def postcode(self, text: str) -> Found | None:
        """The address that is nearest to the middle of a postcode's."""
        if not (key := _squeezed(text)) or key not in self._postcodes:
            return None
        places = self._places
        rows = self._rows(_POSTCODE, self._postcodes[key])
        points = in_space(places.address_at[rows])
        row = rows[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]
        name = places.address_words[places.address_parts[row, _POSTCODE]]
        return self._house(row)._replace(name=name, what=POSTCODE)

    def metres_to_area(self, text: str, positions: Array) -> Array:
        """How far some positions are from the nearest address with a postcode or a town."""
        key = _squeezed(text) or " "
        rows = self._rows(_POSTCODE, self._postcodes.get(key, []))
        rows = np.union1d(rows, self._rows(_TOWN, self._towns.get(key, [])))
        rows = rows[:: len(rows) // _MOST_COMPARED + 1]
        away = metres_between(positions[:, None], self._places.address_at[rows])
        return np.asarray(away.min(axis=1, initial=np.inf))

    def address(self, text: str) -> Address | None:
        """The reading with the longest name of a street, and a number before or after that."""
        parts = [plain_street(part).split() for part in _NUMBER_SIGN.sub("", text).split(",")]
        words = [word for part in parts for word in part]
        part_of = [number for number, part in enumerate(parts) for _ in part]
        readings = []
        for first, stop in _spans(len(words)):
            if (street := " ".join(words[first:stop])) not in self._streets:
                continue
            for number in (
                *(range(first - count, first) for count in (2, 1) if first >= count),
                *(range(stop, stop + count) for count in (2, 1) if stop + count <= len(words)),
            ):
                written = " ".join(words[index] for index in number)
                if _HOUSE_NUMBER.fullmatch(written) and part_of[number[0]] == part_of[number[-1]]:
                    used = {*range(first, stop), *number}
                    rest = _rest(words, part_of, used)
                    readings.append(self._reading(street, written, rest, number[0] < first))
            if readings:
                return next((each for each in readings if each.houses), readings[-1])
        return None

    def _reading(self, street: str, number: str, rest: list[str], number_first: bool) -> Address:
        places = self._places
        rows = self._rows(_STREET, self._streets[street])
        written = [places.address_words[word] for word in places.address_parts[rows, _NUMBER]]
        wanted = _comparable(number)
        leading = _leading(number)
        known = sorted(set(written) - {""}, key=lambda each: (abs(_leading(each) - leading), each))
        return Address(
            street=places.address_words[self._streets[street][0]],
            number=number,
            houses=[
                self._house(row, number_first)
                for row, each in zip(rows.tolist(), written, strict=True)
                if wanted in _numbers(each)
            ],
            known_numbers=known[:2],
            rest=rest,
        )

    def _rows(self, part: int, words: list[int]) -> Array:
        return np.flatnonzero(np.isin(self._places.address_parts[:, part], words))

    def _house(self, row: int, number_first: bool = True) -> Found:
        places = self._places
        number, street, postcode, town = (
            places.address_words[n] for n in places.address_parts[row]
        )
        lat, lon = places.address_at[row].tolist()
        area = ", ".join(filter(None, (town, postcode)))
        name = f"{number} {street}" if number_first else f"{street} {number}"
        return Found(name=name, at=(lat, lon), tags={}, what=ADDRESS, area=area)


@lru_cache(maxsize=2)
def address_book(places: Places) -> AddressBook:
    """A city's addresses, gathered once."""
    return AddressBook(places)


def _spans(count: int) -> list[tuple[int, int]]:
    """Of some words, the longest first."""
    lengths = range(min(count, _MOST_STREET_WORDS), 0, -1)
    return [(first, first + length) for length in lengths for first in range(count - length + 1)]


def _rest(words: list[str], part_of: list[int], used: set[int]) -> list[str]:
    parts = defaultdict(list)
    for index, word in enumerate(words):
        if index not in used:
            parts[part_of[index]].append(word)
    return [" ".join(part) for part in parts.values()]


def _squeezed(text: str) -> str:
    return plain(text).replace(" ", "")


def _leading(number: str) -> int:
    digits = re.search(r"\d{1,9}", number)
    return int(digits[0]) if digits else 0


def _comparable(number: str) -> str:
    """`12 A` as `12a`, and `12-18` as `12 18`."""
    return re.sub(r" (?=\D)", "", plain(number))


def _numbers(written: str) -> set[str]:
    """Those that `12`, `12;14`, `699/12` or `12-18` stands for."""
    numbers = {_comparable(part) for part in (written, *re.split("[;,/]", written))}
    if match := re.fullmatch(r"(\d{1,9})\s*[-–]\s*(\d{1,9})", written):
        low = int(match[1])
        high = int(match[2])
        step = 1 if (high - low) % 2 else 2
        numbers.update(map(str, range(low, high + 1, step)[:_MOST_IN_RANGE]))
    return numbers
