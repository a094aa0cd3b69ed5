"""The rides of the journey that arrives first, and the walks to, between and from them."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.city.geometry import Array, metres_between
from dayweave.planning.by_street import first_way
from dayweave.routing.transit.earliest import Stage, earliest
from dayweave.routing.transit.long_walks import LongWalks
from dayweave.routing.transit.service import Service

_AT_STOP_METRES = 15
_A_SECOND = 1 / 60
_LONGEST_GUESSED_WALK = 30  # minutes to or from a stop, where a ride is no sooner than a guess
# Walks are measured along the middle of streets and round every corner, so they are a little long.
# A first walk may be this much quicker, as a share and in minutes, to catch a far better ride.
_HURRY_SHARE = 0.03
_MOST_HURRY = 0.5
_WORTH_HURRYING = 5  # minutes


class Rides(NamedTuple):
    """Stages, with the minutes to the first of them and from the last, at the usual pace."""

    stages: list[Stage]
    first_walk: float
    last_walk: float

    @property
    def arrival(self) -> float:
        """At the goal."""
        return self.stages[-1].arrival + self.last_walk


def first_rides(
    atlas: Atlas, service: Service, ends: tuple[Site, Site], depart: int, on_foot: float
) -> Rides | None:
    """None unless they beat the minutes that it takes `on_foot`.

    Without a map those minutes are a guess, so a ride between stops near the ends need not.
    """
    found = _Search(atlas, service, ends, depart, longest=on_foot).before(depart + on_foot)
    if found or atlas.city.streets:
        return found
    return _Search(atlas, service, ends, depart, longest=_LONGEST_GUESSED_WALK).before(math.inf)


class _Search:
    """Walks are first taken to meet no shut street. One that does is corrected, and the search is
    made again.
    """

    def __init__(
        self, atlas: Atlas, service: Service, ends: tuple[Site, Site], depart: int, longest: float
    ) -> None:
        self._atlas = atlas
        self._service = service
        self._ends = ends
        self._depart = depart
        self._times_changes = False  # which is slow, so it waits until a change meets a shut street
        self._access = stop_walks(atlas, service, ends[0], longest)
        self._egress = stop_walks(atlas, service, ends[1], longest, back=True)
        # If the ends are in one spot, only their names tell their stops apart.
        if self._access == self._egress:
            self._access = _named(service, self._access, ends[0])
            self._egress = _named(service, self._egress, ends[1])

    def before(self, bound: float) -> Rides | None:
        """The rides that arrive first, if they do before a minute."""
        best = None
        while found := self._first(bound):
            if self._atlas.hours is None:
                return found
            if not self._can_be_boarded(found):
                continue
            last = self._stops(found.stages[-1])[1]
            minutes = self._walk(self._site(last), self._ends[1], found.stages[-1].arrival)
            if not found.last_walk or minutes <= found.last_walk + _A_SECOND:
                return found
            self._egress[last] = minutes
            if (found := found._replace(last_walk=minutes)).arrival < bound:
                best = found
                bound = found.arrival
        return best

    def _can_be_boarded(self, rides: Rides) -> bool:
        first = self._stops(rides.stages[0])[0]
        minutes = self._walk(self._ends[0], self._site(first), self._depart)
        if rides.first_walk and minutes > rides.first_walk + _A_SECOND:
            self._access[first] = minutes
            return False
        for one, other in () if self._times_changes else pairwise(rides.stages):
            minutes = self._change(self._stops(one)[1], self._stops(other)[0], one.arrival)
            if minutes > other.walked - one.walked + _A_SECOND:
                self._times_changes = True
                return False
        return True

    def _change(self, left: int, boarded: int, start: float) -> float:
        return self._walk(self._site(left), self._site(boarded), start)

    def _walk(self, origin: Site, goal: Site, start: float) -> float:
        way = first_way(self._atlas, "walk", origin, goal, start)
        return way.minutes if way else math.inf

    def _site(self, stop: int) -> Site:
        return self._atlas.add_stop("", stop)

    def _stops(self, stage: Stage) -> list[int]:
        calls = self._service.patterns[stage.line].calls
        return list(calls[[stage.board, stage.alight], 0].tolist())

    def _first(self, bound: float) -> Rides | None:
        found = self._earliest(bound, self._access, None)
        if (walker := self._atlas.router("walk")) is None:
            return found
        bound = found.arrival if found else bound
        kmh = self._atlas.settings.speeds.walk
        egress = _finite(self._egress)
        long_walks = LongWalks(self._service, walker, kmh, egress, self._depart, bound)
        long_walks.timed = self._change if self._times_changes else None
        found = self._earliest(bound, self._access, long_walks) or found
        bound = found.arrival if found else bound
        hurried = {
            stop: walk - min(_HURRY_SHARE * walk, _MOST_HURRY)
            for stop, walk in self._access.items()
        }
        return self._earliest(bound - _WORTH_HURRYING, hurried, None) or found

    def _earliest(
        self, bound: float, access: dict[int, float], long_walks: LongWalks | None
    ) -> Rides | None:
        stages = earliest(
            self._service,
            _finite(access),
            _finite(self._egress),
            self._depart,
            self._atlas.settings.speeds.walk,
            bound=bound,
            long_walks=long_walks,
        )
        if not stages:
            return None
        return Rides(
            stages=stages,
            first_walk=self._access[self._stops(stages[0])[0]],
            last_walk=self._egress[self._stops(stages[-1])[1]],
        )


def _finite(walks: dict[int, float]) -> dict[int, float]:
    return {stop: minutes for stop, minutes in walks.items() if minutes < math.inf}


def stop_walks(
    atlas: Atlas, service: Service, site: Site, longest: float, *, back: bool = False
) -> dict[int, float]:
    """The minutes from a site to the stops around it, or `back` from them.

    Without a map, a site at a stop uses only that stop's station.
    """
    here = _stops_at(atlas, service, site)
    at_once = dict.fromkeys(here.tolist(), 0.0)
    if atlas.city.streets is None and np.isin(here, service.served).any():
        return at_once
    ways = atlas.ways_to_stops(service, site, longest)
    minutes = ways.back if back else ways.there
    stops = np.flatnonzero(np.isfinite(minutes))
    return dict(zip(stops.tolist(), minutes[stops].tolist(), strict=True)) | at_once


def _stops_at(atlas: Atlas, service: Service, site: Site) -> Array:
    """The stops at a site, and the platforms of a station there.

    A point above an enclosed platform is in the street, unless it is given by name, or there is no
    map and no entrance is as near.
    """
    stops = service.timetable.stops
    away = metres_between(positions([site]), service.timetable.point_at())
    near = np.flatnonzero(away[: len(stops)] <= _AT_STOP_METRES)
    here = np.union1d(near, np.flatnonzero(np.isin([stop["station"] for stop in stops], near)))
    named = any(stops[stop]["name"] == site.name for stop in near)
    unmapped = atlas.city.streets is None and away[len(stops) :].min(initial=np.inf) > away.min()
    return here if named or unmapped else np.setdiff1d(here, service.timetable.enclosed_stops)


def _named(service: Service, walks: dict[int, float], site: Site) -> dict[int, float]:
    """The walks to the stops that have a site's name, or all of them if none has."""
    stops = service.timetable.stops
    return {stop: walk for stop, walk in walks.items() if stops[stop]["name"] == site.name} or walks
