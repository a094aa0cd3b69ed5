"""Places as people type them."""

import pytest
from pytest import approx

from both import journey, planned
from dayweave.choice_set.atlas import Atlas
from dayweave.choice_set.finding import why_none, with_tags
from dayweave.choice_set.lookup import locate
from dayweave.city.city import pack, unpack
from dayweave.model.fields import FieldError
from dayweave.model.settings import Settings
from dayweave.results.text import day_text
from sketch import Map, at, city


def house(sketch, x, y, number, street, **more):
    tags = {f"addr__{key}": value for key, value in more.items()}
    return sketch.node(x, y, addr__housenumber=number, addr__street=street, **tags)


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    sketch = Map()
    sketch.street((0, 0), (1000, 0), name="High Street")
    sketch.street((1000, 0), (2000, 0), (3000, 0), name="Mühlenstraße", postal_code="80331")
    sketch.street((3000, 0), (6000, 0), name="Long Road")
    sketch.street((6000, 0), (7000, 0), name="High Street")
    sketch.node(6500, 100, place="village", name="Upton")
    house(sketch, 100, 10, "5", "High Street", postcode="AB1 2CD")
    house(sketch, 140, 10, "7 A", "High Street", postcode="AB1 2CD")
    house(sketch, 180, 10, "11-15", "High Street", postcode="AB1 2CD")
    house(sketch, 6100, 10, "5", "High Street", postcode="AB9 9ZZ")
    outline = (1490, 10), (1510, 10), (1510, 30), (1490, 30), (1490, 10)
    sketch.way(*outline, building="yes", addr__housenumber="12", addr__street="Mühlenstraße")
    house(sketch, 3100, 10, "2", "Long Road")
    house(sketch, 3500, 10, "10", "Long Road")
    sketch.way((3100, 10), (3500, 10), addr__interpolation="even")
    lone = sketch.node(4000, 10, addr__housenumber="99")
    sketch.relation(("node", lone, "house"), type="associatedStreet", name="Long Road")
    sketch.node(500, 10, amenity="parking", name="Café Łódź")
    sketch.node(250, 10, amenity="fuel", name="Acme", brand="Acme")
    sketch.node(900, 10, shop="supermarket", name="Acme Extra", brand="Acme")
    sketch.node(5000, 10, shop="convenience", name="Acme Express")
    sketch.node(300, 10, amenity="cafe", name="Café Łódź", alt_name="The Polish Café")
    sketch.node(400, 10, amenity="pub", name="King\u2019s Head & Crown")
    sketch.node(2500, 10, railway="station", name="Milltown")
    sketch.node(600, 10, place="town", name="Milltown")
    sketch.node(700, 10, leisure="swimming_pool", access="private")
    sketch.node(750, 10, disused__amenity="cinema", name="Plaza")
    built = city(sketch.write(tmp_path_factory.mktemp("names")))[0]
    return Atlas(unpack("sketch", pack(built)), Settings())


def found(atlas, text):
    return locate(atlas, text, tuple(at(0).values()), ("at",))


@pytest.mark.parametrize(
    ("text", "east"),
    [
        ("7a High Street", 140),
        ("7 a, high st.", 140),
        ("13 High Street", 180),
        ("11-15 High Street", 180),
        ("5 High Street, AB9 9ZZ", 6100),
        ("5 High Street ab99zz", 6100),
        ("5 High Street, Upton", 6100),
        ("Mühlenstraße 12", 1500),
        ("muhlenstr. 12, 80331", 1500),
        ("Muehlenstrasse Nr. 12", 1500),
        ("6 Long Rd", 3300),
        ("Long Road, 99", 4000),
        ("AB1 2CD", 140),
        ("ab12cd", 140),
        ("80331", 2000),
        ("cafe lodz", 300),
        ("Café Łódź, 13 High Street", 300),
        ("kings head and crown", 400),
        ("Milltown Railway Station", 2500),
        ("Milltown train station", 2500),
        ("Acme petrol station", 250),
        ("{lat}, {lon}".format(**at(450)), 450),
        ("({lat} {lon})".format(**at(450)), 450),
        ("{lat}°N {lon}°E".format(**at(450)), 450),
    ],
)
def test_what_is_beyond_doubt(text, east, atlas):
    place = found(atlas, text)
    assert (place.at[1], place.note) == (approx(at(east)["lon"], abs=2e-5), "")


@pytest.mark.parametrize(
    ("text", "east", "words"),
    [
        ("Acme", 900, "Acme Extra (supermarket, on High Street"),
        ("Acme", 900, "2 more could be meant (convenience shop, petrol station)"),
        ("Acme, Long Road", 5000, "Acme Express (convenience shop"),
        ("5 High Street", 100, "(address, AB1 2CD"),
        ("Milltown", 600, "1 more could be meant (railway station)"),
        ("The Polish Cafe", 300, "taken to be Café Łódź"),
        ("Long Road", 4500, "add a house number"),
        ("6 Long Road, Atlantis", 3300, "'atlantis' is not on the map"),
        ("5 High Street Upton AB9 9ZZ UK", 6100, "'uk' is not on the map"),
        ("Plaza", 750, "closed down"),
    ],
)
def test_a_doubt_is_told(text, east, words, atlas):
    place = found(atlas, text)
    assert place.at[1] == approx(at(east)["lon"], abs=2e-5)
    assert words in place.note


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 Long Road", "no number 3 in Long Road; it has 2 and 4"),
        ("7a High Street, Upton", "leave out 'upton'"),
        ("Cafe Lods", "did you mean 'Café Łódź'"),
        ("95.0, 3.0", "not on the globe"),
        ("3.0, 55.0", "swapped"),
        (",", "nothing in sketch is called"),
    ],
)
def test_what_is_refused(text, words, atlas):
    with pytest.raises(FieldError, match=words):
        found(atlas, text)


def test_a_plan_and_a_trip_say_what_was_taken(atlas, caplog):
    plan = planned(atlas.city, {"id": "shop", "at": "Acme", "minutes": 10}, home="7a High Street")
    assert "'Acme' is taken to be Acme Extra (supermarket" in day_text(plan)
    assert "supermarket" in plan.to_dict()["places"]["acme-extra"]["note"]
    assert caplog.text.count("is taken to be") == 1
    assert journey(atlas.city, "walk", "AB1 2CD", "Acme")["metres"] == approx(780, abs=2)
    assert caplog.text.count("is taken to be") == 2


def test_an_address_is_named_in_the_order_typed(atlas):
    names = [found(atlas, text).name for text in ("muhlenstr 12", "6 long rd")]
    assert names == ["Mühlenstraße 12", "6 Long Road"]


def test_find_ignores_accents_in_names(atlas):
    assert [each.name for each in with_tags(atlas, {"name": "lodz", "amenity": "cafe"})] == [
        "Café Łódź"
    ]


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"leisure": "swimming_pool"}, "the one on the map is private"),
        ({"amenity": "cinema"}, "have closed down"),
    ],
)
def test_why_the_places_on_the_map_do_not_count(tags, words, atlas):
    assert words in why_none(atlas, tags) and "did you mean" not in why_none(atlas, tags)
