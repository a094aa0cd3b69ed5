import csv
import gzip
import json

import dask
import matsim
import polars
import pyproj
import pytest
from distributed import LocalCluster

import dayweave
import known
from stored import check_stored_plan, invariants

TABLE = """My survey
ID;Home;Vehicles;Activity;Place;Minutes;Opens;Closes;Start by;After;Skip
1;home;Car+bike;work;office;7h30;8:00;18:00;9am;;
1;;;shop;market;20;;;;work;2,5
1;;;shop;mall;30;;;;;
2;home;;work;office;soon;;;;;
=3;home;bike;@shop;market;10;;;;;
4;nowhere;;shop;market;10;;;;;
"""


@pytest.fixture
def empty(store, town, name):
    store.create_scenario(f"{name}-empty", town)
    return f"{name}-empty"


def test_a_table_with_bad_members(store, riverside, tmp_path, cli):
    (tmp_path / "people.csv").write_text(TABLE, encoding="utf-16")
    assert store.add_travellers(riverside, tmp_path / "people.csv") == ["1", "=3", "4"]
    code, out, _ = cli("plan", riverside, "--json")
    assert (code, [plan["traveller"] for plan in json.loads(out)]) == (2, ["1", "=3", "commuter"])
    failures = {row["id"]: row["failure"] for row in store.travellers(riverside) if row["failure"]}
    assert "line 6" in failures["2"] and "'soon' is not a duration" in failures["2"]
    assert "'nowhere' is not a place" in failures["4"]
    work, shop = dayweave.Traveller(
        **known.loaded(store.export_traveller(riverside, "1", tmp_path)[1])
    ).activities
    assert [(each.minutes, each.window, each.start_by) for each in work.options()] == [
        (450, (480, 1080), 540)
    ]
    assert ([each.minutes for each in shop.options()], shop.after, shop.skip) == (
        [20, 30],
        ["work"],
        2.5,
    )

    store.export_plans(riverside, tmp_path / "plans.csv")
    cells = {
        cell
        for row in csv.reader((tmp_path / "plans.csv").read_text().splitlines())
        for cell in row
    }
    assert {"'=3", "'@shop"} <= cells and "=3" not in cells


def test_a_bad_file_in_a_folder_never_replaces_a_good_traveller(store, riverside, tmp_path):
    (tmp_path / "commuter.yaml").write_text("home: [")
    (tmp_path / "new.yaml").write_text("home: home\nactivities: []")
    assert store.add_travellers(riverside, tmp_path) == ["new"]
    assert [plan.traveller for plan in store.plan(riverside)] == ["commuter", "new"]


def test_synthetic_travellers_repeat_and_extend(store, empty, riverside):
    def people():
        return store.query(
            "MATCH (t:Traveller {scenario: $s}) RETURN t.definition AS d ORDER BY t.id",
            {"s": empty},
        )

    store.generate_travellers(empty, 3, seed=7)
    first = people()
    store.generate_travellers(empty, 5, seed=7)
    assert people()[:3] == first and len({row["d"] for row in people()}) == 5
    assert all(2 <= len(row["activities"]) <= 4 for row in store.travellers(empty))
    assert len(store.generate_travellers(riverside, 2)) == 2


def test_one_process_many_and_a_dask_cluster_give_the_same_plans(store, empty, tmp_path):
    store.generate_travellers(empty, 6)
    alone = store.plan(empty, workers=1, paths_only=True)
    assert (
        store.query("MATCH (:Traveller {scenario: $s})-->(n:Supernetwork) RETURN n", {"s": empty})
        == []
    )
    check_stored_plan(store, alone[0], tmp_path)
    assert store.simulate(empty, alone[0].traveller) == alone[0].simulated
    several = store.plan(empty, workers=2)
    # The workers' profiler holds on to frames, and at this rate often catches a socket read.
    with (
        dask.config.set({"distributed.worker.profile.interval": "1ms"}),
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
    ):
        remote = store.plan(empty, scheduler=cluster.scheduler_address, force=True)
    assert len({plan.id for plan in (*alone, *several, *remote)}) == 18
    for others in (several, remote):
        assert [plan.value for plan in others] == pytest.approx(
            [plan.value for plan in alone], abs=1e-5
        )
    assert invariants(store, empty) == []


def test_plans_export_and_matsim_reads_back(store, town, empty, tmp_path, cli):
    plans = store.plan(town)
    for file in ("plans.parquet", "plans.geojson"):
        assert cli("export", town, tmp_path / file)[0] == 0
    steps = [step for plan in plans for step in plan.steps]
    assert polars.read_parquet(tmp_path / "plans.parquet")["disutility"].to_list() == [
        step.disutility for step in steps
    ]
    features = json.loads((tmp_path / "plans.geojson").read_text())["features"]
    assert [each["geometry"]["type"] for each in features] == [
        "LineString" if s.mode else "Point" for s in steps
    ]
    for each in (each for each in features if each["geometry"]["type"] == "LineString"):
        end = [each["properties"]["to_lon"], each["properties"]["to_lat"]]
        assert each["geometry"]["coordinates"][-1] == pytest.approx(end, abs=2e-5)

    store.export_plans(town, tmp_path / "plans.xml.gz", crs="EPSG:3857")
    read = {
        person.get("id"): [leg.get("mode") for leg in plan.findall("leg")]
        for person, plan in matsim.plan_reader(str(tmp_path / "plans.xml.gz"))
    }
    assert list(read) == [plan.traveller for plan in plans]
    assert read["bus-rider"][0] == "pt"
    assert store.add_travellers(empty, tmp_path / "plans.xml.gz") == list(read)
    for old, new in zip(plans, store.plan(empty, paths_only=True), strict=True):
        # A stay at home between tours comes back as an activity.
        assert [s.activity for s in new.steps if s.activity] == [
            s.activity or "home" for s in old.steps[1:-1] if s.kind in ("activity", "stay")
        ]
        assert new.places["home"] == pytest.approx(old.places["home"] | {"name": "home"})


def test_matsim_version_5_needs_its_projection(store, town, empty, tmp_path):
    home = store.plan(town)[0].places["home"]
    x, y = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(
        home["lon"], home["lat"]
    )
    text = f"""<population><person id="a" car_avail="always" license="yes">
      <plan selected="no"><act type="home" x="0" y="0"/></plan>
      <plan selected="yes"><act type="h" x="{x}" y="{y}" end_time="07:30:00"/>
        <leg mode="pt" trav_time="00:20:00"/>
        <act type="pt interaction" x="{x}" y="{y}" max_dur="00:00:00"/>
        <leg mode="walk" trav_time="00:10:00"/>
        <act type="w" x="{x + 900}" y="{y}" end_time="16:00:00"/><leg mode="pt"/>
        <act type="h" x="{x}" y="{y}"/></plan>
      </person><person id="b"><plan><act type="home" link="7"/></plan></person></population>"""
    (tmp_path / "v5.xml.gz").write_bytes(gzip.compress(text.encode()))
    for crs, message in ((None, "--crs"), ("EPSG:1", "not a coordinate system")):
        with pytest.raises(dayweave.InputError, match=message):
            store.add_travellers(empty, tmp_path / "v5.xml.gz", crs=crs)
    assert store.add_travellers(empty, tmp_path / "v5.xml.gz", crs="EPSG:3857") == ["a"]
    first, second = store.travellers(empty)
    assert (first["activities"], first["vehicles"], "no x and y" in second["failure"]) == (
        ["w"],
        ["car"],
        True,
    )
    work = next(step for step in store.plan(empty, "a")[0].steps if step.activity)
    assert (work.begins.median, work.end.median - work.begins.median) == (
        pytest.approx(480, abs=1),
        480,
    )


def test_the_matsim_samples_are_read(store, empty, shared_data):
    for path in (shared_data / "matsim").glob("*.xml"):
        assert len(store.add_travellers(empty, path, crs="EPSG:27700")) == path.read_text().count(
            "<person "
        )
