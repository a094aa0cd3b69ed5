"""Forms a population's households, and fits them to those that the scenario has.

A person from a table or from MATSim keeps their id, and nobody is removed: it is households that
give way, by taking a longer id or by coming apart.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from dayweave.errors import InputError
from dayweave.formats.reading import read
from dayweave.formats.text import legible
from dayweave.model.household import MOST_MEMBERS, Household
from dayweave.model.traveller import Traveller
from dayweave.scenarios.membership import Newcomers, entry_of
from dayweave.scenarios.tally import Tally
from dayweave.store import households, travellers
from dayweave.store.adding import HouseholdEntry
from dayweave.store.database import Database
from dayweave.store.travellers import Entry
from dayweave_loaders.population import Person
from dayweave_loaders.population.households import by_home, household_of, on_their_own
from dayweave_loaders.population.roster import Housemates, Roster
from dayweave_loaders.population.shared_activities import named

ONLY_ONE = "is the only one of their household, or of its day, and travels alone"
TOO_MANY = f"is one of over {MOST_MEMBERS} with a household id, who each travel alone"
ELSEWHERE = "has another home than others with their household id, and is not planned with those"
UNREADABLE = "lives with somebody who could not be read, and is planned without them"
REFUSED = "has a household that could not be formed, and travels alone"
STRANGERS = "has a `by` or `with` that names no members; the activity stays their own"
LEFT_BEHIND = "was in a stored household that these files regroup without them, and travels alone"

_PREFIX = "household-"
_FORMED = ", household "  # in the origin of one that a population gave

_Outcome = HouseholdEntry | InputError | None  # of forming a household; none for one person


def entry_for(person: Person) -> Entry:
    """One who travels alone, or their fault."""
    try:
        if isinstance(person.data, InputError):
            raise person.data
        traveller = read(Traveller, person.data | {"id": person.id}, person.origin).model
        return Entry(
            id=traveller.id, origin=person.origin, traveller=traveller, changes=person.changes
        )
    except InputError as error:
        return Entry(
            id=legible(person.id[:300]), origin=person.origin, traveller=None, fault=str(error)
        )


class Gathering:
    """Gives a roster's entries. The stored households in `dissolved` must go before those are
    stored.
    """

    def __init__(
        self, db: Database, scenario: str, roster: Roster, newcomers: Newcomers, tally: Tally
    ) -> None:
        self._db = db
        self._scenario = scenario
        self._roster = roster
        self._newcomers = newcomers
        self._tally = tally
        self._stored = households.members_of_each(db, scenario)
        self._household_of = {each: name for name, ids in self._stored.items() for each in ids}
        self._given: set[str] = set()
        self.dissolved: list[str] = []

    @cached_property
    def _travellers(self) -> set[str]:
        return set(travellers.ids(self._db, self._scenario))

    def __iter__(self) -> Iterator[Entry | HouseholdEntry]:
        yield from self._making_way()
        members = []  # of stored households, who come without a household id
        for housemates in self._roster:
            if housemates.household:
                yield from self._entries(housemates)
            elif housemates.people[0].id in self._household_of:
                members += housemates.people
            else:
                yield from map(entry_for, housemates.people)
        yield from self._without_household_id(list(map(entry_for, members)))

    def _without_household_id(self, entries: list[Entry]) -> Iterator[Entry]:
        """One that a population gave comes apart if all its members come so, or any has moved."""
        come: dict[str, list[Entry]] = {}
        for entry in entries:
            if entry.traveller and entry.id in self._household_of:
                come.setdefault(self._household_of[entry.id], []).append(entry)
            else:
                yield entry
        for name, members in come.items():
            stored = entry_of(self._db, self._scenario, name)
            days = [_day_in(stored.household, each) for each in members]
            is_parted = None in days or len(members) == len(self._stored[name])
            if is_parted and _FORMED in stored.origin:
                self._dissolve(name)
                yield from members
            else:
                yield from (day or entry for day, entry in zip(days, members, strict=True))

    def _making_way(self) -> Iterator[HouseholdEntry]:
        """Stored households from a population, under a longer id if a person has theirs."""
        for name in [each for each in self._stored if self._roster.has_person(each)]:
            entry = entry_of(self._db, self._scenario, name)
            if _FORMED not in entry.origin:
                continue
            if any(map(self._roster.has_person, self._stored[name])):
                self._dissolve(name)
                continue
            self._forget(name)
            renamed = entry.household.model_copy(update={"id": self._free_id(name, name)})
            yield entry._replace(household=renamed)

    def _entries(self, housemates: Housemates) -> Iterator[Entry | HouseholdEntry]:
        """People are checked one by one only if they will not do together."""
        formed = _formed(housemates)
        if any(isinstance(outcome, InputError) for _, outcome in formed):
            housemates = housemates._replace(people=list(map(_checked, housemates.people)))
            formed = _formed(housemates)
        unreadable = [each for each in housemates.people if isinstance(each.data, InputError)]
        yield from map(entry_for, unreadable)
        for people, outcome in formed:
            reasons = [UNREADABLE] * bool(unreadable) + [ELSEWHERE] * (len(formed) > 1)
            if isinstance(outcome, InputError):
                self._tally.refuse(outcome)
                reasons.append(REFUSED)
            elif outcome is None and not reasons:
                reasons.append(TOO_MANY if housemates.is_too_large else ONLY_ONE)
            if updated := self._as_members(people, outcome, housemates):
                yield from updated
                continue
            for reason in reasons:
                self._tally.note(reason, [each.id for each in people])
            if isinstance(outcome, HouseholdEntry):
                yield self._named(outcome, people, housemates)
            else:
                alone = [entry_for(on_their_own(each, housemates.means)) for each in people]
                self._part([each.id for each in alone if each.traveller])
                yield from alone

    def _as_members(
        self, people: list[Person], outcome: _Outcome, housemates: Housemates
    ) -> list[Entry]:
        """If the files give only some members of a stored household, new days for those."""
        name = self._household_of.get(people[0].id, "")
        others = set(self._stored.get(name, ())).difference(each.id for each in people)
        faulty = {each.id for each in housemates.people if isinstance(each.data, InputError)}
        if (
            not others
            or not _is_called(name, housemates)
            or any(self._household_of.get(each.id) != name for each in people)
            or any(map(self._roster.has_person, others - faulty))
            or isinstance(outcome, InputError)
        ):
            return []
        stored = entry_of(self._db, self._scenario, name).household
        days = [_day_in(stored, entry_for(each)) for each in people]
        return [] if None in days else list(filter(None, days))

    def _named(
        self, entry: HouseholdEntry, people: list[Person], housemates: Housemates
    ) -> HouseholdEntry:
        """It replaces a stored household of its own id that has nobody else."""
        ties = {each.id: each.ties for each in people}
        strangers = [m for m in ties if not all(named(mark, ties) for mark in ties[m].marks)]
        self._tally.note(STRANGERS, strangers)
        self._tally.count_household(entry.household)
        earlier = (self._household_of[each] for each in ties if each in self._household_of)
        name = next(
            (
                each
                for each in earlier
                if _is_called(each, housemates) and ties.keys() >= set(self._stored[each])
            ),
            None,
        )
        self._part(list(ties), but=name)
        name = name or self._free_id(_wanted_id(housemates), housemates.household)
        return entry._replace(household=entry.household.model_copy(update={"id": name}))

    def _free_id(self, wanted: str, own: str) -> str:
        name = wanted
        number = 0
        while (
            name in self._given
            or name in self._stored
            or name in self._travellers
            or self._newcomers.has(name)
            or self._roster.has_person(name)
            or (name != own and self._roster.has_household(name))
        ):
            number += 1
            name = _PREFIX + wanted + f"-{number}" * (number > 1)
        self._given.add(name)
        return name

    def _part(self, people: Sequence[str], but: str | None = None) -> None:
        """Dissolve the stored households that some people are leaving."""
        for person in people:
            if (name := self._household_of.get(person)) and name != but:
                self._dissolve(name)

    def _dissolve(self, name: str) -> None:
        left = [each for each in self._stored[name] if not self._roster.has_person(each)]
        self._tally.note(LEFT_BEHIND, left)
        self._forget(name)

    def _forget(self, name: str) -> None:
        members = self._stored.pop(name)
        for member in members:
            del self._household_of[member]
        self._newcomers.forget(name, members)
        self.dissolved.append(name)


def _formed(housemates: Housemates) -> list[tuple[list[Person], _Outcome]]:
    return [(each, _household(each, housemates)) for each in by_home(housemates.people)]


def _household(people: list[Person], housemates: Housemates) -> _Outcome:
    if len(people) == 1:
        return None
    data, changes = household_of(people, housemates.means)
    origin = people[0].origin + _FORMED + housemates.household
    try:
        household = read(Household, data | {"id": _wanted_id(housemates)}, origin).model
    except InputError as error:
        return error
    origins = {each.id: each.origin for each in people}
    return HouseholdEntry(household=household, origin=origin, changes=changes, origins=origins)


def _checked(person: Person) -> Person:
    fault = entry_for(person).fault
    return person._replace(data=InputError(fault)) if fault else person


def _day_in(household: Household, entry: Entry) -> Entry | None:
    """A member's new day, without what the household shares; or None if their home is another."""
    day = entry.traveller
    if day is None or day.home != household.home:
        return None
    member = household.member(entry.id)
    shared = {each.id for each in (*household.tasks, *household.together)}
    changes = {
        "vehicles": [each for each in day.vehicles if each not in household.vehicles_of(member)],
        "activities": [each for each in day.activities if each.id not in shared],
    }
    return entry._replace(traveller=day.model_copy(update=changes))


def _wanted_id(housemates: Housemates) -> str:
    return "-".join(filter(None, (housemates.household, housemates.day)))


def _is_called(name: str, housemates: Housemates) -> bool:
    """Whether these people might have been given this id."""
    wanted = re.escape(_wanted_id(housemates))
    return bool(re.fullmatch(rf"{wanted}|{_PREFIX}{wanted}(-\d+)?", name))
