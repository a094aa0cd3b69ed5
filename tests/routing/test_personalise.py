import shutil

import pytest

import dayweave
from dayweave.model.fields import FieldError
from sketch import Map, at, city, feed, personal
from stored import check_stored_plan

STOPS = {"a": 50, "b": 4000, "b2": 4080, "c": 7950}
WORK = {"id": "work", "at": at(8000), "minutes": 240, "window": ["09:00", "13:30"]}
TRIPS = {"one": "a 8:00, b 8:10", "two": "b2 8:30, c 8:40", "back": "c 13:20, b 13:30, a 13:40"}


def high_street():
    sketch = Map()
    sketch.street(*((x, 0) for x in range(-1000, 9001, 500)), name="High Street", highway="primary")
    return sketch


def modes(plan):
    return [step.mode for step in plan.steps if step.mode]


def test_a_journey_with_a_transfer(tmp_path):
    town = city(high_street().write(tmp_path), feed(tmp_path / "feed", STOPS, TRIPS))[0]
    plan = dayweave.solve(*personal(town, WORK))
    assert modes(plan) == ["walk", "bus", "walk", "bus", "walk", "walk", "bus", "walk"]
    assert plan.steps[1].via == ("High Street",) and plan.steps[2].services == ("one towards b",)


def test_a_last_connection_that_a_late_bus_misses_is_explained(tmp_path):
    tight = TRIPS | {"one": "a 8:16, b 8:26"}
    town = city(high_street().write(tmp_path), feed(tmp_path / "feed", STOPS, tight))[0]
    with pytest.raises(dayweave.Infeasible, match="a late vehicle misses the last connection"):
        dayweave.solve(*personal(town, WORK))
    punctual = {"lateness": {"bus": {"minutes": {0.5: 0}}}}
    assert dayweave.solve(*personal(town, WORK, settings=punctual)).simulated["on_time"] == 1


def test_a_stop_without_pickup_is_not_boarded(tmp_path):
    trips = {"fast": "a 8:30 1, c 8:40", "slow": "a 8:00, c 8:40", "back": TRIPS["back"]}
    plan = dayweave.solve(*personal(city(None, feed(tmp_path, STOPS, trips))[0], WORK))
    assert plan.steps[2].services == ("slow towards c",)


def test_find_takes_the_open_places_with_the_least_detour(tmp_path):
    sketch = high_street()
    sketch.street((500, 0), (500, 3000))
    sketch.node(300, 10, shop="books", name="Shut", opening_hours="Sa 09:00-12:00")
    sketch.node(600, 10, shop="books", name="Near", opening_hours="Mo-Fr 09:00-12:00,14:00-18:00")
    sketch.node(510, 2900, shop="books", name="Far")
    _, traveller = personal(
        city(sketch.write(tmp_path))[0],
        {"id": "b", "at": {"find": {"shop": "books"}, "count": 1}, "minutes": 10},
    )
    assert [(each.place, each.window) for each in traveller.activities[0].options()] == [
        ("near", (540, 720)),
        ("near", (840, 1080)),
    ]


def test_dear_parking_sends_a_driver_to_the_park_and_ride(tmp_path):
    sketch = high_street()
    sketch.node(8050, 20, amenity="parking", fee="yes", name="Centre")
    sketch.node(7990, 20, amenity="parking", access="private", name="Private")
    sketch.node(4080, 60, amenity="parking", park_ride="yes", fee="no", name="Edge")
    trips = {"in": "b2 8:45, c 8:52", "out": "c 13:05, b2 13:12"}
    town = city(sketch.write(tmp_path), feed(tmp_path / "feed", STOPS, trips))[0]

    def parked(hourly):
        settings = {"parking": {"car_park_per_hour": hourly}, "delays": {"bus": {}}}
        plan = dayweave.solve(*personal(town, WORK, vehicles=["car"], settings=settings))
        return next(step.place for step in plan.steps if step.kind == "park")

    assert (parked(0.1), parked(6)) == ("centre", "edge")


def test_settings_set_delays_and_fares(tmp_path):
    town = city(high_street().write(tmp_path), feed(tmp_path / "feed", STOPS, TRIPS))[0]
    network, _ = personal(
        town, WORK, vehicles=["car"], settings={"fares": {"Bus": 7}, "delays": {"car": {"mean": 1}}}
    )
    drive = next(route for route in network.routes if route.mode == "car")
    assert drive.delay.mean == pytest.approx(drive.minutes, abs=1)
    assert {line.fare for line in network.lines} == {7}


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"lat": 3.01, "lon": 55}, "swapped"),
        (at(0, 50_000), "off the map"),
        ("Libary", "did you mean 'Library'"),
        ({"find": {"shop": "library"}}, r"did you mean \{amenity: library\}"),
    ],
)
def test_a_place_that_cannot_be_found(where, words, tmp_path):
    (sketch := high_street()).node(100, 10, amenity="library", name="Library")
    with pytest.raises(FieldError, match=words):
        personal(city(sketch.write(tmp_path))[0], WORK | {"at": where})


def test_a_stored_city_is_a_graph_and_needs_its_files_no_more(store, name, tmp_path):
    (source := tmp_path / "source").mkdir()
    (sketch := high_street()).node(100, 10, shop="books", opening_hours="24/7")
    store.load_city(name, osm=sketch.write(source), gtfs=feed(source / "feed", STOPS, TRIPS))
    (source / "map.osm").write_text("not a map")
    with pytest.raises(dayweave.InputError):
        store.load_city(name, osm=source / "map.osm")
    shutil.rmtree(source)

    def ask(rest):
        return store.query("MATCH (:City {name: $name})-[:HAS]->" + rest, {"name": name})

    assert ask("(:Junction)-[s:STREET]->(:Junction) RETURN s.name AS name, s.car AS car") == [
        {"name": "High Street", "car": "both"}
    ]
    assert ask("(p:Place {shop: 'books'}) RETURN round(p.location.latitude) AS lat") == [
        {"lat": 55}
    ]
    calls = ask(
        "(:Line {name: 'back'})-[c:CALLS_AT]->(stop:Stop) RETURN stop.name AS stop ORDER BY c.seq"
    )
    assert [row["stop"] for row in calls] == ["c", "b", "a"]
    store.create_scenario(name, name, date="2030-06-11")
    store.add_travellers(name, {"home": at(0), "activities": [WORK]})
    check_stored_plan(store, store.plan(name)[0], tmp_path)
