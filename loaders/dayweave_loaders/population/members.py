"""A table's rows, gathered by person. They wait on disk, so that memory holds few at a time."""

import marshal
import sqlite3
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from dayweave.formats.csv_tables import Row
from dayweave_loaders.population.columns import Columns

Cells = dict[str, str]

# An id is a person's name, unless it recurs in other households or on other days.
_RECURS = "SELECT 1 FROM rows GROUP BY {} HAVING count(DISTINCT nullif({}, '')) > 1 LIMIT 1"
_IN_ORDER = """
    SELECT {person} || {day}, {person}, is_main, line, cells FROM rows WHERE is_main
    ORDER BY min(line) OVER (PARTITION BY {person} || {day}), line"""
_WITHOUT_ROWS = """
    SELECT {person}, {person}, is_main, line, cells FROM rows
    WHERE NOT is_main AND {person} NOT IN (SELECT {person} FROM rows WHERE is_main)
    ORDER BY min(line) OVER (PARTITION BY {person}), line"""
_OWN_ROWS = "SELECT line, cells FROM rows WHERE is_main = 0 AND {person} = ? ORDER BY line"
_OF_HOUSEHOLD = "SELECT is_main, line, cells FROM rows WHERE household = ? LIMIT 500"


class Member(NamedTuple):
    """One person's `rows`, and their `own_rows` in the table of persons.

    Columns that are not ours give their `attributes`, or, if they vary, those `of_rows`.
    """

    id: str
    rows: list[Row]
    own_rows: list[Row]
    attributes: Cells
    of_rows: list[Cells]


class Members:
    """Reads a whole table at once, and shows each row to `notice`. Close it after use."""

    def __init__(
        self, main: Columns, persons: Columns | None, notice: Callable[[Row], None] | None
    ) -> None:
        self._paths = {True: main.table.path, False: persons.table.path if persons else Path()}
        self._has_persons = persons is not None
        self._varying: set[str] = set()
        self._db = sqlite3.connect("")  # a temporary file
        self._db.execute("CREATE TABLE rows (is_main, id, household, day, line, cells)")
        insert = "INSERT INTO rows VALUES (?, ?, ?, ?, ?, ?)"
        try:
            self._db.executemany(insert, self._records(main, True, notice))
            if persons:
                self._db.executemany(insert, self._records(persons, False, None))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Remove the temporary file."""
        self._db.close()

    def _records(
        self, columns: Columns, is_main: bool, notice: Callable[[Row], None] | None
    ) -> Iterator[tuple[Any, ...]]:
        last = ("", "", "")
        seen: Cells = {}
        for row, others in columns.rows():
            if not row["id"]:
                raise row.fault("id", "this is empty; name the traveller on every row")
            if notice:
                notice(row)
            above = last if last[0] == row["id"] else ("", "", "")
            key = row["id"], row["household"] or above[1], row["day"] or above[2]
            if key != last:
                seen = {}
            if is_main:
                self._varying.update(n for n, cell in others.items() if seen.get(n, cell) != cell)
            seen |= others
            last = key
            yield is_main, *key, row.line, marshal.dumps((row.cells, others))

    def __iter__(self) -> Iterator[Member]:
        """In the order of their first rows, and then the persons who have none."""
        by_household = self._db.execute(_RECURS.format("id", "household")).fetchone()
        person = "(household || '-' || id)" if by_household else "id"
        by_day = self._db.execute(_RECURS.format(person, "day")).fetchone()
        names = {"person": person, "day": "'-' || day" if by_day else "''"}
        queries = [_IN_ORDER]
        if self._has_persons:
            self._db.execute(f"CREATE INDEX persons ON rows (is_main, {person})")
            queries.append(_WITHOUT_ROWS)
        own_rows = _OWN_ROWS.format(**names)
        for query in queries:
            found = self._db.execute(query.format(**names))
            for (name, who), records in groupby(found, lambda record: record[:2]):
                rows = [record[3:] for record in records if record[2]]
                own = self._db.execute(own_rows, [who]).fetchall() if self._has_persons else []
                yield self._member(name, rows, own)

    def of_household(self, household: str) -> list[Row]:
        """A household's first rows."""
        self._db.execute("CREATE INDEX IF NOT EXISTS households ON rows (household)")
        return [self._unpacked(*each)[0] for each in self._db.execute(_OF_HOUSEHOLD, [household])]

    def _member(
        self, name: str, rows: list[tuple[int, bytes]], own: list[tuple[int, bytes]]
    ) -> Member:
        main = [self._unpacked(True, line, packed) for line, packed in rows]
        persons = [self._unpacked(False, line, packed) for line, packed in own]
        attributes: Cells = {}
        varying = set(self._varying)
        for _, others in main:
            varying.update(
                n for n, cell in others.items() if attributes.setdefault(n, cell) != cell
            )
        attributes = {n: cell for n, cell in attributes.items() if n not in varying}
        for _, others in persons:
            attributes |= others
        return Member(
            id=name,
            rows=[row for row, _ in main],
            own_rows=[row for row, _ in persons],
            attributes=attributes,
            of_rows=[{n: c for n, c in others.items() if n in varying} for _, others in main],
        )

    def _unpacked(self, is_main: bool, line: int, packed: bytes) -> tuple[Row, Cells]:
        cells, others = marshal.loads(packed)
        return Row(path=self._paths[is_main], line=line, cells=cells), others
