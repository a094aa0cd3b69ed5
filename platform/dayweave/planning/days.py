"""Joins delay models to the search: the points to plan on, and the figures from fresh days."""

from dataclasses import replace
from typing import Any

import numpy as np

from dayweave.errors import InputError
from dayweave.model.network import Network
from dayweave.model.problem import Position, Problem
from dayweave.model.request import DAYS, MOST_DAYS, Request
from dayweave.model.support import SupportPoints
from dayweave.model.traveller import Traveller
from dayweave.planning.reliability import calibrate
from dayweave.planning.solving import Solution
from dayweave.results.plan import Plan
from dayweave.solver.effort import Effort
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.simulation import components_of, figures, path_of
from dayweave.uncertainty.days import SIMULATION, DayModel
from dayweave.uncertainty.points import make_points


def modelled(
    network: Network, traveller: Traveller, model: DayModel, request: Request, origin: Position | None = None
) -> Problem:
    """A problem on points that are made from the model, and calibrated within half of the time limit."""
    problem = Problem(network, traveller, make_points(model), origin)
    return calibrate(problem, model, Effort.of(replace(request, time_limit=request.time_limit / 2)))


def simulate(
    supernetwork: Supernetwork, plan: Plan, model: DayModel | None, days: int = DAYS, seed: int = 0
) -> dict[str, Any]:
    """Replay a plan on fresh days from the model, or without one on days drawn from the support points."""
    if not 1 <= days <= MOST_DAYS or seed < 0:
        raise InputError(f"Ask for 1 to {MOST_DAYS:,} days, and a seed of 0 or more")
    path = path_of(supernetwork, plan)
    needed = components_of(supernetwork, path)
    if model:
        return figures(supernetwork, path, model.days(SIMULATION + seed, np.arange(days), needed))
    support = supernetwork.problem.support.fitted(needed, supernetwork.problem.support.zones)
    drawn = np.random.default_rng(seed).choice(len(support), days, p=support.probabilities)
    resampled = SupportPoints(np.full(days, 1 / days), support.components, support.zones, support.minutes[drawn])
    return figures(supernetwork, path, resampled) | {"drawn_from": "the supplied support points"}


def with_figures(supernetwork: Supernetwork, solution: Solution, model: DayModel | None) -> Solution:
    """A solution whose plans say how they do on fresh days, if there is a model to make those."""
    if model is None:
        return solution
    others = tuple(with_figures(supernetwork, each, model) for each in solution.alternatives)
    simulated = simulate(supernetwork, solution.plan, model)
    plan = replace(solution.plan, simulated=simulated, alternatives=tuple(each.plan for each in others) or None)
    return solution._replace(plan=plan, alternatives=others)
