"""Where a journey joins the streets, and which of them it may pass through."""

import itertools
import random

import pytest
from pytest import approx

import dayweave
from both import block, journey, planned, way
from dayweave.choice_set.atlas import Atlas
from dayweave.model.settings import Settings
from sketch import Map, at, city, feed


def town(sketch, folder, *feeds):
    return city(sketch.write(folder), *feeds)[0]


@pytest.mark.parametrize(
    ("tags", "mode"),
    [
        ({"highway": "motorway", "oneway": "no"}, "car"),
        ({"highway": "motorway_link"}, "car"),
        ({"highway": "trunk", "motorroad": "yes"}, "car"),
        ({"highway": "trunk", "foot": "no"}, "car"),
        *itertools.product(({"tunnel": "yes"}, {"bridge": "viaduct"}), ("walk", "bike", "car")),
    ],
)
def test_a_way_that_cannot_be_entered_from_beside_it(tags, mode, tmp_path):
    sketch = block(**tags)
    sketch.street((0, 300), (500, 80), (520, 80), name="Lane")
    assert "Lane" in way(town(sketch, tmp_path), mode, (510, 2), (-100, 0))[0]


def test_a_passage_through_a_building_is_entered(tmp_path):
    assert way(town(block(tunnel="building_passage"), tmp_path), "walk", (500, 0))[1] == 600


def test_somebody_in_the_middle_of_a_long_bridge_is_on_it(tmp_path):
    assert way(town(block(bridge="yes"), tmp_path), "walk", (500, 0)) == (["Direct", "East"], 600)


def test_somebody_on_a_short_bridge_is_on_it(tmp_path):
    sketch = Map()
    sketch.street((-1000, 0), (0, 0))
    sketch.street((0, 0), (200, 0), bridge="yes")
    sketch.street((200, 0), (1200, 0))
    assert way(town(sketch, tmp_path), "walk", (90, 0), (1200, 0))[1] == approx(1110, abs=2)


@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {"tunnel": "yes", "highway": "footway"}])
def test_a_stop_on_a_bridge_or_in_a_tunnel_is_reached_along_it(tags, tmp_path):
    sketch = Map()
    sketch.street((0, 60), (900, 60), (900, 0), (9000, 0))
    sketch.street((0, 60), (0, 0), (400, 0), **tags)
    built = town(
        sketch, tmp_path, feed(tmp_path / "f", {"a": 390, "b": 9000}, {"t": "a 10:30, b 10:40"})
    )
    assert journey(built, "transit", (390, 60), (9000, 0))["steps"][0]["metres"] == approx(
        840, abs=2
    )


@pytest.mark.parametrize("value", ["destination", "private"])
def test_no_short_cut_within_a_village_that_a_restricted_road_leads_to(value, tmp_path):
    sketch = block(access=value)
    sketch.street((-300, 0), (-200, 0), access=value)
    sketch.street((-30_000, 0), (-300, 0))
    assert way(town(sketch, tmp_path), "car")[1] == approx(1800, abs=2)


@pytest.mark.parametrize("value", ["private", "permit", "destination", "customers"])
@pytest.mark.parametrize("mode", ["walk", "bike", "car"])
def test_a_restricted_street_serves_its_own_journeys_alone(value, mode, tmp_path):
    built = town(block(access=value), tmp_path)
    assert way(built, mode)[1] == approx(1800, abs=2)
    assert way(built, mode, (300, 0), (1100, 0))[1] == approx(800, abs=2)
    assert way(built, mode, (-100, 0), (300, 0))[1] == approx(400, abs=2)


def test_a_street_for_residents_cars_is_walked_and_cycled(tmp_path):
    built = town(block(motor_vehicle="destination"), tmp_path)
    metres = [way(built, mode)[1] for mode in ("walk", "bike", "car")]
    assert metres == approx([1200, 1200, 1800], abs=2)


@pytest.mark.parametrize("closed_by", ["gate", "way"])
def test_a_home_behind_what_is_private_is_driven_from(closed_by, tmp_path):
    sketch = Map()
    sketch.street((0, 0), (2000, 0), name="Road")
    sketch.street((0, 0), (0, 20), **{"access": "private"} if closed_by == "way" else {})
    sketch.street((0, 20), (0, 900), highway="service")
    if closed_by == "gate":
        sketch.node(0, 20, barrier="gate", access="private", locked="yes")
    assert way(town(sketch, tmp_path), "car", (0, 900), (2000, 0))[1] == approx(2900, abs=2)


def test_a_private_gate_is_no_short_cut(tmp_path):
    (sketch := block()).node(500, 0, barrier="gate", access="private")
    assert way(town(sketch, tmp_path), "walk")[1] == approx(1800, abs=2)


def test_a_private_road_does_not_join_two_public_ones(tmp_path):
    sketch = Map()
    sketch.street((-1000, 0), (0, 0))
    sketch.street((0, 0), (1000, 0), access="private")
    sketch.street((1000, 0), (2000, 0))
    with pytest.raises(dayweave.Infeasible, match="Nothing gets"):
        journey(town(sketch, tmp_path), "car")


def test_ones_own_drive_opens_nobody_elses(tmp_path):
    sketch = block(access="private")
    sketch.street((0, 0), (0, -100), access="private")
    assert way(town(sketch, tmp_path), "car", (0, -100))[1] == approx(1800, abs=2)


def test_a_visit_to_a_private_road_does_not_open_it_to_the_days_other_journeys(tmp_path):
    stops = [
        {"id": "far", "at": at(1100, 0), "minutes": 10, "mode": "car"},
        {"id": "inside", "at": at(900, 0), "minutes": 10, "after": "far", "mode": "car"},
    ]
    built = town(block(access="private"), tmp_path)
    plan = planned(built, *stops, home=at(-100, 0), vehicles=["car"])
    metres = [step.metres for step in plan.steps if step.mode == "car"]
    assert metres == approx([1800, 200, 1000], abs=2)


@pytest.mark.parametrize("seed", range(12))
def test_no_path_passes_through_restricted_streets_and_none_is_lost(seed, tmp_path):
    """In a grid whose rim is public, so that everything can be reached."""
    rng = random.Random(seed)
    sketch = Map()
    kinds = {}
    for x, y, (dx, dy) in itertools.product(range(6), range(6), ((1, 0), (0, 1))):
        if max(x + dx, y + dy) < 6:
            on_rim = y in (0, 5) if dx else x in (0, 5)
            kind = "yes" if on_rim else rng.choice(["yes", "yes", "destination", "private"])
            ends = (100 * x, 100 * y), (100 * (x + dx), 100 * (y + dy))
            kinds[sketch.street(*ends, access=kind)] = kind, (100 * x + 50 * dx, 100 * y + 50 * dy)
    built = town(sketch, tmp_path)
    atlas = Atlas(built, Settings())
    sites = [atlas.add("spot", tuple(at(*middle).values())) for _, middle in kinds.values()]
    turns = atlas.router("car").turns
    for origin in rng.sample(sites, 8):
        for path in atlas.paths("car", origin, sites):
            is_through = turns.enclosure[path.arcs, 0] == 0
            ways = built.streets.way_osm[built.streets.way[path.arcs >> 1]]
            assert {kinds[each][0] for each in ways[is_through]} <= {"yes"}
            assert sum(each for each, _ in itertools.groupby(is_through)) <= 1


def ferry_town(folder, **island):
    sketch = Map()
    sketch.street((-9000, 0), (0, 0), name="Shore")
    sketch.street((2000, 0), (2600, 0), name="Island Lane", **island)
    trips = {"out": "a 10:20, b 10:40", "back": "b 14:00, a 14:20"}
    return town(sketch, folder, feed(folder / "feed", {"a": 0, "b": 2000}, trips))


@pytest.mark.parametrize("tags", [{}, {"highway": "footway"}, {"access": "private"}])
def test_streets_that_only_transit_reaches(tags, tmp_path):
    built = ferry_town(tmp_path, **tags)
    steps = journey(built, "transit", (-100, 0), (2500, 0))["steps"]
    assert [step["metres"] for step in steps] == approx([100, 2000, 500], abs=3)
    visit = {"id": "visit", "at": at(2500), "minutes": 60}
    plan = planned(built, visit, home=at(-100), vehicles=["car", "bike"])
    assert sum(step.kind == "ride" for step in plan.steps) == 2
    for mode in ("walk", "bike", "car"):
        with pytest.raises(dayweave.Infeasible):
            journey(built, mode, (-100, 0), (2500, 0))


def test_an_island_is_driven_on(tmp_path):
    assert way(ferry_town(tmp_path), "car", (2100, 0), (2500, 0)) == (["Island Lane"], 400)


def test_a_street_that_only_lacks_its_link_is_no_island(tmp_path):
    sketch = Map()
    sketch.street((-9000, 0), (0, 0))
    sketch.street((20, 0), (400, 0))
    built = town(
        sketch, tmp_path, feed(tmp_path / "f", {"a": -5000, "b": 300}, {"t": "a 8:00, b 8:20"})
    )
    assert way(built, "walk", (100, 0), (-100, 0))[1] == approx(200, abs=2)
