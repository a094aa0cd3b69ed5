"""People gathered by household. They wait on disk, so that memory holds few at a time."""

import pickle
import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from dayweave.model.household import MOST_MEMBERS
from dayweave_loaders.population import Person
from dayweave_loaders.population.ties import Listed, Means

_TABLES = """
    CREATE TABLE people (seq INTEGER PRIMARY KEY, id, household, day);
    CREATE TABLE packed (seq INTEGER PRIMARY KEY, person);
    CREATE TABLE listed (household PRIMARY KEY, means);
    CREATE TABLE members (id PRIMARY KEY, household);"""
# A file of households has the last word. Who names no day shares their household's, if it has one.
_SETTLE = """
    UPDATE people SET household = (SELECT household FROM members WHERE id = people.id)
    WHERE id IN (SELECT id FROM members);
    CREATE INDEX by_id ON people (id);
    CREATE INDEX by_household ON people (household, day);
    CREATE TABLE days (household PRIMARY KEY, count, day);
    INSERT INTO days SELECT household, count(DISTINCT day), max(day) FROM people
    WHERE day != '' GROUP BY household;
    UPDATE people SET day = (SELECT day FROM days WHERE household = people.household)
    WHERE day = '' AND household IN (SELECT household FROM days WHERE count = 1);"""
_IN_ORDER = """
    SELECT seq, household, people.day, coalesce(count, 0) > 1, means FROM people
    LEFT JOIN days USING (household) LEFT JOIN listed USING (household) ORDER BY seq"""
_HOUSEMATES = "SELECT seq FROM people WHERE household = ? AND day = ? ORDER BY seq LIMIT ?"


class Housemates(NamedTuple):
    """The people of one `household` id, or one person who has none.

    They have a `day` if the household has several. Of one that `is_too_large`, each comes alone.
    """

    household: str
    day: str
    people: list[Person]
    means: Means
    is_too_large: bool


class Roster:
    """Takes all of a command's people and listed households, and is then read once. Close it after
    use.
    """

    def __init__(self) -> None:
        self._db = sqlite3.connect("")  # a temporary file
        self._db.executescript(_TABLES)

    def close(self) -> None:
        """Remove the temporary file."""
        self._db.close()

    def add(self, item: Person | Listed) -> None:
        """In any order."""
        run = self._db.execute
        if isinstance(item, Person):
            ties = item.ties
            run("INSERT INTO people VALUES (NULL, ?, ?, ?)", [item.id, ties.household, ties.day])
            run("INSERT INTO packed VALUES (last_insert_rowid(), ?)", [pickle.dumps(item)])
            return
        run("INSERT OR IGNORE INTO listed VALUES (?, ?)", [item.id, pickle.dumps(item.means)])
        for member in item.members:
            run("INSERT OR IGNORE INTO members VALUES (?, ?)", [member, item.id])

    def settle(self) -> None:
        """Call this when all have been added."""
        self._db.executescript(_SETTLE)

    def has_person(self, name: str) -> bool:
        """Whether anybody has this id."""
        return self._finds("SELECT 1 FROM people WHERE id = ?", name)

    def has_household(self, name: str) -> bool:
        """Whether anybody's household has this id."""
        return self._finds("SELECT 1 FROM people WHERE household = ?", name)

    def has_listed_people(self) -> bool:
        """Whether anybody belongs to a listed household."""
        return self._finds("SELECT 1 FROM people JOIN listed USING (household)")

    def _finds(self, query: str, *values: str) -> bool:
        return self._db.execute(f"{query} LIMIT 1", values).fetchone() is not None

    def __iter__(self) -> Iterator[Housemates]:
        """In the order of each household's first person."""
        for seq, household, day, has_days, listed in self._db.execute(_IN_ORDER):
            found = self._db.execute(_HOUSEMATES, [household, day, MOST_MEMBERS + 1])
            numbers = [number for (number,) in found] if household else [seq]
            is_too_large = len(numbers) > MOST_MEMBERS
            if not is_too_large and seq != numbers[0]:
                continue
            people = list(map(self._person, [seq] if is_too_large else numbers))
            means = pickle.loads(listed) if listed else Means()
            for person in people:
                means = means.completed_by(person.ties.means)
            yield Housemates(
                household=household,
                day=day if has_days else "",
                people=people,
                means=means,
                is_too_large=is_too_large,
            )

    def _person(self, seq: int) -> Person:
        (packed,) = self._db.execute("SELECT person FROM packed WHERE seq = ?", [seq]).fetchone()
        person: Person = pickle.loads(packed)
        return person
