"""A household's decisions, each with its choices, and what a choice permits each member.

A menu has some choices for each decision, and so stands for many agreements. A member who has all
the permits of its choices is no worse off than under any of those agreements.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import Literal, NamedTuple

from dayweave.model.agreement import ALL_DAY, Agreement, HouseholdProblem, Keeping, Meeting, Role
from dayweave.model.clock import LAST_MINUTE
from dayweave.model.household import JointActivity, Task
from dayweave.solver.result import TOLERANCE

_HANDOVER_COST = 2 * TOLERANCE  # so that of two agreements that tie, one without a handover wins


class Permit(NamedTuple):
    """Something that a member may do.

    | kind  | subject                  | detail                                        |
    | ----- | ------------------------ | --------------------------------------------- |
    | do    | a task                   |                                               |
    | leave | a task or joint activity |                                               |
    | meet  | a joint activity         | its option and start                          |
    | keep  | a shared vehicle         | the hours between two handovers               |
    | wait  | a shared vehicle         | the hours until it is theirs, if that is cheap |
    """

    kind: Literal["do", "leave", "meet", "keep", "wait"]
    subject: str
    detail: tuple[int, int] = (0, 0)


Permits = frozenset[Permit]


@dataclass(frozen=True, eq=False)
class Choice:
    """One way to settle a decision, with its `permits` by member and the `cost` that it adds.

    Choices of one `kind` differ only in a time of day.
    """

    settled: str | Meeting | Keeping | None
    kind: object
    permits: Mapping[str, Permits]
    cost: float = 0.0


class Decision(NamedTuple):
    """Of choices that permit the same plans at the same cost, the first is preferred."""

    field: Literal["tasks", "together", "vehicles"]
    subject: str
    choices: tuple[Choice, ...]


Menu = tuple[Decision, ...]


class Decisions:
    """Those of one household.

    A member's value here includes the `prices` of the tasks that they could do and do not. These
    cancel out in any agreement, and they keep a task that is not yet given out from seeming free.
    """

    def __init__(self, problem: HouseholdProblem, prices: Mapping[str, float]) -> None:
        self.problem = problem
        household = problem.household
        self.doers = {task.id: self._could_do(task) for task in household.tasks}
        self.prices = {task.id: prices.get(task.id, 0.0) for task in household.tasks}
        self.handovers = problem.handovers()
        self.menu: Menu = (
            *map(self._task, household.tasks),
            *map(self.vehicle, household.vehicles),
            *map(self._joint, household.together),
        )

    def _could_do(self, task: Task) -> list[str]:
        doers = self.problem.household.doers(task)
        return [member for member in doers if self.problem.activity(member, task.id).at]

    def _task(self, task: Task) -> Decision:
        choices = [self.doing(task.id, doer) for doer in self.doers[task.id]]
        if task.skip is not None:
            choices.append(self.doing(task.id, None, task.skip))
        return Decision(field="tasks", subject=task.id, choices=tuple(choices))

    def doing(self, task: str, doer: str | None, cost: float = 0.0) -> Choice:
        """The choice that a task falls to one member, or to nobody."""
        permits = {
            member: frozenset([Permit("do" if member == doer else "leave", task)])
            for member in self.doers[task]
        }
        others = len(permits) - (doer is not None)
        cost -= others * self.prices[task]
        return Choice(settled=doer, kind=doer, permits=permits, cost=cost)

    def _joint(self, joint: JointActivity) -> Decision:
        choices = [self.meeting(joint.id, each) for each in self.problem.meetings[joint.id]]
        return Decision(field="together", subject=joint.id, choices=tuple(choices))

    def meeting(self, joint: str, meeting: Meeting | None) -> Choice:
        """The choice of one meeting, or of doing without."""
        permit = Permit("meet", joint, meeting) if meeting else Permit("leave", joint)
        permits = dict.fromkeys(self.problem.household.participants(joint), frozenset([permit]))
        return Choice(settled=meeting, kind=meeting and meeting.option, permits=permits)

    def users(self, vehicle: str) -> list[str]:
        """Those who may keep a shared vehicle."""
        household = self.problem.household
        return [each.id for each in household.members if vehicle in household.vehicles_of(each)]

    def vehicle(self, vehicle: str, owner: str | None = None) -> Decision:
        """Who keeps it, if an `owner` has another to themselves.

        A later handover is preferred, as the first keeper is then less often late for it.
        """
        users = [each for each in self.users(vehicle) if each != owner]
        keepings = [Keeping(keepers=(user,)) for user in users] or [Keeping(keepers=())]
        keepings += [
            Keeping(keepers=pair, handover=minute)
            for pair in permutations(users, 2)
            for minute in reversed(self.handovers)
        ]
        choices = tuple(self.keeping(vehicle, each, owner) for each in keepings)
        return Decision(field="vehicles", subject=vehicle, choices=choices)

    def keeping(self, vehicle: str, keeping: Keeping, owner: str | None = None) -> Choice:
        """The choice of some keepers."""
        periods = list(pairwise([0, *self.handovers, LAST_MINUTE]))
        permits = {}
        for member in filter(None, (*keeping.keepers, owner)):
            first, last = keeping.hours_of(member) or ALL_DAY
            theirs = [each for each in periods if first <= each[0] and each[1] <= last]
            own = [Permit("keep", vehicle, period) for period in theirs]
            tastes = self.problem.days[member].traveller.preferences
            if tastes.wait < tastes.stay:
                own.append(Permit("wait", vehicle, (0, first)))
            permits[member] = frozenset(own)
        cost = 0.0 if keeping.handover is None else _HANDOVER_COST
        return Choice(settled=keeping, kind=keeping.keepers, permits=permits, cost=cost)

    def role(self, permits: Permits) -> Role:
        """What some permits leave a member to choose from."""
        tasks = frozenset(each.subject for each in permits if each.kind == "do")
        meetings: dict[str, list[Meeting]] = {}
        vehicles: dict[str, tuple[int, int]] = {}
        for kind, subject, detail in sorted(permits):
            if kind == "meet":
                meetings.setdefault(subject, []).append(Meeting(*detail))
            elif kind == "keep":
                vehicles[subject] = vehicles.get(subject, detail)[0], detail[1]
        may_skip = {task: self.prices[task] for task in tasks if Permit("leave", task) in permits}
        return Role(tasks=tasks, may_skip=may_skip, meetings=meetings, vehicles=vehicles)


def permits_of(member: str, menu: Menu) -> Permits:
    """All that any of a menu's choices permit a member."""
    choices = (choice for decision in menu for choice in decision.choices)
    return frozenset().union(*(choice.permits.get(member, ()) for choice in choices))


def narrowed(menu: Menu, decision: Decision, choices: Iterable[Choice]) -> Menu:
    """A menu with other choices for one of its decisions."""
    other = decision._replace(choices=tuple(choices))
    return tuple(other if each[:2] == decision[:2] else each for each in menu)


def agreement_of(menu: Menu) -> Agreement:
    """That of the first choice of each decision."""
    fields: dict[str, dict[str, object]] = {name: {} for name in Agreement._fields}
    for decision in menu:
        fields[decision.field][decision.subject] = decision.choices[0].settled
    return Agreement._make(fields.values())
