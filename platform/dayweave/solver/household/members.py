"""What is known of a member's value under different permits, and the searches that add to it."""

import math
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from dayweave.model.agreement import Role
from dayweave.model.problem import Problem
from dayweave.results.figures import SearchFigures
from dayweave.solver.budget import Budget
from dayweave.solver.household.decisions import Decisions, Permit, Permits
from dayweave.solver.household.shelf import Shelf
from dayweave.solver.result import TOLERANCE, Result
from dayweave.supernetwork.moves import FINISH, STAY, Hops, Move
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import replay
from dayweave.supernetwork.steps.outcome import Outcome


class Day(NamedTuple):
    """A member's plan. It keeps its value under fewer permits, as long as they hold its `needs`.

    Its `steps` are moves with the minute at which a stay ends, and a meeting is option 0 in them.
    """

    value: float
    steps: tuple[tuple[Move, int], ...]
    needs: Permits


class _Searched(NamedTuple):
    permits: Permits
    lower_bound: float
    day: Day | None


@dataclass
class Known:
    """Under some permits: the best day that has been found, and a bound on any other."""

    lower_bound: float = 0.0
    day: Day | None = None
    stopped_by: str | None = None  # the limit that a search under these very permits reached
    labels: float = 0  # and how many it was allowed
    searches: int = 0  # that have been taken in

    @property
    def is_proved(self) -> bool:
        """Whether there is a day, and none better."""
        return self.day is not None and self.day.value <= self.lower_bound + TOLERANCE

    def is_worth_a_search(self, labels: float) -> bool:
        """Whether one that may make so many labels could tell more."""
        return not self.is_proved and (self.stopped_by is None or labels > self.labels)


class MemberValues:
    """A search under some permits gives a bound under any fewer, and often their best day too."""

    def __init__(self, decisions: Decisions, member: str, shelf: Shelf) -> None:
        self._decisions = decisions
        self._member = member
        self._searched: list[_Searched] = []
        self._known: dict[Permits, Known] = {}
        self._barred: list[Permits] = []
        self._shelf = shelf
        self.searches = 0
        self.figures = SearchFigures(seconds=0.0, nodes=0, links=0, labels=0)

    def bar(self, permits: Permits) -> None:
        """Take it that there is no day under some permits, whatever a search may find."""
        self._barred.append(permits)
        self._known.clear()

    def is_barred(self, permits: Permits) -> bool:
        """Whether they are among some that were."""
        return any(permits <= each for each in self._barred)

    def forget_values(self) -> None:
        """For when their problem has changed."""
        self._searched.clear()
        self._shelf.clear(self._member)
        self._known.clear()

    def known(self, permits: Permits) -> Known:
        """What the searches so far say."""
        if (known := self._known.get(permits)) is None:
            known = Known(lower_bound=math.inf if self.is_barred(permits) else 0.0)
            self._known[permits] = known
        for wider, lower_bound, day in self._searched[known.searches :]:
            if permits <= wider:
                known.lower_bound = max(known.lower_bound, lower_bound)
                is_better = day and (known.day is None or day.value < known.day.value)
                if day and is_better and day.needs <= permits:
                    known.day = day
        known.searches = len(self._searched)
        return known

    def forget_time_limits(self) -> None:
        """Let the searches that ran out of time be made again."""
        for known in self._known.values():
            if known.stopped_by == "time":
                known.stopped_by = None

    def search(self, permits: Permits, to_beat: float, budget: Budget) -> None:
        """Find the best day under some permits, or prove that none is below `to_beat`."""
        role = self._decisions.role(permits)
        left = {each.subject for each in permits if each.kind == "leave"} - role.tasks
        for_others = sum(self._decisions.prices.get(task, 0.0) for task in left)
        began = time.perf_counter()
        search = self._shelf.search_of(self._problem(role, permits), budget)
        supernetwork = search.context.supernetwork
        known = self.known(permits)
        result = Result(value=to_beat - for_others, lower_bound=known.lower_bound - for_others)
        search.best(search.whole(), result)
        self._count(result, time.perf_counter() - began)
        day = None
        if result.path is not None:
            day = Day(
                value=result.value + for_others,
                steps=_steps(supernetwork, result.path, role),
                needs=_needs(supernetwork, result.path, role, permits),
            )
        lower_bound = to_beat if result.proved and day is None else result.lower_bound + for_others
        self._searched.append(_Searched(permits=permits, lower_bound=lower_bound, day=day))
        known.stopped_by = None if result.proved else result.stopped_by
        known.labels = budget.labels

    def _count(self, result: Result, seconds: float) -> None:
        self.searches += 1
        self.figures["seconds"] += seconds
        self.figures["nodes"] = max(self.figures["nodes"], result.nodes)
        self.figures["links"] = max(self.figures["links"], result.links)
        self.figures["labels"] += result.labels

    def _problem(self, role: Role, permits: Permits) -> Problem:
        problem = self._decisions.problem.in_role(self._member, role)
        if not _open_waits(permits):
            return problem
        tastes = problem.traveller.preferences
        tastes = tastes.model_copy(update={"stay": tastes.wait})
        traveller = problem.traveller.model_copy(update={"preferences": tastes})
        return replace(problem, traveller=traveller)


def _open_waits(permits: Permits) -> set[Permit]:
    """Where waiting costs less than staying, a vehicle that comes later can make a day cheaper.

    So while it is open when one comes, every stay is taken at the price of waiting.
    """
    waits = [each for each in permits if each.kind == "wait"]
    vehicles = [each.subject for each in waits]
    return {each for each in waits if vehicles.count(each.subject) > 1}


def _steps(supernetwork: Supernetwork, path: Hops, role: Role) -> tuple[tuple[Move, int], ...]:
    steps = []
    for hop in path:
        move = supernetwork.moves[hop.move]
        if move.kind == "activity" and move.subject in role.meetings:
            move = move._replace(option=0)
        if hop.move != FINISH:
            steps.append((move, hop.until))
    return tuple(steps)


def _needs(supernetwork: Supernetwork, path: Hops, role: Role, permits: Permits) -> Permits:
    outcomes = replay(supernetwork, path, supernetwork.problem.support)
    moves = [each.move for each in outcomes]
    options = {move.subject: move.option for move in moves if move.kind == "activity"}
    needs = {Permit("do", task) for task in role.tasks if task in options}
    needs |= {each for each in permits if each.kind == "leave" and each.subject not in options}
    needs |= {
        Permit("meet", joint, meetings[options[joint]])
        for joint, meetings in role.meetings.items()
        if joint in options
    }
    for vehicle in role.vehicles:
        periods = sorted(each for each in permits if each[:2] == ("keep", vehicle))
        at_home = [
            each
            for each in outcomes
            if each.move.kind in ("park", "pick")
            and (each.move.mode, each.move.place) == (vehicle, supernetwork.problem.home)
        ]
        needs.update(_periods_used(periods, at_home))
    if sum(hop.move == STAY for hop in path) > 1:
        needs |= _open_waits(permits)
    return frozenset(needs)


def _periods_used(periods: list[Permit], at_home: list[Outcome]) -> list[Permit]:
    """From a vehicle's first leaving home to its last coming back, in any support point.

    One who is late with it uses the last period, and one who leaves it out needs the whole day.
    The `periods` have no gap, since a menu that has several keepers' hours also has the whole day.
    """
    if not at_home:
        return []
    if at_home[-1].move.kind == "pick":
        return periods
    first = at_home[0].begins.min()
    last = at_home[-1].end.max()
    used = [each for each in periods if each.detail[0] < last and first < each.detail[1]]
    return used or periods[-1:]
