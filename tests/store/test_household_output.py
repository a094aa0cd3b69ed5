"""Stored households in archives, exports, comparisons, listings and named queries."""

import csv
import json
import uuid
import zipfile
from xml.etree import ElementTree

import pytest

import dayweave
from dayweave.model.clock import clock
from stored import content, size

# With one car, `a` drives to the office before noon and `b` to the mall after it, shopping there.
NETWORK = {
    "places": {
        "home": {"lat": 55.0, "lon": 3.0},
        "office": {"lat": 55.0, "lon": 3.1, "name": "The Office", "parking": {"car": {}}},
        "mall": {"lat": 55.1, "lon": 3.0, "parking": {"car": {}}},
    },
    "routes": [
        {"id": f"{mode}-{place}", "from": "home", "to": place, "mode": mode, "minutes": minutes}
        for place in ("office", "mall")
        for mode, minutes in (("car", 10), ("walk", 50))
    ],
}
PAIR = {
    "id": "pair",
    "home": "home",
    "vehicles": ["car"],
    "handovers": ["12:00"],
    "members": [
        {"id": "a", "activities": [{"id": "work", "at": "office", "minutes": 60, "start": "9:00"}]},
        {"id": "b", "activities": [{"id": "gym", "at": "mall", "minutes": 60, "start": "14:00"}]},
    ],
    "tasks": [
        {"id": "food", "type": "shop", "at": "mall", "minutes": 9, "attributes": {"bags": 2}},
        {"id": "chore", "at": "office", "minutes": 90, "skip": 0.1},
    ],
    "together": [{"id": "dinner", "type": "meal", "at": "home", "minutes": 30, "starts": "18:00"}],
}
SOLO = {"id": "solo", "home": "home", "activities": [], "attributes": {"household": "own"}}
LINKS = """
MATCH (household:Household {scenario: $scenario})-[:HAS]->{0,1}(node)-[link]-(other)
WHERE NOT other:Scenario
RETURN type(link) AS type, count(DISTINCT link) AS count ORDER BY type
"""


@pytest.fixture(scope="module")
def pair(store):
    """Planned twice, so that it has an earlier agreement. Tests leave it as it is."""
    name = f"pair-{uuid.uuid4().hex[:8]}"
    store.load_city(name, network=NETWORK)
    store.create_scenario(name, name)
    store.add_travellers(name, PAIR, SOLO)
    store.plan(name, paths_only=True)
    store.plan(name, "pair", force=True)
    return name


@pytest.fixture(scope="module")
def archive(store, pair, tmp_path_factory):
    path = tmp_path_factory.mktemp("households") / "pair.zip"
    store.export_scenario(pair, path)
    return path


def test_an_imported_household_is_whole_and_up_to_date(store, pair, archive, name, tmp_path):
    assert store.import_scenario(archive, name=name).households == 1
    links = store.query(LINKS, {"scenario": name})
    assert links == store.query(LINKS, {"scenario": pair})
    assert {"type": "UNDER", "count": 4} in links
    shown = store.show(name, "pair")
    assert (shown.agreement, shown.stale) == (store.show(pair, "pair").agreement, False)
    assert [each.id for each in store.plan(name, "pair")] == [each.id for each in shown.plans]
    assert store.simulate(name, "pair", days=20).on_time == 1

    store.export_scenario(name, tmp_path / "first.zip")
    store.remove_scenario(name)
    store.import_scenario(tmp_path / "first.zip")
    store.export_scenario(name, tmp_path / "second.zip")
    assert content(tmp_path / "first.zip") == content(tmp_path / "second.zip")

    asked = {"scenario": name}
    before = [store.query(each, asked) for each in ("tasks", "shared-vehicles")]
    store.replan(name, "a", "09:30")
    store.replan(name, "b", "16:30")
    assert [store.query(each, asked) for each in ("tasks", "shared-vehicles")] == before


def rewritten(node, key, **changes):
    node[key] = json.dumps(json.loads(node[key]) | changes)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda line: line.pop("agreements"), "agreements: Field required"),
        (lambda line: line["properties"].update(id="other"), "another's definition"),
        (lambda line: rewritten(line["properties"], "definition", members=[]), "members"),
        (lambda line: rewritten(line["properties"], "definition", tasks=[]), "another household"),
        (lambda line: line["agreements"][0]["properties"].update(current=True), "several current"),
        (lambda line: line["agreements"][1]["properties"].update(terms="{}"), "is missing"),
        (lambda line: line["agreements"][1]["links"].append(["LENDS", "solo", {}]), "stranger"),
        (lambda line: line["agreements"][1]["links"].append(["HAS", "a", {}]), "links"),
        (lambda line: line["agreements"][1]["plans"].append("x"), "another's plan"),
        (lambda line: line["agreements"].pop(), "under no agreement"),
        (lambda line: line.clear(), "0 of 1 listed households"),
    ],
)
def test_a_damaged_household_stores_nothing(store, archive, name, tmp_path, damage, message):
    entries = content(archive)
    line = json.loads(entries["households.jsonl"])
    damage(line)
    entries["households.jsonl"] = json.dumps(line) if line else ""
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as file:
        for entry, data in entries.items():
            file.writestr(entry, data)
    before = size(store)
    with pytest.raises(dayweave.InputError, match=rf"(?s)bad\.zip: is damaged.*{message}"):
        store.import_scenario(tmp_path / "bad.zip", name=name)
    assert size(store) == before


def test_exports_name_the_household_and_its_activities(store, pair, name, tmp_path):
    store.export_plans(pair, tmp_path / "plans.csv")
    rows = list(csv.DictReader((tmp_path / "plans.csv").read_text().splitlines()))
    assert {row["traveller"]: row["household"] for row in rows} == {
        "a": "pair",
        "b": "pair",
        "solo": "own",
    }
    (food,) = (row for row in rows if row["activity"] == "food")
    assert (food["activity_type"], food["activity_bags"]) == ("shop", "2")
    assert "attribute_household" not in food

    store.export_plans(pair, tmp_path / "plans.xml")
    activities = ElementTree.parse(tmp_path / "plans.xml").iterfind("person[@id='b']//activity")
    assert {each.get("type") for each in activities} == {"home", "gym", "shop", "meal"}
    store.create_scenario(name, pair)
    store.add_travellers(name, tmp_path / "plans.xml")
    (again,) = store.query("households", {"scenario": name})
    assert (again["household"], again["members"], again["vehicles"]) == (
        "pair",
        ["a", "b"],
        ["car"],
    )


def test_a_comparison_says_how_agreements_changed(store, pair, name, cli, tmp_path):
    store.copy_scenario(pair, name, {"closed_streets": ["car-mall"]})
    store.plan(name, paths_only=True)
    found = store.compare(pair, name)
    (row,) = found.households
    values = [store.show(each, "pair").value for each in (pair, name)]
    assert [row["value_before"], row["value_after"]] == values
    assert (row["on_time_before"], row["changed"]) == (1, ["car"])
    (term,) = found.agreement_changes
    assert (term["kind"], term["before"], term["after"]) == (
        "vehicle",
        "a until 12:00, then b",
        "a",
    )
    assert store.compare(pair, pair).agreement_changes == []
    assert "1 of 1 households changed their agreement" in cli("scenario", "compare", pair, name)[1]
    page = store.report(name, against=pair, output=tmp_path / "page.html").read_text("utf-8")
    assert "car: a until 12:00, then b → a" in page


def test_listings(store, pair):
    assert {row["id"]: row.get("role") for row in store.travellers(pair)} == {
        "a": ["dinner at 18:00", "car until 12:00"],
        "b": ["food", "dinner at 18:00", "car from 12:00"],
        "solo": None,
    }
    (row,) = store.query("households", {"scenario": pair})
    value = store.show(pair, "pair").value
    assert list(row.values()) == ["pair", ["a", "b"], ["car"], value, True, 1, False]


def test_who_does_the_tasks(store, pair):
    (step,) = (each for each in store.show(pair, "b").steps if each.activity == "food")
    rows = store.query("tasks", {"scenario": pair})
    assert [(row["task"], row["traveller"], row["place"], row["end"]) for row in rows] == [
        ("food", "b", "mall", clock(step.end.median)),
        ("chore", None, None, None),
    ]


def test_where_the_car_is(store, pair):
    day = store.query("shared-vehicles", {"scenario": pair})
    home = ("at home", None, None)
    assert [(row["state"], row["traveller"], row["place"]) for row in day] == [
        *(home, ("in use", "a", None), ("parked", "a", "The Office"), ("in use", "a", None)),
        *(home, ("in use", "b", None), ("parked", "b", "mall"), ("in use", "b", None)),
        home,
    ]
    steps = [step for plan in store.show(pair, "pair").plans for step in plan.steps]
    times = [clock(step.end.median) for step in steps if step.kind in ("pick", "park")]
    assert [(row["since"], row["until"]) for row in day] == list(
        zip(["00:00", *times], [*times, None], strict=True)
    )
    for time, spell in (("3", 0), ("9:30", 2), (times[4], 5), ("23:00", 8)):
        assert store.query("shared-vehicles", {"scenario": pair, "time": time}) == [day[spell]]
