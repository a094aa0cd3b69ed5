"""A scenario's households and their agreements."""

import json
import uuid
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from dayweave.errors import InputError, StoreError
from dayweave.results.household import AgreementFacts, HouseholdPlan
from dayweave.results.summaries import Agreed
from dayweave.store import plans, travellers
from dayweave.store.database import Database, Run, batches
from dayweave.store.names import household_key, scenario_key, traveller_key

_READ_AT_ONCE = 500
_READINGS = 5  # of a household that is planned again meanwhile


class HouseholdRecord(NamedTuple):
    """A household as it was added; and the id of any current `agreement`, with its `result`."""

    id: str
    origin: str
    definition: str
    members: list[str]
    agreement: str | None
    result: str | None

    def data(self) -> dict[str, Any]:
        """What its file held."""
        return dict(json.loads(self.definition))


def agreed(db: Database, scenario: str) -> dict[str, Agreed]:
    """By the id of each household that has an agreement."""
    rows = db.read("household/agreed", scenario=scenario_key(scenario))
    return {row["household"]: Agreed(**row | {"terms": json.loads(row["terms"])}) for row in rows}


def members_of_each(db: Database, scenario: str) -> dict[str, list[str]]:
    """The members' ids, by the id of each household."""
    rows = db.read("household/members", scenario=scenario_key(scenario))
    return {row["id"]: row["members"] for row in rows}


def records(db: Database, scenario: str, wanted: Iterable[str]) -> Iterator[HouseholdRecord]:
    """Those of these households that are there, read a few at a time."""
    for batch in batches(wanted, _READ_AT_ONCE):
        rows = db.read("household/list", keys=[household_key(scenario, each) for each in batch])
        yield from (HouseholdRecord(**row) for row in rows)


def find(db: Database, scenario: str, name: str) -> HouseholdRecord | None:
    """The household of this id, if that is not a traveller's or nobody's."""
    return next(records(db, scenario, [name]), None)


def travellers_in(db: Database, scenario: str, names: Sequence[str]) -> list[str]:
    """The ids of some travellers, and of the members of some households."""
    members = {each.id: each.members for each in records(db, scenario, names)}
    return [traveller for name in names for traveller in members.get(name, [name])]


def current(db: Database, scenario: str, record: HouseholdRecord) -> HouseholdPlan:
    """A household's agreement, with its members' current plans."""
    for _ in range(_READINGS):
        found = list(plans.each_current(db, scenario, record.members))
        # Neo4j has no snapshot reads, so the plans may be newer than the agreement.
        before = record
        record = find(db, scenario, record.id) or record._replace(result=None)
        if record != before:
            continue
        theirs = [each.traveller for each in found if each.household == record.id]
        if record.result is None or theirs != record.members:
            raise _unplanned(db, scenario, record)
        data = json.loads(record.result)
        data |= {"plans": tuple(found), "alternatives": tuple(data["alternatives"])}
        return HouseholdPlan(**data, scenario=scenario, stale=any(each.stale for each in found))
    raise StoreError(f"'{record.id}' keeps being planned by another command; let that finish.")


def _unplanned(db: Database, scenario: str, record: HouseholdRecord) -> InputError:
    for member in travellers.records(db, scenario, record.members):
        if member.failure:
            fault = f"'{record.id}' has no plan in {scenario}, because of this:\n{member.failure}"
            return InputError(fault)
    if record.result:
        return InputError(f"'{record.id}' has new members; plan it again with `dayweave plan`")
    return InputError(f"'{record.id}' has no plan in {scenario} yet; make one with `dayweave plan`")


def remove(db: Database, scenario: str, record: HouseholdRecord) -> None:
    """Remove a household with its members and all their plans.

    It goes last, so that nobody is left with its vehicles if this is cut short.
    """
    db.write("household/supersede", keys=[household_key(scenario, record.id)])
    travellers.remove_each(db, scenario, [traveller_key(scenario, each) for each in record.members])
    dissolve(db, scenario, record.id)


def dissolve(db: Database, scenario: str, name: str) -> None:
    """Remove a household, and leave its members on their own."""
    db.write("household/remove", key=household_key(scenario, name))


class NewAgreement:
    """A household's agreement, ready to be written with its members' plans."""

    def __init__(self, scenario: str, plan: HouseholdPlan) -> None:
        self.terms = json.dumps(plan.agreement, sort_keys=True)
        result = {name: value for name, value in plan.to_dict().items() if name != "plans"}
        self.properties = {
            "id": uuid.uuid4().hex,
            "scenario": scenario,
            "household": plan.household,
            "current": True,
            "value": plan.value,
            "optimal": plan.optimal,
            "gap": plan.gap,
            "on_time": plan.simulated["on_time"],
            "terms": self.terms,
            "result": json.dumps(result),
        }
        attended = {
            each.traveller: {step.activity for step in each.steps if step.activity}
            for each in plan.plans
        }
        self.links = [
            {"type": kind, "member": traveller_key(scenario, member), "properties": properties}
            for kind, member, properties in _links(plan.agreement, attended)
        ]


def _links(
    agreement: AgreementFacts, attended: dict[str, set[str]]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for task, doer in agreement["tasks"].items():
        if doer is not None:
            yield "ASSIGNS", doer, {"task": task}
    for joint, meeting in agreement["together"].items():
        facts = {"activity": joint, "place": meeting["place"], "start": meeting["start"]}
        yield from (("GATHERS", each, facts) for each in attended if joint in attended[each])
    for vehicle, keeping in agreement["vehicles"].items():
        for keeper, limit in zip(keeping["keepers"], ("until", "from"), strict=False):
            yield "LENDS", keeper, {"vehicle": vehicle, limit: keeping["handover"]}


def write_agreements(
    run: Run, scenario: str, agreements: dict[str, NewAgreement | None], *, stale: bool
) -> None:
    """By household: its new agreement, or that it has none. Its members' locks must be held."""
    run("household/supersede", keys=[household_key(scenario, each) for each in agreements])
    rows = [
        {
            "household": household_key(scenario, household),
            "properties": new.properties,
            "terms": new.links,
            "stale": stale,
        }
        for household, new in agreements.items()
        if new
    ]
    run("household/agree", rows=rows)
