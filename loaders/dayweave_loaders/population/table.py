"""Travellers from a table with a row for each activity, or for each trip."""

from collections.abc import Callable, Iterator
from contextlib import closing
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from dayweave.errors import InputError
from dayweave.formats.csv_tables import Table
from dayweave.model.fields import did_you_mean
from dayweave.progress import log
from dayweave_loaders.population import Layout, Person
from dayweave_loaders.population.activities import traveller_of_activities
from dayweave_loaders.population.columns import OF_PERSON, Columns, expected_titles
from dayweave_loaders.population.diary import Diary
from dayweave_loaders.population.members import Member, Members
from dayweave_loaders.population.places import Places

_MOST_NAMED = 12
_ALIKE = 0.75  # more than other guesses ask, since most such columns are no mistake


def read_table(path: Path, layout: Layout) -> Iterator[Person]:
    """One person at a time, in the order of their first rows."""
    expected = expected_titles(layout.columns)
    columns = Columns(Table(path, expected), layout.columns)
    if columns.is_diary and columns.titles.keys().isdisjoint(("depart", "purpose", "destination")):
        remedy = (
            ", or for a trip diary id, depart, purpose and a destination; "
            "--column OURS=YOURS names them"
        )
        columns.table.require(
            ("id", "activity") if "id" not in columns.titles else ("activity",), remedy
        )
    persons = None
    if layout.persons:
        persons = Columns(Table(layout.persons, expected), layout.columns, is_main=False)
    tables = [columns, *filter(None, [persons])]
    _check_columns(tables, layout)
    places = Places(layout.crs)
    diary = Diary(columns, layout, places) if columns.is_diary else None
    if not diary:
        columns.require("minutes", "end")
        if layout.zones or layout.times or any(layout.codes.values()):
            log.warning("%s: lists activities; zones, units and codes are for trips only.", path)
    for each in tables:
        _report_others(each)

    def traveller(member: Member, changes: list[str]) -> dict[str, Any]:
        if diary:
            return diary.traveller(member, changes)
        return traveller_of_activities(member, places, changes)

    with closing(Members(columns, persons, diary.times.notice if diary else None)) as members:
        if diary:
            diary.times.settle()
        for member in members:
            yield _person(member, traveller)


def _check_columns(tables: list[Columns], layout: Layout) -> None:
    for each in tables:
        each.require("id")
    for ours, theirs in layout.columns.items():
        if ours in OF_PERSON and not any(ours in each.named for each in tables):
            remedy = did_you_mean(theirs, [title for each in tables for title in each.table.header])
            raise tables[0].table.fault(f"no column '{theirs}' for --column {ours}; {remedy}")


def _report_others(columns: Columns) -> None:
    path = columns.table.path
    for title in columns.others:
        if near := get_close_matches(title, set(columns.known) - set(columns.titles), 1, _ALIKE):
            remedy = did_you_mean(title, near)
            log.warning("%s: the column '%s' is only kept as an attribute; %s", path, title, remedy)
    if others := columns.others:
        more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
        log.info("%s: kept as attributes: %s%s.", path, ", ".join(others[:_MOST_NAMED]), more)


def _person(member: Member, traveller: Callable[[Member, list[str]], dict[str, Any]]) -> Person:
    first = (member.rows or member.own_rows)[0]
    origin = f"{first.path}, line {first.line}"
    changes: list[str] = []
    try:
        data = traveller(member, changes)
    except InputError as error:
        return Person(id=member.id, origin=origin, data=error)
    return Person(id=member.id, origin=origin, data=data, changes=list(dict.fromkeys(changes)))
