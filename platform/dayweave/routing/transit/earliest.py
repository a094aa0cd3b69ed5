"""One journey's earliest arrival over the whole timetable, under every transfer rule.

Times are the timetable's: boarding and alighting take none, and a change takes a minute unless a
rule says otherwise or the vehicle seems to go on as the route's next trip.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array
from dayweave.city.timetable import MINIMUM_TRANSFER, NO_TRANSFER, NOT_SERVED, TIMED_TRANSFER
from dayweave.routing.transit.changes import walks_of
from dayweave.routing.transit.long_walks import LongWalks
from dayweave.routing.transit.service import Service
from dayweave.routing.transit.stations import stations_of
from dayweave.routing.transit.transfers import rules_of


class Stage(NamedTuple):
    """A ride on a trip of one of the service's patterns, and the stages before it.

    `walked` is all minutes so far.
    """

    arrival: float
    walked: float
    line: int
    trip: int
    board: int
    alight: int
    before: "Stage | None"


_Boarding = tuple[int, int, float, Stage | None]  # call, trip, minutes walked, and the stage before


class _Walk(NamedTuple):
    goal: int
    minutes: float
    by_pathway: bool  # so that no minimum transfer time shortens it


class _Index(NamedTuple):
    boardings: dict[int, list[tuple[int, int, list[float]]]]  # by stop: line, call and departures
    departures: dict[int, list[float]]  # by stop, on any line, and then infinity
    walks: dict[int, list[_Walk]]  # by stop


@lru_cache(maxsize=2)
def _index(service: Service, kmh: float) -> _Index:
    index = _Index(boardings=defaultdict(list), departures={}, walks=defaultdict(list))
    for line, pattern in enumerate(service.patterns):
        for call, (stop, pickup, _) in enumerate(pattern.calls[:-1].tolist()):
            if pickup != NOT_SERVED:
                index.boardings[stop].append((line, call, pattern.times[:, call, 1].tolist()))
    for stop, boardings in index.boardings.items():
        index.departures[stop] = sorted({math.inf}.union(*(times for _, _, times in boardings)))
    walks = walks_of(service, kmh)
    stations = stations_of(service.timetable, kmh, wheelchair=service.wheelchair)
    columns = walks.origin, walks.goal, walks.minutes, stations.uses_pathways(walks)
    for one, other, minutes, by_pathway in zip(*(each.tolist() for each in columns), strict=True):
        index.walks[one].append(_Walk(goal=other, minutes=minutes, by_pathway=by_pathway))
    return index


def earliest(
    service: Service,
    access: dict[int, float],
    egress: dict[int, float],
    depart: int,
    kmh: float,
    slack: int = 0,
    *,
    bound: float = math.inf,
    long_walks: LongWalks | None = None,
) -> list[Stage]:
    """The stages that arrive first, then with the fewest rides and the least walking; or none, if
    nothing arrives before `bound`.

    The dicts give minutes by stop, and `slack` is the minutes that each change takes beyond its
    walk. Changes keep to the footpaths and any `long_walks`.
    """
    index = _index(service, kmh)
    rules = rules_of(service.timetable)
    # Where a rule depends on the trip, arriving first is not enough to be best.
    particular = {
        one for (one, other), listed in rules.at.items() if listed != [rules.general((one, other))]
    }
    first: dict[tuple[int, int], float] = {}
    best: Stage | None = None
    boardings: dict[int, list[_Boarding]] = defaultdict(list)
    ready = np.full(len(service.timetable.stops), np.inf)
    for stop, minutes in access.items():
        ready[stop] = depart + minutes
        for line, call, departures in index.boardings.get(stop, ()):
            boardings[line].append(
                (call, bisect_left(departures, depart + minutes - 1e-6), minutes, None)
            )
    while boardings:
        reached: dict[tuple[int, int], Stage] = {}
        for line, entries in boardings.items():
            for stop, stage in _ridden(service, line, entries):
                key = stop, line if stop in particular or _is_over(service, stage) else -1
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
        if ends and min(ends)[0] < bound - 1e-6:
            bound = min(ends)[0]
            best = reached[min(ends)[2]]
        first |= {key: stage.arrival for key, stage in reached.items()}
        alighted = [(key[0], stage) for key, stage in reached.items() if stage.arrival < bound]
        boardings = _changes(service, index, alighted, ready, bound, slack, long_walks)
    stages = []
    while best:
        stages.append(best)
        best = best.before
    return stages[::-1]


def _changes(
    service: Service,
    index: _Index,
    alighted: list[tuple[int, Stage]],
    ready: Array,
    bound: float,
    slack: int,
    long_walks: LongWalks | None,
) -> dict[int, list[_Boarding]]:
    """By line, what can be boarded next.

    `ready` has the first minute so far of being free to board at each stop, and is updated.
    """
    rules = rules_of(service.timetable)
    boardings: dict[int, list[_Boarding]] = defaultdict(list)
    sooner: dict[int, tuple[float, float, Stage]] = {}

    def walk_on(stage: Stage, goal: int, minutes: float) -> None:
        leaving = index.departures.get(goal, [math.inf])
        minute = leaving[bisect_left(leaving, stage.arrival + max(minutes + slack, 1) - 1e-6)]
        walked = stage.walked + minutes
        less_walking = goal in sooner and (minute, walked) < sooner[goal][:2]
        if minute < bound and (less_walking or minute < ready[goal]):
            sooner[goal] = minute, walked, stage
            ready[goal] = minute

    for stop, stage in alighted:
        for walk in index.walks[stop]:
            if (stop, walk.goal) not in rules.at:
                walk_on(stage, walk.goal, walk.minutes)
                continue
            for line, call, departures in index.boardings.get(walk.goal, ()):
                trip = _first_allowed(service, stage, stop, walk, slack, line, departures)
                boardings[line].append((call, trip, stage.walked + walk.minutes, stage))
        if _is_over(service, stage) and (stop, stop) not in rules.at:
            for line, call, departures in index.boardings.get(stop, ()):
                trip = bisect_left(departures, stage.arrival + slack)
                if call == 0 and trip < len(departures) and _goes_on_as(service, stage, line, trip):
                    boardings[line].append((call, trip, stage.walked, stage))
    if long_walks:
        for stop, stage in sorted(alighted, key=lambda each: each[1].arrival):
            for goal, minutes in long_walks.from_stop(stop, stage.arrival + slack, ready):
                if (stop, goal) not in rules.at:
                    walk_on(stage, goal, minutes)
    for stop, (minute, walked, stage) in sooner.items():
        for line, call, departures in index.boardings.get(stop, ()):
            boardings[line].append((call, bisect_left(departures, minute), walked, stage))
    return boardings


def _is_over(service: Service, stage: Stage) -> bool:
    """Whether a stage ends where its trip does."""
    return stage.alight == len(service.patterns[stage.line].calls) - 1


def _goes_on_as(service: Service, stage: Stage, line: int, trip: int) -> bool:
    """Whether a trip starts on the same route within a minute, and no block tells the two apart."""
    timetable = service.timetable
    first = service.patterns[stage.line]
    second = service.patterns[line]
    ended = first.trips[stage.trip, 1]
    begun = second.trips[trip, 0]
    last_line = first.onward if first.onward >= 0 else first.line
    return bool(
        second.times[trip, 0, 1] < stage.arrival + 1
        and timetable.line_route[last_line] == timetable.line_route[second.line]
        and timetable.trip_block[ended] == timetable.trip_block[begun]
    )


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
            arrival = pattern.times[held[1], call, 0].item()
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
    stop: int,
    walk: _Walk,
    slack: int,
    line: int,
    departures: list[float],
) -> int:
    rules = rules_of(service.timetable)
    stops = stop, walk.goal
    least = walk.minutes * walk.by_pathway
    arriving = service.patterns[stage.line].trips[stage.trip, 1]
    for trip in range(bisect_left(departures, stage.arrival), len(departures)):
        rule = rules.between(stops, (arriving, service.patterns[line].trips[trip, 0]))
        needed = (
            {
                TIMED_TRANSFER: 0,
                NO_TRANSFER: math.inf,
                MINIMUM_TRANSFER: max(rule["seconds"] / 60, least),
            }
            if rule
            else {}
        )
        if (
            stage.arrival
            + needed.get(rule["type"] if rule else 0, max(walk.minutes + slack, 1))
            - 1e-6
            <= departures[trip]
        ):
            return trip
    return len(departures)
