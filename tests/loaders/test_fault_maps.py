"""Small invented towns, each with one thing that planners often misread, through a real store."""

from pathlib import Path

import pytest
import yaml
from pytest import approx

from dayweave.model.clock import clock
from stored import check_stored_plan

MAPS = Path(__file__).parents[1] / "maps"
TUESDAY = "2027-06-15"
SUNDAY = "2027-06-20"


@pytest.fixture
def ask(store, name):
    """The trip from home to the one activity of a town's traveller, and their planned day."""

    def answers(town, mode, date=TUESDAY, depart="08:00", **activity):
        folder = MAPS / town
        store.load_city(name, osm=folder / "map.osm", gtfs=sorted(folder.glob("gtfs*")))
        store.create_scenario(name, name, date=date)
        person = yaml.safe_load((folder / "me.yaml").read_text())
        person["activities"][0] |= activity
        store.add_travellers(name, person)
        home, goal = person["home"], person["activities"][0]["at"]
        goal = (goal["lat"], goal["lon"]) if "lat" in goal else "Far Foods"
        trip = store.trip(name, (home["lat"], home["lon"]), goal, mode, date=date, depart=depart)
        return trip, store.plan(name)[0]

    yield answers
    store.remove_scenario(name)
    store.remove_city(name)


@pytest.mark.parametrize(
    ("town", "mode", "date", "metres"),
    [
        ("antimeridian", "walk", TUESDAY, 2132),
        ("conditional-access", "car", SUNDAY, 2200),
        ("destination-shortcut", "car", TUESDAY, 3000),
        ("editor-deleted-way", "walk", TUESDAY, 2200),
        ("gated-home-by-motorway", "car", TUESDAY, 3500),
        ("private-driveway", "car", TUESDAY, 3900),
        ("square-multipolygon", "walk", TUESDAY, 300),
    ],
)
def test_the_way(town, mode, date, metres, ask, store, name, tmp_path):
    trip, plan = ask(town, mode, date)
    first = next(step for step in plan.steps if step.mode == mode)
    assert (trip["metres"], first.metres) == approx((metres, metres), abs=2)
    check_stored_plan(store, plan, tmp_path)


@pytest.mark.parametrize(
    ("town", "when", "boards", "arrives"),
    [
        ("clock-change-night", {"date": "2027-03-28", "depart": "03:10"}, "04:30", "04:51"),
        ("space-before-quote", {}, "08:10", "08:31"),
        # The 08:20 is in time for the traveller's own 08:50, and means less waiting later.
        ("station-entrance", {}, "08:20", "08:31"),
        ("station-entrance", {"start_by": "08:40"}, "08:10", "08:31"),
        ("two-time-zones", {}, "08:10", "08:31"),
    ],
)
def test_the_ride(town, when, boards, arrives, ask):
    trip, plan = ask(town, "transit", **when)
    first = next(step for step in plan.steps if step.kind == "ride")
    assert (clock(first.begins.earliest), trip["arrive"]) == (boards, arrives)


@pytest.mark.parametrize(
    ("town", "date", "shop"),
    [
        ("regional-holiday", "2027-01-06", "Far Foods"),
        ("regional-holiday", "2027-01-07", "Near Foods"),
        ("shop-node-and-building", TUESDAY, "Far Foods"),
    ],
)
def test_the_shop(town, date, shop, ask):
    _, plan = ask(town, "walk", date)
    assert [plan.name_of(step.place) for step in plan.steps if step.activity] == [shop]


def test_a_car_park_that_is_shut(ask):
    _, plan = ask("car-park-shut", "car", SUNDAY)
    assert "Alder P+R" not in [plan.name_of(step.place) for step in plan.steps]


def test_a_report_repeats_what_a_name_was_taken_to_mean(ask, store, name, tmp_path):
    ask("shop-node-and-building", "walk")
    errand = {"id": "shop", "at": "Far Foods, <b>Nowhere</b>", "minutes": 10}
    store.add_travellers(name, {"id": "you", "home": "55.0, 3.0", "activities": [errand]})
    check_stored_plan(store, store.plan(name, "you")[0], tmp_path)
    page = store.report(name, "you", output=tmp_path / "you.html").read_text(encoding="utf-8")
    assert "is taken to be Far Foods (supermarket" in page and "<b>Nowhere" not in page
