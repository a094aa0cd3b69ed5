"""Each feed here is checked twice: by `trip`, and by a plan on a personal network."""

import pytest

import dayweave
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning.journey import trip
from sketch import TUESDAY, at, city, feed, personal

STOPS = {"a": 0, "b": 20_000, "c": 40_000, "d": 60_000}
BACK = {"back": "d 17:00, c 17:10, a 17:30"}
TRIPS = {"in": "a 8:00, b 8:10", "soon": "b 8:15, c 8:25", "later": "b 8:45, c 8:55"} | BACK
RULES = (
    "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,"
    "from_trip_id,to_trip_id\n"
)
STILL = {"delays": {"bus": {}}}


def journey(town, goal="c", origin="a"):
    ends = Point(**at(STOPS[origin])), Point(**at(STOPS[goal]))
    return trip(town, ends, "transit", TUESDAY, 470, Settings())


def plan(town, goal="c", settings=STILL, **traveller):
    work = {
        "id": "work",
        "at": at(STOPS[goal]),
        "minutes": 60,
        "prefer_start": {"at": "06:00", "late": 1},
    }
    return dayweave.solve(*personal(town, work, settings=settings, **traveller))


def off(found):
    """When the last vehicle before work arrives."""
    before = found.steps[: [step.kind for step in found.steps].index("activity")]
    return [step.end.median - 1 for step in before if step.kind == "ride"][-1]


@pytest.mark.parametrize(
    ("rule", "arrival"),
    [
        ("b,b,0", 505),
        ("b,b,2,300", 505),
        ("b,b,2,600", 535),
        ("b,b,2,600,in,soon", 535),
        ("b,b,2,600,back,soon", 505),
    ],
)
def test_minimum_transfer_times(tmp_path, rule, arrival):
    town = city(None, feed(tmp_path, STOPS, TRIPS, transfers=RULES + rule))[0]
    assert journey(town)["minutes"] + 470 == off(plan(town)) == arrival


def test_a_forbidden_change_is_made_at_the_next_stop(tmp_path):
    trips = {
        "one": "a 8:00, b 8:10, c 8:20",
        "two": "b 8:15, c 8:25, d 8:35",
        "home": "d 17:00, b 17:10, a 17:30",
    }
    town = city(None, feed(tmp_path, STOPS, trips, transfers=RULES + "b,b,3"))[0]
    assert [step["to"] for step in journey(town, "d")["steps"]] == ["c", "d"]
    found = plan(town, "d")
    assert [found.places[step.destination]["name"] for step in found.steps if step.kind == "ride"][
        :2
    ] == ["c", "d"]


def test_the_most_specific_rule_wins(tmp_path):
    barred = city(None, feed(tmp_path / "one", STOPS, TRIPS, transfers=RULES + "b,b,3,,,,in,soon"))[
        0
    ]
    allowed = city(
        None, feed(tmp_path / "two", STOPS, TRIPS, transfers=RULES + "b,b,3\nb,b,0,,in,later")
    )[0]
    assert journey(barred)["arrive"] == journey(allowed)["arrive"] == "08:55"


def test_a_timed_transfer_waits_even_for_a_late_bus(tmp_path):
    trips = TRIPS | {"soon": "b 8:10, c 8:25"}
    plain = city(None, feed(tmp_path / "plain", STOPS, trips))[0]
    timed = city(None, feed(tmp_path / "timed", STOPS, trips, transfers=RULES + "b,b,1"))[0]
    assert (journey(plain)["arrive"], journey(timed)["arrive"]) == ("08:55", "08:25")
    late = plan(timed, settings={"delays": {"bus": {"mean": 0.2}}})
    assert off(late) == 480 + 25 * 1.2
    assert next(step for step in late.steps if step.kind == "ride").money == 4


@pytest.mark.parametrize(
    ("block", "rule", "seated"),
    [("x", "", True), ("", ",,4,,,,in,soon", True), ("x", ",,5,,,,in,soon", False)],
)
def test_staying_seated(tmp_path, block, rule, seated):
    trips = TRIPS | {"soon": "b 8:10, c 8:25"}
    table = (
        f"trip_id,route_id,service_id,block_id\nin,in,s,{block}\nsoon,soon,s,{block}\n"
        "later,later,s,\nback,back,s,"
    )
    folder = feed(tmp_path, STOPS, trips, transfers=RULES + rule)
    (folder / "trips.txt").write_text(table)
    town = city(None, folder)[0]
    assert journey(town)["minutes"] + 470 == off(plan(town)) == (505 if seated else 535)
    assert ("stay on at b, where it becomes soon" in journey(town)["steps"][0]["line"]) == seated


def test_staying_seated_round_a_loop(tmp_path):
    folder = feed(
        tmp_path,
        STOPS,
        {"one": "a 7:40, b 7:50, c 8:00, a 8:10", "two": "a 8:10, b 8:20, c 8:30, a 8:40"},
    )
    (folder / "trips.txt").write_text(
        "trip_id,route_id,service_id,block_id\none,one,s,x\ntwo,one,s,x"
    )
    (ride,) = journey(city(None, folder)[0], "b", "c")["steps"]
    assert (ride["line"], ride["end"]) == ("one (stay on at a)", "08:20")


@pytest.mark.parametrize(("exact", "spread"), [("1", False), ("0", True)])
def test_a_line_that_promises_only_a_headway_comes_at_uncertain_times(tmp_path, exact, spread):
    table = (
        f"trip_id,start_time,end_time,headway_secs,exact_times\nin,6:00:00,12:00:00,1200,{exact}"
    )
    town = city(None, feed(tmp_path, STOPS, {"in": "a 8:00, c 8:10"} | BACK, frequencies=table))[0]
    begins = next(step for step in plan(town).steps if step.kind == "ride").begins
    assert (begins.latest - begins.earliest >= 10) == spread


def test_no_pickup_and_no_drop_off(tmp_path):
    trips = {
        "barred": "a 8:00 1 0, c 8:10",
        "through": "a 8:05, c 8:15 0 1, d 8:20",
        "open": "a 8:30, c 8:40",
    } | BACK
    town = city(None, feed(tmp_path, STOPS, trips))[0]
    assert journey(town)["minutes"] + 470 == off(plan(town)) == 520
