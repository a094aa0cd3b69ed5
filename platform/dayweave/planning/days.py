"""Joins delay models to the search: the points to plan on, and the figures from fresh days."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from dayweave.errors import InputError
from dayweave.model.network import Network
from dayweave.model.problem import Problem
from dayweave.model.request import DAYS, MOST_DAYS
from dayweave.model.support import SupportPoints
from dayweave.model.traveller import Traveller
from dayweave.planning.reliability import make_reliable
from dayweave.planning.solving import Solution
from dayweave.results.figures import Simulated
from dayweave.results.plan import Plan
from dayweave.solver.budget import Budget
from dayweave.supernetwork.moves import Hops, Move
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import components_of
from dayweave.supernetwork.retracing import path_of
from dayweave.supernetwork.simulation import figures
from dayweave.supernetwork.steps.outcome import Days
from dayweave.uncertainty.days import SIMULATION, DayModel, check_days
from dayweave.uncertainty.points import make_points

SUPPLIED = "the supplied support points"

_MADE_FROM: WeakKeyDictionary[Problem, DayModel] = WeakKeyDictionary()


def modelled(network: Network, traveller: Traveller, model: DayModel, budget: Budget) -> Problem:
    """A whole day's problem, on points that are made from the model."""
    with budget.paused():
        support = make_points(model)
    return tuned(Problem.whole_day(network, traveller, support), model, budget)


def tuned(
    problem: Problem, model: DayModel, budget: Budget, at_usual_prices: Network | None = None
) -> Problem:
    """One whose points were made from the model, with those that make it reliable."""
    problem = make_reliable(problem, model, budget, at_usual_prices)
    _MADE_FROM[problem] = model
    return problem


def model_of(problem: Problem) -> DayModel:
    """A whole day's model: the very one that made its points, unless it has been stored since."""
    return _MADE_FROM.get(problem) or DayModel(problem.network, problem.traveller)


def simulate(
    supernetwork: Supernetwork, plan: Plan, model: DayModel | None, days: int = DAYS, seed: int = 0
) -> Simulated:
    """Replay a plan on fresh days from the model, or without one on draws of the support points."""
    path = path_of(supernetwork, plan)
    found = figures(supernetwork, path, days_for(supernetwork, path, model, days, seed))
    if model:
        found["recorded_days"] = _recorded_days(supernetwork, path, model)
        sources = {"records" if each else "assumptions" for each in found["recorded_days"].values()}
        found["rests_on"] = " and ".join(sorted(sources, reverse=True)) or "assumptions"
        return found
    found["drawn_from"] = SUPPLIED
    found["recorded_days"] = {}
    found["rests_on"] = "support points"
    return found


def days_for(
    supernetwork: Supernetwork, path: Hops, model: DayModel | None, days: int, seed: int
) -> Days:
    """Those on which a path is simulated. With one seed, all travellers meet the same."""
    if not 1 <= days <= MOST_DAYS or seed < 0:
        raise InputError(f"Ask for 1 to {MOST_DAYS:,} days, and a seed of 0 or more")
    needed = components_of(supernetwork, path)
    if model:
        return model.first_days(SIMULATION + seed, days, needed)
    return resampled(supernetwork.problem.support, needed, days, seed)


def resampled(points: SupportPoints, components: set[str], days: int, seed: int) -> SupportPoints:
    """Equally likely days that are drawn from some points, with the delays of some components."""
    support = points.fitted(components, points.zones)
    check_days(days, len(support.components), len(support.zones))
    drawn = np.random.default_rng(seed).choice(len(support), days, p=support.probabilities)
    return SupportPoints(
        probabilities=np.full(days, 1 / days),
        components=support.components,
        zones=support.zones,
        minutes=support.minutes[drawn],
    )


def _recorded_days(supernetwork: Supernetwork, path: Hops, model: DayModel) -> dict[str, int]:
    """A ride counts even if it is taken to keep its times, for that is an assumption too."""
    recorded = supernetwork.problem.network.recorded_days
    delayed = set(model.moments.names)
    found = {}
    for hop in path:
        move = supernetwork.moves[hop.move]
        if move.kind == "ride" or delayed.intersection(components_of(supernetwork, (hop,))):
            kind = "activity" if move.kind == "activity" else move.mode
            found[kind] = recorded.get(kind, 0)
            if move.kind == "ride" and _is_unrecorded(supernetwork, move):
                found[kind] = 0
    return found


def _is_unrecorded(supernetwork: Supernetwork, ride: Move) -> bool:
    """Whether none of a ride's lines has its mode's lateness, as those without fixed times lack."""
    network = supernetwork.problem.network
    lines = (network.lines[each.line] for each in supernetwork.rides.callings[ride])
    return ride.mode in network.lateness and not any(line.lateness for line in lines)


def with_figures(
    supernetwork: Supernetwork, solution: Solution, model: DayModel | None
) -> Solution:
    """A solution whose plans say how they do on fresh days, if there is a model to make those."""
    if model is None:
        return solution
    others = tuple(with_figures(supernetwork, each, model) for each in solution.alternatives)
    plan = replace(
        solution.plan,
        simulated=simulate(supernetwork, solution.plan, model),
        alternatives=tuple(each.plan for each in others) or None,
    )
    return solution._replace(plan=plan, alternatives=others)
