"""`trip` sets no limit on walks or rides. People walk 80 metres a minute."""

import itertools
import math

import numpy as np
import pytest

import sketch
from dayweave.model.clock import clock
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning.journey import trip

END = 30_000


def journey(folder, stops, trips, /, *, mapped=True, **tables):
    drawn = sketch.Map()
    drawn.street(*((x, 0) for x in range(0, END + 1, 500)))
    city = sketch.city(
        drawn.write(folder) if mapped else None, sketch.feed(folder, stops, trips, **tables)
    )[0]
    ends = Point(**sketch.at(0)), Point(**sketch.at(END))
    return trip(city, ends, "transit", sketch.TUESDAY, 480, Settings())


@pytest.mark.parametrize(("mapped", "arrive"), [(True, "10:20"), (False, "10:35")])
def test_long_first_and_last_walks(tmp_path, mapped, arrive):
    stops = {"a": 4000, "b": END - 4000}
    assert journey(tmp_path, stops, {"t": "a 9:10, b 9:30"}, mapped=mapped)["arrive"] == arrive


def test_a_long_walk_between_stops(tmp_path):
    stops = {"a": 0, "b": 10_000, "c": 12_000, "d": END}
    trips = {"one": "a 8:00, b 8:10", "two": "c 8:36, d 8:50", "slow": "b 9:00, d 9:30"}
    found = journey(tmp_path, stops, trips)
    assert (found["arrive"], found["steps"][1]["metres"]) == ("08:50", 2000)


def test_many_rides(tmp_path):
    stops = {f"s{n}": n * END // 10 for n in range(11)}
    trips = {f"t{n}": f"s{n} 8:{5 * n:02}, s{n + 1} 8:{5 * n + 3:02}" for n in range(10)}
    assert journey(tmp_path, stops, trips)["arrive"] == "08:48"


def test_a_walk_of_hours_that_beats_the_only_bus(tmp_path):
    found = journey(tmp_path, {"a": 0, "b": END}, {"t": "a 19:00, b 19:30"})
    assert (found["arrive"], len(found["steps"])) == ("14:15", 1)


@pytest.mark.parametrize("seed", range(12))
def test_against_a_scan_of_every_ride_and_walk(tmp_path, seed):
    random = np.random.default_rng(seed)
    stops = {f"s{n}": 1000 * n + int(random.integers(50, 900)) for n in range(30)}
    rides = []
    for start in np.sort(random.integers(480, 660, 80)).tolist():
        one = int(random.integers(25))
        rides.append((f"s{one}", start, f"s{one + random.integers(1, 6)}", start + 4))
    arrivals = {}
    for one, start, other, end in rides:
        changes = (t + max(1, abs(stops[s] - stops[one]) / 80) for s, t in arrivals.items())
        if min(itertools.chain([480 + stops[one] / 80], changes)) <= start:
            arrivals[other] = min(end, arrivals.get(other, math.inf))
    best = min(minute + (END - stops[stop]) / 80 for stop, minute in arrivals.items())
    trips = {f"t{n}": f"{a} {clock(s)}, {b} {clock(e)}" for n, (a, s, b, e) in enumerate(rides)}
    assert journey(tmp_path, stops, trips)["minutes"] == pytest.approx(best - 480, abs=0.1)


@pytest.mark.parametrize(
    ("metres", "leaves", "minutes"), [(820, "8:10:25", 30), (880, "8:10:35", 375)]
)
def test_seconds_decide_whether_a_bus_is_caught(tmp_path, metres, leaves, minutes):
    calls = f"trip_id,stop_sequence,stop_id,departure_time\nt,1,a,{leaves}\nt,2,b,8:30:00"
    found = journey(tmp_path, {"a": metres, "b": END}, {"t": "a 8:00"}, stop_times=calls)
    assert found["minutes"] == minutes


@pytest.mark.parametrize(
    ("second", "arrive"), [("one,s,", "08:30"), ("two,s,", "10:15"), ("one,s,other", "10:15")]
)
def test_a_route_that_goes_on_at_once_needs_no_time_to_change(tmp_path, second, arrive):
    listed = f"trip_id,route_id,service_id,block_id\none,one,s,\ntwo,{second}"
    trips = {"one": "a 8:00, b 8:10", "two": "b 8:10, c 8:30"}
    found = journey(tmp_path, {"a": 0, "b": 20_000, "c": END}, trips, trips=listed)
    assert found["arrive"] == arrive


@pytest.mark.parametrize(("metres", "hurry"), [(1590, None), (1620, 15)])
def test_a_long_first_walk_is_hurried_by_seconds_for_a_far_better_ride(tmp_path, metres, hurry):
    found = journey(tmp_path, {"a": metres, "b": END}, {"t": "a 8:20, b 8:30"})
    walk = found["steps"][0]
    assert (found["arrive"], walk["end"], walk.get("hurry_seconds")) == ("08:30", "08:20", hurry)


def test_nobody_hurries_for_a_few_minutes_or_by_over_half_a_minute(tmp_path):
    trips = {"t": "a 8:20, b 8:30", "next": "a 8:24, b 8:34"}
    assert journey(tmp_path, {"a": 1620, "b": END}, trips)["arrive"] == "08:34"
    assert len(journey(tmp_path, {"a": 1645, "b": END}, {"t": trips["t"]})["steps"]) == 1
