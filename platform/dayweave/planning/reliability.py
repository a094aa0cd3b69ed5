"""Makes `reliability` a promise about fresh days.

A few dozen support points say little about the tail, and the search leans on their flukes. So each
plan that it finds is replayed on many fresh days. Days like those that broke it join the points,
the probabilities are raked until the points agree with the fresh days on how tight every plan so
far is, and the search runs again.

Points that were tuned to one scenario's prices would differ from another's by chance, and a dearer
scenario could seem the better. So they are tuned at the usual prices, and changed for others only
if the best plan there is late too often. Even then, its value is not let fall.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dayweave.diagnosis.conflicts import explain
from dayweave.errors import Infeasible
from dayweave.model.network import Network
from dayweave.model.problem import Problem
from dayweave.planning.trials import (
    FRESH_DAYS,
    Anchor,
    Trial,
    could_gain,
    raked,
    tried,
    with_more_days,
)
from dayweave.solver.budget import Budget
from dayweave.solver.result import TOLERANCE, Result
from dayweave.solver.search import Search
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import Supernetwork
from dayweave.uncertainty.days import DayModel

_SHARE_OF_TIME = 0.5
_ROUNDS = 10
_FREE_ROUNDS = 4  # after these, late days count for more and more
_TIGHTENING = 1.3
_GOOD_ENOUGH = 0.002  # a plan that gains less than this on the last one is not worth another round


class _Found(NamedTuple):
    """The best plan on some points; or, if none `is_feasible`, the best of the most reliable."""

    path: Hops | None
    value: float
    is_feasible: bool
    was_cut_short: bool


class Tuned(NamedTuple):
    """A problem on its last points. If no plan was reliable, the on-time share of the most."""

    problem: Problem
    most_reliable: float | None = None


def needs_tuning(problem: Problem, model: DayModel) -> bool:
    """Whether a problem's reliability is a promise about fresh days."""
    return 0 < problem.traveller.reliability < 1 and model.varies


def is_reliable(supernetwork: Supernetwork, path: Hops, model: DayModel) -> bool:
    """Whether a path keeps that promise."""
    problem = supernetwork.problem
    may_be_late = _may_be_late(problem.traveller.reliability)
    return 1 - tried(supernetwork, path, problem.support, model, may_be_late).on_time <= may_be_late


def _may_be_late(wanted: float) -> float:
    """The share of fresh days. One standard error of those is kept in hand."""
    return max(1 - wanted - math.sqrt(wanted * (1 - wanted) / FRESH_DAYS), (1 - wanted) / 2)


def make_reliable(
    problem: Problem, model: DayModel, budget: Budget, at_usual_prices: Network | None = None
) -> Problem:
    """The problem with points whose best plan is on time on the share of fresh days asked for.

    It takes up to half the budget's time. Raises `Infeasible`, saying what can be had, if it fails.
    """
    if not needs_tuning(problem, model):
        return problem
    budget = budget.aside(_SHARE_OF_TIME * budget.seconds)
    tuned = tune(problem, model, budget, at_usual_prices)
    if tuned.most_reliable is not None:
        raise unmet(tuned.problem, tuned.most_reliable, budget)
    return tuned.problem


def tune(
    problem: Problem, model: DayModel, budget: Budget, at_usual_prices: Network | None
) -> Tuned:
    """The same with all the budget's time, and without asking why it fails."""
    trials: list[Trial] = []
    if at_usual_prices is None:
        return _tuned(problem, model, budget, trials, is_anchored=False)
    usual = replace(problem, network=at_usual_prices)
    first = _tuned(usual, model, budget, trials, is_anchored=False)
    if first.most_reliable is not None:
        return first
    anchored = replace(problem, support=first.problem.support)
    return _tuned(anchored, model, budget, trials, is_anchored=True)


def _tuned(
    problem: Problem, model: DayModel, budget: Budget, trials: list[Trial], *, is_anchored: bool
) -> Tuned:
    """Go round, adding to `trials`. If the points are anchored, stop at the first that will do."""
    wanted = problem.traveller.reliability
    may_be_late = _may_be_late(wanted)
    supernetwork = Supernetwork(problem)
    kept: Trial | None = None
    anchor: Anchor | None = None
    for number in range(_ROUNDS):
        found = _best_path(problem, budget)
        if found.path is None:
            break
        if is_anchored and anchor is None:
            anchor = Anchor(support=problem.support, value=found.value)
        is_repeat = any(found.path == trial.path for trial in trials)
        trial = tried(supernetwork, found.path, problem.support, model, may_be_late)
        trials.append(trial)
        will_do = found.is_feasible and 1 - trial.on_time <= may_be_late
        if will_do and anchor:
            kept = trial
            if found.value >= anchor.value - TOLERANCE:
                break
        elif will_do:
            gain = kept.value - trial.value if kept else math.inf
            kept = trial if gain > 0 else kept
            if is_repeat or gain < _GOOD_ENOUGH or not could_gain(supernetwork, trial, 1 - wanted):
                break
        elif (is_repeat and not found.is_feasible) or (kept and number >= _FREE_ROUNDS):
            break
        if found.was_cut_short:
            break
        emphasis = (1 - wanted) / may_be_late * _TIGHTENING ** max(number + 1 - _FREE_ROUNDS, 0)
        support = with_more_days(supernetwork, trial, model)
        problem = replace(problem, support=raked(supernetwork, support, trials, emphasis, anchor))
    if kept:
        return Tuned(replace(problem, support=kept.support))
    if not trials or found.was_cut_short:
        return Tuned(problem)  # the search proper will say why, or that it is not proved
    return Tuned(problem, most_reliable=max(trial.on_time for trial in trials))


def _best_path(problem: Problem, budget: Budget) -> _Found:
    def search(reliability: float, *, any_plan: bool = False) -> Result:
        traveller = problem.traveller.model_copy(update={"reliability": reliability})
        searcher = Search(Supernetwork(replace(problem, traveller=traveller)), budget)
        return searcher.best(searcher.whole(), any_plan=any_plan)

    def is_too_high(reliability: float) -> bool:
        return search(reliability, any_plan=True).path is None

    result = search(problem.traveller.reliability)
    if result.path or result.stopped_by:
        return _Found(
            path=result.path,
            value=result.value,
            is_feasible=True,
            was_cut_short=bool(result.stopped_by),
        )
    levels = np.linspace(0, problem.traveller.reliability, 65)[1:-1].tolist()
    if not (reached := bisect_left(levels, True, key=is_too_high)):
        return _Found(path=None, value=math.inf, is_feasible=False, was_cut_short=False)
    result = search(levels[reached - 1])
    return _Found(
        path=result.path,
        value=result.value,
        is_feasible=False,
        was_cut_short=bool(result.stopped_by),
    )


def unmet(problem: Problem, most_reliable: float, budget: Budget) -> Infeasible:
    """The error for a reliability that tuning did not reach."""
    traveller = problem.traveller
    offer = max(math.floor(100 * most_reliable - 0.5) / 100, 0)
    details = {}
    if not _best_path(problem, budget).is_feasible:
        details = explain(problem, "committed", budget).to_dict()
    text = f"ask for a reliability of {offer:g}"
    remedies = [{"limit": "reliability", "activity": None, "reliability": offer, "text": text}]
    remedies += [each for each in details.get("remedies", ()) if each["limit"] != "reliability"]
    lines = [
        f"{traveller.id}: no plan was found that is on time on {100 * traveller.reliability:g}% of "
        f"days. The most reliable is on time on {100 * most_reliable:.1f}%.",
        "Any one of these would help:",
        *(f"  - {each['text']}" for each in remedies),
    ]
    facts = {
        "traveller": traveller.id,
        "conflict": details.get("conflict"),
        "remedies": remedies,
        "most_reliable": most_reliable,
    }
    return Infeasible("\n".join(lines), facts)
