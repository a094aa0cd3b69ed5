"""The errand overruns by 0, 10 or 40 minutes, so the three days are worth 2, 2.5 and 4."""

import pytest
from pytest import approx

import dayweave
from tiny import ERRAND, network, solve, traveller

OVERRUN = "activity:errand@shop", "08:00"
DAYS = [(0.6, {}), (0.3, {OVERRUN: 10}), (0.1, {OVERRUN: 40})]
AT_EIGHT = ERRAND | {"window": ["08:00", "12:00"], "start_by": "08:00"}


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("expected", 0.6 * 2 + 0.3 * 2.5 + 0.1 * 4),
        ("worst", 4),
        ({"quantile": 0.6}, 2),  # reached exactly
        ({"quantile": 0.61}, 2.5),
        ({"cvar": 0.8}, (0.1 * 2.5 + 0.1 * 4) / 0.2),  # the middle day is split
    ],
    ids=str,
)
def test_an_objective(objective, value):
    assert solve(network(), traveller(AT_EIGHT, objective=objective), DAYS).value == approx(value)


def test_reliability_is_the_least_share_of_days_with_no_lateness():
    # The worst day ends at 09:10, 30 minutes late: 2.35 + 0.1 × 30 × 0.5.
    person = traveller(AT_EIGHT, day=["06:00", "08:40"])
    plan = solve(network(), person | {"reliability": 0.9}, DAYS)
    assert (plan.value, plan.on_time) == approx((3.85, 0.9))
    with pytest.raises(dayweave.Infeasible):
        solve(network(), person | {"reliability": 0.91}, DAYS)


def test_a_day_that_was_late_once_stays_a_late_day():
    # One day is late for the first errand only and another for the second only. Each errand is on
    # time on 70% of days, but the whole day on 40%.
    first = ERRAND | {"window": ["08:00", "08:20"]}
    second = ERRAND | {"id": "second", "window": ["09:00", "09:20"]}
    days = [(0.4, {}), (0.3, {OVERRUN: 1}), (0.3, {("activity:second@shop", "09:00"): 1})]
    assert solve(network(), traveller(first, second, reliability=0.4), days).on_time == approx(0.4)
    with pytest.raises(dayweave.Infeasible):
        solve(network(), traveller(first, second, reliability=0.5), days)


def test_with_hindsight_each_day_sets_out_as_suits_it():
    # The walk there takes 10 or 18 minutes. A committed plan leaves at 07:42, and waits 8 minutes
    # on the quick day: 2 + 0.5 × 8 × 0.05 + 0.5 × 8 × 0.025. With hindsight nobody waits.
    days = [(0.5, {}), (0.5, {("route:path", "07:00"): 8})]
    assert solve(network(), traveller(AT_EIGHT), days).value == approx(2.3)
    assert solve(network(), traveller(AT_EIGHT), days, timing="hindsight").value == approx(2.2)
