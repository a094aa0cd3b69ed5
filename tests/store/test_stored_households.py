"""Households in a scenario: planned as one, changed, replanned, and never stored by halves."""

import json

import pytest

import dayweave
import known
from dayweave.model.request import Request
from dayweave.planning.planner import planner_of
from dayweave.progress import Stages
from dayweave.scenarios.gathering import entry_for
from dayweave.scenarios.membership import Newcomers
from dayweave.store import adding, plans
from dayweave_loaders.population import Person
from families import couple, town, worker
from stored import check_stored_plan, invariants, size

RUN = {"id": "run", "at": "school", "minutes": 10, "window": ["08:30", "08:50"], "by": ["a", "b"]}
DINNER = {"id": "dinner", "at": ["bistro", "home"], "minutes": 60, "starts": ["18:00", "19:00"]}
OAK = couple(handovers=["13:00"], tasks=[RUN], together=[DINNER])
HOUSEHOLD = """MATCH (household:Household {scenario: $scenario, id: 'oak'})
    RETURN household.value AS value, household.stale AS stale,
    COUNT { (household)-[:HAS]->(:Agreement) } AS agreements"""


@pytest.fixture
def oak(store, name):
    store.load_city(name, network=town(delay={"mean": 2, "sd": 2}))
    store.create_scenario(name, name, settings={"uncertainty": {"points": 4}})
    assert store.add_travellers(name, OAK) == ["a", "b"]
    return name


def node(store, scenario):
    return store.query(HOUSEHOLD, {"scenario": scenario})[0]


def homes(store, scenario):
    return {row["id"]: row.get("household") for row in store.travellers(scenario)}


@pytest.mark.parametrize("case", known.HOUSEHOLDS, ids=lambda case: case.name)
def test_known_value_through_neo4j(case, store, name, tmp_path):
    store.load_city(name, network=case / "network.yaml")
    store.create_scenario(name, name, support_points=case / "support.csv")
    store.add_travellers(name, case / "household.yaml")
    planned = store.plan(name)
    household = store.show(name, "household")
    assert household.optimal and list(household.plans) == planned
    assert household.value == pytest.approx(known.expected(case)["committed"], abs=1e-5)
    for plan in planned:
        check_stored_plan(store, plan, tmp_path)


def test_it_is_planned_as_one_and_only_once(store, oak):
    store.add_travellers(oak, worker("c", "mill", "09:00", home="home"))
    first = store.plan(oak, "b")
    assert [each.traveller for each in first] == ["b", "a"] and invariants(store, oak) == []
    household = store.show(oak, "oak")
    assert node(store, oak) == {"value": household.value, "stale": False, "agreements": 1}
    assert {each.id for each in first} < {each.id for each in store.plan(oak)}
    assert json.loads(json.dumps(household.to_dict()))["agreement"]["tasks"] == {"run": "b"}
    simulated = store.simulate(oak, "oak")
    assert simulated.pop("members") == {each.traveller: each.simulated for each in first}
    assert simulated == household.simulated


@pytest.mark.parametrize("paths_only", [False, True])
def test_a_members_export_has_their_role(store, oak, tmp_path, paths_only):
    store.add_travellers(
        oak, OAK | {"members": [each | {"reliability": 0.9} for each in OAK["members"]]}
    )
    with pytest.raises(dayweave.InputError, match="agreement of oak, which has none yet"):
        store.export_traveller(oak, "a", tmp_path)
    planned = store.plan(oak, paths_only=paths_only)
    files = store.export_traveller(oak, "oak", tmp_path)
    for plan, theirs in zip(planned, (files[:3], files[3:]), strict=True):
        assert dayweave.solve(*theirs).value == pytest.approx(plan.value)


def test_changing_one_member_makes_all_stale(store, oak):
    store.plan(oak)
    store.add_travellers(oak, OAK)
    assert not store.show(oak, "oak").stale
    store.add_travellers(oak, worker("b", "office", "09:30", home="home"))
    assert store.show(oak, "oak").stale and store.show(oak, "a").stale and node(store, oak)["stale"]
    with pytest.raises(dayweave.InputError, match="have changed since"):
        store.simulate(oak, "oak")
    store.plan(oak)
    household = store.show(oak, "oak")
    assert not household.stale and household.agreement["vehicles"]["car"]["handover"] is None
    assert node(store, oak)["agreements"] == 2 and invariants(store, oak) == []


def test_loading_the_city_again_makes_it_stale(store, oak):
    store.plan(oak)
    store.load_city(oak, network=town())
    assert store.show(oak, "oak").stale and node(store, oak)["stale"]


def test_replanning_a_member_keeps_the_agreement(store, oak):
    _, b = store.plan(oak)
    before = store.show(oak, "oak")
    # Though a is back with the car by then, it is not b's until 13:00.
    rest = store.replan(oak, "b", "11:00")
    pick = next(step for step in rest.steps if step.kind == "pick")
    assert (pick.begins or pick.start).earliest >= 13 * 60
    assert [step.activity for step in rest.steps if step.activity] == ["work", "dinner"]
    after = store.show(oak, "oak")
    assert after.agreement == before.agreement and after.plans == (before.plans[0], rest)
    assert rest.id != b.id and invariants(store, oak) == []
    assert store.simulate(oak, "oak")["expected"] is None
    with pytest.raises(dayweave.InputError, match="'oak' is a household; name one of a, b"):
        store.replan(oak, "oak", "11:00")


def test_an_impossible_household_has_no_plans_and_one_reason(store, oak, caplog):
    store.plan(oak)
    store.add_travellers(oak, OAK | {"tasks": [RUN | {"by": ["a"]}]})
    for _ in range(2):  # the second time it is remembered
        with pytest.raises(dayweave.Infeasible, match="Nobody can do run"):
            store.plan(oak)
    assert [row["value"] for row in store.travellers(oak)] == [None, None]
    assert node(store, oak)["value"] is None and invariants(store, oak) == []
    with pytest.raises(dayweave.InputError, match="Nobody can do run"):
        store.show(oak, "oak")
    store.add_travellers(oak, OAK)
    assert [row["failure"] for row in store.travellers(oak)] == [None, None]


def test_those_who_share_nothing_are_planned_as_if_they_lived_alone(store, oak, tmp_path):
    store.add_travellers(oak, couple(vehicles=[]))
    _, b = store.plan(oak)
    (a,) = store.plan(oak, "a", timing="hindsight")
    assert a.timing == "hindsight" and store.show(oak, "b") == b
    store.plan(oak)
    household = store.show(oak, "oak")
    assert household.value == node(store, oak)["value"] == sum(e.value for e in household.plans)
    store.add_travellers(oak, worker("b", "office", "06:05", home="home"))
    for _ in range(2):  # the second time nothing is planned
        (a,) = store.plan(oak)
        assert store.plan(oak, "a") == [a] and node(store, oak)["value"] is None
    store.replan(oak, "a", "09:00")
    for change in ((), [OAK]):
        store.add_travellers(oak, *change)
        store.export_scenario(oak, tmp_path / "oak.zip")
        store.import_scenario(tmp_path / "oak.zip", name=f"{oak}-{len(change)}")


def test_members_of_two_households_may_have_one_id(store, oak):
    for _ in range(2):
        assert store.add_travellers(oak, OAK | {"id": "elm"}) == ["elm-a", "elm-b"]
    store.plan(oak, "elm")
    assert store.show(oak, "elm").agreement["tasks"] == {"run": "elm-b"}
    assert homes(store, oak) == {"a": "oak", "b": "oak", "elm-a": "elm", "elm-b": "elm"}


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (worker("oak", "mill", "08:00", home="home"), "'oak' is a household"),
        (OAK | {"id": "a"}, "'a' is a traveller's id"),
        (worker("a", "mill", "08:00", home="school"), "a lives with oak, whose home is another"),
        (OAK | {"together": [DINNER | {"at": "bistor"}]}, r"together\[0\].at\[0\]"),
    ],
)
def test_what_does_not_fit_changes_nothing(store, oak, source, said):
    before = size(store)
    with pytest.raises(dayweave.InputError, match=said):
        store.add_travellers(oak, worker("c", "mill", "08:00", home="home"), source)
    assert size(store) == before


def test_a_household_of_strangers_does_not_take_its_place(store, oak):
    with pytest.raises(dayweave.InputError, match="has a household 'oak' of other people"):
        store.add_travellers(oak, couple(members=[{"id": "c"}]))
    assert homes(store, oak) == {"a": "oak", "b": "oak"}


def test_a_bad_file_in_a_folder_neither_blocks_nor_spoils_its_household(store, oak, tmp_path):
    (tmp_path / "c.json").write_text(json.dumps(worker("c", "mill", "08:00", home="home")))
    for change in ({"handovers": "soon"}, {}, {"handovers": "soon"}):
        elm = couple(id="elm", members=[{"id": "e"}]) | change
        (tmp_path / "elm.json").write_text(json.dumps(elm))
        store.add_travellers(oak, tmp_path)
    assert homes(store, oak) == {"a": "oak", "b": "oak", "c": None, "e": "elm"}


@pytest.mark.parametrize("rival", [worker("b", "mill", "15:00", home="home"), None])
def test_of_two_commands_at_once_the_later_is_refused(store, db, oak, rival):
    newcomers = Newcomers(db, oak)
    if rival:  # each changes one member
        newcomers.admit(entry_for(Person("a", "a.yaml", worker("a", "mill", "07:00", home="home"))))
        entries = list(newcomers.changed())
    else:  # each takes the same new member
        ash = dayweave.Household(**couple(id="ash", members=[{"id": "e"}]))
        entries = [newcomers.admit(adding.HouseholdEntry(ash, "ash.yaml"))]
    store.add_travellers(oak, rival or couple(id="elm", members=[{"id": "e"}]))
    before = size(store), store.travellers(oak)
    with pytest.raises(dayweave.DayweaveError, match="Another command changed"):
        adding.add(db, oak, entries)
    assert (size(store), store.travellers(oak)) == before


def test_a_refused_timing_leaves_its_plans(store, oak):
    planned = store.plan(oak)
    with pytest.raises(dayweave.InputError, match="timing is committed"):
        store.plan(oak, timing="hindsight")
    assert list(store.show(oak, "oak").plans) == planned


def test_people_join_and_leave(store, oak, caplog):
    store.add_travellers(oak, worker("c", "mill", "09:00", home="home"))
    store.plan(oak)
    members = [OAK["members"][0], worker("c", "mill", "09:00")]
    store.add_travellers(
        oak, OAK | {"members": members, "tasks": [RUN | {"by": "c", "window": None}]}
    )
    assert homes(store, oak) == {"a": "oak", "c": "oak"}
    assert "lone travellers of their ids: c" in caplog.text and "are removed: b" in caplog.text
    with pytest.raises(dayweave.InputError, match="'oak' has new members"):
        store.show(oak, "oak")
    store.remove_traveller(oak, "c")
    assert "nobody is left for run" in caplog.text
    assert [each.traveller for each in store.plan(oak)] == ["a"] and invariants(store, oak) == []


def test_copies_and_removals_take_all_of_it(store, oak):
    before = size(store)
    store.copy_scenario(oak, copy := f"{oak}-2")
    store.plan(copy)
    assert store.show(copy, "oak").optimal and homes(store, copy) == homes(store, oak)
    store.remove_scenario(copy)
    assert size(store) == before
    store.plan(oak)
    store.remove_traveller(oak, "oak")
    left = "MATCH (part:Dayweave {scenario: $scenario}) RETURN labels(part)"
    assert store.query(left, {"scenario": oak}) == []


def planned_in_memory(db, scenario):
    planner = planner_of(db, scenario)
    return planner, planner.plan(planner.read(["a"])["a"], Request(), False, Stages())


def test_a_failure_at_the_end_of_the_write_leaves_the_earlier_plans(store, db, oak, monkeypatch):
    store.plan(oak)
    before = store.show(oak, "oak"), size(store)
    planner, outcomes = planned_in_memory(db, oak)
    write = plans.write
    monkeypatch.setattr(plans, "write", lambda run, placed: write(run, placed[:1]) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        planner.write([outcomes])
    assert (store.show(oak, "oak"), size(store)) == before


def test_writing_it_again_changes_nothing(store, db, oak):
    planner, outcomes = planned_in_memory(db, oak)
    given = planner.write([outcomes])
    before = size(store)
    assert planner.write([outcomes]) == given and size(store) == before


def test_nothing_is_stored_of_one_that_changed_meanwhile(store, db, oak):
    planner, outcomes = planned_in_memory(db, oak)
    store.add_travellers(oak, OAK | {"members": [*OAK["members"], {"id": "c"}]})
    ((a, b),) = planner.write([outcomes])
    assert a is b and "changed the household" in str(a) and node(store, oak)["agreements"] == 0
