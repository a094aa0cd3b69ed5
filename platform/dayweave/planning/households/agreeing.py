"""The best agreement whose plans are as reliable on fresh days as their members ask.

Members' support points are tuned to their roles in the best agreement, and the search runs again on
those, until the plans of its best agreement keep their promises.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from dayweave.diagnosis.households import explain_household
from dayweave.errors import DayweaveError, Infeasible
from dayweave.model.agreement import HouseholdProblem
from dayweave.model.network import Network
from dayweave.model.problem import Problem
from dayweave.planning.reliability import is_reliable, make_reliable, needs_tuning
from dayweave.solver.budget import Budget
from dayweave.solver.household.decisions import permits_of
from dayweave.solver.household.prices import task_prices
from dayweave.solver.household.search import Agreed, AgreementSearch, Found
from dayweave.uncertainty.days import DayModel

_ROUNDS = 6
_SHARE_OF_TIME = 1 / 3  # for a search that another will follow
_LENIENCE = 3  # times as many late points, where none of the first allow an agreement


class Fresh(NamedTuple):
    """The source of fresh days for a member's open day, and their network at the usual prices."""

    model: DayModel
    at_usual_prices: Network | None = None


def agree(
    problem: HouseholdProblem, fresh: Mapping[str, Fresh], budget: Budget
) -> tuple[AgreementSearch, Found]:
    """What was found has a best agreement. The search has the points on which it is best."""
    search = AgreementSearch(problem, task_prices(problem, budget))
    tuned = {m: each for m, each in fresh.items() if needs_tuning(problem.days[m], each.model)}
    if tuned:
        found = _Tuning(search, tuned, budget).best()
    else:
        found = search.best(search.decisions.menu, budget)
    if found.best:
        return search, found
    if found.stopped_by:
        raise DayweaveError(
            f"{problem.household.id}: no agreement was found within the {found.stopped_by} limit; "
            "raise it"
        )
    raise explain_household(search, budget)


class _Tuning:
    def __init__(self, search: AgreementSearch, fresh: Mapping[str, Fresh], budget: Budget) -> None:
        self._search = search
        self._fresh = fresh
        self._budget = budget
        self._unmet: Infeasible | None = None

    def best(self) -> Found:
        search = self._search
        reliable = None  # the agreement that the points are tuned to
        for number in range(_ROUNDS):
            found = search.best(search.decisions.menu, self._some_time())
            agreed = found.best or (None if found.stopped_by else self._nearly_feasible())
            if agreed is None:
                break
            late = [
                member
                for member, fresh in self._fresh.items()
                if not (number and found.best)
                or not is_reliable(*search.path(agreed, member), fresh.model)
            ]
            if not late and not found.stopped_by:
                return found
            if not late:
                return self._with_all_time(found)
            reliable = agreed if self._tune(agreed, late) else None
        if reliable is None and self._unmet:
            raise self._unmet
        return self._keeping_to(reliable) if reliable else found

    def _some_time(self) -> Budget:
        return self._budget.aside(_SHARE_OF_TIME * max(self._budget.seconds_left, 0))

    def _with_all_time(self, found: Found) -> Found:
        """Go on with a search that was cut short, and take a better agreement if reliable."""
        search = self._search
        later = search.best(search.decisions.menu, self._budget, to_beat=found.value)
        if (better := later.best) and all(
            is_reliable(*search.path(better, member), fresh.model)
            for member, fresh in self._fresh.items()
        ):
            return later
        stopped_by = found.stopped_by if better else later.stopped_by
        return replace(found, lower_bound=later.lower_bound, stopped_by=stopped_by)

    def _nearly_feasible(self) -> Agreed | None:
        """The first points may be late by a fluke where fresh days are not."""
        search = self._search
        days = search.decisions.problem.days
        for member in self._fresh:
            asked = days[member].traveller.reliability
            search.change(member, _with_reliability(days[member], 1 - _LENIENCE * (1 - asked)))
        agreed = search.best(search.decisions.menu, self._some_time()).best
        for member in self._fresh:
            search.change(member, days[member])
        return agreed

    def _tune(self, agreed: Agreed, members: list[str]) -> bool:
        """Whether they can all be reliable in their roles. Any who cannot is spared that role."""
        search = self._search
        for member in members:
            problem = search.decisions.problem
            role = problem.in_role(member, agreed.agreement.role_of(member))
            model, usual = self._fresh[member]
            try:
                support = make_reliable(role, model, self._some_time(), usual).support
            except Infeasible as error:
                self._unmet = self._unmet or _of_household(problem.household.id, error)
                search.members[member].bar(permits_of(member, agreed.menu))
                return False
            if support is not role.support:
                search.change(member, replace(problem.days[member], support=support))
        return True

    def _keeping_to(self, reliable: Agreed) -> Found:
        """When each tuning favours another agreement, the last, with its gap to the best."""
        search = self._search
        found = search.best(reliable.menu, self._budget)
        others = search.best(search.decisions.menu, self._budget, to_beat=found.value)
        stopped_by = others.stopped_by or ("tuning" if others.best else None)
        return replace(found, lower_bound=others.lower_bound, stopped_by=stopped_by)


def _with_reliability(day: Problem, reliability: float) -> Problem:
    traveller = day.traveller.model_copy(update={"reliability": max(reliability, 0.0)})
    return replace(day, traveller=traveller)


def _of_household(household: str, error: Infeasible) -> Infeasible:
    reason = f"{household}: no agreement was found that is reliable enough. In the best:\n{error}"
    return Infeasible(reason, error.to_dict() | {"reason": reason, "household": household})
