"""Says why no plan is feasible: the fewest activities and limits that conflict, and the least
changes that help.
"""

from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from dayweave.diagnosis.least import Found, least, minutes_needed, percent_late
from dayweave.diagnosis.limits import MOST_SHIFT, Limit, limits_of, loosened, only, with_traveller
from dayweave.diagnosis.wording import name_of, remedy, stated
from dayweave.errors import Infeasible
from dayweave.model.network import STREET_MODES
from dayweave.model.objective import Objective
from dayweave.model.problem import Problem
from dayweave.model.support import SupportPoints
from dayweave.results.words import listing
from dayweave.solver.budget import Budget, Exhausted
from dayweave.solver.search import Search
from dayweave.supernetwork.product import Supernetwork

Remedy = dict[str, Any]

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
        part = only(trials.problem, set(activities))
        limits = trials.fewest_limits(part)
        said = [stated(part, limit) for limit in limits]
        details["conflict"] = {"activities": activities, "limits": said}
        lines.append(_conflict(problem, activities, has_limits=bool(limits)))
        lines += [f"  - {limit['text']}" for limit in said]
        details["remedies"], enough = trials.remedies(part, limits)
        if details["remedies"]:
            lines.append(
                "Any one of these would help:"
                if enough
                else "Any one of these ends this conflict, but not all:"
            )
            lines += [f"  - {each['text']}" for each in details["remedies"]]
        if trials.strands():
            lines.append(
                "By the timetable there is a way, but in some support point a late vehicle misses "
                "the last connection, which no `reliability` allows. If your lines keep better "
                "time, `fit` them or set their `lateness`."
            )
        if Limit("longest_walk") in limits and not _hired_modes(problem):
            lines.append("In a real city, `hires: [taxi]` lets a taxi be taken.")
    except Exhausted:
        lines.append("There was no time to find out more.")
    return Infeasible("\n".join(lines), details)


def _conflict(problem: Problem, activities: list[str], *, has_limits: bool) -> str:
    names = listing(activities)
    end = name_of(problem, problem.end)
    if has_limits:
        all_of = "all " * (len(activities) > 2)
        return f"{names or f'The way to {end}'} cannot {all_of}be done within these limits:"
    goals = [names, "home again" if end == "home" else f"on to {end}"] if names else [end]
    return (
        f"Whatever the times, no route or service gets you to {' and '.join(goals)} on every day."
    )


def _hired_modes(problem: Problem) -> list[str]:
    return sorted({route.mode for route in problem.network.routes}.difference(STREET_MODES))


class _Trials:
    """Tries a problem with less in it."""

    def __init__(self, problem: Problem, timing: str, budget: Budget) -> None:
        self.problem = with_traveller(problem, objective=Objective())
        self._timing = timing
        self._budget = budget
        self._required = [each.id for each in problem.traveller.activities if each.skip is None]

    def _any_plan(self, problem: Problem) -> Found | None:
        supernetwork = Supernetwork(problem)
        search = Search(supernetwork, self._budget, self._timing)
        result = search.best(search.whole(), any_plan=True)
        if result.stopped_by and not result.path:
            raise Exhausted(result.stopped_by)
        return None if result.path is None else Found(supernetwork=supernetwork, path=result.path)

    def _feasible(self, problem: Problem) -> bool:
        return self._any_plan(problem) is not None

    def strands(self) -> bool:
        """Whether late trips leave every plan stranded on some day."""
        if not self.problem.support.trips or self._timing != "committed":
            return False
        problem = with_traveller(self.problem, reliability=0)
        undisturbed = SupportPoints.undisturbed(problem.support.zones)
        return not self._feasible(problem) and self._feasible(replace(problem, support=undisturbed))

    def fewest_activities(self) -> list[str]:
        """A smallest set that cannot be done; beyond three, one from which none can be dropped."""
        for size in range(min(len(self._required), _LARGEST_SET_TRIED + 1)):
            for some in combinations(self._required, size):
                if not self._feasible(only(self.problem, set(some))):
                    return list(some)
        needed = list(self._required)
        for activity in self._required:
            fewer = only(self.problem, set(needed) - {activity})
            if len(needed) > _LARGEST_SET_TRIED + 1 and not self._feasible(fewer):
                needed.remove(activity)
        return needed

    def fewest_limits(self, problem: Problem) -> list[Limit]:
        """Limits that conflict even with all others lifted, and of which none can be spared."""
        lifted: dict[Limit, int] = {}
        for limit in limits_of(problem):
            if not self._feasible(loosened(problem, lifted | {limit: MOST_SHIFT})):
                lifted[limit] = MOST_SHIFT
        return [limit for limit in limits_of(problem) if limit not in lifted]

    def remedies(self, part: Problem, limits: list[Limit]) -> tuple[list[Remedy], bool]:
        """Single changes, the least first, and whether they make the whole day feasible or only
        this part of it.
        """
        found = [*self._breaks(part), *self._easings(self.problem, limits), *self._hirings()]
        if self.problem.traveller.reliability > 0 and self._timing == "committed":
            found += self._lower_reliability()
        everything = {activity.id for activity in self.problem.traveller.activities}
        found += [
            {"limit": "activity", "activity": activity.id, "text": f"leave out {activity.id}"}
            for activity in part.traveller.activities
            if len(self._required) > 1
            and self._feasible(only(self.problem, everything - {activity.id}))
        ]
        return (found, True) if found else (self._easings(part, limits), False)

    def _easings(self, problem: Problem, limits: list[Limit]) -> list[Remedy]:
        found = []
        for limit in limits:
            if not limit.has_minutes:
                minutes = self._minutes_needed(problem, limit, MOST_SHIFT)
            else:
                minutes = least(partial(self._minutes_needed, problem, limit), MOST_SHIFT)
            if minutes is not None:
                found.append(remedy(problem, limit, minutes))
        return sorted(found, key=lambda each: each.get("minutes", MOST_SHIFT))

    def _minutes_needed(self, problem: Problem, limit: Limit, minutes: int) -> int | None:
        if not (found := self._any_plan(loosened(problem, {limit: minutes}))):
            return None
        is_committed = self._timing == "committed"
        return minutes_needed(problem, limit, found, minutes) if is_committed else minutes

    def _breaks(self, part: Problem) -> list[Remedy]:
        """Of two activities that conflict, the longer might be broken off for the other."""
        activities = self.problem.traveller.activities
        if len(part.traveller.activities) != 2 or any(each.break_for for each in activities):
            return []
        short, long = sorted(
            part.traveller.activities,
            key=lambda each: min(option.minutes or 0 for option in each.options()),
        )
        changed = [
            each.model_copy(update={"break_for": [short.id]}) if each.id == long.id else each
            for each in activities
        ]
        if not self._feasible(with_traveller(self.problem, activities=changed)):
            return []
        text = f"break off {long.id} for {short.id}: give it `break_for: [{short.id}]`"
        return [{"limit": "break_for", "activity": long.id, "text": text}]

    def _hirings(self) -> list[Remedy]:
        hires = self.problem.traveller.hires
        return [
            {"limit": "hires", "activity": None, "text": f"add {mode} to `hires`"}
            for mode in _hired_modes(self.problem)
            if mode not in hires
            and self._feasible(with_traveller(self.problem, hires=[*hires, mode]))
        ]

    def _lower_reliability(self) -> list[Remedy]:
        def needed(percent: int) -> int | None:
            found = self._any_plan(with_traveller(self.problem, reliability=(100 - percent) / 100))
            return None if found is None else min(percent_late(found), percent)

        if len(self.problem.support) == 1 or (late := least(needed, 99)) is None:
            return []
        best = (100 - late) / 100
        text = f"ask for a reliability of {best:g}, the most that these support points allow"
        return [{"limit": "reliability", "activity": None, "reliability": best, "text": text}]
