"""The rides of the journey that arrives first, and the walks to, between and from them."""

import math
from typing import NamedTuple

import numpy as np

from dayweave.choice_set.atlas import Atlas, Site, positions
from dayweave.city.geometry import Array, metres_between
from dayweave.routing.transit.earliest import Stage, earliest
from dayweave.routing.transit.long_walks import LongWalks
from dayweave.routing.transit.service import Service

_AT_STOP_METRES = 15
_LONGEST_GUESSED_WALK = 30  # minutes to or from a stop, where a ride is no sooner than a guess


class Rides(NamedTuple):
    """Stages, with the minutes from the last of them to the goal."""

    stages: list[Stage]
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
    found = _search(atlas, service, ends, depart, longest=on_foot, bound=depart + on_foot)
    if found or atlas.city.streets:
        return found
    return _search(atlas, service, ends, depart, longest=_LONGEST_GUESSED_WALK, bound=math.inf)


def _search(
    atlas: Atlas,
    service: Service,
    ends: tuple[Site, Site],
    depart: int,
    longest: float,
    bound: float,
) -> Rides | None:
    access = stop_walks(atlas, service, ends[0], longest)
    egress = stop_walks(atlas, service, ends[1], longest, back=True)
    if access == egress:  # the ends are in one spot, so only their names tell their stops apart
        access = _named(service, access, ends[0])
        egress = _named(service, egress, ends[1])
    kmh = atlas.settings.speeds.walk

    def before(bound: float, long_walks: LongWalks | None = None) -> Rides | None:
        stages = earliest(service, access, egress, depart, kmh, bound=bound, long_walks=long_walks)
        if not stages:
            return None
        last = service.patterns[stages[-1].line].calls[stages[-1].alight, 0]
        return Rides(stages=stages, last_walk=egress[last])

    found = before(bound)
    if (walker := atlas.router("walk")) is None:
        return found
    bound = found.arrival if found else bound
    return before(bound, LongWalks(service, walker, kmh, egress, depart, bound)) or found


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
