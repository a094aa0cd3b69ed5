"""Tests 1 to 4 of the paper's Section 5, on the bundled reconstruction of its example."""

from collections import Counter
from functools import cache
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from dayweave.api.files import solve
from dayweave.formats.reading import read
from dayweave.model.network import Network
from dayweave.model.traveller import Traveller
from dayweave.progress import advance
from dayweave.report.comparison import distance, pattern
from dayweave.results.plan import Plan

FOLDER = Path(__file__).parent / "examples" / "paper"
_LEVELS = (0.2, 0.5, 0.8)
_PAIRS = [(spatial, temporal) for spatial in _LEVELS for temporal in _LEVELS if temporal <= spatial]
_POINTS = (10, 20, 40, 70, 100)
# The second individual's standard deviations by car: off-peak, morning peak and evening peak.
_WIDER_BY_CAR = {"06:00": 6, "07:00": 7, "09:00": 6, "17:00": 8, "19:00": 6}


class Setting(NamedTuple):
    """One row of a test."""

    spatial: float
    temporal: float
    individual: int = 1
    points: int = 10


TESTS = {
    "Test 1: spatial correlation": [Setting(spatial, 0.2) for spatial in _LEVELS],
    "Test 2: temporal correlation": [Setting(0.8, temporal) for temporal in _LEVELS],
    "Test 3: a wider spread by car": [Setting(*pair, individual=2) for pair in _PAIRS],
    "Test 4: number of support points": [Setting(*pair, points=points) for pair in _PAIRS for points in _POINTS],
}


@cache
def _inputs(individual: int) -> tuple[Network, dict[str, Any]]:
    network = read(Network, FOLDER / "network.yaml").model.to_dict()
    for route in network["routes"] if individual == 2 else ():
        if "delay" in route:
            route["delay"]["sd"] = _WIDER_BY_CAR
    return read(Network, network).model, read(Traveller, FOLDER / "traveller.yaml").model.to_dict()


def _plan(setting: Setting, seed: int) -> Plan:
    network, traveller = _inputs(setting.individual)
    changes = {"spatial": setting.spatial, "temporal": setting.temporal, "points": setting.points, "seed": seed}
    traveller = traveller | {"uncertainty": traveller["uncertainty"] | changes}
    published = setting.points == _POINTS[0]
    return solve(network, traveller, timing="hindsight", bounds=not published, alternatives=int(published))


def run(seeds: int) -> dict[Setting, list[Plan]]:
    """The best plan for every setting and seed. With ten points the algorithm runs as published, without bounds."""
    settings = list(dict.fromkeys(setting for rows in TESTS.values() for setting in rows))
    plans = {}
    for count, setting in enumerate(settings, 1):
        plans[setting] = [_plan(setting, seed) for seed in range(seeds)]
        advance("Running the tests", count, len(settings))
    return plans


def tables(plans: dict[Setting, list[Plan]]) -> dict[str, list[dict[str, Any]]]:
    """The patterns, a table for each test, and mean distances. Figures are means over the seeds."""
    counts = Counter(pattern(plan) for each in plans.values() for plan in each)
    names = {words: f"P{number}" for number, (words, _) in enumerate(counts.most_common(), 1)}

    def chosen(setting: Setting) -> str:
        return " ".join(names[pattern(plan)] for plan in plans[setting])

    def apart(first: Setting, second: Setting) -> float:
        return fmean(map(distance, plans[first], plans[second]))

    def row(setting: Setting, reference: Setting, versus: str) -> dict[str, Any]:
        return {
            "spatial": setting.spatial,
            "temporal": setting.temporal,
            "pattern by seed": chosen(setting),
            "expected disutility": round(fmean(plan.value for plan in plans[setting]), 3),
            "next best costs": round(fmean(o.value - p.value for p in plans[setting] for o in p.alternatives or ()), 3),
            "non-dominated": round(fmean(plan.search["non_dominated"] for plan in plans[setting]), 1),
            f"distance to {versus}": round(apart(setting, reference), 2),
        }

    (one, spatial), (two, temporal), (three, beliefs), (four, _) = TESTS.items()
    firsts = [Setting(*pair) for pair in _PAIRS]
    by_spatial = [apart(a, b) for a, b in combinations(firsts, 2) if a.temporal == b.temporal]
    by_temporal = [apart(a, b) for a, b in combinations(firsts, 2) if a.spatial == b.spatial]
    by_belief = [
        distance(a, b) for each in beliefs for a, b in zip(plans[each], plans[each._replace(individual=1)], strict=True)
    ]
    return {
        "Patterns": [{"name": name, "modes, places and activities": " ".join(words)} for words, name in names.items()],
        one: [row(setting, spatial[0], "first row") for setting in spatial],
        two: [row(setting, temporal[0], "first row") for setting in temporal],
        three: [row(setting, setting._replace(individual=1), "individual 1") for setting in beliefs],
        four: [
            {"spatial": each.spatial, "temporal": each.temporal}
            | {f"{points} points": chosen(each._replace(points=points)) for points in _POINTS}
            for each in firsts
        ],
        "Normalised Levenshtein distances": [
            {"between": "spatial levels, mean", "here": round(fmean(by_spatial), 2), "paper": 0.46},
            {"between": "temporal levels, mean", "here": round(fmean(by_temporal), 2), "paper": 0.44},
            {"between": "individuals, highest", "here": round(max(by_belief), 2), "paper": 0.67},
        ],
    }
