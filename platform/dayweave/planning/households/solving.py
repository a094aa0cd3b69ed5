"""From a household's problem to its plans and their figures."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dayweave.errors import InputError
from dayweave.model.agreement import HouseholdProblem
from dayweave.model.request import DAYS, Request
from dayweave.planning.days import model_of, with_figures
from dayweave.planning.households.agreeing import Fresh, agree
from dayweave.planning.households.describing import MemberSolution, agreement_facts, member_solution
from dayweave.planning.households.rivals import Rivals
from dayweave.planning.households.simulating import Planned, simulate_together
from dayweave.results.household import (
    AgreementFacts,
    AgreementSearchFigures,
    HouseholdPlan,
)
from dayweave.solver.budget import Budget

_ALTERNATIVES = 2  # unless some number is asked for, and then they are worth a thorough search


def check_request(household: str, request: Request) -> None:
    """Refuse what cannot be asked for a household."""
    if request.timing != "committed":
        raise InputError(f"{household}: a household's timing is committed; leave out --timing")


def solve_household(
    problem: HouseholdProblem, fresh: Mapping[str, Fresh], request: Request, budget: Budget
) -> tuple[HouseholdPlan, list[MemberSolution]]:
    """There are no `fresh` days where the support points were supplied."""
    name = problem.household.id
    check_request(name, request)
    began = time.perf_counter()
    search, found = agree(problem, fresh, budget)
    assert found.best is not None
    figures = AgreementSearchFigures(
        seconds=time.perf_counter() - began,
        agreements=math.prod(len(decision.choices) for decision in search.decisions.menu),
        searches=sum(member.searches for member in search.members.values()),
    )
    if found.stopped_by:
        figures["stopped_by"] = f"{found.stopped_by} limit"

    members = []
    planned = []
    for member in problem.days:
        supernetwork, solution = member_solution(search, found.best, member, found.gap)
        model = model_of(supernetwork.problem) if fresh else None
        solution = with_figures(supernetwork, solution, model)
        members.append(MemberSolution(supernetwork=supernetwork, solution=solution))
        planned.append(Planned(plan=solution.plan, supernetwork=supernetwork, model=model))
    plans = {each.plan.traveller: each.plan for each in planned}
    rivals = Rivals(search, found.best, plans, fresh, budget, is_thorough=request.alternatives > 0)
    agreement = agreement_facts(problem, found.best)
    skipped = problem.household.skipped(agreement["tasks"])
    plan = HouseholdPlan(
        household=name,
        value=rivals.best_value,
        optimal=not found.stopped_by,
        gap=round(found.gap, 9),
        agreement=agreement,
        plans=tuple(plans.values()),
        simulated=simulate_together(planned, agreement, skipped, DAYS, seed=0),
        search=figures,
    )
    if plan.optimal:
        others = tuple(rivals.next_best(request.alternatives or _ALTERNATIVES))
        plan = replace(plan, alternatives=others, second_car=rivals.second_car())
    return plan, members


def with_nothing_shared(household: str, members: Sequence[Planned]) -> HouseholdPlan:
    """The household of members who were each planned alone."""
    plans = tuple(each.plan for each in members)
    agreement = AgreementFacts(tasks={}, together={}, vehicles={})
    seconds = sum(each.search["seconds"] for each in plans)
    return HouseholdPlan(
        household=household,
        value=round(sum(each.value for each in plans), 9),
        optimal=all(each.optimal for each in plans),
        gap=round(sum(each.gap for each in plans), 9),
        agreement=agreement,
        plans=plans,
        simulated=simulate_together(members, agreement, skipped=0.0, days=DAYS, seed=0),
        search=AgreementSearchFigures(seconds=seconds, agreements=1, searches=len(plans)),
    )
