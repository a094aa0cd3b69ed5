"""The street routes of a personal network."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from dayweave.choice_set.atlas import Atlas, Site, positions, whole_minutes
from dayweave.choice_set.legs import Leg
from dayweave.model import polyline
from dayweave.model.network import Route
from dayweave.model.settings import TAXI
from dayweave.model.traveller import Traveller
from dayweave.routing.streets.router import Path, straight

_LONGEST_WALK_WITH_VEHICLE = 120


class Walk(NamedTuple):
    """A walk that must be in the network. A change between stops brings its own minutes.

    With a bike that is taken on transit it is cycled, or wheeled, instead.
    """

    origin: Site
    goal: Site
    minutes: int | None = None
    mode: str = "walk"


def walking_routes(
    atlas: Atlas, traveller: Traveller, legs: list[Leg], needed: list[Walk]
) -> list[Route]:
    """The needed walks and the short legs.

    A leg without which a day might have no plan is there even if it is over the traveller's limit,
    which bars it. That lets the reason for having no plan say how long a walk would do.
    """
    home = atlas.sites["home"]
    longest = atlas.settings.choices.longest_walk
    fallback = (
        max(longest, _LONGEST_WALK_WITH_VEHICLE)
        if traveller.vehicles
        else traveller.day[1] - traveller.day[0]
    )
    wanted: dict[frozenset[Site], tuple[Walk, float]] = {}
    for leg in legs:
        limit = fallback if leg.main or home in (leg.origin, leg.goal) else longest
        wanted[frozenset((leg.origin, leg.goal))] = (
            Walk(origin=leg.goal, goal=leg.origin)
            if leg.goal is home
            else Walk(origin=leg.origin, goal=leg.goal),
            limit,
        )
    directed: dict[tuple[Site, Site], Walk] = {}
    for walk in (walk for walk in needed if walk.mode == "walk"):
        if walk.origin.platform is None and walk.goal.platform is None:
            wanted[frozenset(walk[:2])] = walk, math.inf
        else:  # the way out of a station may not be the way in
            directed[walk[:2]] = walk
            if walk.minutes is None:
                directed[walk.goal, walk.origin] = Walk(origin=walk.goal, goal=walk.origin)
    both_ways = [
        _route(atlas, "walk", walk.origin, walk.goal, path, minutes=minutes)
        for walk, path, minutes in _traced(atlas, "walk", [walk for walk, _ in wanted.values()])
        if path.seconds <= 60 * wanted[frozenset(walk[:2])][1]
    ]
    return both_ways + _one_way_routes(atlas, "walk", list(directed.values()))


def _one_way_routes(atlas: Atlas, mode: str, walks: list[Walk]) -> list[Route]:
    return [
        _route(atlas, mode, walk.origin, walk.goal, path, minutes=minutes, one_way=True)
        for walk, path, minutes in _traced(atlas, mode, walks)
    ]


def _traced(atlas: Atlas, mode: str, walks: list[Walk]) -> Iterator[tuple[Walk, Path, int | None]]:
    """Each that can be made, with its path and any minutes of its own."""
    by_origin: dict[Site, list[Walk]] = defaultdict(list)
    for walk in walks:
        by_origin[walk.origin].append(walk)
    for origin, some in by_origin.items():
        paths = atlas.paths(mode, origin, [walk.goal for walk in some])
        for walk, path in zip(some, paths, strict=True):
            is_detour = path is None or path.seconds > 60 * (walk.minutes or 0) + 1
            if not (walk.minutes and is_detour):
                if path:
                    yield walk, path, walk.minutes
            elif path and atlas.wheelchair:  # the short way may have steps
                yield walk, path, None
            else:  # in a station, or off the map
                start, end = positions(walk[:2])
                yield walk, straight(start, end, atlas.settings.speeds.walk), walk.minutes


def cycled_routes(atlas: Atlas, needed: list[Walk]) -> list[Route]:
    """To, from and between the stops at which a bike is taken aboard. Each is one way."""
    ways = {walk[:2]: walk for walk in needed if walk.mode == "bike"}
    return _one_way_routes(atlas, "bike", list(ways.values()))


def vehicle_routes(atlas: Atlas, vehicle: str, drop_offs: Collection[Site]) -> list[Route]:
    """Between all the sites where a vehicle can stand, or stop for a moment."""
    sites = [site for site in atlas.sites.values() if vehicle in site.parking or site in drop_offs]
    return [
        _route(atlas, vehicle, way.origin, way.goal, way.path, one_way=way.one_way)
        for way in _between(atlas, vehicle, sites)
    ]


def taxi_routes(atlas: Atlas, sites: list[Site]) -> list[Route]:
    """From door to door. Their minutes include the wait, and the walks to and from the road."""
    tariff = atlas.settings.taxi
    to_road = {site: atlas.street_near("car", site.at)[1] for site in sites if site.at}
    routes = []
    for way in _between(atlas, "car", sites):
        on_foot = atlas.walk_minutes(to_road[way.origin] + to_road[way.goal])
        minutes = tariff.wait + whole_minutes(way.path.seconds / 60 + on_foot)
        route = _route(atlas, TAXI, way.origin, way.goal, way.path, minutes, way.one_way)
        fare = round(tariff.base + tariff.per_km * way.path.metres / 1000, 2)
        routes.append(route.model_copy(update={"cost": fare}))
    return routes


class _Way(NamedTuple):
    origin: Site
    goal: Site
    path: Path
    one_way: bool


def _between(atlas: Atlas, mode: str, sites: list[Site]) -> Iterator[_Way]:
    """The paths between every two sites. Two directions that are alike make one."""
    paths = {
        (origin, goal): path
        for origin in sites
        for goal, path in zip(sites, atlas.paths(mode, origin, sites), strict=True)
        if path and goal is not origin
    }
    while paths:
        origin, goal = next(iter(paths))
        path = paths.pop((origin, goal))
        back = paths.get((goal, origin))
        alike = back is not None and _alike(path, back)
        if alike:
            del paths[goal, origin]
        yield _Way(origin=origin, goal=goal, path=path, one_way=not alike)


def _alike(path: Path, back: Path) -> bool:
    same_time = whole_minutes(path.seconds / 60) == whole_minutes(back.seconds / 60)
    return (
        same_time
        and path.via == back.via[::-1]
        and abs(path.metres - back.metres) <= 0.02 * path.metres + 1
    )


def _route(
    atlas: Atlas,
    mode: str,
    origin: Site,
    goal: Site,
    path: Path,
    minutes: int | None = None,
    one_way: bool = False,
) -> Route:
    name = f"{mode}.{origin.id}.{goal.id}"
    fields: dict[str, Any] = {
        "id": name,
        "from": origin.id,
        "to": goal.id,
        "mode": mode,
        "minutes": minutes or whole_minutes(path.seconds / 60),
        "one_way": one_way or None,
        "cost": round(atlas.settings.car_cost_per_km * path.metres / 1000, 2)
        if mode == "car"
        else None,
        "delay": atlas.settings.route_delays.get(name) or atlas.delay(mode, path.seconds / 60),
        "via": path.via or None,
        "metres": round(path.metres),
        "shape": polyline.encode(path.shape),
    }
    return Route.model_validate(fields)
