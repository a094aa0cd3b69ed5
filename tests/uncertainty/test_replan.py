import json

import pytest

import dayweave
from stored import PATHS

TRAFFIC = {"mean": 20, "sd": 8}
NETWORK = {
    "zones": ["06:00", "12:00"],
    "places": {"home": {}, "office": {"parking": {"car": {}}}, "shop": {"name": "The Shop"}},
    "routes": [
        {
            "id": "motorway",
            "from": "home",
            "to": "office",
            "mode": "car",
            "minutes": 10,
            "delay": TRAFFIC,
        },
        {
            "id": "lanes",
            "from": "office",
            "to": "home",
            "mode": "car",
            "minutes": 36,
            "one_way": True,
        },
        {"id": "path", "from": "office", "to": "shop", "mode": "walk", "minutes": 5},
    ],
}
TRAVELLER = {
    "id": "p",
    "home": "home",
    "vehicles": ["car"],
    "activities": [
        {
            "id": "work",
            "at": "office",
            "minutes": 420,
            "window": ["09:00", "17:00"],
            "afterwards": {"walk": 3},
        },
        {"id": "buy", "at": "shop", "minutes": 10, "after": ["work"], "window": ["09:00", "18:00"]},
    ],
}


@pytest.fixture
def planned(store, name):
    def plan(temporal=0.8, points=None):
        store.load_city(name, network=NETWORK)
        settings = {"uncertainty": {"spatial": 0.8, "temporal": temporal}}
        store.create_scenario(name, name, settings=settings, support_points=points)
        store.add_travellers(name, TRAVELLER)
        return store.plan(name)[0]

    return plan


def routes(plan):
    return [step.route for step in plan.steps if step.mode == "car"]


@pytest.mark.parametrize(("temporal", "way_home"), [(0.8, "lanes"), (0.0, "motorway")])
def test_a_bad_morning_changes_the_evening_only_if_they_correlate(
    store, name, planned, temporal, way_home
):
    assert routes(planned(temporal)) == ["motorway", "motorway"]
    assert routes(store.replan(name, "p", "12:00", seen={"car": 38})) == [way_home]


def test_supplied_points_are_reweighted_by_what_was_seen(store, name, planned, tmp_path):
    rows = [
        f"{p},route:motorway,{zone},{m}"
        for p, m in (("a,0.8", 5), ("b,0.2", 40))
        for zone in ("06:00", "12:00")
    ]
    (tmp_path / "days.csv").write_text(
        "\n".join(["point,probability,component,zone,minutes", *rows])
    )
    planned(points=tmp_path / "days.csv")
    assert routes(store.replan(name, "p", "12:00")) == ["motorway"]
    assert routes(store.replan(name, "p", "12:00", seen={"motorway@08:30": 35})) == ["lanes"]


def test_the_remainder_is_the_new_current_plan_and_costs_what_is_left(store, name, planned, cli):
    first = planned()
    code, out, _ = cli(
        "replan", name, "p", "--time", "16:30", "--done", "work", "--place", "office", "--json"
    )
    plan = store.show(name, "p")
    assert (code, json.loads(out)) == (0, plan.to_dict())
    assert plan.resumed["vehicle_at"] == "office"
    assert [step.kind for step in plan.steps] == [
        "route",
        "activity",
        "route",
        "pick",
        "route",
        "park",
    ]
    assert plan.value == pytest.approx(sum(step.disutility for step in first.steps[-6:]))
    assert plan.steps[0].disutility == pytest.approx(5 * 0.05 * 3)
    assert len(store.query(PATHS, {"scenario": name, "traveller": "p"})) == 1
    assert store.simulate(name, "p") == plan.simulated
    history = store.query(
        "MATCH (p:Plan {scenario: $s}) RETURN p.current AS current ORDER BY p.created", {"s": name}
    )
    assert [row["current"] for row in history] == [False, True]


def test_replanning_twice_keeps_what_was_done_and_seen(store, name, planned):
    planned()
    store.replan(name, "p", "12:00", seen={"car": 38})
    plan = store.replan(name, "p", "16:30", place="The Shop", done=["work", "buy"])
    assert (routes(plan), plan.steps[0].origin, len(plan.resumed["seen"])) == (["lanes"], "shop", 1)


@pytest.mark.parametrize("time", ["05:00", "07:00", "08:59", "16:07", "16:40", "19:00", "23:00"])
def test_any_time_of_day_can_be_resumed(store, name, planned, time):
    planned()
    plan = store.replan(name, "p", time)
    assert [*plan.resumed["done"], *(step.activity for step in plan.steps if step.activity)] == [
        "work",
        "buy",
    ]


def test_when_it_is_too_late_the_least_bad_plan_is_given(store, name, planned):
    planned()
    plan = store.replan(name, "p", "17:55", place="office", done=["work"])
    assert plan.on_time == 0
    assert plan.parts["lateness"] == pytest.approx(10 * 0.5)


@pytest.mark.parametrize(
    ("told", "message"),
    [
        ({"place": "ofice"}, "did you mean 'office'"),
        ({"done": ["wrok"]}, "did you mean 'work'"),
        ({"vehicle": "bike"}, "has no 'bike'"),
        ({"vehicle_at": "shop"}, "cannot stand at shop"),
        ({"seen": {"motorwy": 4}}, "did you mean 'motorway'"),
        ({"seen": {"car": -4}}, "a delay is from 0"),
    ],
)
def test_a_state_that_cannot_be_is_refused_and_the_plan_stays(store, name, planned, told, message):
    plan = planned()
    with pytest.raises(dayweave.InputError, match=message):
        store.replan(name, "p", "12:00", **told)
    assert store.show(name, "p").id == plan.id
