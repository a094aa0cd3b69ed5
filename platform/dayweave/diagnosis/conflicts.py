"""Says why no plan is feasible: the fewest activities and limits that conflict, and the least
changes that help.
"""

from bisect import bisect_left
from dataclasses import replace
from itertools import combinations
from typing import Any

from dayweave.diagnosis.limits import MOST_SHIFT, Limit, limits_of, loosened, only, remedy, stated
from dayweave.errors import Infeasible
from dayweave.model.objective import Objective
from dayweave.model.problem import Problem
from dayweave.model.traveller import Traveller
from dayweave.solver.budget import Budget, Exhausted
from dayweave.solver.search import Search
from dayweave.supernetwork.product import Supernetwork

_MOST_SECONDS = 20.0
_LARGEST_SET_TRIED = 3


def explain(problem: Problem, timing: str, budget: Budget) -> Infeasible:
    """The error for a problem that has no feasible plan.

    If time runs out, it holds what was learnt by then.
    """
    trials = _Trials(problem, timing, budget.aside(min(budget.seconds, _MOST_SECONDS)))
    lines = [f"{problem.traveller.id}: no plan is feasible."]
    details: dict[str, Any] = {"traveller": problem.traveller.id}
    try:
        activities = trials.fewest_activities()
        part = only(trials.traveller, set(activities))
        limits = trials.fewest_limits(part)
        details["conflict"] = {
            "activities": activities,
            "limits": [stated(part, limit) for limit in limits],
        }
        names = " and ".join(filter(None, [", ".join(activities[:-1]), *activities[-1:]]))
        if limits:
            lines.append(
                f"{names} cannot {'all ' * (len(activities) > 2)}be done within these limits:"
            )
            lines += [f"  - {limit['text']}" for limit in details["conflict"]["limits"]]
        else:
            lines.append(
                f"Whatever the times, no route or service gets you to {names} and home again "
                "on every day."
            )
        details["remedies"], enough = trials.remedies(part, limits)
        if details["remedies"]:
            lines.append(
                "Any one of these would help:"
                if enough
                else "Any one of these ends this conflict, but not all:"
            )
            lines += [f"  - {each['text']}" for each in details["remedies"]]
    except Exhausted:
        lines.append("There was no time to find out more.")
    return Infeasible("\n".join(lines), details)


class _Trials:
    """Tries a problem with less in it."""

    def __init__(self, problem: Problem, timing: str, budget: Budget) -> None:
        self._problem = problem
        self._timing = timing
        self._budget = budget
        self.traveller = problem.traveller.model_copy(update={"objective": Objective()})
        self._required = [
            activity.id for activity in self.traveller.activities if activity.skip is None
        ]

    def _feasible(self, traveller: Traveller) -> bool:
        search = Search(
            Supernetwork(replace(self._problem, traveller=traveller)), self._budget, self._timing
        )
        result = search.best(search.whole(), any_plan=True)
        if result.stopped_by and not result.path:
            raise Exhausted(result.stopped_by)
        return result.path is not None

    def fewest_activities(self) -> list[str]:
        """A smallest set that cannot be done; beyond three, one from which none can be dropped."""
        for size in range(1, min(len(self._required), _LARGEST_SET_TRIED + 1)):
            for some in combinations(self._required, size):
                if not self._feasible(only(self.traveller, set(some))):
                    return list(some)
        needed = list(self._required)
        for activity in self._required:
            if len(needed) > _LARGEST_SET_TRIED + 1 and not self._feasible(
                only(self.traveller, set(needed) - {activity})
            ):
                needed.remove(activity)
        return needed

    def fewest_limits(self, traveller: Traveller) -> list[Limit]:
        """Limits that conflict even with all others lifted, and of which none can be spared."""
        lifted: dict[Limit, int] = {}
        for limit in limits_of(traveller):
            if not self._feasible(loosened(traveller, lifted | {limit: MOST_SHIFT})):
                lifted[limit] = MOST_SHIFT
        return [limit for limit in limits_of(traveller) if limit not in lifted]

    def remedies(self, part: Traveller, limits: list[Limit]) -> tuple[list[dict[str, Any]], bool]:
        """Single changes, the least first, and whether they make the whole day feasible or only
        this part of it.
        """
        found = self._easings(self.traveller, limits)
        if self.traveller.reliability > 0 and self._timing == "committed":
            found += self._lower_reliability()
        everything = {activity.id for activity in self.traveller.activities}
        found += [
            {"limit": "activity", "activity": activity.id, "text": f"leave out {activity.id}"}
            for activity in part.activities
            if len(self._required) > 1
            and self._feasible(only(self.traveller, everything - {activity.id}))
        ]
        return (found, True) if found else (self._easings(part, limits), False)

    def _easings(self, traveller: Traveller, limits: list[Limit]) -> list[dict[str, Any]]:
        found = []
        for limit in limits:

            def helps(minutes: int, limit: Limit = limit) -> bool:
                return self._feasible(loosened(traveller, {limit: minutes}))

            if helps(MOST_SHIFT):
                minutes = (
                    0
                    if limit.kind == "after"
                    else bisect_left(range(MOST_SHIFT), True, 1, key=helps)
                )
                found.append(remedy(traveller, limit, minutes))
        return sorted(found, key=lambda each: each.get("minutes", MOST_SHIFT))

    def _lower_reliability(self) -> list[dict[str, Any]]:
        def fails(percent: int) -> bool:
            return not self._feasible(
                self.traveller.model_copy(update={"reliability": percent / 100})
            )

        if len(self._problem.support) == 1 or fails(1):
            return []
        best = (bisect_left(range(101), True, 2, key=fails) - 1) / 100
        text = f"ask for a reliability of {best:g}, the most that these support points allow"
        return [{"limit": "reliability", "activity": None, "reliability": best, "text": text}]
