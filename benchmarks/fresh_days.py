"""How plans do on days that they have not seen: by method of making points, and by reliability
asked.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import dayweave
from common import show
from dayweave.model.problem import Problem
from dayweave.model.request import Request
from dayweave.planning import solving
from dayweave.planning.days import simulate
from dayweave.planning.reliability import make_reliable
from dayweave.solver.budget import Budget
from dayweave.supernetwork.product import Supernetwork
from dayweave.uncertainty.days import DayModel
from dayweave.uncertainty.points import make_points
from towns import town

PROBLEMS = 36
FRESH_DAYS = 20_000


class Outcome(NamedTuple):
    """`cost` is the expected disutility on fresh days, less the activities' own minimum."""

    on_time: float
    claimed: float
    cost: float
    seconds: float


def appointments() -> Iterator[tuple[dayweave.Network, dict[str, Any]]]:
    """Towns where work starts at 08:45 sharp: two or three activities, both models, lateness dear
    or cheap.
    """
    for seed in range(PROBLEMS):
        network, traveller = town(2 + seed % 3 // 2, seed, places=2)
        traveller["activities"][0] |= {"window": ["08:45", "19:00"], "start_by": "08:45"}
        traveller["preferences"]["late"] = (0.5, 0.05)[seed // 2 % 2]
        traveller["vehicles"] = (["car", "bike"], ["car"], ["bike"])[seed // 4 % 3]
        traveller["uncertainty"] = {"model": ("structured", "blocks")[seed % 2], "seed": seed}
        yield dayweave.Network(**network), traveller


def outcome(
    network: dayweave.Network,
    person: dict[str, Any],
    asked: float,
    method: str,
    count: int,
    reliable: bool = False,
) -> Outcome:
    """Plan on points of one kind, and replay on fresh days.

    The method `mean` is the one average day.
    """
    settings = person["uncertainty"] | {
        "method": "draws" if method == "mean" else method,
        "points": count,
    }
    traveller = dayweave.Traveller(**person | {"reliability": asked, "uncertainty": settings})
    began = time.perf_counter()
    model = DayModel(network, traveller)
    problem = Problem.whole_day(network, traveller, make_points(model))
    if method == "mean":
        mean = np.rint(model.days(0, np.arange(2_000)).minutes.mean(axis=0, keepdims=True)).astype(
            np.int16
        )
        problem = replace(problem, support=replace(problem.support, minutes=mean))
    supernetwork = Supernetwork(make_reliable(problem, model, Budget()) if reliable else problem)
    plan = solving.solve(supernetwork, Request(), Budget(memory=12e9)).plan
    seconds = time.perf_counter() - began
    figures = simulate(supernetwork, plan, model, FRESH_DAYS, seed=1)
    own = traveller.preferences.time * sum(
        activity.minutes or 0 for activity in traveller.activities
    )
    return Outcome(
        on_time=figures["on_time"],
        claimed=plan.on_time,
        cost=figures["expected"] - own,
        seconds=seconds,
    )


def _regret(ours: list[Outcome], reference: list[Outcome]) -> Any:
    return 100 * (np.array([each.cost for each in ours]) / [each.cost for each in reference] - 1)


def points() -> None:
    """Regret and calibration by method and count, with lateness priced and no limit on it."""
    problems = list(appointments())
    reference = [outcome(*each, 0, "draws", 2_000) for each in problems]
    rows = []
    for method, count in (
        (m, c) for m in ("kmeans", "draws", "qmc", "matched") for c in (10, 20, 50, 100)
    ):
        found = [outcome(*each, 0, method, count) for each in problems]
        regret = _regret(found, reference)
        error = [abs(each.claimed - each.on_time) for each in found]
        rows.append(
            {"method": method, "points": count, "mean regret %": round(regret.mean(), 2)}
            | {
                "worst regret %": round(regret.max(), 2),
                "on-time error": round(float(np.mean(error)), 3),
            }
            | {"median ms": round(1000 * np.median([each.seconds for each in found]))}
        )
    show(
        f"Support points: {PROBLEMS} problems, against 2,000 draws, on {FRESH_DAYS:,} fresh days",
        rows,
    )


def reliability() -> None:
    """Asked against delivered."""
    problems = list(appointments())
    rows = []
    rivals = {
        "Dayweave": ("matched", 50, True),
        "mean day": ("mean", 1),
        "K-means, 10": ("kmeans", 10),
    }
    for asked in (0.8, 0.95, 0.99):
        reference = [outcome(*each, asked, "draws", 2_000) for each in problems]
        results = {
            name: [outcome(*each, asked, *how) for each in problems] for name, how in rivals.items()
        }
        for name, found in (results | {"2,000 draws": reference}).items():
            shares = np.array([each.on_time for each in found])
            regret = _regret(found, reference)
            rows.append(
                {"asked": asked, "plan from": name, "least on time": round(shares.min(), 3)}
                | {
                    "mean on time": round(shares.mean(), 3),
                    "short by over 0.01": int((shares < asked - 0.01).sum()),
                }
                | {
                    "mean regret %": round(regret.mean(), 2),
                    "worst regret %": round(regret.max(), 2),
                }
                | {
                    "over 2%": int((regret > 2).sum()),
                    "median ms": round(1000 * np.median([e.seconds for e in found])),
                }
            )
    show(f"Reliability: {PROBLEMS} problems, on {FRESH_DAYS:,} fresh days", rows)
