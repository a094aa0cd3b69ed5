"""Chooses the few transit journeys that serve a traveller's legs best with the fewest stops."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.choice_set.legs import Leg
from dayweave.city.geometry import Array, metres_between
from dayweave.routing.streets.router import DETOUR
from dayweave.routing.transit import raptor
from dayweave.routing.transit.changes import changes_of
from dayweave.routing.transit.raptor import NEVER
from dayweave.routing.transit.service import Service
from dayweave.routing.transit.transfers import rules_of

_SAMPLE_MINUTES = 5
_WALK_EFFORT = 1.6  # a minute on foot, in minutes aboard
_RIDE_EFFORT = 5  # minutes, for each boarding
_MOST_EFFORT = 400.0  # of a leg that cannot be made
_CHANGE_MARGIN = 1  # minutes
_CANDIDATES = 8  # journeys a leg in each search
_LEAST_GAIN = 0.02
_LONG_WALK = 30  # minutes
_LONGEST_JOURNEY = 240  # minutes
_NEAR_ENOUGH = 2  # minutes behind the fastest journey
_MOST_RIDES = 5  # of the fastest journeys
_LONGEST_WALK = 30  # of the fastest journeys
_FURTHER = 10  # minutes beyond the nearest stop, or beyond the usual limit to a station


class Ride(NamedTuple):
    """On any line of a mode, between two stops of the timetable."""

    mode: int
    origin: int
    goal: int


@dataclass(frozen=True, eq=False)
class Journey:
    """A way to make a leg.

    `changes` is the minutes between rides; the arrays follow the leg's `minutes`.
    """

    leg: Leg
    access: str  # walk, or bike for one who takes it aboard
    rides: tuple[Ride, ...]
    changes: tuple[int, ...]
    stops: frozenset[int]
    extra: float  # its effort beyond its minutes
    timed: Callable[[int], Array]  # its minutes, given a margin for each change

    @cached_property
    def minutes(self) -> Array:
        """By the timetable."""
        return self.timed(0)

    @cached_property
    def effort(self) -> Array:
        """In minutes aboard."""
        return np.asarray(np.minimum(self.timed(_CHANGE_MARGIN) + self.extra, _MOST_EFFORT))


def choose_journeys(
    atlas: Atlas, service: Service, legs: list[Leg], access: str = "walk"
) -> list[Journey]:
    """Search the whole city and choose; then search among the stops chosen, for what else they
    offer.

    Those journeys spare effort, such as walking and changing. The stops left over go to the very
    fastest.
    """
    finder = _Finder(atlas, service, legs, access)
    on_foot = dict(finder.on_foot)
    effort = {
        leg: np.minimum(_WALK_EFFORT * minutes, _MOST_EFFORT) for leg, minutes in on_foot.items()
    }
    chosen: list[Journey] = []
    allowed = np.ones(len(service.timetable.stops), bool)
    for _ in range(2):
        _choose(finder.search(allowed), effort, chosen, atlas)
        allowed = np.isin(
            np.arange(len(allowed)), [stop for journey in chosen for stop in journey.stops]
        )
    stops = {stop for journey in chosen for stop in journey.stops}
    if atlas.settings.choices.stops and len(stops) < atlas.settings.choices.stops_for_speed:
        _add_fastest(finder.search(np.ones_like(allowed), fastest=True), on_foot, chosen, atlas)
    return chosen


def _add_fastest(
    candidates: list[Journey], minutes: dict[Leg, Array], chosen: list[Journey], atlas: Atlas
) -> None:
    """Add the journey that brings the most minutes of setting out near to their fastest, for each
    new stop.
    """
    for journey in chosen:
        minutes[journey.leg] = np.minimum(minutes[journey.leg], journey.minutes)
    fastest = dict(minutes)
    for journey in candidates:
        fastest[journey.leg] = np.minimum(fastest[journey.leg], journey.minutes)
    stops = {stop for journey in chosen for stop in journey.stops}
    lacking = {leg: leg.weights * (minutes[leg] > fastest[leg] + _NEAR_ENOUGH) for leg in minutes}
    serves = {
        journey: journey.minutes <= fastest[journey.leg] + _NEAR_ENOUGH for journey in candidates
    }
    while gains := {
        journey: gain / (1 + len(journey.stops - stops))
        for journey, served in serves.items()
        if len(stops | journey.stops) <= atlas.settings.choices.stops_for_speed
        and (gain := lacking[journey.leg] @ served) >= _LEAST_GAIN
    }:
        chosen.append(best := max(gains, key=gains.__getitem__))
        stops |= best.stops
        lacking[best.leg] *= ~serves[best]
        serves = {journey: serves[journey] for journey in gains}


def _choose(
    candidates: list[Journey], effort: dict[Leg, Array], chosen: list[Journey], atlas: Atlas
) -> None:
    """Add the journey that saves the largest share of effort for each new stop, until none is worth
    having.
    """
    limits = atlas.settings.choices
    stops = {stop for journey in chosen for stop in journey.stops}
    counts = Counter(journey.leg for journey in chosen)

    def gain(journey: Journey) -> float:
        return float(
            journey.leg.weights @ np.log(np.maximum(effort[journey.leg] / journey.effort, 1))
        )

    gains = {journey: gain(journey) for journey in candidates}
    while True:
        gains = {
            j: g for j, g in gains.items() if g >= _LEAST_GAIN and counts[j.leg] < limits.journeys
        }
        # The first journey of a main leg is taken whatever the limit on stops.
        fitting = [
            journey
            for journey in gains
            if len(stops | journey.stops) <= max(limits.stops, len(stops))
            or (limits.stops and journey.leg.main and not counts[journey.leg])
        ]
        if not fitting:
            return
        best = max(fitting, key=lambda journey: gains[journey] / (3 + len(journey.stops - stops)))
        chosen.append(best)
        stops |= best.stops
        counts[best.leg] += 1
        effort[best.leg] = np.minimum(effort[best.leg], best.effort)
        gains |= {journey: gain(journey) for journey in gains if journey.leg is best.leg}


class _Finder:
    def __init__(self, atlas: Atlas, service: Service, legs: list[Leg], access: str) -> None:
        self._atlas = atlas
        self._access = access
        self._longest = atlas.settings.choices.longest_walk if access == "walk" else NEVER
        self._service = service
        self._settings = atlas.settings
        self._steps = atlas.settings.board + atlas.settings.alight
        self._changes = changes_of(service, atlas.settings.speeds.walk, self._steps)
        self._legs: dict[Site, list[Leg]] = {}
        for leg in legs:
            self._legs.setdefault(leg.origin, []).append(leg)
        self._to_stops: dict[Site, Array] = {}
        self._from_stops: dict[Site, Array] = {}
        limit = min(max(2 * atlas.settings.choices.stop_walk, _LONGEST_WALK), self._longest)
        for site in {end for leg in legs for end in (leg.origin, leg.goal)}:
            ways = atlas.ways_to_stops(service, site, limit, access)
            self._to_stops[site] = self._whole_walks(ways.there)
            self._from_stops[site] = self._whole_walks(ways.back)
        self.on_foot = self._walking_minutes()
        self._arrivals = cache(partial(raptor.ride_arrivals, service.runs))

    def _whole_walks(self, minutes: Array) -> Array:
        """Whole minutes for each stop, or NEVER: a row for the usual walks, and one with long walks
        as well.
        """
        usual = np.full(len(minutes), self._settings.choices.stop_walk)
        usual[self._service.stations] += _FURTHER
        most = np.maximum(usual, minutes.min() + _FURTHER)
        whole = np.clip(np.ceil(minutes - 1e-6), 1, NEVER).astype(np.int64)
        return np.stack([np.where(minutes > most, NEVER, whole), whole])

    def _walking_minutes(self) -> dict[Leg, Array]:
        """What each leg takes without transit, if that will do; for a long way, a guess."""
        found = {}
        pace = 0.06 * DETOUR / self._atlas.kmh(self._access)
        for origin, legs in self._legs.items():
            goals = positions([leg.goal for leg in legs])
            guess = pace * metres_between(positions([origin]), goals)
            near = guess <= _LONG_WALK
            exact = self._atlas.minutes(self._access, origin, goals[near], 2 * _LONG_WALK)
            guess[near] = np.minimum(exact, _MOST_EFFORT)
            for leg, minutes in zip(legs, guess + 1, strict=True):
                will_do = minutes <= self._longest and not leg.needs_transit
                in_time = leg.minutes + minutes <= leg.deadline
                found[leg] = np.where(in_time & will_do, minutes, _MOST_EFFORT)
        return found

    def search(self, allowed: Array, fastest: bool = False) -> list[Journey]:
        """For each leg, the journeys that most often take the least effort; or for each main leg,
        the least time.
        """
        runs = self._service.runs
        rounds = _MOST_RIDES if fastest else self._settings.choices.transfers + 1
        walk_effort, margin, sample = (
            (1, 0, 2) if fastest else (_WALK_EFFORT, _CHANGE_MARGIN, _SAMPLE_MINUTES)
        )
        found = []
        for origin, every in self._legs.items():
            if not (legs := [leg for leg in every if leg.main or not fastest]):
                continue
            wanted = np.flatnonzero(np.any([leg.leaving for leg in legs], axis=0))
            leaving = np.unique(wanted // sample)[::-1] * sample
            access, *egress = (
                np.where(walks < NEVER, np.rint(walk_effort * walks), NEVER).astype(np.int64)
                for walks in (
                    self._to_stops[origin][int(fastest)],
                    *(self._from_stops[leg.goal][int(fastest)] for leg in legs),
                )
            )
            # The nearest stop is reached in its true time, so that what leaves at once is not
            # missed.
            access[access < NEVER] += (
                self._to_stops[origin].min() - access.min() + self._settings.board
            )
            slack = self._steps + margin
            longest = np.minimum(
                [walk_effort * self.on_foot[leg].min(initial=_MOST_EFFORT) for leg in legs],
                _LONGEST_JOURNEY,
            ).astype(int)
            ends = access, np.array(egress), longest
            rows = raptor.journeys(runs, self._changes, allowed, *ends, leaving, rounds, slack)
            board = rows[:, 1::2]
            alight = rows[:, 2::2]
            rides = np.stack(
                [
                    runs.line_mode[runs.call_line[board]],
                    runs.call_stop[board],
                    runs.call_stop[alight],
                ],
                -1,
            )
            tallies: list[Counter[tuple[Ride, ...]]] = [Counter() for _ in legs]
            for goal, count, row in zip(
                rows[:, 0].tolist(), (board >= 0).sum(1).tolist(), rides.tolist(), strict=True
            ):
                tallies[goal][tuple(Ride(*ride) for ride in row[:count])] += 1
            for leg, tally in zip(legs, tallies, strict=True):
                ranked = sorted(tally, key=lambda rides: -tally[rides] / len(rides))
                found += [
                    self._journey(leg, rides)
                    for rides in ranked[: _CANDIDATES * (10 if fastest else 3 if leg.main else 1)]
                ]
        return found

    def _journey(self, leg: Leg, rides: tuple[Ride, ...]) -> Journey:
        changes = tuple(self._change(one, other) for one, other in pairwise(rides))
        first = self._to_stops[leg.origin][1, rides[0].origin]
        last = self._from_stops[leg.goal][1, rides[-1].goal]

        def minutes(margin: int) -> Array:
            time = leg.minutes
            end = len(leg.leaving)
            for ride, before in zip(
                rides, (first, *(change + margin for change in changes)), strict=True
            ):
                ready = np.minimum(time + before + self._settings.board, end)
                time = self._arrivals(*ride, end)[ready] + self._settings.alight
            return np.where(time + last <= leg.deadline, time + last - leg.minutes, _MOST_EFFORT)

        extra = (_WALK_EFFORT - 1) * (first + last + sum(changes)) + _RIDE_EFFORT * len(rides)
        stops = frozenset(stop for ride in rides for stop in (ride.origin, ride.goal))
        return Journey(
            leg=leg,
            access=self._access,
            rides=rides,
            changes=changes,
            stops=stops,
            extra=extra,
            timed=minutes,
        )

    def _change(self, one: Ride, other: Ride) -> int:
        """A ride pools lines, so the strictest rule among theirs holds."""
        (start, stop, minutes) = self._changes
        stops = (one.goal, other.origin)
        service = self._service
        usual = int(
            minutes[
                start[one.goal]
                + np.searchsorted(stop[start[one.goal] : start[one.goal + 1]], stops[1])
            ]
        )
        if stops not in (rules := rules_of(service.timetable)).at:
            return usual
        arriving = {service.sign(line).routes[-1] for line, _, _ in service.lines_between(*one)}
        leaving = {service.sign(line).routes[0] for line, _, _ in service.lines_between(*other)}
        return max(
            usual,
            int(min(np.ceil(rules.least_seconds(stops, arriving, leaving) / 60), NEVER))
            - self._steps,
        )
