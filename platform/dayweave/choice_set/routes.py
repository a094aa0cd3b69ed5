"""The street routes of a personal network."""

from collections import defaultdict
from typing import Any, NamedTuple

from dayweave.choice_set.atlas import Atlas, Site, positions, whole_minutes
from dayweave.choice_set.legs import Leg
from dayweave.model import polyline
from dayweave.model.network import Route
from dayweave.model.traveller import Traveller
from dayweave.routing.streets.router import Path, straight

_LONGEST_WALK_WITH_VEHICLE = 120


class Walk(NamedTuple):
    """A walk that must be in the network. A change between stops brings its own minutes."""

    origin: Site
    goal: Site
    minutes: int | None = None


def walking_routes(
    atlas: Atlas, traveller: Traveller, legs: list[Leg], needed: list[Walk]
) -> list[Route]:
    """The needed walks and the short legs; and at any length those legs without which a day might
    have no plan.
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
    for walk in needed:
        wanted[frozenset(walk[:2])] = walk, float("inf")
    by_origin: dict[Site, list[tuple[Walk, float]]] = defaultdict(list)
    for walk, most in wanted.values():
        by_origin[walk.origin].append((walk, most))

    routes = []
    for origin, walks in by_origin.items():
        for (walk, most), path in zip(
            walks, atlas.paths("walk", origin, [walk.goal for walk, _ in walks]), strict=True
        ):
            # In a station, or off the map.
            if walk.minutes and (path is None or path.seconds > 60 * walk.minutes + 1):
                start, end = positions(walk[:2])
                path = straight(start, end, atlas.settings.speeds.walk)
            if path and path.seconds <= 60 * most:
                routes.append(_route(atlas, "walk", origin, walk.goal, path, minutes=walk.minutes))
    return routes


def vehicle_routes(atlas: Atlas, vehicle: str) -> list[Route]:
    """Between all the sites where a vehicle can stand.

    Two directions that are alike make one route.
    """
    sites = [site for site in atlas.sites.values() if vehicle in site.parking]
    paths = {
        (origin, goal): path
        for origin in sites
        for goal, path in zip(sites, atlas.paths(vehicle, origin, sites), strict=True)
        if path and goal is not origin
    }
    routes = []
    while paths:
        origin, goal = next(iter(paths))
        path = paths.pop((origin, goal))
        back = paths.get((goal, origin))
        alike = back is not None and _alike(path, back)
        if alike:
            del paths[goal, origin]
        routes.append(_route(atlas, vehicle, origin, goal, path, one_way=not alike))
    return routes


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
