import pytest
from pytest import approx

import dayweave
from tiny import ERRAND, WALK, network, solve, steps, traveller

FROM_EIGHT = {"day": ["08:00", "12:00"]}
PAYS_FOR_LATENESS = FROM_EIGHT | {"reliability": 0}


def test_an_activity_has_its_own_rate_penalty_and_prices():
    # Walks 1, minutes 20 × 0.01, penalty 0.3, money (4 + 20 × 0.5) × 0.1.
    errand = ERRAND | {"rate": 0.01, "penalty": 0.3, "cost": 4, "cost_per_minute": 0.5}
    assert solve(network(), traveller(errand)).value == approx(1 + 0.2 + 0.3 + 1.4)


def test_it_waits_for_the_opening():
    # The first must start by 08:10 and ends at 08:30; the second opens 30 minutes later.
    # Walks 1, errands 2, and 30 × 0.025 for waiting, which beats walking home and back for 1.
    first = ERRAND | {"start_by": "08:10"}
    second = ERRAND | {"id": "second", "window": ["09:00", "10:00"]}
    plan = solve(network(), traveller(first, second, **FROM_EIGHT))
    assert (plan.value, plan.parts["waiting"]) == approx((3.75, 0.75))


def test_its_delay_is_that_of_the_minute_at_which_it_begins():
    # It opens at 09:00 and must begin then: (10 + 27 + 10) × 0.05.
    errand = ERRAND | {"window": ["09:00", "10:00"], "start_by": "09:00"}
    days = [(1, {("activity:errand@shop", "08:00"): 1, ("activity:errand@shop", "09:00"): 7})]
    assert solve(network(), traveller(errand), days).value == approx(2.35)


def test_starting_after_start_by_is_lateness():
    # There at 08:10, four minutes late: 2 + 4 × 0.5.
    plan = solve(network(), traveller(ERRAND | {"start_by": "08:06"}, **PAYS_FOR_LATENESS))
    assert (plan.value, plan.on_time) == approx((4.0, 0))


def test_ending_after_the_closing_is_lateness():
    # Done at 08:30, three minutes after closing: 2 + 3 × 0.5.
    errand = ERRAND | {"window": ["08:00", "08:27"]}
    assert solve(network(), traveller(errand, **PAYS_FOR_LATENESS)).value == approx(3.5)


def test_the_two_kinds_of_lateness_add_up():
    errand = ERRAND | {"start_by": "08:06", "window": ["08:00", "08:27"]}
    assert solve(network(), traveller(errand, **PAYS_FOR_LATENESS)).value == approx(2 + 7 * 0.5)


@pytest.mark.parametrize(
    ("at", "value"),
    [
        ("08:00", 2 + 10 * 0.03),  # there at 08:10 at the earliest
        ("09:00", 2.0),
        ("11:45", 2 + 15 * 0.02),  # it must begin by 11:30 to be home at noon
    ],
)
def test_a_preferred_start(at, value):
    errand = ERRAND | {"prefer_start": {"at": at, "early": 0.02, "late": 0.03}}
    assert solve(network(), traveller(errand, **FROM_EIGHT)).value == approx(value)


def test_the_cheapest_option_is_taken():
    # Half the minutes save 0.5, at a penalty of 0.2.
    errand = ERRAND | {"at": ["shop", {"place": "shop", "minutes": 10, "penalty": 0.2}]}
    plan = solve(network(), traveller(errand))
    assert (plan.value, steps(plan, "activity")[0]["option"]) == (approx(1.7), 1)


@pytest.mark.parametrize(("skip", "value", "skipped"), [(1.9, 1.9, ("errand",)), (2.1, 2.0, ())])
def test_it_is_skipped_if_that_is_cheaper(skip, value, skipped):
    plan = solve(network(), traveller(ERRAND | {"skip": skip}))
    assert (plan.value, plan.skipped) == (approx(value), skipped)


def test_afterwards_multiplies_a_modes_rate_from_then_on():
    # The walk home with the bags costs three times as much: 0.5 + 1 + 1.5.
    assert solve(network(), traveller(ERRAND | {"afterwards": {"walk": 3}})).value == approx(3.0)


def test_the_factors_of_two_activities_multiply():
    # 0.5 + 1 + 1, and 0.5 × 3 × 2 home.
    second = ERRAND | {"id": "second", "afterwards": {"walk": 2}}
    person = traveller(ERRAND | {"afterwards": {"walk": 3}}, second)
    assert solve(network(), person).value == approx(5.5)


def test_after_fixes_the_order():
    # A ring of three 10-minute walks. The bags should be carried only on the last of them, for
    # 2 + (1 + 1 + 3) × 0.5; if the post comes after the shop, it is 2 + (1 + 3 + 3) × 0.5.
    ring = [WALK, WALK | {"id": "b", "from": "post"}, WALK | {"id": "c", "to": "post"}]
    town = network(ring, {"post": {}})
    shop = ERRAND | {"afterwards": {"walk": 3}}
    post = ERRAND | {"id": "letter", "at": "post"}
    assert solve(town, traveller(shop, post)).value == approx(4.5)
    assert solve(town, traveller(shop, post | {"after": ["errand"]})).value == approx(5.5)


def test_lateness_is_not_allowed_by_default():
    with pytest.raises(dayweave.Infeasible):
        solve(network(), traveller(ERRAND | {"start_by": "08:09"}, **FROM_EIGHT))
