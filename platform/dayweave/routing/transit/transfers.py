"""The rules of transfers.txt, on where and how quickly people may change vehicles."""

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from itertools import product

import numpy as np

from dayweave.city.timetable import MINIMUM_TRANSFER, NO_TRANSFER, Timetable, Transfer

Pair = tuple[int, int]


class Rules:
    """The rules by pair of stops, the most specific first.

    A station's hold for its platforms, after their own.
    """

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        platforms = defaultdict(list)
        for number, stop in enumerate(timetable.stops):
            platforms[stop["station"]].append(number)

        def breadth(rule: Transfer) -> tuple[int, int]:
            ends = zip(rule["trips"], rule["routes"], strict=True)
            return -sum(3 if trip else route >= 0 for trip, route in ends), sum(
                s in platforms for s in rule["stops"]
            )

        self.at: dict[Pair, list[Transfer]] = {}
        for rule in sorted(timetable.transfers, key=breadth):
            if min(rule["stops"]) >= 0 and rule["type"] <= NO_TRANSFER:
                for one, other in product(*(platforms.get(stop, [stop]) for stop in rule["stops"])):
                    self.at.setdefault((one, other), []).append(rule)

    def between(self, stops: Pair, trips: Pair) -> Transfer | None:
        """The rule for changing from one trip of the timetable to another."""
        if stops not in self.at:
            return None
        timetable = self._timetable
        routes = timetable.line_route[
            np.searchsorted(timetable.line_trips, trips, side="right") - 1
        ].tolist()
        for rule in self.at[stops]:
            ends = zip(rule["trips"], rule["routes"], trips, routes, strict=True)
            if all(
                name == timetable.trip_id[t] if name else route in (-1, r)
                for name, route, t, r in ends
            ):
                return rule
        return None

    def general(self, stops: Pair) -> Transfer | None:
        """The rule that names no route and no trip."""
        return next(
            (
                rule
                for rule in self.at.get(stops, ())
                if max(rule["routes"]) < 0 and not any(rule["trips"])
            ),
            None,
        )

    def least_seconds(
        self, stops: Pair, arriving: Collection[int], leaving: Collection[int]
    ) -> float:
        """The strictest rule on a change between any of these routes; infinite if a pair of routes
        is barred.
        """
        seconds = 0.0
        for rule in self.at.get(stops, ()):
            if rule["routes"][0] in (-1, *arriving) and rule["routes"][1] in (-1, *leaving):
                if rule["type"] == NO_TRANSFER and not any(rule["trips"]):
                    return np.inf
                seconds = max(seconds, rule["seconds"] * (rule["type"] == MINIMUM_TRANSFER))
        return seconds


@lru_cache(maxsize=4)
def rules_of(timetable: Timetable) -> Rules:
    """A timetable's rules, sorted once."""
    return Rules(timetable)
