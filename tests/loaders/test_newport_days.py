"""Ordinary days in Newport, each of which must read as a local would expect."""

from pathlib import Path

import pytest
import yaml

import dayweave
import known
from dayweave.results.text import day_text
from stored import check_stored_plan

DAYS = Path(__file__).parents[1] / "days"
NAME = "newport-days"


@pytest.fixture(scope="module")
def city(store, shared_data):
    folder = shared_data / "newport"
    store.load_city(NAME, osm=folder / "newport.osm.pbf", gtfs=folder / "gtfs.zip")
    yield NAME
    store.remove_city(NAME)


@pytest.fixture(scope="module")
def newport(store, city, shared_data):
    """The plans of the travellers who come with the map."""
    store.create_scenario("newport-test", city, date="2023-06-13")
    store.add_travellers("newport-test", shared_data / "newport" / "travellers")
    yield {plan.traveller: plan for plan in store.plan("newport-test")}
    store.remove_scenario("newport-test")


@pytest.fixture(scope="module")
def plan(store, city):
    scenarios = []

    def planned(day, date="2023-06-13", **settings):
        scenarios.append(name := f"{NAME}-{len(scenarios)}")
        store.create_scenario(name, city, date=date, settings=settings)
        store.add_travellers(name, DAYS / f"{day}.yaml")
        return store.plan(name)[0]

    yield planned
    for name in scenarios:
        store.remove_scenario(name)


@pytest.mark.parametrize("traveller", ["bus-rider", "driver", "two-tours"])
def test_newport_plans_replay_and_read_back(store, newport, traveller, tmp_path):
    plan = newport[traveller]
    assert plan.optimal
    files = check_stored_plan(store, plan, tmp_path)
    assert dayweave.solve(*files).value == pytest.approx(plan.value, abs=1e-5)
    for path in files[:2]:
        assert yaml.safe_load(path.read_text(encoding="utf-8")) == known.loaded(path)


def test_newport_plans_are_sensible(newport):
    assert [step.mode for step in newport["bus-rider"].steps].count("bus") >= 2
    assert "car" in [step.mode for step in newport["driver"].steps]
    assert [step.kind for step in newport["two-tours"].steps].count("stay") == 2


def modes(plan):
    return {step.mode for step in plan.steps if step.mode}


def longest_walk(plan):
    minutes = [0]
    for step in plan.steps:
        walked = step.end.median - step.start.median
        minutes.append(minutes[-1] + walked if step.mode == "walk" else 0)
    return max(minutes)


@pytest.mark.parametrize("day", ["gym", "school", "school-far"])
def test_the_car_leaves_home_twice(day, plan, store, tmp_path):
    found = plan(day)
    assert modes(found) == {"car"} and found.minutes["waiting"] < 10
    assert [step.place for step in found.steps if step.kind == "pick"].count("home") == 2
    check_stored_plan(store, found, tmp_path)


def test_a_commuter_to_the_centre_pays_to_park(plan):
    found = plan("centre", fare=40)
    meter = next(step.meter for step in found.steps if step.activity == "work")
    fee = next(step.money for step in found.steps if step.kind == "park")
    assert "car" in modes(found) and fee + (meter or 0) >= 1


def test_tickets_lower_what_a_change_costs(plan, store, tmp_path):
    assert plan("bus-commuter").money == pytest.approx(6)
    assert plan("bus-commuter", tickets={"city": {"day_ticket": 4.5}}).money == pytest.approx(4.5)
    assert plan("season").money == 0
    found = plan("bus-commuter", tickets={"city": {"transfer": 90}})
    assert found.money == pytest.approx(4)
    check_stored_plan(store, found, tmp_path)


def test_dearer_parking_is_no_gain(plan):
    cheap, dearer, dearest = (plan("driver", parking={"factor": each}) for each in (0.1, 0.3, 5))
    assert cheap.main_mode == dearer.main_mode == "car"
    assert cheap.value < dearer.value < dearest.value


def test_a_long_walk_is_refused_and_a_taxi_is_taken(plan):
    with pytest.raises(dayweave.Infeasible, match="you walk at most 45 min"):
        plan("party")
    assert plan("party-by-taxi").steps[-1].mode == "taxi"


def test_a_night_shift(plan):
    found = plan("night")
    assert "bus" in modes(found) and longest_walk(found) <= 30
    assert "until 06:00 (+1)" in day_text(found)


def test_appointments(plan):
    for day, times in {"dentist": ["14:20"], "nine-to-five": ["09:00"]}.items():
        steps = plan(day).to_dict()["steps"]
        assert [step["begins"]["latest"] for step in steps if "activity" in step] == times
    activities = [step.activity for step in plan("dentist-at-work").steps if step.activity]
    assert activities == ["work", "dentist", "work"]


def test_ends_modes_and_limits_of_ones_own(plan):
    assert day_text(plan("hotel")).count("End the day at Newport") == 1
    assert modes(plan("school-by-car")) == {"car"}
    assert longest_walk(plan("slow")) <= 13
    assert plan("wheelchair").optimal


def activity_places(plan):
    return {step.activity: plan.name_of(step.place) for step in plan.steps if step.activity}


def test_addresses_postcodes_and_names(plan):
    assert plan("address").places["home"]["name"] == "140 Marshfield Road"
    assert activity_places(plan("station")) == {"meet": "Newport"}
    text = day_text(plan("postcode"))
    assert "'Tesco' is taken to be Tesco Express (convenience shop" in text
    with pytest.raises(dayweave.InputError, match="the 7 on the map are private"):
        plan("swim")


def test_a_sunday_and_two_holidays(plan):
    assert {"bank", "dentist"} <= set(plan("sunday", "2023-06-18").skipped)
    with pytest.raises(dayweave.Infeasible, match="Late Summer Bank Holiday"):
        plan("lidl", "2023-08-28")
    assert activity_places(plan("lidl", "2023-08-28", holiday=False)) == {"groceries": "Lidl"}
    assert {"bank", "dentist", "post"} <= set(plan("sunday", "2023-12-25").skipped)


def test_a_long_walk_to_a_bus(plan, store):
    ends = (51.57636, -2.93559), (51.59318, -2.96227)
    trip = store.trip(NAME, *ends, date="2023-06-13", depart="10:38", walk_speed=5)
    assert (trip["arrive"], trip["steps"][0]["minutes"]) == ("11:11", 17)
