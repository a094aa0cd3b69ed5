"""Makes `reliability` a promise about fresh days.

A few dozen support points say little about the tail, and the search leans on their flukes. So each plan that it finds
is replayed on many fresh days. Days like those that broke it join the points, the probabilities are raked until the
points agree with the fresh days on how tight every plan so far is, and the search runs again.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dayweave.diagnosis.conflicts import explain
from dayweave.errors import Infeasible
from dayweave.model.problem import Problem
from dayweave.model.support import SupportPoints
from dayweave.solver.effort import Effort
from dayweave.solver.pieces import Array
from dayweave.solver.search import Search
from dayweave.supernetwork.graph import Path
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import replay, totals
from dayweave.supernetwork.simulation import components_of, slack
from dayweave.uncertainty.days import VALIDATION, DayModel

FRESH_DAYS = 20_000
_ROUNDS, _FREE_ROUNDS = 10, 4  # after the free rounds, late days count for more and more
_TIGHTENING = 1.3
_DAYS_A_BAND = 3
_RAKINGS = 40
_GOOD_ENOUGH = 0.002  # a plan that gains less than this on the last one is not worth another round


class _Trial(NamedTuple):
    """A plan, the points that gave it, and how it does on the fresh days. `edges` cut its slack into bands."""

    path: Path
    support: SupportPoints
    slack: Array
    edges: Array
    on_time: float
    value: float


def calibrate(problem: Problem, model: DayModel, effort: Effort) -> Problem:
    """The problem with points whose best plan is on time on the share of fresh days asked for.

    Raises `Infeasible`, saying what can be had, if none was found.
    """
    wanted = problem.traveller.reliability
    if not (0 < wanted < 1 and model.varies):
        return problem
    # One standard error of the fresh days is kept in hand.
    allowed = max(1 - wanted - math.sqrt(wanted * (1 - wanted) / FRESH_DAYS), (1 - wanted) / 2)
    supernetwork = Supernetwork(problem)
    trials: list[_Trial] = []
    kept: _Trial | None = None
    for number in range(_ROUNDS):
        path, feasible, stopped = _best_path(problem, effort)
        if path is None:
            break
        again = any(path == trial.path for trial in trials)
        trial = _tried(supernetwork, path, problem.support, model, allowed)
        trials.append(trial)
        if feasible and 1 - trial.on_time <= allowed:
            gain = kept.value - trial.value if kept else math.inf
            kept = trial if gain > 0 else kept
            if again or gain < _GOOD_ENOUGH or not _could_gain(trial, supernetwork, 1 - wanted):
                break
        elif (again and not feasible) or (kept and number >= _FREE_ROUNDS):
            break
        if stopped:
            break
        emphasis = (1 - wanted) / allowed * _TIGHTENING ** max(number + 1 - _FREE_ROUNDS, 0)
        problem = replace(problem, support=_raked(supernetwork, problem.support, trials, model, emphasis))
    if kept:
        return replace(problem, support=kept.support)
    if not trials or stopped:
        return problem  # the search proper will say why, or that it is not proved
    raise _unmet(problem, max(trial.on_time for trial in trials), effort)


def _best_path(problem: Problem, effort: Effort) -> tuple[Path | None, bool, bool]:
    """The best plan, or else the best of the most reliable; whether it is feasible; and whether a limit was hit."""

    def search(reliability: float, any_plan: bool = False) -> tuple[Path | None, bool]:
        traveller = problem.traveller.model_copy(update={"reliability": reliability})
        searcher = Search(Supernetwork(replace(problem, traveller=traveller)), effort)
        result = searcher.best(searcher.survey(), any_plan=any_plan)
        return result.path, bool(result.stopped)

    path, stopped = search(problem.traveller.reliability)
    if path or stopped:
        return path, True, stopped
    levels = np.linspace(0, problem.traveller.reliability, 65)[1:-1].tolist()
    if not (reached := bisect_left(levels, True, key=lambda level: search(level, any_plan=True)[0] is None)):
        return None, False, False
    path, stopped = search(levels[reached - 1])
    return path, False, stopped


def _tried(supernetwork: Supernetwork, path: Path, support: SupportPoints, model: DayModel, allowed: float) -> _Trial:
    days = model.days(VALIDATION, np.arange(FRESH_DAYS), components_of(supernetwork, path))
    outcomes = replay(supernetwork, path, days)
    spare, disutility = slack(outcomes), totals(supernetwork, path, outcomes)[0]
    home = disutility[np.isfinite(disutility)]
    objective = supernetwork.problem.traveller.objective
    value = objective.of(home.tolist(), [1 / len(home)] * len(home)) if len(home) else math.inf
    # The plan could lose `turning` minutes of slack and keep the promise, but not one more.
    turning = np.sort(spare)[int(allowed * FRESH_DAYS)]
    edges = np.unique([0, turning, turning + 1] if np.isfinite(turning) else [0])
    return _Trial(path, support, spare, edges, float((spare >= 0).mean()), value)


def _could_gain(trial: _Trial, supernetwork: Supernetwork, may_be_late: float) -> bool:
    """Whether the points, unlike the fresh days, forbid the plan to give up some of its slack."""
    spare, turning = slack(replay(supernetwork, trial.path, trial.support)), trial.edges[-1] - 1
    return bool(turning > 0 and trial.support.probabilities[spare < turning].sum() > may_be_late)


def _raked(
    supernetwork: Supernetwork, support: SupportPoints, trials: list[_Trial], model: DayModel, emphasis: float
) -> SupportPoints:
    """The points with days added to the last plan's thin bands, weighted to give each plan's bands their shares."""

    def bands(trial: _Trial, spare: Array) -> Array:
        return np.asarray(np.searchsorted(trial.edges, spare, side="right"))

    last, added, weights = trials[-1], [], [support.probabilities]
    ours, fresh = bands(last, slack(replay(supernetwork, last.path, support))), bands(last, last.slack)
    for band in range(len(last.edges)):
        # A point that strands rules a plan out altogether, so those are added only if there are no other late days.
        members = np.flatnonzero((fresh == band) & np.isfinite(last.slack))
        if band == 0 and not len(members) and last.on_time < supernetwork.problem.traveller.reliability:
            members = np.flatnonzero(fresh == band)
        if (short := min(_DAYS_A_BAND - int((ours == band).sum()), len(members))) > 0:
            members = members[np.argsort(last.slack[members], kind="stable")]
            added += members[(2 * np.arange(short) + 1) * len(members) // (2 * short)].tolist()
            weights.append(np.full(short, len(members) / FRESH_DAYS / _DAYS_A_BAND))
    minutes = (
        np.concatenate([support.minutes, model.days(VALIDATION, np.array(added)).minutes]) if added else support.minutes
    )
    weight = np.concatenate(weights)
    support = replace(support, probabilities=weight, minutes=minutes)
    margins = []
    for trial in trials:
        share = np.bincount(bands(trial, trial.slack), minlength=len(trial.edges) + 1) / FRESH_DAYS
        share[:-1] *= emphasis
        share[-1] = max(1 - share[:-1].sum(), 0.01)
        margins.append((bands(trial, slack(replay(supernetwork, trial.path, support))), np.maximum(share, 1e-6)))
    for _ in range(_RAKINGS):
        for member, share in margins:
            weight = weight * share[member] / np.bincount(member, weight)[member]
    weight = np.maximum(weight / weight.sum(), 1e-7)
    return replace(support, probabilities=weight / weight.sum())


def _unmet(problem: Problem, best: float, effort: Effort) -> Infeasible:
    traveller, offer = problem.traveller, math.floor(100 * best - 0.5) / 100
    details = explain(problem, "committed", effort).to_dict() if _best_path(problem, effort)[1] is False else {}
    remedies = [
        {
            "limit": "reliability",
            "activity": None,
            "reliability": max(offer, 0),
            "text": f"ask for a reliability of {max(offer, 0):g}",
        }
    ]
    remedies += [each for each in details.get("remedies", ()) if each["limit"] != "reliability"]
    lines = [
        f"{traveller.id}: no plan was found that is on time on {100 * traveller.reliability:g}% of days. "
        f"The most reliable is on time on {100 * best:.1f}%.",
        "Any one of these would help:",
        *(f"  - {each['text']}" for each in remedies),
    ]
    facts = {
        "traveller": traveller.id,
        "conflict": details.get("conflict"),
        "remedies": remedies,
        "most_reliable": best,
    }
    return Infeasible("\n".join(lines), facts)
