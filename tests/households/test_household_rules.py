"""One rule of households a test, on the town in `families`."""

import pytest

import dayweave
import tiny
from dayweave.solver.household import prices, search
from families import couple, solve, town, worker

RUN = {"id": "run", "at": "school", "minutes": 10, "window": ["08:30", "08:50"]}
DINNER = {"id": "dinner", "at": "bistro", "minutes": 60, "starts": ["18:00", "19:00"]}


def keeping(plan):
    return tuple(plan.agreement["vehicles"]["car"].values())


def test_without_a_handover_one_walks():
    # Work is 6 each. The drive is 28 minutes and the walk 120.
    plan = solve(couple())
    assert plan.value == pytest.approx(12 + 148 * 0.05) and len(keeping(plan)[0]) == 1
    # A second car saves 92 minutes, which are 4.6, or 46 in money.
    assert (plan.second_car["more"], plan.second_car["worth"]) == pytest.approx((-4.6, 46))


def test_the_car_changes_hands_at_the_last_handover_that_suits():
    plan = solve(couple(handovers=["09:00", "11:00", "13:00", "15:00"]))
    assert plan.value == pytest.approx(12 + 56 * 0.05) and keeping(plan) == (["a", "b"], "13:00")
    assert plan.second_car["worth"] == 0


def test_a_handover_that_gains_nothing_is_not_made():
    members = [worker("a", "mill", "08:00"), {"id": "b"}]
    plan = solve(couple(members=members, handovers=["13:00"]))
    assert keeping(plan) == (["a"], None) and plan.plans[1].value == 0


@pytest.mark.parametrize("own", [{"uses": []}, {"vehicles": ["car"]}])
def test_some_never_keep_the_shared_car(own):
    members = [worker("a", "mill", "08:00", **own), worker("b", "office", "08:00")]
    plan = solve(couple(members=members))
    assert keeping(plan) == (["b"], None) and plan.second_car is None


def test_a_members_own_hours_hold_beside_the_handover():
    members = [worker("a", "mill", "08:00", available={"car": ["09:00", "22:00"]})]
    assert solve(couple(members=members)).plans[0].main_mode == "walk"


def test_a_task_goes_to_whoever_is_free_or_is_skipped_at_its_price():
    # It takes b 50 minutes on foot, while a has the car.
    household = couple(handovers=["13:00"], tasks=[RUN])
    assert solve(household).agreement["tasks"] == {"run": "b"}
    plan = solve(household | {"tasks": [RUN | {"skip": 2}]})
    assert plan.agreement["tasks"] == {"run": None} and plan.value == pytest.approx(14.8 + 2)
    assert (plan.alternatives[0]["more"], plan.alternatives[0]["members"]["b"]["more"]) == (
        pytest.approx((0.5, 2.5))
    )


def test_they_meet_when_both_can():
    plan = solve(couple(second="16:00", handovers=["13:00"], together=[DINNER]))
    assert plan.agreement["together"] == {
        "dinner": {"option": 0, "start": "19:00", "place": "bistro"}
    }
    dinners = [tiny.steps(each, "activity")[-1]["begins"]["median"] for each in plan.plans]
    assert dinners == ["19:00", "19:00"]


def test_a_day_that_is_not_given_has_room_for_the_last_start():
    late = DINNER | {"starts": ["12:00", "21:00"], "prefer_start": {"at": "21:00", "early": 1}}
    plan = solve(couple(members=[{"id": "a"}, {"id": "b"}], together=[late]))
    assert plan.agreement["together"]["dinner"]["start"] == "21:00"


def test_starts_and_handovers_after_midnight_are_on_the_next_day():
    night = {"day": ["18:00", "04:00"]}
    members = [worker("a", "mill", "22:00", **night), worker("b", "office", "01:30", **night)]
    supper = DINNER | {"at": "home", "minutes": 30, "starts": ["23:30", "00:30"]}
    plan = solve(couple(members=members, handovers=["00:45"], together=[supper]))
    assert plan.agreement["together"]["dinner"]["start"] == "24:30"
    assert keeping(plan) == (["a", "b"], "24:45")


def test_a_second_car_is_also_worth_the_task_that_it_saves():
    # Only by car is the vet within reach, and a has that. The visit costs 28 + 10 minutes, or 1.9.
    vet = {"id": "vet", "at": "office", "minutes": 10, "start": "09:00", "skip": 20}
    household = couple(members=[worker("a", "mill", "08:00"), {"id": "b"}], tasks=[vet])
    assert solve(household, town(walkable=())).second_car["worth"] == pytest.approx(181)


def test_a_task_by_a_mode_is_for_those_who_have_it():
    network = town()
    network["routes"].append(
        {"id": "cab", "from": "home", "to": "school", "mode": "taxi", "minutes": 5}
    )
    tasks = [RUN | {"mode": "taxi"}, RUN | {"id": "ride", "mode": "bike", "skip": 1}]
    household = couple(members=[{"id": "a"}, {"id": "b", "hires": ["taxi"]}], tasks=tasks)
    assert solve(household, network).agreement["tasks"] == {"run": "b", "ride": None}


def test_a_preferred_start_before_the_agreed_one_is_on_the_same_day():
    dinner = DINNER | {"at": "home", "prefer_start": {"at": "17:50", "early": 1, "late": 0.1}}
    plan = solve(couple(members=[{"id": "a"}], together=[dinner]))
    assert plan.value == pytest.approx(60 * 0.05 + 10 * 0.1)


def test_a_late_vehicle_can_make_a_day_cheaper_where_waiting_costs_less_than_staying():
    errands = [
        {"id": "early", "at": "home", "minutes": 10, "start": "06:00"},
        {"id": "work", "at": "office", "minutes": 120, "prefer_start": {"at": "14:00", "early": 1}},
    ]
    members = [{"id": "a"}, {"id": "b", "activities": errands, "preferences": {"stay": 1}}]
    assert keeping(solve(couple(members=members, handovers=["13:45"]))) == (["a", "b"], "13:45")


def test_many_tasks_are_priced_and_the_value_is_the_same(monkeypatch):
    places = ["school", "bistro", "mill", "office", "school"]
    tasks = [{"id": f"t{n}", "at": place, "minutes": 5 + n} for n, place in enumerate(places)]
    priced = solve(couple(tasks=tasks))
    monkeypatch.setattr(prices, "_FEW_WAYS", 100)
    plain = solve(couple(tasks=tasks))
    assert priced.value == pytest.approx(plain.value)
    assert priced.search["searches"] < plain.search["searches"]


def test_searches_that_are_put_off_change_nothing(monkeypatch):
    household = couple(handovers=["13:00"], tasks=[RUN], together=[DINNER])
    value = solve(household).value
    monkeypatch.setattr(search, "_LABELS", (0, 1, float("inf")))
    monkeypatch.setattr("dayweave.solver.committed.search._POINT_STEPS_BETWEEN_CHECKS", 0)
    assert solve(household).value == pytest.approx(value)


def test_a_limit_gives_the_best_so_far_with_its_gap():
    household = couple(tasks=[RUN, RUN | {"id": "shop", "window": None}], together=[DINNER])
    best = solve(household).value
    plan = dayweave.solve(town(), household, time_limit=1e-9)
    assert not plan.optimal and plan.search["stopped_by"] == "time limit"
    assert plan.value - plan.gap <= best + 1e-6 <= plan.value + 2e-6 and plan.gap > 0


def test_hindsight_is_refused():
    with pytest.raises(dayweave.InputError, match="oak: a household's timing is committed"):
        dayweave.solve(town(), couple(), timing="hindsight")


def test_members_meet_the_same_days():
    # a is home at 10:14, but 30 minutes later on one day in four: too late for the handover, and
    # for b, who leaves at 10:36. On that same day b is late for work.
    members = [
        worker(*each, reliability=0.7)
        for each in (("a", "mill", "08:00"), ("b", "office", "10:50"))
    ]
    jam = {("route:mill-road", "09:00"): 30, ("route:office-road", "09:00"): 30}
    household = couple(members=members, handovers=["10:30"])
    for member in members:
        member["preferences"] = {"late": 0}
    plan = solve(household, days=[(0.75, {}), (0.25, jam)])
    (handover,) = plan.simulated["handovers"]
    assert (handover["from"], handover["to"], handover["at"]) == ("a", "b", "10:30")
    assert handover["failed"] == handover["kept_waiting"] == pytest.approx(0.25, abs=0.02)
    assert plan.simulated["on_time"] == pytest.approx(1 - handover["failed"])


@pytest.mark.parametrize("model", ["blocks", "structured"])
def test_a_joint_activity_runs_over_for_all_at_once(model):
    dinner = DINNER | {"at": "home", "window": ["18:00", "19:10"], "delay": {"mean": 10, "sd": 8}}
    members = [{"id": name, "reliability": 0} for name in "ab"]
    household = couple(members=members, together=[dinner], uncertainty={"model": model})
    plan = dayweave.solve(town(), household)
    shares = {each.simulated["on_time"] for each in plan.plans}
    assert shares == {plan.simulated["on_time"]} and 0.3 < min(shares) < 0.7


@pytest.mark.parametrize("reliability", [0.8, 0.97])
def test_each_member_is_as_reliable_on_fresh_days_as_they_ask(reliability):
    household = couple(second="11:30", handovers=["10:20", "10:35", "10:50"])
    for member in household["members"]:
        member |= {"reliability": reliability, "preferences": {"late": 0.01}}
    plan = dayweave.solve(town(delay={"mean": 6, "sd": 6}), household)
    assert plan.optimal and keeping(plan)[0] == ["a", "b"]
    assert all(reliability - 0.01 < each.simulated["on_time"] < 1 for each in plan.plans)


def test_a_handover_that_only_the_first_points_allow_is_given_up():
    # The one point has the mean delay, with which a is home at 10:20 exactly.
    household = couple(handovers=["10:20"], uncertainty={"points": 1})
    household["members"][0]["reliability"] = 0.9
    plan = dayweave.solve(town(delay={"mean": 6, "sd": 3}), household)
    assert keeping(plan)[1] is None and plan.plans[0].simulated["on_time"] >= 0.89


def risky_errand(**more):
    """b's errand is dear but sure. a can do it cheaply, if work does not run over by much."""
    network = town()
    work = {"id": "work", "at": "mill", "minutes": 120, "start": "08:00"}
    a = {"id": "a", "reliability": 0.99, "activities": [work | {"delay": {"mean": 5, "sd": 8}}]}
    b = {"id": "b", "uses": []}
    errand = {"id": "errand", "at": "mill", "minutes": 5, "window": ["10:00", "10:20"]}
    household = couple(members=[a, b], tasks=[errand], uncertainty={"points": 1}, **more)
    return dayweave.solve(network, household)


def test_a_role_that_cannot_be_reliable_is_given_up_whatever_else_is_decided():
    starts = [f"{hour}:{minute}" for hour in (17, 18) for minute in ("00", "15", "30", "45")]
    plan = risky_errand(together=[DINNER | {"at": ["home", "bistro"], "starts": starts}])
    assert plan.optimal and plan.agreement["tasks"] == {"errand": "b"}


def test_an_agreement_in_hand_outlasts_the_time_for_tuning(caplog):
    household = couple(handovers=["10:20"], uncertainty={"points": 1})
    household["members"][0]["reliability"] = 0.9
    plan = dayweave.solve(town(delay={"mean": 6, "sd": 3}), household, time_limit=1e-9)
    is_short = plan.plans[0].simulated["on_time"] < 0.9
    assert not plan.optimal and is_short == ("as reliable as a asked" in caplog.text)
