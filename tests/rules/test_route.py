import pytest
from pytest import approx

import dayweave
from tiny import ERRAND, WALK, network, solve, steps, traveller


def test_a_route_takes_its_minutes_both_ways():
    assert solve(network(), traveller()).value == approx(2.0)


def test_a_one_way_route_does_not_lead_back():
    # Out in 10, back the long way in 30: (10 + 20 + 30) × 0.05.
    routes = [WALK | {"one_way": True}, WALK | {"id": "long", "minutes": 30}]
    assert solve(network(routes), traveller()).value == approx(3.0)


def test_a_route_costs_money_once_and_by_the_minute():
    # Each way costs 2 + 10 × 0.3 = 5 in money: 2 + 2 × 5 × 0.1.
    plan = solve(network([WALK | {"cost": 2, "cost_per_minute": 0.3}]), traveller())
    assert (plan.value, plan.money) == approx((3.0, 10))


def test_the_delay_is_that_of_the_minute_of_setting_out():
    # Only 07:59 is in time, with its zone's 6 minutes, though most of the walk is after 08:00.
    # The way back meets the 20: (16 + 20 + 30) × 0.05.
    days = [(1, {("route:path", "07:00"): 6, ("route:path", "08:00"): 20})]
    person = traveller(ERRAND | {"start_by": "08:15"}, day=["07:59", "09:05"])
    assert solve(network(), person, days).value == approx(3.3)


def test_leaving_later_can_arrive_sooner():
    # Setting out at 07:59 arrives at 08:15, and at 08:00 at 08:10.
    person = traveller(ERRAND | {"start_by": "08:10"}, day=["07:55", "12:00"])
    plan = solve(network(), person, [(1, {("route:path", "07:00"): 6})])
    assert (plan.value, steps(plan, "stay")[0]["until"]) == (approx(2.0), "08:00")


def test_the_modes_rate_is_that_of_the_minute_of_setting_out():
    # Out at 08:00 at 0.01 for all 10 minutes, back at 0.2: 0.1 + 1 + 2.
    preferences = {"modes": {"walk": {"08:00": 0.01, "08:01": 0.2}}}
    person = traveller(day=["08:00", "12:00"], preferences=preferences)
    assert solve(network(), person).value == approx(3.1)


def test_a_route_needs_its_vehicle():
    quick = WALK | {"id": "cycleway", "mode": "bike", "minutes": 1}
    assert solve(network([WALK, quick]), traveller()).value == approx(2.0)


def test_a_route_is_taken_within_its_hours():
    # Out by the short way at 08:00; it has shut by 08:30, so back the long way: 60 × 0.05.
    routes = [WALK | {"hours": ["06:00", "08:29"]}, WALK | {"id": "long", "minutes": 30}]
    plan = solve(network(routes), traveller(day=["08:00", "12:00"]))
    assert (plan.value, [step["route"] for step in steps(plan, "route")]) == (
        approx(3.0),
        ["path", "long"],
    )


def test_a_route_that_is_not_yet_open_is_waited_for_at_home():
    plan = solve(network([WALK | {"hours": ["09:00", "12:00"]}]), traveller(day=["08:00", "12:00"]))
    assert plan.value == approx(2.0) and steps(plan, "stay")[0]["until"] >= "09:00"


def test_a_route_that_shuts_too_soon_is_named():
    with pytest.raises(dayweave.Infeasible, match=r"open only at times: by walk from home.*08:20"):
        solve(network([WALK | {"hours": ["06:00", "08:20"]}]), traveller(day=["08:00", "12:00"]))
