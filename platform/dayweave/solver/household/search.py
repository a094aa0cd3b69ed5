"""Branch and bound over menus.

Each member is planned with all that a menu permits, and their values sum to a bound on its
agreements. If some agreement of the menu permits all those plans, it is the menu's best. If not,
the decision on which they clash is split, by whose plans each choice would still permit.
"""

import heapq
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from dayweave.model.agreement import Agreement, HouseholdProblem, Keeping
from dayweave.model.problem import Problem
from dayweave.solver.budget import Budget, Exhausted
from dayweave.solver.household.decisions import (
    Choice,
    Decision,
    Decisions,
    Menu,
    Permits,
    agreement_of,
    narrowed,
    permits_of,
)
from dayweave.solver.household.members import Day, MemberValues
from dayweave.solver.household.shelf import Shelf
from dayweave.solver.result import TOLERANCE
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.retracing import path_along

_BYTES_A_MENU = 2_000
_LABELS = (20_000, 200_000, math.inf)  # for one search of a member's day, in each pass

# What is left of an agreement without its times of day, and without keepers who have no use for
# the vehicle.
Outline = tuple[object, ...]


class Agreed(NamedTuple):
    """A menu with one choice for each decision, and its members' days."""

    menu: Menu
    value: float
    days: Mapping[str, Day]
    outline: Outline

    @property
    def agreement(self) -> Agreement:
        """The same in the household's terms."""
        return agreement_of(self.menu)


@dataclass
class Found:
    """The `best` agreement that a search knows, and how far the proof has come."""

    best: Agreed | None = None
    value: float = math.inf  # of the best, or else the one to beat
    lower_bound: float = 0.0
    stopped_by: str | None = None

    @property
    def gap(self) -> float:
        """By how much another agreement might be better."""
        return max(self.value - self.lower_bound, 0.0) if self.stopped_by else 0.0


@dataclass(order=True)
class _Node:
    rank: tuple[float, ...]
    menu: Menu = field(compare=False)
    permits: dict[str, Permits] = field(compare=False)
    depth: int = field(compare=False)
    bound: float = field(compare=False)


class AgreementSearch:
    """Searches of one household, which share what they learn of its members."""

    def __init__(self, problem: HouseholdProblem, prices: Mapping[str, float]) -> None:
        self.decisions = Decisions(problem, prices)
        shelf = Shelf()
        self.members = {each: MemberValues(self.decisions, each, shelf) for each in problem.days}

    def change(self, member: str, day: Problem) -> None:
        """Give a member's open day other support points, or another reliability."""
        problem = self.decisions.problem
        self.decisions.problem = replace(problem, days={**problem.days, member: day})
        self.members[member].forget_values()

    def path(self, agreed: Agreed, member: str) -> tuple[Supernetwork, Hops]:
        """A member's day, in the supernetwork of their role."""
        role = self.decisions.role(permits_of(member, agreed.menu))
        supernetwork = Supernetwork(self.decisions.problem.as_traveller(member, role))
        path = path_along(supernetwork, agreed.days[member].steps)
        assert path is not None
        return supernetwork, path

    def best(
        self,
        menu: Menu,
        budget: Budget,
        *,
        to_beat: float = math.inf,
        other_than: Collection[Outline] = (),
        any_agreement: bool = False,
        is_thorough: bool = True,
    ) -> Found:
        """A menu's best agreement below some value.

        A member's search that proves hard is put off until a later pass. By then a better agreement
        may have made it easy or needless, and no member can use up all the time. Only a search that
        `is_thorough` comes back to it.
        """
        found = Found(value=to_beat)
        for labels in _LABELS if is_thorough else _LABELS[:1]:
            _Pass(self.members, found, budget, labels, other_than, any_agreement).through(menu)
            for member in self.members.values():
                member.forget_time_limits()
            if not found.stopped_by or (any_agreement and found.best):
                break
        if found.stopped_by and found.stopped_by != "labels":
            budget.reached.add(found.stopped_by)
        return found


class _Pass:
    """One pass over a menu. It goes depth first until it has an agreement, and then best first."""

    def __init__(
        self,
        members: Mapping[str, MemberValues],
        found: Found,
        budget: Budget,
        labels: float,
        other_than: Collection[Outline],
        any_agreement: bool,
    ) -> None:
        self._members = members
        self._found = found
        self._budget = budget
        self._labels = labels
        self._other_than = other_than
        self._any_agreement = any_agreement
        self._queue: list[_Node] = []
        self._numbers = count()
        self._unproved: list[float] = []  # the bounds of menus that a limit left open

    def through(self, menu: Menu) -> None:
        """Improve what has been found."""
        found = self._found
        stopped_by = None
        if all(decision.choices for decision in menu):
            self._add(menu, depth=0)
        try:
            while self._queue and not (self._any_agreement and found.best):
                self._budget.grace = 0.0 if found.best else self._budget.most_grace
                self._budget.check(len(self._queue) * _BYTES_A_MENU)
                stopped_by = self._visit(heapq.heappop(self._queue)) or stopped_by
        except Exhausted as limit:
            stopped_by = str(limit)
            self._unproved += [self._bound(each.menu, each.permits) for each in self._queue]
        lower_bound = min([found.value, *self._unproved])
        found.lower_bound = max(found.lower_bound, lower_bound)
        found.stopped_by = stopped_by if found.lower_bound < found.value - TOLERANCE else None

    def _add(self, menu: Menu, depth: int) -> None:
        permits = {member: permits_of(member, menu) for member in self._members}
        bound = self._bound(menu, permits)
        self._push(_Node(rank=(), menu=menu, permits=permits, depth=depth, bound=bound))

    def _push(self, node: _Node) -> None:
        if node.bound < self._found.value - TOLERANCE:
            order = -node.depth, node.bound
            is_diving = self._found.value == math.inf
            node.rank = (*(order if is_diving else order[::-1]), next(self._numbers))
            heapq.heappush(self._queue, node)

    def _bound(self, menu: Menu, permits: Mapping[str, Permits]) -> float:
        of_members = sum(
            self._members[each].known(own).lower_bound for each, own in permits.items()
        )
        return of_members + sum(min(each.cost for each in decision.choices) for decision in menu)

    def _visit(self, node: _Node) -> str | None:
        """Take one step on with a menu. Gives any limit that leaves it unproved."""
        bound = self._bound(node.menu, node.permits)
        if bound > node.bound or bound >= self._found.value - TOLERANCE:
            node.bound = bound
            self._push(node)
            return None
        known = {each: self._members[each].known(own) for each, own in node.permits.items()}
        for member, own in known.items():
            if own.is_worth_a_search(self._labels):
                to_beat = self._found.value - (bound - own.lower_bound)
                self._members[member].search(node.permits[member], to_beat, self._budget_for_one())
                node.bound = self._bound(node.menu, node.permits)
                self._push(node)
                return None
        days = {member: own.day for member, own in known.items() if own.day}
        stopped_by = next((own.stopped_by for own in known.values() if not own.is_proved), None)
        open_tasks = [e for e in node.menu if e.field == "tasks" and len(e.choices) > 1]
        if stopped_by and open_tasks:  # which are much of what makes a search hard
            parts = _split(node.menu, open_tasks[0], days)
        else:
            parts = list(self._parts(node, days)) if len(days) == len(known) else []
        for part in parts:
            self._add(part, node.depth + 1)
        if parts or not stopped_by:
            return None
        self._unproved.append(bound)
        return stopped_by

    def _budget_for_one(self) -> Budget:
        budget = self._budget
        seconds = max(budget.seconds_left, 0.0)
        if self._labels < math.inf:
            seconds /= 2 * len(self._members)
        grace = min(budget.grace, budget.grace + budget.seconds_left)
        return replace(budget.aside(seconds), labels=self._labels, most_grace=grace, reached=set())

    def _parts(self, node: _Node, days: Mapping[str, Day]) -> Iterator[Menu]:
        """Note any agreement that permits these days, and split a menu that may hold a better."""
        suited = []
        for decision in node.menu:
            choices = [each for each in decision.choices if all(_suits(decision, each, days))]
            if not choices:
                yield from _split(node.menu, decision, days)
                return
            suited.append(decision._replace(choices=(min(choices, key=lambda each: each.cost),)))
        agreed = _agreed(tuple(suited), days)
        if any(own.is_barred(permits_of(m, agreed.menu)) for m, own in self._members.items()):
            unsettled = [each for each in node.menu if len(each.choices) > 1]
        elif agreed.outline in self._other_than:
            unsettled = [
                decision
                for decision, kind in zip(node.menu, agreed.outline, strict=True)
                if len(decision.choices) > 1 and any(e.kind != kind for e in decision.choices)
            ]
        else:
            self._consider(agreed)
            unsettled = [
                decision
                for decision, chosen in zip(node.menu, suited, strict=True)
                if any(each.cost < chosen.choices[0].cost for each in decision.choices)
            ]
        if unsettled:
            yield from _split(node.menu, unsettled[0], days)

    def _consider(self, agreed: Agreed) -> None:
        if agreed.value >= self._found.value - TOLERANCE:
            return
        self._found.best = agreed
        self._found.value = agreed.value
        waiting = self._queue
        self._queue = []
        for node in waiting:
            self._push(node)


def _needs(decision: Decision, day: Day) -> Permits:
    """Those of a day's needs that a decision is about."""
    is_vehicle = decision.field == "vehicles"
    return frozenset(
        each
        for each in day.needs
        if each.subject == decision.subject and (each.kind in ("keep", "wait")) == is_vehicle
    )


def _suits(decision: Decision, choice: Choice, days: Mapping[str, Day]) -> tuple[bool, ...]:
    """Whether a choice permits each member's day."""
    return tuple(
        _needs(decision, day).issubset(choice.permits.get(member, ()))
        for member, day in days.items()
    )


def _split(menu: Menu, decision: Decision, days: Mapping[str, Day]) -> list[Menu]:
    """By the kind of a decision's choices, and by whom they suit; or else in half."""
    alike: dict[object, list[Choice]] = {}
    for choice in decision.choices:
        alike.setdefault((choice.kind, _suits(decision, choice, days)), []).append(choice)
    half = len(decision.choices) // 2
    halves = decision.choices[:half], decision.choices[half:]
    parts = alike.values() if len(alike) > 1 else halves
    return [narrowed(menu, decision, part) for part in parts]


def _agreed(menu: Menu, days: Mapping[str, Day]) -> Agreed:
    """For a menu with one choice for each decision."""
    outline: list[object] = []
    for decision in menu:
        (choice,) = decision.choices
        if isinstance(choice.settled, Keeping):
            outline.append(tuple(m for m in choice.settled.keepers if _needs(decision, days[m])))
        else:
            outline.append(choice.kind)
    value = sum(day.value for day in days.values()) + sum(each.choices[0].cost for each in menu)
    return Agreed(menu=menu, value=value, days=days, outline=tuple(outline))
