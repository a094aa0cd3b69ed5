"""The price at which a member may leave a task that is not yet given out.

Any prices give true bounds, as Lagrange multipliers do. These make them tight: each is the least
that the task alone adds to anybody's day.
"""

import math
from dataclasses import replace

from dayweave.model.agreement import HouseholdProblem
from dayweave.solver.budget import Budget
from dayweave.solver.household.decisions import Decisions, Permits, narrowed, permits_of
from dayweave.solver.household.members import MemberValues
from dayweave.solver.household.shelf import Shelf

_LABELS = 5_000  # for each search, as a rough price will do
_FEW_WAYS = 16
_SHARE_OF_TIME = 0.2


def task_prices(problem: HouseholdProblem, budget: Budget) -> dict[str, float]:
    """By task. There are none if the ways to give tasks out are too few to repay the searches."""
    decisions = Decisions(problem, prices={})
    tasks = [each for each in decisions.menu if each.field == "tasks"]
    unsettled = [each for each in tasks if len(each.choices) > 1]
    if math.prod(len(each.choices) for each in unsettled) <= _FEW_WAYS:
        return {}
    budget = replace(budget.aside(_SHARE_OF_TIME * budget.seconds_left), reached=set())
    budget.labels = _LABELS
    budget.most_grace = 0.0
    without_tasks = decisions.menu
    for task in tasks:
        without_tasks = narrowed(without_tasks, task, [decisions.doing(task.subject, None)])
    added = {task.id: [task.skip] for task in problem.household.tasks if task.skip is not None}
    for member in problem.days:
        theirs = [each for each in unsettled if member in decisions.doers[each.subject]]
        values = MemberValues(decisions, member, Shelf())
        without = _value(values, permits_of(member, without_tasks), budget) if theirs else math.inf
        for task in theirs if without < math.inf else ():
            alone = narrowed(without_tasks, task, [decisions.doing(task.subject, member)])
            if (value := _value(values, permits_of(member, alone), budget)) < math.inf:
                added.setdefault(task.subject, []).append(value - without)
    return {task: max(min(costs), 0.0) for task, costs in added.items()}


def _value(values: MemberValues, permits: Permits, budget: Budget) -> float:
    if budget.seconds_left > 0:
        values.search(permits, math.inf, budget)
    day = values.known(permits).day
    return day.value if day else math.inf
