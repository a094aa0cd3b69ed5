"""Squares, places that are mapped twice or closed down, editors' files and the antimeridian."""

import gzip
from collections import Counter

import pytest
from pytest import approx

from both import block, journey, planned, way
from dayweave.city.geometry import Box
from dayweave.model import polyline
from dayweave_loaders.city.loading import read_city
from sketch import Map, city

CORNERS = (0, 0), (0, -100), (200, -100), (200, 0), (200, 100), (0, 100), (0, 0)
SHOPPING = {"id": "shop", "at": {"find": {"shop": "supermarket"}, "count": 1}, "minutes": 10}


def lanes():
    """Two that end on opposite sides of where a square may be, and a long way round."""
    sketch = Map()
    sketch.street((-100, 0), (0, 0))
    sketch.street((200, 0), (300, 0))
    sketch.street((-100, 0), (-100, 600), (300, 600), (300, 0))
    return sketch


def across(sketch, folder, mode="walk"):
    return way(city(sketch.write(folder))[0], mode, (-100, 0), (300, 0))[1]


def test_a_square_is_crossed_however_it_is_drawn(tmp_path):
    (closed := lanes()).way(*CORNERS, highway="pedestrian", area="yes")
    joined = lanes()
    halves = [("way", joined.way(*some), "outer") for some in (CORNERS[:4], CORNERS[3:])]
    joined.relation(*halves, type="multipolygon", highway="pedestrian")
    assert [across(each, tmp_path) for each in (closed, joined)] == approx([400, 400], abs=2)
    assert across(joined, tmp_path, "car") == approx(1600, abs=2)


def test_a_hole_is_skirted_and_a_ring_of_street_is_followed(tmp_path):
    holed = lanes()
    pond = holed.way((80, -50), (120, -50), (120, 50), (80, 50), (80, -50))
    members = ("way", holed.way(*CORNERS), "outer"), ("way", pond, "inner")
    holed.relation(*members, type="multipolygon", highway="pedestrian")
    (ring := lanes()).way(*CORNERS, highway="pedestrian")
    assert [across(each, tmp_path) for each in (holed, ring)] == approx([429, 600], abs=2)


def shops(node, building=None, x=200):
    """A near shop with these tags, and a far one that never shuts."""
    sketch = Map()
    sketch.street((0, 0), (1000, 0))
    sketch.node(x, 20, **node)
    if building:
        sketch.way((180, 10), (230, 10), (230, 40), (180, 40), (180, 10), **building)
    sketch.node(900, 10, shop="supermarket", name="Far", opening_hours="24/7")
    return sketch


def shop_taken(sketch, folder):
    plan = planned(city(sketch.write(folder))[0], SHOPPING)
    return next(plan.name_of(step.place) for step in plan.steps if step.activity)


NEAR = {"shop": "supermarket", "name": "Near"}
SHUT = {"opening_hours": "We-Su 08:00-20:00"}


@pytest.mark.parametrize(
    "sketch",
    [
        shops(NEAR | SHUT, NEAR),
        shops(NEAR, NEAR | SHUT),
        shops(NEAR | SHUT, {"shop": "supermarket"}),
        shops({"shop": "supermarket"}, NEAR | SHUT),
        shops(NEAR | SHUT, NEAR, x=172),
        shops(NEAR | SHUT | {"name": "Near Express"}, NEAR),
        shops(NEAR | SHUT | {"brand": "N"}, NEAR | {"name": "Corner", "brand": "N"}),
        shops(NEAR | {"disused": "yes"}, NEAR),
        shops({"disused__shop": "supermarket", "name": "Near"}, NEAR),
    ],
)
def test_a_shop_that_is_mapped_twice_is_one(sketch, tmp_path):
    assert shop_taken(sketch, tmp_path) == "Far"


@pytest.mark.parametrize(
    "building",
    [
        {"shop": "supermarket", "disused": "yes"},
        {"disused__shop": "supermarket", "name": "Old", "building": "yes"},
        {"building": "yes", "name": "Near", "access": "private"},
    ],
)
def test_a_building_does_not_shut_the_shop_in_it(building, tmp_path):
    assert shop_taken(shops(NEAR, building), tmp_path) == "Near"


def test_two_shops_in_one_building_are_two(tmp_path):
    assert shop_taken(shops(NEAR | SHUT, NEAR | {"name": "Other"}), tmp_path) == "Other"


@pytest.mark.parametrize(
    ("tags", "taken"),
    [
        ({"disused": "yes"}, "Far"),
        ({"abandoned": "yes"}, "Far"),
        ({"disused__shop": "supermarket"}, "Far"),
        ({"shop": "vacant"}, "Far"),
        ({"opening_hours": "closed"}, "Far"),
        ({"end_date": "2029"}, "Far"),
        ({"opening_date": "2030-07"}, "Far"),
        ({"end_date": "2030-06-11"}, "Near"),
        ({"name": "Near (closed)"}, "Far"),
        ({"opening_hours": "Tu off"}, "Far"),
        ({"opening_hours": "PH off"}, "Near"),
        ({"disused__shop": "supermarket", "disused__name": "Old"}, "Near"),
        ({"disused": "no"}, "Near"),
        ({"disused__amenity": "pub"}, "Near"),
        ({"was__shop": "supermarket"}, "Near"),
    ],
)
def test_a_place_that_has_closed_down(tags, taken, tmp_path):
    assert shop_taken(shops(NEAR | tags), tmp_path) == taken


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_what_an_editor_has_deleted_is_gone(compress, tmp_path):
    sketch = block()
    shop = sketch.node(50, 10, shop="supermarket")
    path = sketch.write(tmp_path)
    direct = sketch.rest[1].split('"')[1]
    text = path.read_text().replace(f'<way id="{direct}"', f"<way action='delete' id='{direct}'")
    text = text.replace(f'<node id="{shop}"', f'<node id="{shop}" action="delete"')
    path.write_bytes(compress(text.replace("<way id", '<way action="modify" id').encode()))
    town, dropped = city(path)
    assert (way(town, "walk")[1], town.places.osm) == (approx(1800, abs=2), [])
    assert dropped == {"objects that an editor has marked as deleted": 2}


@pytest.mark.parametrize("box", [None, Box(west=179, south=-17, east=-179, north=-16)])
@pytest.mark.parametrize("roads", [[(1, 2), (3, 4)], [(1, 4)]])
def test_a_road_and_a_shop_across_the_antimeridian(roads, box, tmp_path):
    lons = [179.99, 180, -180, -179.99, 179.9999, -179.9997]
    nodes = [f'<node id="{n}" lat="-16.5" lon="{lon}"/>' for n, lon in enumerate(lons, 1)]
    road = '<tag k="highway" v="primary"/>'
    shop = '<tag k="shop" v="books"/><tag k="name" v="Dawn"/>'
    ways = [
        f'<way id="{one}"><nd ref="{one}"/><nd ref="{other}"/>{tags}</way>'
        for (one, other), tags in (*((each, road) for each in roads), ((5, 6), shop))
    ]
    (tmp_path / "map.osm").write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>')
    town = read_city("dawn", tmp_path / "map.osm", [], Counter(), box)
    assert journey(town, "car", "-16.5, 179.99", "Dawn")["metres"] == approx(1077, abs=2)
    plan = planned(town, {"id": "books", "at": "Dawn", "minutes": 10}, home="-16.5, 179.995")
    drawn = polyline.decode(next(step.shape for step in plan.steps if step.shape))
    assert abs(drawn[:, 1]).min() == approx(179.995)
