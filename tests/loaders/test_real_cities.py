import pytest
import yaml

import dayweave
import known
from stored import check_stored_plan


@pytest.fixture(scope="module")
def newport(store, shared_data):
    folder = shared_data / "newport"
    store.load_city("newport-test", osm=folder / "newport.osm.pbf", gtfs=folder / "gtfs.zip")
    store.create_scenario("newport-test", "newport-test", date="2023-06-13")
    store.add_travellers("newport-test", folder / "travellers")
    yield {plan.traveller: plan for plan in store.plan("newport-test")}
    store.remove_scenario("newport-test")
    store.remove_city("newport-test")


@pytest.mark.parametrize("traveller", ["bus-rider", "driver", "two-tours"])
def test_newport_plans_replay_and_read_back(store, newport, traveller, tmp_path):
    plan = newport[traveller]
    assert plan.optimal
    files = check_stored_plan(store, plan, tmp_path)
    assert dayweave.solve(*files).value == pytest.approx(plan.value, abs=1e-5)
    for path in files[:2]:
        assert yaml.safe_load(path.read_text(encoding="utf-8")) == known.loaded(path)


def test_newport_plans_are_sensible(newport):
    assert [step.mode for step in newport["bus-rider"].steps].count("bus") >= 2
    assert "car" in [step.mode for step in newport["driver"].steps]
    assert [step.kind for step in newport["two-tours"].steps].count("stay") == 2
