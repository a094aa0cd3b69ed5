"""Stored cities, scenarios and travellers, as users see them."""

import json

from dayweave.results.household import AgreementFacts
from dayweave.results.summaries import CitySummary, ScenarioSummary, TravellerRow
from dayweave.store.cities import CityRecord
from dayweave.store.scenarios import ScenarioRecord
from dayweave.store.travellers import TravellerRecord


def city_summary(record: CityRecord) -> CitySummary:
    """What a city holds."""
    held = {key: value for key, value in record.summary.items() if key != "reading"}
    advice = {"advice": record.advice} if record.advice else {}
    return CitySummary(name=record.name, kind=record.kind, **held | advice)


def scenario_summary(record: ScenarioRecord) -> ScenarioSummary:
    """A scenario's city, date, settings and counts."""
    return ScenarioSummary(
        name=record.name,
        city=record.city,
        date=record.date,
        settings=record.settings,
        support_points=record.support_points,
        travellers=record.travellers,
        households=record.households,
    )


def traveller_row(record: TravellerRecord) -> TravellerRow:
    """A traveller, and how planning last went for them."""
    data = record.data()
    row = TravellerRow(
        id=record.id,
        activities=[activity["id"] for activity in data.get("activities", ())],
        vehicles=data.get("vehicles", []),
        value=record.value,
        on_time=record.on_time,
        stale=record.stale,
        failure=record.failure,
    )
    if record.household:
        row["household"] = record.household
        row["role"] = _role(record, json.loads(record.agreement)) if record.agreement else []
    return row


def _role(member: TravellerRecord, agreement: AgreementFacts) -> list[str]:
    together = json.loads(member.household_definition or "{}").get("together", ())
    theirs = {each["id"] for each in together if member.id in each.get("with", [member.id])}
    role = [task for task, doer in agreement["tasks"].items() if doer == member.id]
    role += [f"{n} at {each['start']}" for n, each in agreement["together"].items() if n in theirs]
    for vehicle, keeping in agreement["vehicles"].items():
        for keeper, limit in zip(keeping["keepers"], ("until", "from"), strict=False):
            hours = f" {limit} {keeping['handover']}" if keeping["handover"] else ""
            role += [vehicle + hours] * (keeper == member.id)
    return role
