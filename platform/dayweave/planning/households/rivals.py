"""The next best agreements, and the worth of a second car."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from statistics import fmean

from dayweave.planning.days import with_figures
from dayweave.planning.households.agreeing import Fresh
from dayweave.planning.households.describing import agreement_facts, member_solution
from dayweave.planning.reliability import needs_tuning
from dayweave.results.household import (
    MemberChange,
    OtherAgreement,
    SecondCar,
)
from dayweave.results.plan import Plan
from dayweave.results.text import outline
from dayweave.solver.budget import Budget
from dayweave.solver.household.decisions import narrowed
from dayweave.solver.household.search import Agreed, AgreementSearch


class Rivals:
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
        supernetwork, solution = member_solution(self._search, other, member)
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
            agreement=agreement_facts(self._problem, other),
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
