"""One journey's earliest arrival over the whole timetable, under every transfer rule.

Times are the timetable's: boarding and alighting take none, and a change takes a minute unless a
rule says otherwise.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from dayweave.city.timetable import MINIMUM_TRANSFER, NO_TRANSFER, NOT_SERVED, TIMED_TRANSFER
from dayweave.routing.transit.service import Service
from dayweave.routing.transit.transfers import rules_of, walks_of

_MOST_RIDES = 6


class Stage(NamedTuple):
    """A ride on a trip of one of the service's patterns, and the stages before it.

    `walked` is all minutes so far.
    """

    arrival: int
    walked: float
    line: int
    trip: int
    board: int
    alight: int
    before: "Stage | None"


_Boarding = tuple[int, int, float, Stage | None]  # call, trip, minutes walked, and the stage before


class _Index(NamedTuple):
    boardings: dict[int, list[tuple[int, int, list[int]]]]  # by stop: line, call and departures
    walks: dict[int, list[tuple[int, float]]]  # by stop: another, and the metres to it


@lru_cache(maxsize=2)
def _index(service: Service) -> _Index:
    index = _Index(boardings=defaultdict(list), walks=defaultdict(list))
    for line, pattern in enumerate(service.patterns):
        for call, (stop, pickup, _) in enumerate(pattern.calls[:-1].tolist()):
            if pickup != NOT_SERVED:
                index.boardings[stop].append((line, call, pattern.times[:, call, 1].tolist()))
    for (one, other), metres in walks_of(service.timetable, service.footpaths).items():
        index.walks[one].append((other, metres))
    return index


def earliest(
    service: Service,
    access: dict[int, float],
    egress: dict[int, float],
    depart: int,
    kmh: float,
    slack: int = 0,
) -> list[Stage]:
    """The stages that arrive first, then with the fewest rides and the least walking.

    The dicts give minutes by stop, and `slack` is the minutes that each change takes beyond its
    walk.
    """
    index = _index(service)
    rules = rules_of(service.timetable)
    # Where a rule depends on the trip, arriving first is not enough to be best.
    particular = {
        one for (one, other), listed in rules.at.items() if listed != [rules.general((one, other))]
    }
    first: dict[tuple[int, int], int] = {}
    best: Stage | None = None
    bound = math.inf
    boardings: dict[int, list[_Boarding]] = defaultdict(list)
    ready = {stop: depart + minutes for stop, minutes in access.items()}
    for stop, minutes in access.items():
        for line, call, departures in index.boardings.get(stop, ()):
            boardings[line].append(
                (call, bisect_left(departures, depart + minutes - 1e-6), minutes, None)
            )
    for _ in range(_MOST_RIDES):
        reached: dict[tuple[int, int], Stage] = {}
        for line, entries in boardings.items():
            for stop, stage in _ridden(service, line, entries):
                key = stop, line if stop in particular else -1
                if (
                    stage.arrival < min(bound, first.get(key, math.inf))
                    and stage[:2] < reached.get(key, (math.inf,))[:2]
                ):
                    reached[key] = stage
        ends = [
            (s.arrival + egress[at], s.walked + egress[at], key)
            for key, s in reached.items()
            if (at := key[0]) in egress
        ]
        if ends and min(ends)[0] < bound:
            bound = min(ends)[0]
            best = reached[min(ends)[2]]
        first |= {key: stage.arrival for key, stage in reached.items()}
        boardings = _changes(
            service, [(key[0], stage) for key, stage in reached.items()], ready, bound, kmh, slack
        )
    stages = []
    while best:
        stages.append(best)
        best = best.before
    return stages[::-1]


def _changes(
    service: Service,
    reached: list[tuple[int, Stage]],
    ready: dict[int, float],
    bound: float,
    kmh: float,
    slack: int,
) -> dict[int, list[_Boarding]]:
    """By line, what can be boarded next.

    `ready` has the first minute so far of being free to board at each stop.
    """
    index = _index(service)
    rules = rules_of(service.timetable)
    boardings: dict[int, list[_Boarding]] = defaultdict(list)
    sooner: dict[int, tuple[int, float, Stage]] = {}
    for stop, stage in reached:
        for other, metres in index.walks[stop]:
            minutes = 0.06 * metres / kmh
            if (stop, other) in rules.at:
                for line, call, departures in index.boardings.get(other, ()):
                    trip = _first_allowed(
                        service, stage, (stop, other), minutes + slack, line, departures
                    )
                    boardings[line].append((call, trip, stage.walked + minutes, stage))
                continue
            there = (
                math.ceil(stage.arrival + max(minutes + slack, 1) - 1e-6),
                stage.walked + minutes,
            )
            if (
                there[0] < min(bound, ready.get(other, math.inf))
                and there < sooner.get(other, (math.inf,))[:2]
            ):
                sooner[other] = *there, stage
    for stop, (minute, walked, stage) in sooner.items():
        ready[stop] = minute
        for line, call, departures in index.boardings.get(stop, ()):
            boardings[line].append((call, bisect_left(departures, minute), walked, stage))
    return boardings


def _ridden(service: Service, line: int, entries: list[_Boarding]) -> list[tuple[int, Stage]]:
    """Each later stop of a line, by the first trip that any of these boardings catches."""
    pattern = service.patterns[line]
    found = []
    waiting = sorted(
        (entry for entry in entries if entry[1] < len(pattern.times)),
        key=lambda e: e[:3],
        reverse=True,
    )
    if not waiting:
        return []
    held = waiting.pop()
    calls = pattern.calls.tolist()
    for call in range(held[0] + 1, len(calls)):
        if calls[call][2] != NOT_SERVED:
            arrival = int(pattern.times[held[1], call, 0])
            found.append(
                (
                    calls[call][0],
                    Stage(
                        arrival=arrival,
                        walked=held[2],
                        line=line,
                        trip=held[1],
                        board=held[0],
                        alight=call,
                        before=held[3],
                    ),
                )
            )
        while waiting and waiting[-1][0] <= call:
            held = min(held, waiting.pop(), key=lambda entry: entry[1:3])
    return found


def _first_allowed(
    service: Service,
    stage: Stage,
    stops: tuple[int, int],
    walk: float,
    line: int,
    departures: list[int],
) -> int:
    rules = rules_of(service.timetable)
    arriving = service.patterns[stage.line].trips[stage.trip, 1]
    for trip in range(bisect_left(departures, stage.arrival), len(departures)):
        rule = rules.between(stops, (arriving, service.patterns[line].trips[trip, 0]))
        needed = (
            {TIMED_TRANSFER: 0, NO_TRANSFER: math.inf, MINIMUM_TRANSFER: rule["seconds"] / 60}
            if rule
            else {}
        )
        if (
            stage.arrival + needed.get(rule["type"] if rule else 0, max(walk, 1)) - 1e-6
            <= departures[trip]
        ):
            return trip
    return len(departures)
