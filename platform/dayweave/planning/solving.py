"""From a supernetwork to a plan, with its rivals."""

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

from dayweave.diagnosis.conflicts import explain
from dayweave.errors import DayweaveError, InputError
from dayweave.model.request import Request
from dayweave.results.plan import Plan
from dayweave.solver import alternatives, hindsight
from dayweave.solver.effort import Effort, Exhausted
from dayweave.solver.result import Result
from dayweave.solver.search import ALL, Search
from dayweave.solver.stage import narrow
from dayweave.supernetwork.graph import Graph, Path
from dayweave.supernetwork.product import State, Supernetwork
from dayweave.supernetwork.replay import describe, replay, replay_timed


class Solution(NamedTuple):
    """A plan, its path, the states along it, and the same for each of its alternatives."""

    plan: Plan
    path: Path
    states: list[State]
    alternatives: tuple["Solution", ...] = ()


def solve(supernetwork: Supernetwork, request: Request, effort: Effort, graph: Graph | None = None) -> Solution:
    """The best plan. Given a graph, the search looks beyond it only if it cannot prove its best plan there."""
    traveller = supernetwork.problem.traveller
    if request.timing == "hindsight" and (traveller.objective.kind != "expected" or traveller.reliability < 1):
        remedy = "use committed timing, or drop those two from the traveller"
        raise InputError(
            f"{traveller.id}: hindsight timing takes only `objective: expected` and `reliability: 1`; {remedy}"
        )
    began = time.perf_counter()
    search = Search(supernetwork, effort, request.timing)
    result, pure = None, []
    if request.timing == "hindsight" and (request.non_dominated or not request.bounds):
        pure = non_dominated(search)
        # The published dominance rule can lose the best plan where a loop would pay, so its answer is checked below.
        result = replace(pure[0]) if pure else None
    elif not request.bounds:
        effort.prune_links = effort.time_bounds = False
    if graph:
        result = search.best(graph, result)
    if result is None or not (result.proved or result.stopped):
        result = search.best(search.survey(), result)
    figures: dict[str, Any] = {"seconds": time.perf_counter() - began}
    figures |= {"nodes": result.nodes, "links": result.links, "labels": result.labels}
    if result.path is None and result.stopped:
        raise DayweaveError(f"{traveller.id}: no plan was found within the {result.stopped} limit; raise it")
    if result.path is None:
        raise explain(supernetwork.problem, request.timing, effort)
    if pure:
        figures["non_dominated"] = len(pure)
    if result.stopped:
        figures["stopped_by"] = f"{result.stopped} limit"
    best = _solution(supernetwork, result)
    others = tuple(
        _compared(supernetwork, _solution(supernetwork, each), best)
        for each in alternatives.next_best(search, result.path, request.alternatives)
    )
    listed = tuple(
        _solution(supernetwork, replace(each, floor=result.floor)).plan for each in pure if request.non_dominated
    )
    plan = replace(
        best.plan,
        search=figures,
        alternatives=tuple(each.plan for each in others) or None,
        non_dominated=listed or None,
    )
    return best._replace(plan=plan, alternatives=others)


def non_dominated(search: Search) -> list[Result]:
    """What the algorithm as published finds, best first."""
    try:
        graph, stage = narrow(
            search.supernetwork, search.tables, search.risk, search.survey().cut(ALL, math.inf), math.inf
        )
        return hindsight.non_dominated(search.supernetwork, search.tables, graph, stage, search.effort) if stage else []
    except Exhausted as limit:
        remedy = "raise it, or leave out --no-bounds and --non-dominated"
        raise DayweaveError(f"The search without bounds did not finish within the {limit} limit; {remedy}") from None


def _solution(supernetwork: Supernetwork, result: Result) -> Solution:
    path = result.path or ()
    if result.starts is None:
        plan, states = describe(
            supernetwork, path, replay(supernetwork, path, supernetwork.problem.support), "committed"
        )
    else:
        plan, states = describe(supernetwork, path, replay_timed(supernetwork, path, result.starts), "hindsight")
    gap = round(max(result.value - result.floor, 0.0), 9)
    return Solution(replace(plan, optimal=result.proved, gap=gap), path, states)


def _compared(supernetwork: Supernetwork, other: Solution, best: Solution) -> Solution:
    ours, theirs = (dict(alternatives.visits_of(supernetwork, each.path)) for each in (best, other))
    modes = [alternatives.main_mode(supernetwork, each.path) for each in (best, other)]
    differs = {
        "activities": ours.keys() != theirs.keys(),
        "order": [each for each in ours if each in theirs] != [each for each in theirs if each in ours],
        "place": any(theirs.get(activity, place) != place for activity, place in ours.items()),
        "mode": modes[0] != modes[1],
    }
    more_on = {part: round(other.plan.parts[part] - amount, 9) for part, amount in best.plan.parts.items()}
    versus = {
        "differs": [way for way, holds in differs.items() if holds],
        "main_mode": modes[1],
        "more": round(other.plan.value - best.plan.value, 9),
        "more_on": more_on,
    }
    return other._replace(plan=replace(other.plan, versus_best=versus))
