"""Rides are drawn and measured along shapes.txt."""

import random

import pytest

import dayweave
import sketch
from dayweave.model import polyline
from dayweave.model.settings import Settings
from dayweave.planning.journey import trip
from dayweave.results.rows import step_rows

STOPS = {"a": 0, "b": 3000, "c": 6000}
LINE = {"t": "a 8:00, b 8:10, c 8:20"}
ARCH = [(0, 0), (0, 1000), (3000, 1000), (3000, 0), (6000, 0)]


def shapes_text(**shapes):
    rows = [
        "{0},{lat},{lon},{1},{2}".format(name, 5 * n, *[*stated, ""], **sketch.at(x, y))
        for name, points in shapes.items()
        for n, (x, y, *stated) in enumerate(points)
    ]
    random.Random(0).shuffle(rows)
    header = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence,shape_dist_traveled"
    return "\n".join([header, *rows])


def shaped(folder, trips, tables=(), **shapes):
    """All trips are of one route and one block, and each has the shape of its own name."""
    rows = (f"{name},{next(iter(trips))},s,{name},block" for name in trips)
    texts = {
        "trips": "\n".join(["trip_id,route_id,service_id,shape_id,block_id", *rows]),
        "shapes": shapes_text(**shapes),
    }
    return sketch.city(None, sketch.feed(folder, STOPS, trips, **texts, **dict(tables)))


def metres(town, origin, goal, depart=470):
    found = trip(town, (origin, goal), "transit", sketch.TUESDAY, depart, Settings())
    return pytest.approx(found["metres"], abs=10)


def test_a_ride_follows_its_shape(tmp_path):
    town, dropped = shaped(tmp_path, LINE, t=[(-500, 0), *ARCH, (6500, 0)])
    assert [metres(town, *ends) for ends in ("ab", "bc", "ac")] == [5000, 3000, 8000]
    assert not dropped


def test_a_loop(tmp_path):
    town, _ = shaped(
        tmp_path,
        {"t": "a 8:00, b 8:10, c 8:20, a 8:40"},
        t=[(0, 0), (6000, 0), (6000, 500), (0, 500), (0, 0)],
    )
    assert [metres(town, *ends) for ends in ("ac", "ca")] == [6000, 7000]


def test_out_and_back(tmp_path):
    trips = {"t": "a 8:00, b 8:10, c 8:20, b 8:30, a 8:40"}
    town, dropped = shaped(tmp_path, trips, t=[(0, 5), (6400, 5), (0, 0)])
    assert metres(town, "a", "b") == 3000
    assert metres(town, "b", "a", 505) == 3000
    assert not dropped


@pytest.mark.parametrize(
    ("shape_unit", "stop_unit"), [(1, 1), (1609, 1609), (1, 1000), (None, 0.3048)]
)
@pytest.mark.parametrize("to_b", [3000, 9000])
def test_stated_distances_tell_which_pass_calls(tmp_path, shape_unit, stop_unit, to_b):
    calls = (("a", "8:00", 0), ("b", "8:20", to_b), ("a", "8:40", 12_000))
    rows = (f"t,{n},{s},{time},{along / stop_unit}" for n, (s, time, along) in enumerate(calls))
    header = "trip_id,stop_sequence,stop_id,departure_time,shape_dist_traveled"
    points = [
        (x, 0, along / shape_unit if shape_unit else "")
        for x, along in ((0, 0), (6000, 6000), (0, 12_000))
    ]
    town, _ = shaped(tmp_path, LINE, {"stop_times": "\n".join([header, *rows])}, t=points)
    assert metres(town, "a", "b") == to_b


@pytest.mark.parametrize(
    ("points", "whole", "reason"),
    [
        (ARCH[::-1], 6000, "shapes that run backwards or miss their stops"),
        ([(6000, 0), (0, 0)], 6000, "shapes that run backwards or miss their stops"),
        ([(0, 9000), (6000, 9000)], 6000, "shapes that run backwards or miss their stops"),
        (ARCH[:1], 6000, "references to shapes that are missing"),
        (ARCH[:-1], 8000, "stretches of shapes that miss their stops"),
        (
            [*ARCH[:-1], (4000, 900_000), ARCH[-1]],
            8000,
            "stretches of shapes that miss their stops",
        ),
        ([*ARCH[:-1], (4000, 9e6), ARCH[-1]], 8000, "shape points that cannot be read"),
    ],
)
def test_a_broken_shape_gives_way_to_straight_lines(tmp_path, points, whole, reason):
    town, dropped = shaped(tmp_path, LINE, t=points)
    assert metres(town, "a", "c") == whole
    assert dropped == {reason: 1}


def test_staying_seated_follows_both_shapes(tmp_path):
    trips = {"t": "a 8:00, b 8:10", "u": "b 8:10, c 8:20"}
    town, _ = shaped(tmp_path, trips, t=ARCH[:-1], u=[(3000, 0), (4500, 2000), (6000, 0)])
    assert metres(town, "a", "c") == 10_000


@pytest.mark.parametrize(("opens", "expected"), [("08:25", 8000), ("10:25", 6000), ("12:25", 6000)])
def test_a_plan_has_the_shape_of_the_trip_that_it_takes(tmp_path, opens, expected):
    trips = LINE | {"u": "a 10:00, b 10:10, c 10:20", "v": "a 12:00, b 12:10, c 12:20"}
    town, _ = shaped(tmp_path, trips, t=ARCH, u=[(0, 0), (6000, 0)])
    visit = {"id": "visit", "at": "c", "minutes": 10, "window": [opens, "14:00"]}
    visit["start_by"] = opens[:3] + "50"
    plan = dayweave.solve(*sketch.personal(town, visit, end="c"))
    (ride,) = (step for step in plan.steps if step.kind == "ride")
    (row,) = (row for row in step_rows(plan) if row["kind"] == "ride")
    assert row["metres"] == ride.metres == pytest.approx(expected, abs=10)
    assert (polyline.decode(ride.shape)[:, 0].max() > 55.005) == (expected == 8000)
