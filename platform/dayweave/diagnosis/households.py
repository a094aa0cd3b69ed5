"""Says why a household has no agreement: the fewest decisions that clash, and what would help."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from dayweave.diagnosis.conflicts import Remedy, explain
from dayweave.diagnosis.wording import name_of
from dayweave.errors import Infeasible
from dayweave.model.agreement import Keeping, Meeting
from dayweave.model.clock import clock, wall_clock
from dayweave.results.words import listing
from dayweave.solver.budget import Budget, Exhausted
from dayweave.solver.household.decisions import Choice, Decision, Menu, narrowed, permits_of
from dayweave.solver.household.search import Agreed, AgreementSearch
from dayweave.supernetwork.replay import replay

_MOST_SECONDS = 30.0
_HANDOVER_STEP = 5  # minutes between those that are tried


class _Outing(NamedTuple):
    """A member's tour with a vehicle, from its earliest start to its latest end."""

    member: str
    leaves: int
    returns: int
    activities: list[str]


def _outings(
    search: AgreementSearch, agreed: Agreed, member: str, vehicle: str
) -> Iterator[_Outing]:
    supernetwork, path = search.path(agreed, member)
    problem = supernetwork.problem
    leaves = None
    activities: list[str] = []
    for outcome in replay(supernetwork, path, problem.support):
        move = outcome.move
        is_at_home = (move.mode, move.place) == (vehicle, problem.home)
        if move.kind == "pick" and is_at_home:
            leaves = int(outcome.begins.min())
            activities = []
        elif move.kind == "activity" and move.part != 2:
            activities.append(move.subject)
        elif leaves is not None and (is_at_home or move.kind == "finish"):
            returns = int(outcome.end.max())
            yield _Outing(member=member, leaves=leaves, returns=returns, activities=activities)
            leaves = None
            activities = []


def explain_household(search: AgreementSearch, budget: Budget) -> Infeasible:
    """The error for a household with no agreement. If time runs out, it holds what was learnt."""
    name = search.decisions.problem.household.id
    diagnosis = _Diagnosis(search, budget.aside(min(budget.seconds, _MOST_SECONDS)))
    lines = [f"{name}: no agreement is feasible."]
    try:
        lines += diagnosis.lines()
    except Exhausted:
        lines += ["There was no time to find out more."]
    return Infeasible("\n".join(lines), {"household": name, **diagnosis.details})


class _Diagnosis:
    """Tries a household with some decisions lifted: a task or a joint activity left out, or a
    vehicle for each member.
    """

    def __init__(self, search: AgreementSearch, budget: Budget) -> None:
        self._search = search
        self._decisions = search.decisions
        self._problem = search.decisions.problem
        self._budget = budget
        self._handover_may_help = False
        self.details: dict[str, Any] = {}

    def lines(self) -> Iterator[str]:
        whole = self._decisions.menu
        menu = whole
        clashing: list[Decision] = []
        for decision in reversed(whole):
            if self._any(lifted := self._lifted(menu, decision)):
                clashing.insert(0, decision)
            else:
                menu = lifted
        conflict = {
            field: [each.subject for each in clashing if each.field == field]
            for field in ("tasks", "together", "vehicles")
        }
        self.details["conflict"] = conflict
        vehicles = [each for each in clashing if each.field == "vehicles"]
        if not clashing:
            yield from self._of_one_member(menu)
            return
        if vehicles:
            yield from self._of_vehicle(menu, vehicles[0])
        else:
            yield from self._of_activities(menu, clashing)
        remedies = list(self._remedies(whole, clashing))
        helps = "would help:" if remedies else "ends this conflict, but not all:"
        self.details["remedies"] = remedies or list(self._remedies(menu, clashing))
        yield f"Any one of these {helps}"
        yield from (f"  - {each['text']}" for each in self.details["remedies"])

    def _any(self, menu: Menu, search: AgreementSearch | None = None) -> Agreed | None:
        found = (search or self._search).best(menu, self._budget, any_agreement=True)
        if found.stopped_by and not found.best:
            raise Exhausted(found.stopped_by)
        return found.best

    def _lifted(self, menu: Menu, decision: Decision) -> Menu:
        decisions = self._decisions
        subject = decision.subject
        if decision.field == "vehicles":
            return self._for_each(menu, decision, decisions.users(subject))
        if decision.field == "tasks":
            return narrowed(menu, decision, [decisions.doing(subject, None)])
        return narrowed(menu, decision, [decisions.meeting(subject, None)])

    def _for_each(self, menu: Menu, vehicle: Decision, members: list[str]) -> Menu:
        choice = self._decisions.keeping(vehicle.subject, Keeping(keepers=tuple(members)))
        return narrowed(menu, vehicle, [choice])

    def _can(self, member: str, menu: Menu) -> bool:
        """Whether a member has a day with all that a menu permits them."""
        values = self._search.members[member]
        permits = permits_of(member, menu)
        if not values.known(permits).day and values.known(permits).lower_bound < math.inf:
            values.search(permits, math.inf, self._budget)
        known = values.known(permits)
        if known.stopped_by and not known.day:
            raise Exhausted(known.stopped_by)
        return known.day is not None

    def _why_not(self, member: str, menu: Menu) -> Infeasible:
        role = self._decisions.role(permits_of(member, menu))
        budget = self._budget.aside(max(self._budget.seconds_left, 0) / len(self._problem.days))
        return explain(self._problem.in_role(member, role), "committed", budget)

    def _of_one_member(self, menu: Menu) -> Iterator[str]:
        member = next(each for each in self._problem.days if not self._can(each, menu))
        error = self._why_not(member, menu)
        facts = error.to_dict()
        self.details["conflict"] |= facts.get("conflict") or {}
        self.details |= {"traveller": member, "remedies": facts.get("remedies", [])}
        yield f"Whatever the others do, {member} has no day."
        yield from str(error).splitlines()[1:]

    def _of_vehicle(self, menu: Menu, vehicle: Decision) -> Iterator[str]:
        """Who needs it and when: if it could change hands at any time, or else if each had one."""
        needy = self._decisions.users(vehicle.subject)
        for member in list(needy):
            others = [each for each in needy if each != member]
            if self._any(self._for_each(menu, vehicle, others)):
                needy = others
        search, agreed = self._with_any_handover(menu)
        self._handover_may_help = agreed is not None
        if agreed is None:
            search = self._search
            agreed = search.best(self._for_each(menu, vehicle, needy), self._budget).best
        if agreed is None:
            raise Exhausted("time")
        outings = [o for m in needy for o in _outings(search, agreed, m, vehicle.subject)]
        outings.sort(key=lambda outing: outing.leaves)
        all_of = f"{listing(needy)} {'both' if len(needy) == 2 else 'all'}"
        self.details["conflict"]["members"] = needy
        for one, other in combinations(outings, 2):
            if one.member != other.member and other.leaves < one.returns:
                self.details["conflict"]["at"] = clock(other.leaves)
                both = f"{one.member} and {other.member} both"
                yield f"{both} need the {vehicle.subject} at {wall_clock(other.leaves)}:"
                break
        else:
            yield (
                f"{all_of} need the {vehicle.subject}, and it changes hands at most once, at one "
                "of the `handovers`:"
            )
        for member, leaves, returns, activities in outings:
            hours = f"from {wall_clock(leaves)} to {wall_clock(returns)}"
            yield f"  - {member} {hours}" + f", for {listing(activities)}" * bool(activities)

    def _of_activities(self, menu: Menu, clashing: list[Decision]) -> Iterator[str]:
        names = listing([each.subject for each in clashing])
        if len(clashing) > 1:
            yield f"Whoever does what, {names} cannot {'all' if clashing[2:] else 'both'} be done."
        elif clashing[0].field == "tasks":
            yield f"Nobody can do {names}."
            for choice in clashing[0].choices:
                yield from self._quoted(str(choice.settled), narrowed(menu, clashing[0], [choice]))
        else:
            yield f"No place and time for {names} suits everyone."
            for member in self._problem.household.participants(names):
                yield from self._meetings_of(member, menu, clashing[0])

    def _quoted(self, member: str, menu: Menu) -> Iterator[str]:
        first, *others = str(self._why_not(member, menu)).splitlines()[1:]
        yield f"For {member}: {first}"
        yield from (f"  {line}" for line in others)

    def _meetings_of(self, member: str, menu: Menu, joint: Decision) -> Iterator[str]:
        if not self._can(member, menu):
            yield from self._quoted(member, menu)
            return
        possible = [e for e in joint.choices if self._can(member, narrowed(menu, joint, [e]))]
        if len(possible) < len(joint.choices):
            meetings = (self._meeting_text(member, joint.subject, each) for each in possible)
            yield f"  - {member} can only be at {listing(list(dict.fromkeys(meetings)), 'or')}"

    def _meeting_text(self, member: str, joint: str, choice: Choice) -> str:
        assert isinstance(choice.settled, Meeting)
        place = self._problem.place_of(member, joint, choice.settled)
        where = name_of(self._problem.days[member], place)
        return f"{where} at {wall_clock(choice.settled.start)}"

    def _remedies(self, menu: Menu, clashing: list[Decision]) -> Iterator[Remedy]:
        """Single changes that give a menu an agreement."""
        for decision in sorted(clashing, key=lambda each: each.field != "vehicles"):
            if decision.field == "vehicles":
                yield from self._new_handover(menu, decision)
                yield from self._second_vehicle(menu, decision)
            elif self._any(self._lifted(menu, decision)):
                name = decision.subject
                other = "a `skip`" if decision.field == "tasks" else "other `starts` or places"
                text = f"leave out {name}, or give it {other}"
                yield {"limit": "activity", "activity": name, "text": text}

    def _second_vehicle(self, menu: Menu, vehicle: Decision) -> Iterator[Remedy]:
        name = vehicle.subject
        for owner in self._decisions.users(name):
            if self._any(narrowed(menu, vehicle, self._decisions.vehicle(name, owner).choices)):
                text = f"a second {name}, for {owner}: write `vehicles: [{name}]` under them"
                yield {"limit": "vehicles", "activity": None, "traveller": owner, "text": text}
                return

    def _new_handover(self, menu: Menu, vehicle: Decision) -> Iterator[Remedy]:
        agreed = self._with_any_handover(menu)[1] if self._handover_may_help else None
        if agreed and (minute := agreed.agreement.vehicles[vehicle.subject].handover):
            text = f'let the {vehicle.subject} change hands: add "{clock(minute)}" to `handovers`'
            yield {"limit": "handovers", "activity": None, "time": clock(minute), "text": text}

    def _with_any_handover(self, menu: Menu) -> tuple[AgreementSearch, Agreed | None]:
        """Some agreement of a menu, if its vehicles could change hands every few minutes."""
        search = self._any_handover
        for vehicle in (each for each in menu if each.field == "vehicles"):
            choices = search.decisions.vehicle(vehicle.subject).choices
            if len(vehicle.choices) == 1:  # it is lifted, or only one member may use it
                keeping = vehicle.choices[0].settled
                assert isinstance(keeping, Keeping)
                choices = (search.decisions.keeping(vehicle.subject, keeping),)
            menu = narrowed(menu, vehicle, choices)
        return search, self._any(menu, search)

    @cached_property
    def _any_handover(self) -> AgreementSearch:
        days = [each.traveller.day for each in self._problem.days.values()]
        first = min(start for start, _ in days)
        minutes = range(first - first % _HANDOVER_STEP, max(end for _, end in days), _HANDOVER_STEP)
        household = self._problem.household
        handovers = sorted({*self._problem.handovers(), *minutes})
        household = household.model_copy(update={"handovers": handovers})
        return AgreementSearch(replace(self._problem, household=household), self._decisions.prices)
