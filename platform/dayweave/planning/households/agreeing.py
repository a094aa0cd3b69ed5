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
from dayweave.planning.reliability import Tuned, is_reliable, needs_tuning, tune, unmet
from dayweave.progress import log
from dayweave.solver.budget import Budget
from dayweave.solver.household.decisions import permits_of
from dayweave.solver.household.prices import task_prices
from dayweave.solver.household.search import Agreed, AgreementSearch, Found
from dayweave.uncertainty.days import DayModel

_ROUNDS = 6  # in which the tuning succeeds
_MOST_ROUNDS = 60  # with those in which a role is barred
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


class _Kept(NamedTuple):
    """What a search found, the points that it had, and who is late too often in its agreement."""

    found: Found
    problem: HouseholdProblem
    late: list[str]


class _Tuning:
    def __init__(self, search: AgreementSearch, fresh: Mapping[str, Fresh], budget: Budget) -> None:
        self._search = search
        self._fresh = fresh
        self._budget = budget
        self._untuned = set(fresh)
        self._kept: _Kept | None = None
        self._failed: Tuned | None = None

    def best(self) -> Found:
        search = self._search
        rounds = 0
        for _ in range(_MOST_ROUNDS):
            found = search.best(search.decisions.menu, self._some_time())
            if found.best:
                late = self._late(found.best)
                if not (late or self._untuned):
                    return self._with_all_time(found) if found.stopped_by else found
                if not late or self._kept is None or self._kept.late:
                    self._kept = _Kept(found=found, problem=search.decisions.problem, late=late)
            if self._budget.seconds_left <= 0 or (found.stopped_by and not found.best):
                return self._what_is_kept(found.stopped_by or "time")
            if (agreed := found.best or self._nearly_feasible()) is None:
                return self._without_agreement(found)
            if self._tune(agreed, self._untuned.union(late if found.best else self._fresh)):
                rounds += 1
            if rounds == _ROUNDS:
                return self._keeping_to(agreed)
        return self._what_is_kept("rounds")

    def _some_time(self) -> Budget:
        budget = self._budget.aside(_SHARE_OF_TIME * max(self._budget.seconds_left, 0))
        return replace(budget, most_grace=0.0) if self._kept else budget

    def _late(self, agreed: Agreed) -> list[str]:
        return [
            member
            for member, fresh in self._fresh.items()
            if not is_reliable(*self._search.path(agreed, member), fresh.model)
        ]

    def _with_all_time(self, found: Found) -> Found:
        """Go on with a search that was cut short, and take a better agreement if reliable."""
        search = self._search
        budget = replace(self._budget, most_grace=0.0)
        later = search.best(search.decisions.menu, budget, to_beat=found.value)
        if later.best and not self._late(later.best):
            return later
        stopped_by = found.stopped_by if later.best else later.stopped_by
        lower_bound = max(found.lower_bound, later.lower_bound)
        return replace(found, lower_bound=lower_bound, stopped_by=stopped_by)

    def _nearly_feasible(self) -> Agreed | None:
        """The points may be late by a fluke where fresh days are not."""
        search = self._search
        days = search.decisions.problem.days
        for member in self._fresh:
            asked = days[member].traveller.reliability
            search.change(member, _with_reliability(days[member], 1 - _LENIENCE * (1 - asked)))
        agreed = search.best(search.decisions.menu, self._some_time()).best
        for member in self._fresh:
            search.change(member, days[member])
        return agreed

    def _tune(self, agreed: Agreed, members: set[str]) -> bool:
        """Whether they can all be reliable in their roles.

        One who cannot is spared that role, and the days that broke it warn them of its like.
        """
        search = self._search
        for member in (each for each in self._fresh if each in members):
            problem = search.decisions.problem
            role = problem.in_role(member, agreed.agreement.role_of(member))
            model, usual = self._fresh[member]
            tuned = tune(role, model, self._some_time(), usual)
            if (support := tuned.problem.support) is not role.support:
                search.change(member, replace(problem.days[member], support=support))
            if tuned.most_reliable is not None:
                self._failed = self._failed or tuned
                self._untuned.add(member)
                search.members[member].bar(permits_of(member, agreed.menu))
                return False
            self._untuned.discard(member)
        return True

    def _keeping_to(self, tuned_to: Agreed) -> Found:
        """When each tuning favours another agreement, the last, with its gap to the best."""
        search = self._search
        budget = replace(self._budget, most_grace=0.0)
        found = search.best(tuned_to.menu, budget)
        if found.best is None or self._late(found.best):
            return self._what_is_kept(found.stopped_by or "rounds")
        others = search.best(search.decisions.menu, budget, to_beat=found.value)
        stopped_by = others.stopped_by or ("rounds" if others.best else None)
        return replace(found, lower_bound=others.lower_bound, stopped_by=stopped_by)

    def _without_agreement(self, found: Found) -> Found:
        """When the points allow none that has not been barred."""
        if self._kept and not self._kept.late:
            return self._what_is_kept("rounds")
        if self._failed is None:
            return found
        problem, most_reliable = self._failed
        error = unmet(problem, most_reliable or 0.0, self._budget)
        raise _of_household(self._search.decisions.problem.household.id, error)

    def _what_is_kept(self, limit: str) -> Found:
        """The last reliable agreement; or failing that, with a warning, the last of all."""
        if limit != "rounds":
            self._budget.reached.add(limit)
        if self._kept is None:
            return Found(stopped_by=limit)
        found, problem, late = self._kept
        for member in self._fresh:
            self._search.change(member, problem.days[member])
        if late:
            log.warning(
                "%s: the %s limit came before a plan was found that is as reliable as %s asked.",
                problem.household.id,
                limit,
                " and ".join(late),
            )
        return replace(found, stopped_by=limit)


def _with_reliability(day: Problem, reliability: float) -> Problem:
    traveller = day.traveller.model_copy(update={"reliability": max(reliability, 0.0)})
    return replace(day, traveller=traveller)


def _of_household(household: str, error: Infeasible) -> Infeasible:
    reason = f"{household}: no agreement was found that is reliable enough. In the best:\n{error}"
    return Infeasible(reason, error.to_dict() | {"reason": reason, "household": household})
