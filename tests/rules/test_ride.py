"""The bus takes 6 minutes to the shop, and boarding and alighting 1 each. The way back is on foot.

So the plain day by bus is (1 + 6 + 1 + 20 + 10) × 0.05 = 1.9.
"""

import pytest
from pytest import approx

import dayweave
from tiny import ERRAND, WALK, network, solve, steps, traveller

BACK = WALK | {"from": "shop", "to": "home", "one_way": True}
BUS = {"id": "1", "mode": "bus", "stops": ["home", "shop"], "minutes": [6], "departures": ["08:10"]}


def town(*lines, **more):
    return network([BACK], {"depot": {}}, lines=list(lines), **more)


def test_a_ride_takes_boarding_its_run_and_alighting():
    plan = solve(town(BUS), traveller())
    assert (plan.value, steps(plan, "stay")[0]["until"]) == (approx(1.9), "08:09")


def test_the_network_sets_the_minutes_to_board_and_alight():
    assert solve(town(BUS, board=3, alight=0), traveller()).value == approx(1.9 + 0.05)


def test_a_fare_is_paid_once_and_by_the_minute_aboard():
    plan = solve(town(BUS | {"fare": 2, "cost_per_minute": 0.5}), traveller())
    assert (plan.value, plan.money) == approx((1.9 + 0.5, 2 + 6 * 0.5))


def test_each_boarding_has_its_disutility():
    assert solve(town(BUS), traveller(preferences={"boarding": 0.4})).value == approx(2.3)


def test_the_modes_rate_is_that_of_the_departure_and_only_aboard():
    # One is at the stop at 08:09, but the 6 minutes aboard cost the 0.2 of 08:10.
    preferences = {"modes": {"bus": {"08:00": 0.01, "08:10": 0.2}}}
    plan = solve(town(BUS), traveller(preferences=preferences))
    assert plan.value == approx(1.9 - 0.3 + 1.2)


def test_a_trip_keeps_its_lateness_and_one_waits_for_it():
    # It comes from the depot 4 minutes late on half the days. One must be there for the other
    # half, and so waits 4 × 0.025 on those; the run itself is as long as ever.
    bus = BUS | {"stops": ["depot", "home", "shop"], "minutes": [5, 6]}
    plan = solve(town(bus), traveller(), [(0.5, {}), (0.5, {("line:1:1", "08:00"): 4})])
    assert plan.value == approx(1.9 + 0.5 * 0.1)
    assert steps(plan, "ride")[0]["end"] == {
        "earliest": "08:22",
        "median": "08:22",
        "latest": "08:26",
    }


def test_a_segments_delay_is_that_of_the_minute_at_which_the_trip_really_leaves():
    # Due to leave home at 07:58, it leaves at 08:02, and so meets the 9 minutes and not the 1.
    bus = BUS | {"stops": ["depot", "home", "shop"], "minutes": [5, 6], "departures": ["07:53"]}
    delays = {("line:1:1", "07:00"): 4, ("line:1:2", "07:00"): 1, ("line:1:2", "08:00"): 9}
    assert solve(town(bus), traveller(), [(1, delays)]).value == approx(1.9 + 9 * 0.05)


def test_a_late_trip_can_be_caught():
    # It is due at 08:15, before the day begins, but comes at 08:25.
    bus = BUS | {"stops": ["depot", "home", "shop"], "minutes": [5, 6]}
    plan = solve(town(bus), traveller(day=["08:20", "12:00"]), [(1, {("line:1:1", "08:00"): 10})])
    assert plan.value == approx(1.9)


def test_the_display_favours_the_trip_that_is_due_first_whatever_it_costs():
    # The express leaves 2 minutes later and is due 1 sooner, so it is taken: 3 minutes less
    # aboard, and its fare of 10.
    express = BUS | {"id": "X", "minutes": [3], "departures": ["08:12"], "fare": 10}
    plan = solve(town(BUS, express), traveller())
    assert (plan.value, steps(plan, "ride")[0]["lines"]) == (approx(1.9 - 0.15 + 1), ["X"])


def test_a_tie_goes_to_the_first_line_in_the_file():
    dear = BUS | {"id": "dear", "fare": 10}
    assert solve(town(dear, BUS), traveller()).value == approx(2.9)
    assert solve(town(BUS, dear), traveller()).value == approx(1.9)


def test_lines_of_another_mode_are_another_ride():
    tram = BUS | {"id": "T", "mode": "tram", "minutes": [3], "departures": ["08:12"], "fare": 10}
    assert solve(town(BUS, tram), traveller()).value == approx(1.9)


def test_a_plan_that_strands_on_any_day_is_infeasible():
    # On one day in a hundred the errand overruns the last bus home.
    lines = [BUS, BUS | {"id": "2", "stops": ["shop", "home"], "departures": ["08:40"]}]
    days = [(0.99, {}), (0.01, {("activity:errand@shop", "08:00"): 3})]
    with pytest.raises(dayweave.Infeasible):
        solve(network([], lines=lines), traveller(ERRAND, reliability=0.5), days)
