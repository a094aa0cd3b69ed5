import csv
import json
from datetime import date

import pytest

import sketch
from dayweave.city.calendar import service_date
from dayweave.model.clock import parse_time
from dayweave.model.settings import Settings
from dayweave.model.traveller import Point
from dayweave.planning.journey import trip
from dayweave.routing.transit.service import service_on


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, drawn = tmp_path_factory.mktemp("trip"), sketch.Map()
    drawn.street(
        *((x, 0) for x in range(0, 8001, 1000)), name="Long Road", highway="primary", maxspeed="50"
    )
    drawn.node(4000, 30, amenity="library", name="Library")
    trips = {"near": "a 8:10, b 8:20", "far": "c 9:00, d 9:05"}
    return drawn.write(folder), sketch.feed(
        folder / "feed", {"a": 400, "b": 4000, "c": 7000, "d": 8000}, trips
    )


def test_trip_by_each_mode(cli, name, files):
    assert cli("city", "load", name, "--osm", files[0], "--gtfs", files[1])[0] == 0

    def minutes(*options):
        code, out, _ = cli("trip", name, "--from", "55,3", "--to", "library", "--json", *options)
        assert code == 0
        return json.loads(out)["minutes"]

    door = 30 / 80
    assert minutes("--mode", "walk", "--walk-speed", 6) == pytest.approx(40.3, abs=0.1)
    assert minutes("--mode", "BIKE") == pytest.approx(16 + door, abs=0.1)
    assert minutes("--mode", "car") == pytest.approx(6 + door, abs=0.1)
    assert minutes("--depart", "8:04") == pytest.approx(16 + door, abs=0.1)
    # The bus is missed, so on foot.
    assert minutes("--depart", "8:06") == pytest.approx(50 + door, abs=0.1)
    code, _, error = cli("trip", name, "--from", "3,55", "--to", "library")
    assert (code, "swapped" in error) == (2, True)
    code, _, error = cli("trip", name, "--from", "55,3", "--to", "library", "--date", "2031-01-01")
    assert (code, "2030-01-01 to 2030-12-31" in error) == (2, True)


def test_bbox_cuts_the_map_and_the_feed(cli, name, files):
    def load(box):
        return cli(
            "city", "load", name, "--osm", files[0], "--gtfs", files[1], "--bbox", box, "--json"
        )

    summary = json.loads(load(f"2.99,54.99,{sketch.at(5100)['lon']},55.01")[1])
    assert summary["bounds"]["east"] == pytest.approx(sketch.at(5000)["lon"], abs=1e-4)
    assert (summary["trips"], summary["dropped"]["trips that stay outside --bbox"]) == (1, 1)
    assert [load(box)[0] for box in ("54.99,2.99,55.01,3.1", "1,2,3", "a,b,c,d")] == [2, 2, 2]


@pytest.mark.parametrize(
    ("case", "ends", "depart", "arrive", "change"),
    [
        ("1g", "12", "00:02", "00:04", None),
        ("2a1", ("2a1", "2a2"), "00:01", "00:02", None),
        ("2a1", ("2a1", "2a2"), "00:03", "00:06", None),
        ("2c", "13", "00:01", "00:04", "2c2"),
        ("2d", "14", "00:01", "00:04", None),
        ("2e3", "16", "00:01", "00:05", "2e34"),
        ("3g1", "16", "00:01", "00:05", "3g14"),
    ],
)
def test_the_mmri_answers(shared_data, case, ends, depart, arrive, change):
    town = sketch.city(None, shared_data / "gtfs" / f"mmri-{case}")[0]
    points = tuple(f"Stop {case + end if len(end) == 1 else end}" for end in ends)
    found = trip(town, points, "transit", date(2014, 1, 1), parse_time(depart), Settings())
    assert found["arrive"] == arrive
    assert [step["to"] for step in found["steps"][:-1]] == ([f"Stop {change}"] if change else [])


def test_every_feed_loads_and_has_service(shared_data):
    for path in (shared_data / "gtfs").iterdir():
        town = sketch.city(None, path)[0]
        assert service_on(town, service_date(town, None), 1440).patterns, path.name


def test_porto_alegre_is_within_three_minutes_of_r5(shared_data):
    folder = shared_data / "porto-alegre"
    town = sketch.city(
        folder / "porto-alegre.osm.pbf", folder / "bus-afternoon.zip", folder / "rail.zip"
    )[0]
    rows = csv.DictReader((folder / "points.csv").read_text().splitlines())
    market, *others = (Point(lat=row["lat"], lon=row["lon"]) for row in rows)
    slow = Settings(speeds={"walk": 3.6})
    for point, published in zip(others, (13, 12, 13, 3, 14, 15, 18, 20, 20), strict=False):
        found = [
            trip(town, (market, point), "transit", date(2019, 5, 13), 840 + n, slow)["minutes"]
            for n in range(10)
        ]
        assert sum(sorted(found)[4:6]) / 2 == pytest.approx(published, abs=3)
