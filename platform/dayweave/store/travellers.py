"""A scenario's travellers."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dayweave.formats.text import legible
from dayweave.store import scenarios, snapshots
from dayweave.store.database import Database, batches
from dayweave.store.names import scenario_key, traveller_key, unknown
from dayweave.store.staging import remove_some

if TYPE_CHECKING:
    from dayweave.model.traveller import Attribute, Traveller

_WRITTEN_AT_ONCE = 1_000
_READ_AT_ONCE = 500


class Entry(NamedTuple):
    """A traveller to add, with the place they came from; or the reason that they could
    not be read. `changes` says how their day differs from the diary that it came from.
    """

    id: str
    origin: str
    traveller: "Traveller | None"
    fault: str | None = None
    changes: Sequence[str] = ()


class TravellerRecord(NamedTuple):
    """A traveller as they were added, and how planning last went.

    Without a `definition` they could not be read. `planned` and `failed` are the fingerprints of
    the tasks that gave their plan or failure, and `stored` that of their supernetwork's inputs.
    `changes` are those of their `Entry`.
    """

    id: str
    origin: str
    definition: str | None
    value: float | None
    on_time: float | None
    stale: bool | None
    planned: str | None
    stored: str | None
    failure: str | None
    failure_kind: str | None
    failed: str | None
    failure_details: str | None
    changes: list[str] | None = None

    def data(self) -> dict[str, Any]:
        """What their file held."""
        return dict(json.loads(self.definition or "{}"))


def add(db: Database, scenario: str, entries: Iterable[Entry], writer: str | None = None) -> None:
    """Add travellers to a scenario, or to a `writer`'s draft of it.

    One with a known id replaces the earlier one.
    """
    add_rows(db, scenario, (row_of(scenario, entry) for entry in entries), writer)


def add_rows(
    db: Database, scenario: str, rows: Iterable[dict[str, Any]], writer: str | None = None
) -> None:
    """The same, for entries that `row_of` has made ready."""
    for some in batches(rows, _WRITTEN_AT_ONCE):
        if not db.write("traveller/add", scenario=scenario_key(scenario), writer=writer, rows=some):
            raise unknown("scenario", scenario, [])


def row_of(scenario: str, entry: Entry) -> dict[str, Any]:
    """A traveller's nodes, as JSON data."""
    properties: dict[str, Any] = {
        "id": entry.id,
        "scenario": scenario,
        "origin": legible(entry.origin),
        "failure": entry.fault and legible(entry.fault),
        "changes": list(entry.changes) or None,
    }
    row: dict[str, Any] = {
        "key": traveller_key(scenario, entry.id),
        "properties": properties,
        "activities": [],
        "home": None,
    }
    if traveller := entry.traveller:
        properties |= {
            "vehicles": traveller.vehicles,
            "hires": traveller.hires or None,
            "passes": traveller.passes or None,
            "wheelchair": traveller.wheelchair or None,
            "reliability": traveller.reliability,
            "weight": 1.0 if traveller.weight is None else traveller.weight,
            "zone": traveller.zone,
            "failure_kind": None,
            **_attribute_properties(traveller.attributes),
        }
        properties["definition"] = json.dumps(traveller.to_dict(), sort_keys=True)
        if not isinstance(home := traveller.home, str):
            row["home"] = {"latitude": home.lat, "longitude": home.lon}
        shown = {"id", "minutes", "window", "start_by", "after", "skip", "start", "end", "mode"}
        row["activities"] = [
            {"seq": index, **activity.model_dump(mode="json", include=shown)}
            | {"in_vehicle": activity.in_vehicle or None, "break_for": activity.break_for or None}
            | {"type": activity.type or activity.id, **_attribute_properties(activity.attributes)}
            for index, activity in enumerate(traveller.activities)
        ]
    return row


def _attribute_properties(attributes: "dict[str, Attribute]") -> dict[str, Any]:
    """The prefix keeps them apart from the store's own properties."""
    from dayweave.model.traveller import plain_values

    return {f"attribute_{name}": value for name, value in plain_values(attributes).items()}


def ids(db: Database, scenario: str, wanted: Sequence[str] = ()) -> list[str]:
    """The ids of all a scenario's travellers; or the `wanted` ones, once each and checked."""
    scenarios.stamp(db, scenario)
    found = {record.id for record in records(db, scenario, wanted)}
    if wanted and found >= set(wanted):
        return list(dict.fromkeys(wanted))
    every = [row["id"] for row in db.read("traveller/ids", scenario=scenario_key(scenario))]
    for each in wanted:
        if each not in found:
            raise unknown(f"traveller in {scenario} called", each, every)
    return every


def records(db: Database, scenario: str, wanted: Iterable[str]) -> Iterator[TravellerRecord]:
    """Those of these travellers who are there, read a few at a time."""
    for batch in batches(wanted, _READ_AT_ONCE):
        rows = db.read("traveller/list", keys=[traveller_key(scenario, each) for each in batch])
        found = {row["id"]: TravellerRecord(**row) for row in rows}
        yield from (found[each] for each in batch if each in found)


def find(db: Database, scenario: str, traveller: str) -> TravellerRecord:
    """A traveller who must exist."""
    for record in records(db, scenario, [traveller]):
        return record
    raise unknown(f"traveller in {scenario} called", traveller, ids(db, scenario))


def remove(db: Database, scenario: str, traveller: str) -> None:
    """Remove a traveller with their supernetwork and all their plans."""
    owner = traveller_key(scenario, find(db, scenario, traveller).id)
    while db.transaction(partial(remove_some, owner=owner)):
        pass
    snapshots.drop_unneeded(db, scenario)
