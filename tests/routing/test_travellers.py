"""What a traveller's own keys do to their personal network."""

import pytest

import dayweave
from dayweave.model.fields import FieldError
from sketch import Map, at, city, feed, personal

CALL = {"id": "call", "at": at(2000), "minutes": 30, "start": "10:00"}


def road(metres=2000):
    sketch = Map()
    sketch.street(*((x, 0) for x in range(0, metres + 1, 500)), name="Long Road")
    return sketch


def plan_in(town, *activities, **more):
    return dayweave.solve(*personal(town, *(activities or [CALL]), **more))


def ways(plan):
    return [(step.mode, step.end.median - step.start.median) for step in plan.steps if step.mode]


def test_own_speeds(tmp_path):
    town = city(road().write(tmp_path))[0]
    assert ways(plan_in(town))[0] == ("walk", 25)
    assert ways(plan_in(town, speeds={"walk": 3}))[0] == ("walk", 40)
    assert ways(plan_in(town, vehicles=["bike"], speeds={"bike": 10}))[0] == ("bike", 12)


def test_a_walk_over_the_scenarios_limit_is_refused_unless_the_traveller_has_their_own(tmp_path):
    town = city(road(6000).write(tmp_path))[0]
    far = CALL | {"at": at(6000)}
    with pytest.raises(dayweave.Infeasible, match=r"(?s)at most 45 min.*: 75` would do.*taxi"):
        plan_in(town, far)
    assert ways(plan_in(town, far, longest_walk=75)) == [("walk", 75)] * 2


def test_a_taxi_has_a_tariff_and_a_wait(tmp_path):
    town = city(road().write(tmp_path))[0]
    settings = {"taxi": {"base": 3, "per_km": 2, "wait": 10}, "delays": {"car": {}}}
    plan = plan_in(town, hires=["taxi"], longest_walk=10, settings=settings)
    # 2 km at 0.8 × 30 km/h.
    assert (ways(plan), plan.money) == ([("taxi", 15)] * 2, pytest.approx(14))
    with pytest.raises(FieldError, match="no 'scooter' for hire; use taxi"):
        plan_in(town, hires=["scooter"])


def test_a_day_from_one_place_to_another_by_bus(tmp_path):
    trips = {"in": "a 9:20, b 9:40", "on": "b 10:40, c 10:55"}
    town = city(None, feed(tmp_path, {"a": 5000, "b": 10_000, "c": 16_000}, trips))[0]
    plan = plan_in(town, CALL | {"at": at(10_050)}, start=at(5050), end=at(16_050))
    assert [step.line for step in plan.steps if step.line] == ["in", "on"]
    assert (plan.steps[0].place, plan.end_place) == ("the-start", "the-end")


def test_a_drop_off_by_car_does_not_park(tmp_path):
    plan = plan_in(city(road().write(tmp_path))[0], CALL | {"in_vehicle": True}, vehicles=["car"])
    assert [step.kind for step in plan.steps] == [
        "stay",
        "pick",
        "route",
        "activity",
        "route",
        "park",
    ]


def test_an_activity_that_needs_transit_gets_it_where_walking_would_be_better(tmp_path):
    gtfs = feed(tmp_path / "feed", {"a": 400, "b": 1000}, {"slow": "a 9:00, b 9:30"})
    town = city(road().write(tmp_path), gtfs)[0]
    assert "bus" in dict(ways(plan_in(town, CALL | {"at": at(900), "mode": "bus"})))


@pytest.mark.parametrize(("allowed", "is_taken"), [(1, True), (2, False), ("", False)])
def test_a_bike_is_taken_on_a_train_that_allows_it(allowed, is_taken, tmp_path):
    runs = {"out": "a 9:15, b 9:35", "back": "b 10:55, a 11:15"}
    trips = "\n".join(f"{run},{run},s,{allowed}" for run in runs)
    gtfs = feed(
        tmp_path,
        {"a": 2000, "b": 40_000},
        runs,
        trips=f"trip_id,route_id,service_id,bikes_allowed\n{trips}",
    )
    plan = plan_in(city(None, gtfs)[0], CALL | {"at": at(43_000)}, vehicles=["bike"])
    assert any(step.line and step.vehicle for step in plan.steps) == is_taken


@pytest.mark.parametrize(
    ("way", "node", "is_barred"),
    [
        ({"highway": "steps"}, {}, True),
        ({"highway": "steps", "ramp__wheelchair": "yes"}, {}, False),
        ({"highway": "footway", "wheelchair": "no"}, {}, True),
        ({"highway": "path", "surface": "sand"}, {}, True),
        ({"highway": "footway", "incline": "-15%"}, {}, True),
        ({"highway": "footway"}, {"barrier": "kissing_gate"}, True),
        ({"highway": "footway"}, {"barrier": "kerb", "kerb": "raised"}, True),
        ({"highway": "footway"}, {"barrier": "kerb", "kerb": "lowered"}, False),
    ],
    ids=str,
)
def test_a_wheelchair_goes_round_what_stops_it(way, node, is_barred, tmp_path):
    sketch = Map()
    sketch.street((-200, 0), (0, 0), (100, 0), (100, 500), (300, 500), (300, 0), (400, 0), (600, 0))
    sketch.way((100, 0), (200, 0), (300, 0), **way)
    sketch.node(200, 0, **node)
    town = city(sketch.write(tmp_path))[0]

    def metres(**more):
        return plan_in(town, CALL | {"at": at(400)}, **more).steps[1].metres

    assert (metres(), metres(wheelchair=True)) == (400, 1400 if is_barred else 400)


def test_find_leaves_out_places_that_a_wheelchair_cannot_enter(tmp_path):
    (sketch := road()).node(200, 10, shop="books", name="Near", wheelchair="no")
    sketch.node(900, 10, shop="books", name="Far")
    town = city(sketch.write(tmp_path))[0]
    books = {"id": "books", "at": {"find": {"shop": "books"}}, "minutes": 10}
    assert plan_in(town, books).steps[2].place == "near"
    assert plan_in(town, books, wheelchair=True).steps[2].place == "far"
