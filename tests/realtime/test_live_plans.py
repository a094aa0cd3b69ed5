"""Stored plans that are made with live data."""

import json
import zipfile

import pytest
from distributed import LocalCluster

import dayweave
import sketch
from snapshots import alert, packed, stop, update
from stored import check_stored_plan, content, invariants, size

# Work is 20 km from home. Trains run from a, and a slower bus from b, which is 300 m further on.
STOPS = {"a": 200, "b": 500, "y": 19_500, "z": 19_800}
TRIPS = {
    "early": "a 7:30, z 7:50",
    "usual": "a 8:00, z 8:20",
    "back": "z 17:30, a 17:50",
}
WORKER = {
    "id": "ana",
    "home": sketch.at(0),
    "activities": [
        {
            "id": "work",
            "at": sketch.at(20_000),
            "minutes": 480,
            "window": ["08:55", "17:30"],
            "start_by": "09:00",
        }
    ],
    "reliability": 0,
    "uncertainty": {"points": 3},
}


@pytest.fixture(scope="module")
def line(store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    store.load_city(folder.name + folder.parent.name, gtfs=sketch.feed(folder, STOPS, TRIPS))
    return folder.name + folder.parent.name


@pytest.fixture
def scenario(store, line, name):
    store.create_scenario(name, line, date=sketch.TUESDAY)
    store.add_travellers(name, WORKER)
    return name


@pytest.fixture
def live(tmp_path):
    def write(*entities, **header):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.pb"
        path.write_bytes(packed(*entities, **header))
        return path

    return write


def cancelled(*trips):
    return [update(trip, kind="CANCELED") for trip in trips]


def spare(leaves):
    calls = stop("b", at=leaves), stop("y", at="8:45")
    return update({"trip_id": "spare", "route_id": "early"}, *calls, kind="ADDED")


def first_line(plan):
    return next(step.line for step in plan.steps if step.kind == "ride")


def kept(store, scenario):
    """How many bundles of snapshots a scenario has."""
    cypher = "MATCH (:Scenario {name: $name})-[:KEEPS]->(bundle) RETURN bundle.digest"
    return len(store.query(cypher, {"name": scenario}))


def test_a_live_plan_and_back(store, scenario, live, tmp_path):
    (ordinary,) = store.plan(scenario)
    choice_sets = store.query("MATCH (each:ChoiceSet) RETURN each.key ORDER BY each.key")
    notice = alert({"route_id": "early"}, effect="DETOUR", text="<b>Mind</b>")
    snapshot = live(*cancelled("usual"), notice, alert({"stop_id": "y"}, effect="DETOUR"))
    (plan,) = store.plan(scenario, realtime=snapshot)
    assert (first_line(ordinary), first_line(plan), plan.realtime["cancelled"]) == (
        "usual",
        "early",
        1,
    )
    assert [each["header"] for each in plan.realtime["alerts"]] == ["<b>Mind</b>"]
    assert store.plan(scenario, realtime=snapshot)[0].id == plan.id
    snapshot.unlink()
    check_stored_plan(store, plan, tmp_path / "export")
    assert store.simulate(scenario, "ana") == plan.simulated
    page = store.report(scenario, "ana", output=tmp_path / "day.html").read_text("utf-8")
    assert "&lt;b&gt;Mind" in page

    (newer,) = store.plan(scenario, realtime=live(update("usual", delay=60), time="7:01"))
    assert (first_line(newer), kept(store, scenario)) == ("usual", 1)
    (again,) = store.plan(scenario)
    assert (again.realtime, again.value, kept(store, scenario)) == (None, ordinary.value, 0)
    assert store.query("MATCH (each:ChoiceSet) RETURN each.key ORDER BY each.key") == choice_sets
    assert not invariants(store, scenario)


def test_a_day_begins_no_sooner_than_the_snapshot_if_it_can(store, scenario, live, caplog):
    slow = update("slow", stop("a", at="8:14"), stop("z", at="8:54"), kind="ADDED")
    (plan,) = store.plan(scenario, realtime=live(slow, time="8:05"), paths_only=True)
    assert (plan.realtime["not_before"], plan.leaves >= 485) == ("08:05", True)
    assert store.simulate(scenario, "ana") == plan.simulated
    (plan,) = store.plan(scenario, realtime=live(time="12:00"))
    assert (plan.realtime["sets_out_earlier"], first_line(plan)) == (True, "usual")
    assert "ana must set out before the live data" in caplog.text


def test_replanning_at_a_stop_that_has_lost_its_service(store, scenario, live):
    (plan,) = store.plan(scenario)
    platform = next(step.origin for step in plan.steps if step.kind == "ride")
    snapshot = live(alert({"stop_id": "a"}, during=("0:00", "12:00")), spare("8:15"), time="7:58")
    rest = store.replan(scenario, "ana", "07:59", place=platform, realtime=snapshot)
    walk, ride, *_ = rest.steps
    assert (walk.origin, rest.name_of(walk.destination), ride.kind) == (platform, "b", "ride")
    assert store.simulate(scenario, "ana") == rest.simulated
    # That stop is in no network but the live one. They need no walk to board there.
    later = live(spare("8:20"), time="8:11")
    rest = store.replan(scenario, "ana", "08:12", place="b", realtime=later)
    assert (rest.steps[0].kind, rest.steps[0].begins.median >= 500) == ("ride", True)
    assert store.replan(scenario, "ana", "12:00").realtime == rest.realtime
    assert kept(store, scenario) == 1


def test_replanning_keeps_the_car_park_of_a_line_that_has_stopped(store, town, name, live):
    store.copy_scenario(town, name)
    (plan,) = store.plan(name, "driver", paths_only=True)
    car_park = next(step.place for step in plan.steps if step.kind == "park")
    assert "ride" in [step.kind for step in plan.steps]
    snapshot = live(alert({"route_type": 2}, text="Strike"), time="12:00")
    rest = store.replan(name, "driver", "12:00", realtime=snapshot)
    assert next(step.place for step in rest.steps if step.kind == "pick") == car_park
    assert "train" not in [step.mode for step in rest.steps]
    assert [each["header"] for each in rest.realtime["alerts"]] == ["Strike"]


def test_workers_see_the_same_snapshot(store, scenario, live):
    store.add_travellers(scenario, WORKER | {"id": "bo"})
    with LocalCluster(
        n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address
        plans = store.plan(scenario, scheduler=address, realtime=live(*cancelled("usual")))
    assert [first_line(plan) for plan in plans] == ["early", "early"]


def test_an_archive_holds_the_snapshots(store, scenario, live, tmp_path):
    (plan,) = store.plan(scenario, realtime=live(*cancelled("usual")), paths_only=True)
    one, two, bad = (tmp_path / f"{name}.zip" for name in ("one", "two", "bad"))
    store.export_scenario(scenario, one)
    before = size(store)
    store.import_scenario(one, name=f"{scenario}-2")
    assert store.simulate(f"{scenario}-2", "ana") == plan.simulated
    store.remove_scenario(f"{scenario}-2")
    assert size(store) == before
    store.remove_scenario(scenario)
    store.import_scenario(one)
    store.export_scenario(scenario, two)
    assert content(one) == content(two)
    with zipfile.ZipFile(bad, "w") as archive:
        for entry, data in content(one).items():
            archive.writestr(entry, data[:-1] if entry.startswith("snapshots/") else data)
    with pytest.raises(dayweave.InputError, match="its live data is amiss"):
        store.import_scenario(bad, name=f"{scenario}-3")
    store.remove_traveller(scenario, "ana")
    assert kept(store, scenario) == 0


def test_the_commands(cli, line, scenario, live, tmp_path):
    snapshot = live(update("usual", delay=180), update("unknown", delay=60), days=1)
    code, out, errors = cli(
        "trip", line, "--from", "a", "--to", "z", "--realtime", snapshot, "--json"
    )
    found = json.loads(out)
    assert (code, found["date"], found["arrive"]) == (0, "2030-06-12", "08:23")
    assert "1 of 2 trip updates matched" in errors and found["realtime"]["unmatched"] == 1
    code, out, errors = cli("plan", scenario, "--realtime", snapshot)
    assert (code, "A snapshot is from 2030-06-12" in errors, "were stale" in out) == (0, True, True)
    code, _, errors = cli(
        "replan", scenario, "ana", "--time", "7:00", "--realtime", tmp_path / "no"
    )
    assert (code, "cannot be read" in errors) == (2, True)


def test_a_network_file_has_no_live_data(cli, riverside, live):
    code, _, errors = cli("plan", riverside, "--realtime", live())
    assert (code, "is a network file; live data needs" in errors) == (2, True)


def test_replanning_follows_the_ride_that_is_awaited_or_under_way(store, scenario, live):
    def resumed(time, *entities):
        store.plan(scenario)
        rest = store.replan(scenario, "ana", time, realtime=live(*entities, time=time))
        return rest.name_of(rest.resumed["place"]), rest.resumed["time"]

    assert resumed("08:02", *cancelled("usual"), spare("8:15")) == ("a", "08:02")
    assert resumed("08:02", update("usual", delay=600)) == ("a", "08:02")
    held = update("usual", stop("a", late=0), stop("z", late=30))
    assert resumed("08:10", held) == resumed("08:40", held) == ("z", "08:51")


def test_a_day_that_an_alert_makes_impossible_says_so(store, scenario, live):
    strike = live(alert({"route_type": 3}, text="Str\x1bike\u202e"))
    with pytest.raises(dayweave.Infeasible, match=r"with live data(.|\n)*: Strike$") as raised:
        store.plan(scenario, realtime=strike)
    assert raised.value.to_dict()["reason"] == str(raised.value)
