import bz2
import gzip

import numpy as np
import osmium
import pytest

import dayweave
import sketch
from both import block
from dayweave.choice_set.atlas import Atlas
from dayweave.model.settings import Settings
from dayweave_loaders.osm.tags import parse_speed
from sketch import at, city


def path(file, mode, origin=(-100, 0), goal=(1100, 0)):
    atlas = Atlas(city(file)[0], Settings())
    start, end = (atlas.add("spot", tuple(at(*point).values())) for point in (origin, goal))
    return atlas.paths(mode, start, [end])[0]


@pytest.mark.parametrize(
    ("tags", "direct"),
    [
        ({}, "walk bike car"),
        ({"oneway": "yes"}, "walk bike car"),
        ({"oneway": "-1"}, "walk"),
        ({"oneway": "-1", "oneway__bicycle": "no"}, "walk bike"),
        ({"oneway": "-1", "cycleway": "opposite_lane"}, "walk bike"),
        ({"highway": "footway"}, "walk"),
        ({"highway": "cycleway"}, "walk bike"),
        ({"highway": "motorway"}, "car"),
        ({"access": "private"}, ""),
        ({"access": "no", "foot": "yes", "bicycle": "designated"}, "walk bike"),
        ({"motor_vehicle": "destination"}, "walk bike"),
    ],
)
def test_access_and_one_way(tags, direct, tmp_path):
    file = block(**tags).write(tmp_path)
    assert [
        mode for mode in ("walk", "bike", "car") if "Direct" in path(file, mode).via
    ] == direct.split()


def test_a_roundabout_is_one_way(tmp_path):
    file = block(junction="roundabout").write(tmp_path)
    assert (
        "Direct" in path(file, "car").via and "Round" in path(file, "car", (1100, 0), (-100, 0)).via
    )


def test_a_bollard_stops_cars_alone(tmp_path):
    (sketch := block()).node(500, 0, barrier="bollard")
    assert [
        "Direct" in path(sketch.write(tmp_path), mode).via for mode in ("walk", "bike", "car")
    ] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(("rule", "target"), [("no_straight_on", 1), ("only_left_turn", 2)])
def test_turn_restrictions(rule, target, tmp_path):
    sketch = block()
    ways = [int(text.split('"')[1]) for text in sketch.rest]
    members = (
        ("way", ways[0], "from"),
        ("node", sketch.node(0, 0), "via"),
        ("way", ways[target], "to"),
    )
    sketch.relation(*members, type="restriction", restriction=rule, **{"except": "bicycle"})
    file = sketch.write(tmp_path)
    assert "Round" in path(file, "car").via and "Direct" in path(file, "bike").via


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("50", 50),
        ("30 mph", 48.3),
        ("50 km/h", 50),
        ("DE:urban", 50),
        ("DE:zone30", 30),
        ("walk", 7),
        ("signals", 0),
    ],
)
def test_speed_limits(text, kmh):
    assert parse_speed(text) == pytest.approx(kmh, abs=0.1)


def test_times_follow_speeds(tmp_path):
    file = block(highway="primary", maxspeed="45").write(tmp_path)
    # 800 m at 4.8 km/h on foot, at 15 by bike, and at 0.8 of 45 by car.
    seconds = [path(file, mode, (100, 0), (900, 0)).seconds for mode in ("walk", "bike", "car")]
    assert seconds == pytest.approx([600, 192, 80], abs=1)


def test_a_point_snaps_to_a_street_that_leads_somewhere_and_pays_the_walk(tmp_path):
    (sketch := block()).street((400, -110), (450, -110), name="Island")
    assert path(sketch.write(tmp_path), "walk", (420, -100), (900, 0)).metres == pytest.approx(
        100 + 480, abs=2
    )


def test_places_as_nodes_ways_and_multipolygons(tmp_path):
    sketch = block()
    sketch.node(10, 10, shop="bakery", opening_hours="whenever")
    sketch.way((100, 20), (140, 20), (140, 60), (100, 60), (100, 20), shop="books")
    outline = sketch.way((300, 20), (340, 20), (340, 60), (300, 60), (300, 20))
    sketch.relation(("way", outline, "outer"), type="multipolygon", shop="toys")
    town, dropped = city(sketch.write(tmp_path))
    found = {
        tags["shop"]: position
        for tags, position in zip(town.places.tags, town.places.at, strict=True)
    }
    for shop, point in {"bakery": (10, 10), "books": (120, 40), "toys": (320, 40)}.items():
        assert np.allclose(found[shop], list(at(*point).values()), atol=1e-6, rtol=0)
    assert dropped == {"opening hours that cannot be read (the place is kept)": 1}


def test_a_clipped_way_is_cut_not_bridged(tmp_path):
    assert "Round" in path(block().write(tmp_path, without=[(500, 0)]), "walk").via


def test_a_deleted_way_is_no_street(tmp_path):
    drawn = sketch.Map()
    drawn.street((0, 0), (500, 0))
    gone = drawn.street((500, 0), (900, 0))
    path = drawn.write(tmp_path)
    path.write_text(
        path.read_text().replace(f'<way id="{gone}"', f'<way visible="false" id="{gone}"')
    )
    assert len(sketch.city(path)[0].streets.way) == 1


def test_every_format_gives_the_same_map(tmp_path):
    xml = block().write(tmp_path)
    (tmp_path / "a.gz").write_bytes(gzip.compress(xml.read_bytes()))
    (tmp_path / "b.bz2").write_bytes(bz2.compress(xml.read_bytes()))
    with osmium.SimpleWriter(str(tmp_path / "c.pbf")) as writer:
        osmium.apply(str(xml), writer)
    assert [path(tmp_path / name, "car").metres for name in ("a.gz", "b.bz2", "c.pbf")] == [
        path(xml, "car").metres
    ] * 3


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\x03\x04", "zip"),
        (b"<osm version='0.6'><node", "damaged"),
        (b"<osm version='0.6'/>", "no streets"),
    ],
)
def test_a_file_that_is_no_map(content, words, tmp_path):
    (tmp_path / "bad.osm").write_bytes(content)
    with pytest.raises(dayweave.InputError, match=rf"bad\.osm.*{words}"):
        city(tmp_path / "bad.osm")
