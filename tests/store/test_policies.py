import json
from collections import defaultdict
from itertools import pairwise

import pytest

import dayweave
import known
from stored import TOWN, check_stored_plan


def bare(plan):
    return {
        key: value
        for key, value in plan.to_dict().items()
        if key not in ("id", "scenario", "inputs", "search")
    }


def changed(store, source, name, *changes):
    store.copy_scenario(source, name, *changes)
    return {plan.traveller: plan for plan in store.plan(name)}


@pytest.fixture(scope="module")
def before(store, town):
    return {plan.traveller: plan for plan in store.plan(town)}


def test_a_copy_with_no_change_gives_identical_plans(store, town, before, name):
    after = changed(store, town, name)
    assert list(map(bare, after.values())) == list(map(bare, before.values()))
    assert (store.compare(town, name)["changed"], store.compare(town, name)["travellers"]) == (0, 5)


def test_closing_a_line_moves_its_riders_and_nobody_gains(store, town, before, name, cli):
    line = next(step.line for step in before["driver"].steps if step.line)
    assert cli("scenario", "copy", town, name, "--close-line", line)[0] == 0
    assert line not in {step.line for plan in store.plan(name) for step in plan.steps}
    found = json.loads(cli("scenario", "compare", town, name, "--json")[1])
    driver = next(row for row in found["changes"] if row["traveller"] == "driver")
    assert (found["gain"], driver["mode_before"]) == (0, "train")
    assert (
        "mode" in driver["changed"] and driver["distance"] > 0 and driver["disutility_change"] > 0
    )
    assert [sum(row[side] for row in found["mode_shares"]) for side in ("before", "after")] == [
        1,
        1,
    ]
    assert "driver" in cli("scenario", "compare", town, name)[1]


def test_closing_a_street(store, town, before, name):
    street = next(step.via[0] for step in before["cyclist"].steps if step.via)
    after = changed(store, town, name, {"closed_streets": [street.upper()]})
    assert street not in {
        each for plan in after.values() for step in plan.steps for each in step.via or ()
    }


def test_a_new_headway(store, town, before, name, tmp_path):
    line = next(step.line for step in before["bus-rider"].steps if step.line)
    store.copy_scenario(town, name, {"headways": {line: 7}})
    network = known.loaded(store.export_traveller(name, "bus-rider", tmp_path)[0])
    assert line in [each["name"] for each in network["lines"]]
    starts = defaultdict(list)  # an export has a line for each trip
    for each in dayweave.Network(**network).lines:
        starts[each.name, each.id.partition(".trip-")[0]] += [trip[0][1] for trip in each.trips()]
    for (public_name, _), minutes in starts.items():
        assert ({b - a for a, b in pairwise(minutes)} == {7}) == (public_name == line)


def test_fares_and_parking_fees(store, town, before, name, cli, tmp_path):
    assert (
        cli(
            "scenario", "copy", town, name, "--set", "fare_factor=1.5", "--set", "parking.factor=2"
        )[0]
        == 0
    )
    old, new = (
        dayweave.Network(**known.loaded(store.export_traveller(each, "driver", tmp_path / each)[0]))
        for each in (town, name)
    )
    assert [line.fare for line in new.lines] == pytest.approx(
        [1.5 * line.fare for line in old.lines]
    )
    fees = [
        {key: p.parking["car"].fee_per_hour for key, p in each.places.items() if "car" in p.parking}
        for each in (old, new)
    ]
    assert any(fees[0].values()) and fees[1] == {key: 2 * fee for key, fee in fees[0].items()}


def test_a_new_park_and_ride_is_used(store, town, before, name, tmp_path):
    hub = next(step.place for step in before["driver"].steps if step.kind == "park")
    at = {
        "lat": before["driver"].places[hub]["lat"] + 0.0001,
        "lon": before["driver"].places[hub]["lon"],
    }
    plan = changed(
        store,
        town,
        name,
        {"park_and_ride": {"at": at, "name": "New Lot"}, "parking": {"factor": 20}},
    )["driver"]
    assert "New Lot" in [
        plan.places[step.place]["name"] for step in plan.steps if step.kind == "park"
    ]
    check_stored_plan(store, plan, tmp_path)


def test_changes_to_a_network_file_add_up_over_copies(store, riverside, tmp_path):
    first = {"closed_streets": "lane", "headways": {"Red": 30}, "uncertainty": {"seed": 3}}
    second = {
        "closed_streets": ["towpath"],
        "uncertainty": {"spatial": 0.9},
        "parking": {"factor": 2},
    }
    store.copy_scenario(riverside, f"{riverside}-1", first)
    store.copy_scenario(
        f"{riverside}-1", f"{riverside}-2", second, {"park_and_ride": [{"at": "market", "fee": 1}]}
    )
    network, traveller, _ = store.export_traveller(f"{riverside}-2", "commuter", tmp_path)
    network = dayweave.Network(**known.loaded(network))
    assert {"lane", "towpath"}.isdisjoint(route.id for route in network.routes)
    assert [trip[0][1] for trip in network.lines[0].trips()[:2]] == [365, 395]
    assert [network.places[place].parking["car"].fee for place in ("station", "market")] == [4, 2]
    assert known.loaded(traveller)["uncertainty"].items() >= {"seed": 3, "spatial": 0.9}.items()


@pytest.mark.parametrize(
    "change", [{"closed_lines": "Rde"}, {"closed_streets": "laen"}, {"headways": {"red-inn": 5}}]
)
def test_a_wrong_name_is_refused_before_anything_is_stored(store, riverside, change):
    with pytest.raises(dayweave.InputError, match=r"there is no (line|route)"):
        store.copy_scenario(riverside, f"{riverside}-2", change)
    assert f"{riverside}-2" not in [each["name"] for each in store.scenarios()]


def test_only_missing_and_stale_plans_are_made(store, name):
    store.load_city(name, osm=TOWN / "town.osm", gtfs=TOWN / "gtfs")
    store.create_scenario(name, name)
    store.add_travellers(name, TOWN / "travellers")

    def ids():
        return {plan.traveller: plan.id for plan in store.plan(name)}

    def stale():
        return [row["id"] for row in store.travellers(name) if row["stale"]]

    first = ids()
    store.add_travellers(name, TOWN / "travellers")
    assert (stale(), ids()) == ([], first)
    store.add_travellers(
        name, known.loaded(TOWN / "travellers" / "student.yaml") | {"reliability": 0.5}
    )
    assert stale() == ["student"] and store.show(name, "student").stale
    store.add_travellers(name, TOWN / "travellers")  # and back again
    second = ids()
    assert ([each for each in first if first[each] != second[each]], stale()) == (["student"], [])
    store.load_city(name, osm=TOWN / "town.osm", gtfs=TOWN / "gtfs")
    assert stale() == list(first)
    assert set(ids().values()).isdisjoint(second.values())
    assert store.show(name, "student").seed == 0
