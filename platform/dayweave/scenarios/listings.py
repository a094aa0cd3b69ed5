"""Stored cities, scenarios and travellers, as users see them."""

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
    return row
