"""Days from MATSim plans and diaries, through the store and out again."""

import csv
import gzip
import json
import shutil
from xml.etree import ElementTree

import polars
import pytest

from stored import TOWN

HOME = 'x="3.001" y="55.016"'
WORK = 'x="3.0768" y="55.0101"'
PARK = 'x="3.0225" y="55.0075"'
ATTRIBUTES = {
    "weight": ("java.lang.Double", "120.0"),
    "zone": ("java.lang.String", "Z1"),
    "age": ("java.lang.Integer", "41"),
    "employed": ("java.lang.Boolean", "true"),
    "income": ("java.lang.Long", "7"),
    "key": ("java.lang.String", "=1+1 <b> '})"),
    "mode": ("org.matsim.vehicles.PersonVehicles", '{"car":"a"}'),
}
DAYS = {
    "tours": [
        ("home", HOME, "08:00"),
        ("work", WORK, "16:30"),
        ("home_3600", HOME, "19:00"),
        ("leisure", PARK, "21:00"),
        ("home", HOME, None),
    ],
    "night": [("work", WORK, "06:00"), ("home", HOME, "21:30"), ("work", WORK, None)],
    "pupil": [("home_43200", HOME, "08:00"), ("educ_21600", PARK, "15:00"), ("h", HOME, None)],
    "stays": [("home", HOME, None)],
    "one-way": [("home", HOME, "17:00"), ("visit", PARK, None)],
}


def population():
    root = ElementTree.Element("population")
    for name, stops in DAYS.items():
        person = ElementTree.SubElement(root, "person", id=name)
        group = ElementTree.SubElement(person, "attributes")
        for key, (kind, text) in ATTRIBUTES.items() if name == "tours" else ():
            ElementTree.SubElement(group, "attribute", {"name": key, "class": kind}).text = text
        plan = '<leg mode="car"/>'.join(
            f'<activity type="{kind}" {where} end_time="{end or "undefined"}"/>'
            for kind, where, end in stops
        )
        person.append(ElementTree.fromstring(f"<plan>{plan}</plan>"))
    return ElementTree.tostring(root)


def minute(text):
    return int(text[:2]) * 60 + int(text[3:5])


@pytest.fixture
def added(store, town, name, tmp_path):
    (tmp_path / "in.xml").write_bytes(population())
    store.create_scenario(name, town, date="2030-06-11")
    store.add_travellers(name, tmp_path / "in.xml", crs="EPSG:4326")
    return name


def test_a_pause_where_one_lives_is_no_activity_of_its_own(store, town, name, tmp_path):
    stops = [("hotel", HOME, "09:00"), ("see", PARK, "12:00"), ("hotel", HOME, "15:00")]
    stops += [("see", WORK, "17:00"), ("hotel", HOME, "undefined")]
    plan = '<leg mode="pt"/>'.join(
        f'<activity type="{kind}" {where} end_time="{end}"/>' for kind, where, end in stops
    )
    text = f'<population><person id="p"><plan>{plan}</plan></person></population>'
    (tmp_path / "in.xml").write_text(text)
    store.create_scenario(name, town, date="2030-06-11")
    store.add_travellers(name, tmp_path / "in.xml", crs="EPSG:4326")
    store.plan(name, paths_only=True)
    store.export_plans(name, tmp_path / "out.xml")
    found = ElementTree.parse(tmp_path / "out.xml").iter("activity")
    assert [each.get("type") for each in found] == [kind for kind, _, _ in stops]


def test_days_keep_their_shape_through_a_copy_and_an_archive(store, added, tmp_path):
    store.copy_scenario(added, f"{added}-copy")
    store.plan(f"{added}-copy", paths_only=True)
    store.export_scenario(f"{added}-copy", tmp_path / "all.zip")
    last = store.import_scenario(tmp_path / "all.zip", name=f"{added}-last", city=added).name
    store.export_plans(last, tmp_path / "out.xml")
    persons = {
        each.get("id"): each for each in ElementTree.parse(tmp_path / "out.xml").iter("person")
    }
    for name, stops in DAYS.items():
        found = list(persons[name].iter("activity"))
        assert [each.get("type") for each in found] == [kind for kind, _, _ in stops]
        assert [minute(each.get("end_time")) for each in found[:-1]] == pytest.approx(
            [minute(end) for _, _, end in stops[:-1]], abs=15
        )
    assert {
        each.get("name"): (each.get("class"), each.text)
        for each in persons["tours"].iter("attribute")
    } == ATTRIBUTES
    cypher = """MATCH (t:Traveller {scenario: $s})
        WHERE t.attribute_age > 40 OR t.changes IS NOT NULL
        RETURN t.id AS id, t.weight AS weight, t.zone AS zone, size(t.changes) AS changes
        ORDER BY id"""
    assert store.query(cypher, {"s": last}) == [
        {"id": "night", "weight": 1, "zone": None, "changes": 1},
        {"id": "tours", "weight": 120, "zone": "Z1", "changes": None},
    ]


def test_tables_of_plans_have_weights_types_and_attributes(store, added, tmp_path, caplog):
    store.plan(added, "tours", "night", paths_only=True)
    for suffix in ("csv", "parquet", "geojson"):
        store.export_plans(added, tmp_path / f"out.{suffix}")
    assert "3 of 5 travellers have no plan and are left out" in caplog.text
    frame = polars.read_parquet(tmp_path / "out.parquet").drop_nulls("activity")
    columns = ("activity", "activity_type", "weight", "age", "attribute_mode")
    assert frame.select(columns).rows()[2:4] == [
        ("work-2", "work", 1, None, None),
        ("work", "work", 120, 41, '{"car":"a"}'),
    ]
    *_, row = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["key"], row["zone"]) == ("'=1+1 <b> '})", "Z1")
    feature = json.loads((tmp_path / "out.geojson").read_text())["features"][-1]
    assert feature["properties"]["employed"] is True


def test_a_traveller_who_is_replaced_loses_their_attributes(store, added):
    store.add_travellers(added, {"id": "tours", "home": "College", "activities": []})
    cypher = "MATCH (t:Traveller {scenario: $s, id: 'tours'}) RETURN t.attribute_age, t.zone"
    assert list(store.query(cypher, {"s": added})[0].values()) == [None, None]


def test_adding_reports_changes_and_people_off_the_map(added, tmp_path, cli):
    text = """Кто,home_lat,home_lon,to_lat,to_lon,purpose,mode,depart
    Иван,55.016,3.001,55.0101,3.0768,1,2,480
    Пётр,55.016,3.001,51.5,-0.1,1,1,480"""
    (tmp_path / "trips.csv.gz").write_bytes(gzip.compress(text.encode("koi8-r")))
    code, out, errors = cli(
        *("traveller", "add", added, tmp_path / "trips.csv.gz", "--encoding", "koi8-r", "--json"),
        *("--column", "id=Кто", "--purposes", "1=work", "--modes", "1=car,2=passenger"),
    )
    assert (code, json.loads(out)) == (0, {"added": ["Иван", "Пётр"]})
    assert "1 of 2 days were read with changes" in errors and "1  rides as a passenger" in errors
    assert "1 of 2 travellers have a place off the map" in errors and "line 3: end" in errors


def test_a_city_in_a_named_encoding(store, name, tmp_path, cli):
    stops = shutil.copytree(TOWN / "gtfs", tmp_path / "gtfs") / "stops.txt"
    stops.write_text(stops.read_text().replace("West Halt", "Rīga"), "cp1257")
    assert "add --encoding" in cli("city", "load", name, "--gtfs", stops.parent)[2]
    assert cli("city", "load", name, "--gtfs", stops.parent, "--encoding", "cp1257")[0] == 0
    assert store.trip(name, "Rīga", "Central Station").minutes > 0


def test_a_new_visit_home_is_counted_on_export(store, added, tmp_path, caplog):
    activities = [
        {"id": time, "at": "College", "minutes": 30, "start": time, "prefer_start": {"at": time}}
        for time in ("08:00", "18:00")
    ]
    home = {"lat": 55.016, "lon": 3.001}
    store.add_travellers(added, {"id": "gap", "home": home, "activities": activities})
    store.plan(added, "gap", "tours", paths_only=True)
    store.export_plans(added, tmp_path / "out.xml")
    assert "where the traveller's own day does not (gap)" in caplog.text


def test_options_for_tables_are_not_passed_over(added, tmp_path, cli):
    code, _, errors = cli("traveller", "add", added, tmp_path / "in.xml", "--times", "hhmm")
    assert code == 2 and "are for tables" in errors
