"""A household's plans, with the next best agreements and the worth of a second car."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

from dayweave.errors import InputError
from dayweave.model.agreement import HouseholdProblem
from dayweave.model.request import DAYS, Request
from dayweave.planning.days import model_of, with_figures
from dayweave.planning.households.agreeing import Fresh, agree
from dayweave.planning.households.simulating import Planned, simulate_together
from dayweave.planning.reliability import needs_tuning
from dayweave.planning.solving import Solution, solution_of
from dayweave.results.household import (
    AgreementFacts,
    AgreementSearchFigures,
    HouseholdPlan,
    MemberChange,
    OtherAgreement,
    SecondCar,
)
from dayweave.results.plan import Plan
from dayweave.results.text import outline
from dayweave.solver.budget import Budget
from dayweave.solver.household.decisions import narrowed, permits_of
from dayweave.solver.household.search import Agreed, AgreementSearch
from dayweave.solver.result import TOLERANCE, Result
from dayweave.supernetwork.product import Supernetwork

_ALTERNATIVES = 2  # unless some number is asked for, and then they are worth a thorough search


class MemberSolution(NamedTuple):
    """A member's plan, in the supernetwork that the agreement gives them."""

    supernetwork: Supernetwork
    solution: Solution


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
        supernetwork, solution = _member_solution(search, found.best, member, found.gap)
        model = model_of(supernetwork.problem) if fresh else None
        solution = with_figures(supernetwork, solution, model)
        members.append(MemberSolution(supernetwork=supernetwork, solution=solution))
        planned.append(Planned(plan=solution.plan, supernetwork=supernetwork, model=model))
    plans = {each.plan.traveller: each.plan for each in planned}
    rivals = _Rivals(search, found.best, plans, fresh, budget, is_thorough=request.alternatives > 0)
    agreement = _facts(problem, found.best)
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


def _member_solution(
    search: AgreementSearch, agreed: Agreed, member: str, gap: float = 0.0
) -> MemberSolution:
    """No member's plan is further from their best than the household's `gap`."""
    supernetwork, path = search.path(agreed, member)
    values = search.members[member]
    known = values.known(permits_of(member, agreed.menu))
    value = agreed.days[member].value
    is_proved = value <= known.lower_bound + TOLERANCE
    lower_bound = value if is_proved else max(known.lower_bound, value - gap)
    result = Result(value=value, path=path, lower_bound=lower_bound)
    solution = solution_of(supernetwork, result)
    household = search.decisions.problem.household.id
    plan = replace(solution.plan, search=values.figures.copy(), household=household)
    return MemberSolution(supernetwork=supernetwork, solution=solution._replace(plan=plan))


def _facts(problem: HouseholdProblem, agreed: Agreed) -> AgreementFacts:
    data = agreed.agreement.to_dict()
    for joint, meeting in agreed.agreement.together.items():
        member = problem.household.participants(joint)[0]
        day = problem.days[member]
        place = problem.place_of(member, joint, meeting)
        name = "home" if place == day.home else day.network.places[place].name or place
        data["together"][joint]["place"] = name
    return AgreementFacts(tasks=data["tasks"], together=data["together"], vehicles=data["vehicles"])


class _Rivals:
    """Other agreements, as they differ from the best."""

    def __init__(
        self,
        search: AgreementSearch,
        best: Agreed,
        plans: Mapping[str, Plan],
        fresh: Mapping[str, Fresh],
        budget: Budget,
        *,
        is_thorough: bool,
    ) -> None:
        self._search = search
        self._problem = search.decisions.problem
        self._best = best
        self._plans = plans
        self._fresh = fresh
        self._find = partial(
            search.best, budget=replace(budget, most_grace=0.0), is_thorough=is_thorough
        )
        self.best_value = self._value(best, plans)

    def _value(self, agreed: Agreed, plans: Mapping[str, Plan]) -> float:
        skipped = self._problem.household.skipped(agreed.agreement.tasks)
        return round(sum(plan.value for plan in plans.values()) + skipped, 9)

    def next_best(self, count: int) -> Iterator[OtherAgreement]:
        """Each differs from all better ones in more than a time of day."""
        outlines = [self._best.outline]
        for _ in range(count):
            found = self._find(self._search.decisions.menu, other_than=outlines)
            if found.best is None:
                return
            outlines.append(found.best.outline)
            yield self._compared(found.best, optimal=not found.stopped_by)

    def second_car(self) -> SecondCar | None:
        """If several members share one."""
        decisions = self._search.decisions
        if len(users := decisions.users("car")) < 2:
            return None
        best = None
        owner = users[0]
        optimal = True
        for user in users:
            car = decisions.vehicle("car", owner=user)
            menu = narrowed(decisions.menu, car, car.choices)
            found = self._find(menu, to_beat=best.value if best else math.inf)
            optimal &= not found.stopped_by
            if found.best:
                best = found.best
                owner = user
        if best is None:
            return None
        other = self._compared(best, optimal=optimal)
        return SecondCar(**other, owner=owner, worth=self._in_money(other))

    def _in_money(self, other: OtherAgreement) -> float | None:
        """Tasks that are skipped or no longer count at the members' mean rate."""
        rates = {m: day.traveller.preferences.money for m, day in self._problem.days.items()}
        losses = [(each["more"], rates[member]) for member, each in other["members"].items()]
        of_skipping = round(other["more"] - sum(more for more, _ in losses), 6)
        losses.append((of_skipping, fmean(rates.values())))
        if any(more and not rate for more, rate in losses):
            return None
        return round(-sum(more / rate for more, rate in losses if more), 6) + 0.0

    def _plan_under(self, other: Agreed, member: str) -> Plan:
        if other.days[member] == self._best.days[member]:
            return self._plans[member]
        supernetwork, solution = _member_solution(self._search, other, member)
        fresh = self._fresh.get(member)
        if fresh and needs_tuning(supernetwork.problem, fresh.model):
            solution = with_figures(supernetwork, solution, fresh.model)
        return solution.plan

    def _change(self, member: str, other: Plan) -> MemberChange:
        change = _change(other, self._plans[member])
        asked = self._problem.days[member].traveller.reliability
        if asked < 1 and other.simulated and other.simulated["interval"][1] < asked:
            change["only_on_time"] = other.simulated["on_time"]
        return change

    def _compared(self, other: Agreed, *, optimal: bool) -> OtherAgreement:
        plans = {member: self._plan_under(other, member) for member in self._plans}
        value = self._value(other, plans)
        return OtherAgreement(
            agreement=_facts(self._problem, other),
            value=value,
            more=round(value - self.best_value, 9),
            optimal=optimal,
            members={each: self._change(each, plan) for each, plan in plans.items()},
        )


def _change(other: Plan, best: Plan) -> MemberChange:
    assert other.minutes and best.minutes
    return MemberChange(
        more=round(other.value - best.value, 9),
        travel=round(other.minutes["travel"] - best.minutes["travel"], 6),
        waiting=round(other.minutes["waiting"] - best.minutes["waiting"], 6),
        activities=round(other.minutes["activities"] - best.minutes["activities"], 6),
        money=round(other.money - best.money, 6),
        day=outline(other),
    )
