"""Adds travellers and households to a scenario. A household goes in whole, or not at all."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dayweave.errors import DayweaveError
from dayweave.formats.text import legible
from dayweave.model.clock import clock
from dayweave.store import travellers
from dayweave.store.bulk import sized_batches
from dayweave.store.database import Database, Run
from dayweave.store.names import household_key, scenario_key, traveller_key, unknown
from dayweave.store.travellers import Entry

if TYPE_CHECKING:
    from dayweave.model.household import Household

_WRITTEN_AT_ONCE = 1_000  # travellers


class HouseholdEntry(NamedTuple):
    """A household to add, with the place it came from, each member's `changes`, and the `origins`
    of those who came from places of their own. One that was made from a stored household has the
    definition that was `read`.
    """

    household: "Household"
    origin: str
    changes: Mapping[str, Sequence[str]] = {}
    origins: Mapping[str, str] = {}
    read: str | None = None

    def members(self) -> list[Entry]:
        """Each with their own day."""
        return [
            Entry(
                id=member.id,
                origin=self.origins.get(member.id, self.origin),
                traveller=self.household.own_day(member),
                changes=self.changes.get(member.id, ()),
            )
            for member in self.household.members
        ]


def add(
    db: Database,
    scenario: str,
    entries: Iterable[Entry | HouseholdEntry],
    writer: str | None = None,
) -> None:
    """Add to a scenario, or to a `writer`'s draft of it. One with a known id replaces the earlier.

    Members whom a household no longer has are removed.
    """
    add_rows(db, scenario, (row_of(scenario, entry) for entry in entries), writer)


def add_rows(
    db: Database, scenario: str, rows: Iterable[dict[str, Any]], writer: str | None = None
) -> None:
    """The same, for entries that `row_of` has made ready."""
    for some in sized_batches(rows, lambda row: len(row["travellers"]), _WRITTEN_AT_ONCE):
        if gone := db.transaction(partial(_write, scenario, some, writer)):
            travellers.remove_each(db, scenario, gone)


def _write(scenario: str, rows: list[dict[str, Any]], writer: str | None, run: Run) -> list[str]:
    key = scenario_key(scenario)
    people = [each for row in rows for each in row["travellers"]]
    if not run("traveller/add", scenario=key, writer=writer, rows=people):
        raise unknown("scenario", scenario, [])
    if not (households := [row["household"] for row in rows if row["household"]]):
        return []
    for row in run("household/conflicts", rows=households):  # the scenario is locked by now
        raise DayweaveError(f"Another command changed '{row['id']}' meanwhile; run this one again.")
    return [row["key"] for row in run("household/add", scenario=key, rows=households)]


def row_of(scenario: str, entry: Entry | HouseholdEntry) -> dict[str, Any]:
    """An entry's nodes, as JSON data."""
    if isinstance(entry, Entry):
        return {"travellers": [travellers.row_of(scenario, entry)], "household": None}
    members = [travellers.row_of(scenario, each) for each in entry.members()]
    return {"travellers": members, "household": household_row(scenario, entry)}


def household_row(scenario: str, entry: HouseholdEntry) -> dict[str, Any]:
    """A household's own nodes, as JSON data."""
    household = entry.household
    data = household.to_dict()
    activities = [
        {
            "label": "Task",
            "properties": travellers.activity_properties(index, task)
            | {"by": task.by or household.member_ids},
        }
        for index, task in enumerate(household.tasks)
    ]
    activities += [
        {
            "label": "Together",
            "properties": travellers.activity_properties(index, joint)
            | {"with": household.participants(joint.id)}
            | {"starts": [clock(each) for each in joint.start_minutes()]},
        }
        for index, joint in enumerate(household.together)
    ]
    return {
        "key": household_key(scenario, household.id),
        "properties": {
            "id": household.id,
            "scenario": scenario,
            "origin": legible(entry.origin),
            "vehicles": household.vehicles,
            "handovers": data.get("handovers", []),
            "definition": json.dumps(data | {"id": household.id}, sort_keys=True),
        },
        "read": entry.read,
        "home": travellers.point_of(household.home),
        "activities": activities,
        "members": [traveller_key(scenario, each) for each in household.member_ids],
        "uses": [household.vehicles_of(each) for each in household.members],
    }
