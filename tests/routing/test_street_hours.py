"""Streets, gates and turns that are open only at times. The direct way is 1,200 m, and the way
round 1,800 m.
"""

import pytest
from pytest import approx

import dayweave
from both import SUNDAY, block, journey, outing, planned, way
from dayweave.choice_set.policies import changed_city
from dayweave.city.city import pack, unpack
from dayweave.model.settings import Settings
from sketch import Map, at, city, feed

DIRECT = approx(1200, abs=2)
ROUND = approx(1800, abs=2)


def town(sketch, folder):
    return unpack("sketch", pack(city(sketch.write(folder))[0]))


@pytest.mark.parametrize(
    ("tags", "mode"),
    [
        ({"motor_vehicle__conditional": "no @ (Tu 07:00-14:00)"}, "car"),
        ({"motorcar__conditional": "destination @ Tu 07:00-14:00"}, "car"),
        ({"access__conditional": "no @ (Mo-Fr 07:00:00-14:00:00); yes @ emergency"}, "walk"),
        ({"access": "no", "access__conditional": "yes@(14:00-07:00)"}, "bike"),
        ({"vehicle__conditional": "no @ (Mo-Su); yes @ (14:00-22:00)"}, "car"),
        ({"motor_vehicle__conditional": "no @ (Jun AND 07:00-14:00)"}, "car"),
        ({"oneway__conditional": "-1 @ (07:00-14:00)"}, "car"),
        ({"motor_vehicle__forward__conditional": "no @ (07:00-14:00)"}, "car"),
        ({"opening_hours": "14:00-22:00"}, "walk"),
        ({"access__conditional": "no @ Sa 07:00-09:00; Tu 09:30-12:00"}, "car"),
        ({"access__conditional": "no @ (07:00-09:00), no @ (09:30-12:00)"}, "car"),
        ({"opening_hours": "07:00-14:00 off"}, "walk"),
        ({"access__conditional": "no @ (Mon-Fri 07.00–14.00)"}, "car"),
        ({"access__conditional": "no @ (7-14) AND (2030-06-01-2030-06-30)"}, "car"),
        ({"access__conditional": "no @ ((sunrise+01:00)-14:00)"}, "car"),
    ],
)
def test_a_way_that_is_shut_in_the_morning(tags, mode, tmp_path):
    built = town(block(**tags), tmp_path)
    assert [way(built, mode, depart=time)[1] for time in ("10:00", "15:00")] == [ROUND, DIRECT]


@pytest.mark.parametrize(
    "tags",
    [
        {"motor_vehicle__conditional": "no @ (Su 07:00-14:00)"},
        {"motor_vehicle__conditional": "no @ (2020 Mar 02-2020 May 10)"},
        {"motor_vehicle__conditional": "no @ wet"},
        {"motor_vehicle__conditional": "no @ (weight>7.5 AND 07:00-14:00)"},
        {"hgv__conditional": "no @ (07:00-14:00)"},
        {"access__conditional": "no @ (07:00-14:00)", "motorcar": "yes"},
    ],
)
def test_a_condition_that_does_not_bind(tags, tmp_path):
    assert way(town(block(**tags), tmp_path), "car")[1] == DIRECT


def test_times_that_cannot_be_read_are_counted(tmp_path):
    _, dropped = city(block(access__conditional="no @ (from 7:00 till lunch)").write(tmp_path))
    assert dropped == {"times on streets and barriers that cannot be read (they are ignored)": 1}


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ({"barrier": "gate", "opening_hours": "Mo-Sa 07:00-19:00"}, "walk bike car"),
        ({"barrier": "gate", "locked": "yes", "opening_hours": "Mo-Sa"}, "walk bike car"),
        ({"entrance": "yes", "opening_hours": "Su off"}, "walk bike car"),
        ({"barrier": "lift_gate", "opening_hours": "Mo-Sa 07:00-19:00"}, "car"),
        ({"barrier": "gate", "access__conditional": "no @ Su"}, "walk bike car"),
        ({"barrier": "bollard", "motor_vehicle__conditional": "yes @ Mo-Sa"}, "car"),
    ],
)
def test_a_barrier_that_is_shut_on_sundays(tags, stopped, tmp_path):
    (sketch := block()).node(500, 0, **tags)
    built = town(sketch, tmp_path)
    for mode in ("walk", "bike", "car"):
        assert way(built, mode)[1] == DIRECT
        assert way(built, mode, day=SUNDAY)[1] == (ROUND if mode in stopped else DIRECT)


def test_a_turn_that_is_barred_in_the_morning(tmp_path):
    sketch = block()
    west, direct = (int(text.split('"')[1]) for text in sketch.rest[:2])
    members = ("way", west, "from"), ("node", sketch.node(0, 0), "via"), ("way", direct, "to")
    rule = "no_straight_on @ (07:00-14:00)"
    sketch.relation(*members, type="restriction", restriction__conditional=rule)
    built = town(sketch, tmp_path)
    assert [way(built, "car", depart=time)[1] for time in ("10:00", "15:00")] == [ROUND, DIRECT]


@pytest.mark.parametrize("mode", ["walk", "car"])
def test_a_day_goes_round_and_comes_back_direct(mode, tmp_path):
    built = town(block(access__conditional="no @ (07:00-14:00)"), tmp_path)
    assert [step.metres for step in outing(built, mode, minutes=300)] == [ROUND, DIRECT]


def test_what_counts_is_the_time_of_passing(tmp_path):
    # The gate is 600 m, or 7.5 minutes, from the start.
    (sketch := block()).node(500, 0, barrier="gate", opening_hours="08:00-18:00")
    built = town(sketch, tmp_path)
    times = ("07:40", "07:50", "17:52", "17:53")
    steps = [journey(built, "walk", depart=time)["steps"][0] for time in times]
    assert [step["metres"] for step in steps] == [ROUND, DIRECT, DIRECT, ROUND]
    assert [step["start"] for step in steps] == ["07:40", "07:53", "17:52", "17:53"]


def test_a_gate_with_no_way_round_is_waited_for(tmp_path):
    sketch = Map()
    sketch.street((-5000, 0), (500, 0), (1200, 0))
    sketch.node(500, 0, barrier="gate", opening_hours="11:00-13:00")
    built = town(sketch, tmp_path)
    assert journey(built, "walk")["arrive"] == "11:08"
    visit = {"id": "visit", "at": at(1100), "minutes": 30}
    begins = next(step.begins for step in planned(built, visit).steps if step.activity)
    assert 11 * 60 < begins.median < 12 * 60 + 30
    with pytest.raises(dayweave.Infeasible, match="open only at times"):
        planned(built, visit | {"minutes": 180})


def test_a_door_beside_a_path_that_is_shut_is_left_by_the_street(tmp_path):
    sketch = block()
    sketch.street((0, 0), (300, 40), (1000, 0), highway="footway", opening_hours="12:00-18:00")
    assert way(town(sketch, tmp_path), "walk", (300, 30))[0] == ["Direct", "East"]


def test_a_scenarios_closure_holds_whatever_the_condition(tmp_path):
    built = town(block(access__conditional="no @ (07:00-14:00)"), tmp_path)
    closed = changed_city(built, Settings(closed_streets=["Direct"]))
    assert way(closed, "car", depart="15:00")[1] == ROUND


def test_what_is_behind_a_gate_that_is_shut_all_day_is_not_reached(tmp_path, caplog):
    sketch = Map()
    sketch.street((-5000, 0), (500, 0), (700, 0))
    sketch.node(500, 0, barrier="gate", opening_hours="Sa-Su 10:00-18:00")
    built = town(sketch, tmp_path)
    assert way(built, "walk", (0, 0), (690, 0), day=SUNDAY)[1] == approx(690, abs=2)
    with pytest.raises(dayweave.Infeasible, match="a gate on the way is shut"):
        journey(built, "walk", (0, 0), (690, 0))
    with pytest.raises(dayweave.Infeasible):
        planned(built, {"id": "picnic", "at": at(690), "minutes": 30})
    assert "the only way to picnic is shut that day" in caplog.text


def gated_line(folder, hours, gate):
    """Two rides with a change between them, and a gate on the street at so many metres."""
    sketch = Map()
    sketch.street(*((x, 0) for x in sorted({-400, 0, 9000, 9400, 20_000, 20_400, gate})))
    sketch.node(gate, 0, barrier="gate", opening_hours=hours)
    stops = {"a": 0, "b": 9000, "c": 9400, "d": 20_000}
    trips = {
        **{f"first{hour}": f"a {hour}:10, b {hour}:20" for hour in (8, 9)},
        **{f"second{hour}": f"c {hour}:30, d {hour}:40" for hour in (8, 9)},
    }
    return city(sketch.write(folder), feed(folder / "feed", stops, trips))[0]


@pytest.mark.parametrize(
    ("gate", "hours", "arrive"),
    [
        (-200, "08:02-12:00", "08:45"),
        (-200, "09:00-12:00", "09:45"),
        (-200, "06:00-08:02,09:00-12:00", "09:45"),
        (9200, "06:00-12:00", "08:45"),
        (9200, "06:00-08:15,09:00-12:00", "09:45"),
        (20_200, "09:00-12:00", "09:03"),
        (20_200, "06:00-08:42,10:00-12:00", "10:03"),
    ],
)
def test_the_walks_of_a_trip_by_transit_meet_gates_when_they_get_there(
    gate, hours, arrive, tmp_path
):
    built = gated_line(tmp_path, hours, gate)
    assert journey(built, "transit", (-400, 0), (20_400, 0), "08:00")["arrive"] == arrive
