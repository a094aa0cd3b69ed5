"""Keeps a plan from using the private or destination streets at a site as a short cut."""

from collections import defaultdict
from itertools import product

from dayweave.choice_set.atlas import Atlas
from dayweave.model.network import STREET_MODES, Route

_LEAST_SAVING = 0.02  # of the metres


def bar_short_cuts(atlas: Atlas, routes: list[Route]) -> None:
    """Mark as `no_through` each site on such streets by way of which a route could be bettered."""
    for mode in STREET_MODES:
        leaving: dict[str, dict[str, Route]] = defaultdict(dict)
        for route in (each for each in reversed(routes) if each.mode == mode):
            leaving[route.origin][route.destination] = route
            if not route.one_way:
                leaving[route.destination][route.origin] = route
        for name in leaving.keys() - {"home"}:
            site = atlas.sites[name]
            if atlas.is_enclosed(mode, site) and _is_short_cut(leaving, name, mode):
                site.no_through = True


def _is_short_cut(leaving: dict[str, dict[str, Route]], site: str, mode: str) -> bool:
    arriving = {origin: goals[site] for origin, goals in leaving.items() if site in goals}
    for (origin, first), (goal, second) in product(arriving.items(), leaving[site].items()):
        if (direct := leaving[origin].get(goal)) is None:
            # A car has every route that there is, and the other modes only the likely ones.
            if origin != goal and mode == "car":
                return True
            continue
        metres = (first.metres or 0) + (second.metres or 0)
        is_shorter = metres < (1 - _LEAST_SAVING) * (direct.metres or 0)
        minutes = first.minutes + second.minutes
        if minutes < direct.minutes or (minutes == direct.minutes and is_shorter):
            return True
    return False
