import pytest

import dayweave
import known
from stored import check_stored_plan

ERRAND = {
    "id": "errand",
    "home": "home",
    "activities": [{"id": "shop", "at": "market", "minutes": 10}],
}


def one(store, cypher, scenario):
    (row,) = store.query(cypher, {"scenario": scenario})
    return next(iter(row.values()))


def size(store):
    return store.query("RETURN COUNT { () } AS nodes, COUNT { ()-->() } AS relationships")


def test_the_graph_has_the_documented_shape(store, riverside):
    (plan,) = store.plan(riverside)
    states = "MATCH (state:State {scenario: $scenario, traveller: 'commuter'})"
    labels = one(
        store, f"{states} UNWIND labels(state) AS label RETURN collect(DISTINCT label)", riverside
    )
    assert set(labels) == {"Dayweave", "State", "VehiclesHome", "InUse", "Parked", "Start", "End"}
    types = one(store, f"{states}-[link]->() RETURN collect(DISTINCT type(link))", riverside)
    assert set(types) == {"TRAVEL", "TRANSITION", "TRANSACTION", "STEP"}
    owned = (
        "MATCH (:Scenario {name: $scenario})-[:HAS]->(:Traveller)-[:HAS]->(:Supernetwork)-[:HAS]->"
    )
    assert one(
        store, f"{owned}(point:SupportPoint) RETURN sum(point.probability)", riverside
    ) == pytest.approx(1)
    assert (
        one(store, f"{owned}(:Route {{id: 'lane'}})-[:TO]->(site) RETURN site.id", riverside)
        == "station"
    )
    assert len(store.query("day", {"scenario": riverside, "traveller": "commuter"})) == len(
        plan.steps
    )


def test_named_queries_give_their_answers(store, riverside):
    (plan,) = store.plan(riverside)
    park = next(step for step in plan.to_dict()["steps"] if step["kind"] == "park")
    first = store.query("parked", {"scenario": riverside})[0]
    assert (first["vehicle"], first["place"], first["since"]) == (
        "bike",
        "Riverside Station",
        park["end"]["median"],
    )
    legs = {row["mode"]: row["legs"] for row in store.query("mode-shares", {"scenario": riverside})}
    assert legs == {"bike": 3, "train": 2, "walk": 2}


def test_solving_the_export_gives_the_stored_value(store, riverside, tmp_path):
    (plan,) = store.plan(riverside)
    files = check_stored_plan(store, plan, tmp_path)
    assert dayweave.solve(*files).value == pytest.approx(plan.value)
    assert dayweave.solve(known.RIVERSIDE, known.COMMUTER).value == pytest.approx(plan.value)


def test_planning_again_keeps_earlier_paths_and_rewrites_only_what_changed(
    store, riverside, tmp_path
):
    root = "MATCH (:Traveller {scenario: $scenario})-[:HAS]->(root:Supernetwork) RETURN root.key"
    plans = store.plan(riverside)
    first = one(store, root, riverside)
    plans += store.plan(riverside, force=True)
    assert one(store, root, riverside) == first
    store.add_travellers(riverside, ERRAND | {"id": "commuter"})
    plans += store.plan(riverside, "commuter")
    assert one(store, root, riverside) != first
    history = """MATCH (plan:Plan {scenario: $scenario})-[:STARTS_AT]->(start)
                 MATCH path = (start)(()-[step:STEP WHERE step.plan = plan.id]->())+(:End)
                 WITH plan, path ORDER BY plan.created
                 RETURN collect([plan.id, plan.current, length(path)])"""
    assert one(store, history, riverside) == [
        [plan.id, plan is plans[-1], len(plan.steps)] for plan in plans
    ]
    check_stored_plan(store, plans[-1], tmp_path)


def test_alternatives_and_hindsight_plans_are_stored(store, riverside):
    (plan,) = store.plan(riverside, alternatives=3)
    assert len(plan.alternatives) == 3
    assert store.show(riverside, "commuter") == plan
    assert (
        one(
            store,
            "MATCH (:Alternative)-[:ALTERNATIVE_TO]->(best {scenario: $scenario}) "
            "RETURN count(best)",
            riverside,
        )
        == 3
    )
    (timed,) = store.plan(riverside, "commuter", timing="hindsight")
    assert store.show(riverside, "commuter") == timed
    assert timed.value == pytest.approx(
        dayweave.solve(known.RIVERSIDE, known.COMMUTER, timing="hindsight").value
    )


def test_a_day_at_home_is_a_path_too(store, riverside, tmp_path):
    store.add_travellers(
        riverside, ERRAND | {"activities": [ERRAND["activities"][0] | {"skip": 0.1}]}
    )
    (plan,) = store.plan(riverside, "errand")
    assert (plan.skipped, plan.value) == (("shop",), 0.1)
    check_stored_plan(store, plan, tmp_path)


def test_an_infeasible_traveller_does_not_stop_the_rest(store, riverside):
    store.add_travellers(riverside, ERRAND | {"id": "a-rush", "day": ["08:00", "08:20"]})
    assert [plan.traveller for plan in store.plan(riverside)] == ["commuter"]
    with pytest.raises(dayweave.Infeasible, match="home by 08:20"):
        store.plan(riverside, "a-rush")
    rush, commuter = store.travellers(riverside)
    assert "no plan is feasible" in rush["failure"] and commuter["value"] > 0


def test_bad_input_leaves_the_store_as_it_was(store, riverside, tmp_path):
    before, csv = size(store), tmp_path / "points.csv"
    csv.write_text("point,probability,component,zone,minutes\n1,1,route:ring-raod,07:00,3\n")
    attempts = {
        "did you mean 'market'": lambda: store.add_travellers(
            riverside, ERRAND, ERRAND | {"id": "b", "home": "markt"}
        ),
        "is also in": lambda: store.add_travellers(riverside, ERRAND, ERRAND),
        "already a scenario": lambda: store.create_scenario(riverside, riverside),
        "line 2: component": lambda: store.create_scenario("other", riverside, support_points=csv),
        "2023-06-13": lambda: store.create_scenario("other", riverside, date="13/06/2023"),
        "places": lambda: store.load_city(riverside, network={"name": "empty"}),
        "used by": lambda: store.remove_city(riverside),
        "did you mean 'commuter'": lambda: store.plan(riverside, "comuter"),
    }
    for words, attempt in attempts.items():
        with pytest.raises(dayweave.InputError, match=words):
            attempt()
    assert size(store) == before


def test_names_stay_text_and_removal_takes_only_what_is_ours(store, name, tmp_path):
    name += '\'}) DETACH DELETE n // `$x` "é"'
    theirs = "(:City {name: $name})-[:HAS]->(:State {scenario: $name, traveller: $name})"
    store.query(f"CREATE {theirs}", {"name": name}, write=True)
    before = size(store)
    store.load_city(name, network=known.RIVERSIDE)
    store.create_scenario(name, name)
    for minutes in (5, 6):
        store.add_travellers(
            name,
            ERRAND | {"id": name, "activities": [{"id": name, "at": "market", "minutes": minutes}]},
        )
        check_stored_plan(store, store.plan(name, alternatives=1)[0], tmp_path)
    store.remove_scenario(name)
    store.remove_city(name)
    assert size(store) == before
    store.query(f"MATCH path = {theirs} DELETE path", {"name": name}, write=True)
