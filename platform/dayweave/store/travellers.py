"""A scenario's travellers."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dayweave.errors import InputError
from dayweave.formats.text import legible
from dayweave.store import scenarios, snapshots
from dayweave.store.database import Database, batches
from dayweave.store.names import scenario_key, traveller_key, unknown
from dayweave.store.staging import remove_some

if TYPE_CHECKING:
    from dayweave.model.traveller import Activity, Attribute, Traveller, Where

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
    `changes` are those of their `Entry`. A member has their `household`'s id and definition, and
    the terms of any current `agreement`; their own definition is then their own day.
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
    household: str | None = None
    household_definition: str | None = None
    agreement: str | None = None
    shares: bool = False  # a vehicle or an activity with the household

    def data(self) -> dict[str, Any]:
        """What their file held."""
        return dict(json.loads(self.definition or "{}"))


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
        row["home"] = point_of(traveller.home)
        row["activities"] = [
            activity_properties(index, each) for index, each in enumerate(traveller.activities)
        ]
    return row


def point_of(place: "Where") -> dict[str, float] | None:
    """As Cypher's `point` takes it, if it is given by its coordinates."""
    return None if isinstance(place, str) else {"latitude": place.lat, "longitude": place.lon}


def activity_properties(index: int, activity: "Activity") -> dict[str, Any]:
    """Those of an `Activity` node."""
    shown = {"id", "minutes", "window", "start_by", "after", "skip", "start", "end", "mode"}
    return {
        "seq": index,
        **activity.model_dump(mode="json", include=shown),
        "in_vehicle": activity.in_vehicle or None,
        "break_for": activity.break_for or None,
        "type": activity.type or activity.id,
        **_attribute_properties(activity.attributes),
    }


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
            raise _unknown(db, scenario, each, every)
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
    raise _unknown(db, scenario, traveller, ids(db, scenario))


def _unknown(db: Database, scenario: str, name: str, every: list[str]) -> InputError:
    rows = db.read("household/members", scenario=scenario_key(scenario))
    members = {row["id"]: row["members"] for row in rows}
    if name in members:
        return InputError(f"'{name}' is a household; name one of {', '.join(members[name])}")
    return unknown(f"traveller in {scenario} called", name, [*every, *members])


def remove(db: Database, scenario: str, traveller: str) -> None:
    """Remove a traveller with their supernetwork and all their plans."""
    remove_each(db, scenario, [traveller_key(scenario, find(db, scenario, traveller).id)])


def remove_each(db: Database, scenario: str, owners: Sequence[str]) -> None:
    """The same for some travellers, by their keys."""
    for owner in owners:
        while db.transaction(partial(remove_some, owner=owner)):
            pass
    snapshots.drop_unneeded(db, scenario)
