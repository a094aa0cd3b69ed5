"""Where and how quickly people can change vehicles: footpaths, under the rules of transfers.txt."""

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from itertools import product

import numpy as np

from dayweave.city.geometry import Array, metres_between, offsets
from dayweave.city.timetable import MINIMUM_TRANSFER, NO_TRANSFER, Footpaths, Timetable, Transfer
from dayweave.routing.streets.router import DETOUR
from dayweave.routing.transit.raptor import Changes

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


@lru_cache(maxsize=4)
def walks_of(timetable: Timetable, footpaths: Footpaths) -> dict[Pair, float]:
    """The metres of every change that there might be: at one stop, along a footpath, or where a
    rule names one.
    """
    known = {(stop, stop): 0.0 for stop in range(len(timetable.stops))}
    walks = zip(footpaths.stops.tolist(), footpaths.metres.tolist(), strict=True)
    known |= {(one, other): metres for (one, other), metres in walks}
    named = [pair for pair in rules_of(timetable).at if pair not in known]
    ends = timetable.stop_at[np.array(named, np.int64).reshape(-1, 2).T]
    return known | dict(
        zip(named, (DETOUR * metres_between(ends[0], ends[1])).tolist(), strict=True)
    )


@lru_cache(maxsize=4)
def changes_of(
    timetable: Timetable, footpaths: Footpaths, walk_kmh: float, step_minutes: int
) -> Changes:
    """The changes under the rules that hold for all routes.

    `step_minutes` is what alighting and boarding take, which counts towards a minimum transfer
    time.
    """
    count = len(timetable.stops)
    rules = rules_of(timetable)
    pairs = np.vstack([np.repeat(np.arange(count), 2).reshape(-1, 2), footpaths.stops]) @ (count, 1)

    def walking(metres: Array | float) -> Array:
        return np.asarray(np.maximum(1, np.ceil(0.06 * metres / walk_kmh - 1e-6)))

    minutes = np.concatenate([np.zeros(count), walking(footpaths.metres)])
    if rules.at:
        known = dict(zip(pairs.tolist(), minutes.tolist(), strict=True))
        for one, other in rules.at:
            pair = one * count + other
            rule = rules.general((one, other))
            if rule and rule["type"] == NO_TRANSFER:
                known.pop(pair, None)
            elif rule and rule["type"] == MINIMUM_TRANSFER:
                known[pair] = max(int(one != other), -(-rule["seconds"] // 60) - step_minutes)
            elif pair not in known:
                known[pair] = walking(walks_of(timetable, footpaths)[one, other])
        pairs = np.array(list(known), np.int64)
        minutes = np.array(list(known.values()))
    order = np.argsort(pairs)
    origin, goal = np.divmod(pairs[order], count)
    return Changes(
        start=offsets(np.bincount(origin, minlength=count)),
        stop=goal,
        minutes=minutes[order].astype(np.int64),
    )
