"""From a supernetwork to a plan with its alternatives, or to the reason that there is none."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

from dayweave.diagnosis.conflicts import explain
from dayweave.errors import DayweaveError, InputError
from dayweave.model.request import Request
from dayweave.model.traveller import Traveller
from dayweave.progress import log
from dayweave.results.figures import Parts, SearchFigures, VersusBest
from dayweave.results.plan import Plan
from dayweave.solver import alternatives
from dayweave.solver.budget import Budget, Exhausted
from dayweave.solver.context import Shortcuts
from dayweave.solver.hindsight.ignored import for_hindsight
from dayweave.solver.hindsight.published import non_dominated
from dayweave.solver.result import Result
from dayweave.solver.search import ALL_NODES, Search
from dayweave.supernetwork.description import describe
from dayweave.supernetwork.graph import Graph
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import State, Supernetwork
from dayweave.supernetwork.replay import replay, replay_timed


class Solution(NamedTuple):
    """A plan, its path, the states along it, and the same for each of its alternatives."""

    plan: Plan
    path: Hops
    states: list[State]
    alternatives: tuple["Solution", ...] = ()


def solve(
    supernetwork: Supernetwork, request: Request, budget: Budget, graph: Graph | None = None
) -> Solution:
    """The best plan. Given a graph, the search goes beyond it only if the proof needs more."""
    traveller = supernetwork.problem.traveller
    _check_timing(traveller, request.timing)
    if request.timing == "hindsight" and (plainer := for_hindsight(supernetwork.problem)):
        supernetwork = Supernetwork(plainer)
        graph = None
    began = time.perf_counter()
    with_bounds = request.bounds or request.timing == "hindsight"
    shortcuts = Shortcuts(prune_links=with_bounds, perfect_information=with_bounds)
    search = Search(supernetwork, budget, request.timing, shortcuts)

    pure = []
    if request.timing == "hindsight" and (request.non_dominated or not request.bounds):
        pure = as_published(search)
    # The published dominance rule can lose the best plan, so its answer is only the one to beat.
    result = replace(pure[0]) if pure else Result()
    if graph:
        search.best(graph, result)
    if not (result.proved or result.stopped_by):
        search.best(search.whole(), result)
    figures = SearchFigures(
        seconds=time.perf_counter() - began,
        nodes=result.nodes,
        links=result.links,
        labels=result.labels,
    )

    if result.path is None and result.stopped_by:
        raise DayweaveError(
            f"{traveller.id}: no plan was found within the {result.stopped_by} limit; raise it"
        )
    if result.path is None:
        raise explain(supernetwork.problem, request.timing, budget)
    if pure:
        figures["non_dominated"] = len(pure)
    if result.stopped_by:
        figures["stopped_by"] = f"{result.stopped_by} limit"
    best = solution_of(supernetwork, result)
    others = _alternatives(search, best, request.alternatives)
    listed = [replace(each, lower_bound=result.lower_bound) for each in pure]
    plan = replace(best.plan, search=figures, alternatives=tuple(o.plan for o in others) or None)
    if request.non_dominated and listed:
        plan = replace(plan, non_dominated=tuple(solution_of(supernetwork, r).plan for r in listed))
    return best._replace(plan=plan, alternatives=others)


def _check_timing(traveller: Traveller, timing: str) -> None:
    is_plain = traveller.objective.kind == "expected" and traveller.reliability == 1
    if timing == "hindsight" and not is_plain:
        raise InputError(
            f"{traveller.id}: hindsight timing takes only `objective: expected` and "
            "`reliability: 1`; use committed timing, or drop those two from the traveller"
        )


def as_published(search: Search) -> list[Result]:
    """What the paper's algorithm finds, best first."""
    try:
        graph = search.whole().cut(ALL_NODES, math.inf)
        return non_dominated(search.context, search.with_rules(graph, counts_walks=True))
    except Exhausted as limit:
        raise DayweaveError(
            f"The search without bounds did not finish within the {limit} limit; raise it, or "
            "leave out --no-bounds and --non-dominated"
        ) from None


def solution_of(supernetwork: Supernetwork, result: Result) -> Solution:
    """What a search found, in a plan's words."""
    path = result.path or ()
    if result.starts is None:
        timing = "committed"
        outcomes = replay(supernetwork, path, supernetwork.problem.support)
    else:
        timing = "hindsight"
        outcomes = replay_timed(supernetwork, path, result.starts)
    plan, states = describe(supernetwork, path, outcomes, timing)
    plan = replace(plan, optimal=result.proved, gap=round(result.gap, 9))
    return Solution(plan=plan, path=path, states=states)


def _alternatives(search: Search, best: Solution, count: int) -> tuple[Solution, ...]:
    supernetwork = search.context.supernetwork
    found, stopped_by = alternatives.next_best(search, best.path, count)
    if stopped_by:
        log.warning(
            "%s: the %s limit cut the search for alternatives short; raise it to be sure of them.",
            best.plan.traveller,
            stopped_by,
        )
    return tuple(_compared(supernetwork, solution_of(supernetwork, each), best) for each in found)


def _compared(supernetwork: Supernetwork, other: Solution, best: Solution) -> Solution:
    ours = dict(alternatives.destinations(supernetwork, best.path))
    theirs = dict(alternatives.destinations(supernetwork, other.path))
    main_mode = alternatives.main_mode(supernetwork, other.path)
    differs = {
        "activities": ours.keys() != theirs.keys(),
        "order": [a for a in ours if a in theirs] != [a for a in theirs if a in ours],
        "place": any(theirs.get(activity, place) != place for activity, place in ours.items()),
        "mode": main_mode != alternatives.main_mode(supernetwork, best.path),
    }
    versus = VersusBest(
        differs=[way for way, holds in differs.items() if holds],
        main_mode=main_mode,
        more=round(other.plan.value - best.plan.value, 9),
        more_on=_difference(other.plan.parts, best.plan.parts),
    )
    return other._replace(plan=replace(other.plan, versus_best=versus))


def _difference(more: Parts, less: Parts) -> Parts:
    return Parts(
        travel=round(more["travel"] - less["travel"], 9),
        waiting=round(more["waiting"] - less["waiting"], 9),
        activities=round(more["activities"] - less["activities"], 9),
        money=round(more["money"] - less["money"], 9),
        lateness=round(more["lateness"] - less["lateness"], 9),
        skipped=round(more["skipped"] - less["skipped"], 9),
    )
