"""Who belongs to which household as a scenario's travellers come and go.

Members are travellers of the scenario, and households share their ids' space. A traveller with a
member's id replaces that member, and a member with a lone traveller's id takes their place.
"""

from collections.abc import Iterator
from functools import cached_property

from dayweave.errors import InputError
from dayweave.formats.reading import Read, read
from dayweave.model import membership
from dayweave.model.household import Household
from dayweave.progress import log
from dayweave.store import adding, households, travellers
from dayweave.store.adding import HouseholdEntry
from dayweave.store.database import Database
from dayweave.store.travellers import Entry

_MOST_NAMED = 5


class Newcomers:
    """Fits what one command adds to those who are there."""

    def __init__(self, db: Database, scenario: str) -> None:
        self._db = db
        self._scenario = scenario
        stored = households.members_of_each(db, scenario)
        self._stored = stored
        self._households = set(stored)
        self._household_of = {member: name for name, ids in stored.items() for member in ids}
        self._origins: dict[str, str] = {}
        self._changed: dict[str, HouseholdEntry] = {}  # by a member who came alone
        self._renamed: list[str] = []
        self._joined: list[str] = []
        self._dropped: list[str] = []
        self.unread: list[
            str
        ] = []  # stored under a household's id, from its file when that was bad

    @cached_property
    def _travellers(self) -> set[str]:
        return set(travellers.ids(self._db, self._scenario))

    def admit(self, entry: Entry | HouseholdEntry) -> Entry | HouseholdEntry | None:
        """The entry to store. None if it changes a household, which `changed` then gives; or if it
        could not be read, and may have been meant for one.
        """
        if isinstance(entry, HouseholdEntry):
            return self._admit_household(entry)
        self._claim(entry.id, entry.origin)
        if entry.id in self._households and entry.traveller is None:
            return None
        if entry.id in self._households:
            problem = f"'{entry.id}' is a household in {self._scenario}; give them another id"
            raise InputError(f"{entry.origin}: id: {problem}")
        if entry.traveller is None or (name := self._household_of.get(entry.id)) is None:
            return entry
        before = self._changed.get(name) or entry_of(self._db, self._scenario, name)
        with Read(model=entry.traveller, origin=entry.origin).blame():
            data = membership.with_member(before.household, entry.traveller)
        self._changed[name] = before._replace(
            household=read(Household, data, f"{entry.origin}, as a member of {name}").model,
            changes={**before.changes, entry.id: entry.changes},
            origins={**before.origins, entry.id: entry.origin},
        )
        return None

    def has(self, name: str) -> bool:
        """Whether a traveller or household of this id has been admitted."""
        return name in self._origins

    def forget(self, household: str, members: list[str]) -> None:
        """Take a stored household as dissolved."""
        if household in self._changed:
            raise InputError(f"These files both change and regroup {household}; add them in turn")
        self._households.remove(household)
        del self._stored[household]
        for member in members:
            del self._household_of[member]

    def _claim(self, name: str, origin: str) -> None:
        if name in self._origins:
            problem = f"'{name}' is also in {self._origins[name]}; give each its own"
            raise InputError(f"{origin}: id: {problem}")
        self._origins[name] = origin

    def _admit_household(self, entry: HouseholdEntry) -> HouseholdEntry:
        name = entry.household.id
        self._claim(name, entry.origin)
        if name in self._travellers and not self._is_readable(name):
            self.unread.append(name)
        elif name in self._travellers or name in entry.household.member_ids:
            problem = f"'{name}' is a traveller's id; give the household another"
            raise InputError(f"{entry.origin}: id: {problem}")
        names = {each: self._id_in(name, each) for each in entry.household.member_ids}
        self._note_changes(entry, list(names.values()))
        for new in names.values():
            self._claim(new, entry.origin)
            if self._household_of.setdefault(new, name) != name or new in self._households:
                problem = f"the id '{new}' is taken in {self._scenario}; give that member another"
                raise InputError(f"{entry.origin}: members: {problem}")
        self._households.add(name)
        if not (renamed := [new for old, new in names.items() if new != old]):
            return entry
        self._renamed += renamed
        data = membership.renamed(entry.household, names)
        return HouseholdEntry(
            household=read(Household, data, entry.origin).model,
            origin=entry.origin,
            changes={names[old]: changes for old, changes in entry.changes.items()},
        )

    def _is_readable(self, traveller: str) -> bool:
        return travellers.find(self._db, self._scenario, traveller).definition is not None

    def _note_changes(self, entry: HouseholdEntry, members: list[str]) -> None:
        """Who leaves a stored household of this id, and who travelled alone until now."""
        name = entry.household.id
        before = self._stored.get(name, [])
        if before and set(before).isdisjoint(members):
            raise InputError(
                f"{entry.origin}: id: {self._scenario} has a household '{name}' of other people "
                f"({', '.join(before)}); give this one another `id`, or remove that one first"
            )
        self._dropped += [each for each in before if each not in members]
        alone = (each for each in members if each not in self._household_of)
        self._joined += [each for each in alone if each in self._travellers]

    def _id_in(self, household: str, member: str) -> str:
        """Their own, unless that is another household's, or was when they were added before."""
        longer = f"{household}-{member}"
        is_taken = self._household_of.get(member, household) != household
        was_taken = self._household_of.get(longer) == household and member not in self._travellers
        return longer if is_taken or was_taken or member in self._households else member

    def changed(self) -> Iterator[HouseholdEntry]:
        """Once all are admitted: the households of which only some members came."""
        yield from self._changed.values()

    def report(self) -> None:
        """Once all are stored, log what became of ids and of those who were there."""
        if self._renamed:
            said = "Other households have members with the same ids, so these are %s."
            log.info(said, _some(self._renamed))
        if self._joined:
            log.warning(
                "Members replace the lone travellers of their ids: %s.", _some(self._joined)
            )
        if self._dropped:
            log.warning("These are members no longer, and are removed: %s.", _some(self._dropped))


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)


def entry_of(db: Database, scenario: str, name: str) -> HouseholdEntry:
    """A stored household, as it would be added again."""
    if (record := households.find(db, scenario, name)) is None:
        raise InputError(f"Another command removed the household '{name}'; run this one again.")
    members = list(travellers.records(db, scenario, record.members))
    return HouseholdEntry(
        household=read(Household, record.data()).model,
        origin=record.origin,
        changes={each.id: each.changes or () for each in members},
        origins={each.id: each.origin for each in members},
        read=record.definition,
    )


def remove(db: Database, scenario: str, name: str) -> None:
    """Remove a traveller, a household with all its members, or one member of it."""
    if household := households.find(db, scenario, name):
        households.remove(db, scenario, household)
        return
    record = travellers.find(db, scenario, name)
    if record.household is None:
        travellers.remove(db, scenario, name)
        return
    entry = entry_of(db, scenario, record.household)
    before = entry.household
    if len(before.members) == 1:
        remove(db, scenario, before.id)
        return
    after = read(Household, membership.without_member(before, name)).model
    adding.add(db, scenario, [entry._replace(household=after)])
    kept = {each.id for each in (*after.tasks, *after.together)}
    if gone := [each.id for each in (*before.tasks, *before.together) if each.id not in kept]:
        log.warning("%s: nobody is left for %s, which is dropped.", before.id, ", ".join(gone))
