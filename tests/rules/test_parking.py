"""The drive takes 4 minutes. A car is picked up in 1 and parked in 3, at home as at the shop.

So the plain day by car is (1 + 4 + 3 + 20 + 1 + 4 + 3) × 0.05 = 1.8.
"""

import pytest
from pytest import approx

import dayweave
from tiny import DRIVE, WALK, network, solve, steps, traveller

DRIVER = traveller(vehicles=["car"])


def with_parking(at_home=None, **terms):
    places = {"shop": {"parking": {"car": terms}}}
    places |= {"home": {"parking": {"car": at_home}}} if at_home else {}
    return network([DRIVE], places)


def test_a_car_is_picked_up_and_parked_at_both_ends():
    plan = solve(with_parking(), DRIVER)
    kinds = ["stay", "pick", "route", "park", "activity", "pick", "route", "park"]
    assert (plan.value, [step.kind for step in plan.steps]) == (approx(1.8), kinds)


def test_a_bike_is_parked_in_one_minute():
    town = network([DRIVE | {"mode": "bike"}], {"shop": {"parking": {"bike": {}}}})
    assert solve(town, traveller(vehicles=["bike"])).value == approx(1.8 - 2 * 2 * 0.05)


def test_a_place_has_its_own_minutes():
    # Seven more to park and one more to pick up.
    assert solve(with_parking(park=10, pick=2), DRIVER).value == approx(1.8 + 8 * 0.05)


def test_the_fee_is_paid_on_parking():
    plan = solve(with_parking(fee=3), DRIVER)
    assert (plan.value, steps(plan, "park")[0]["money"]) == approx((1.8 + 0.3, 3))


def test_the_meter_runs_from_the_end_of_parking_to_the_start_of_the_pick_up():
    # Only the errand's 20 minutes count, at 0.1 each.
    plan = solve(with_parking(fee_per_hour=6), DRIVER)
    assert (plan.value, plan.money) == approx((1.8 + 0.2, 2))


def test_the_meter_runs_while_walking_from_the_car():
    # The car stands at a lot 10 minutes from the shop, for 40 minutes: 1.8 + 1 + 40 × 0.1 × 0.1.
    routes = [DRIVE | {"to": "lot"}, WALK | {"from": "lot"}]
    town = network(routes, {"lot": {"parking": {"car": {"fee_per_hour": 6}}}})
    assert solve(town, DRIVER).value == approx(3.2)


def test_home_never_charges_but_has_its_minutes():
    town = with_parking(at_home={"park": 1, "fee": 50, "fee_per_hour": 50})
    assert solve(town, DRIVER).value == approx(1.8 - 2 * 0.05)


def test_nothing_is_done_where_the_car_cannot_be_left():
    with pytest.raises(dayweave.Infeasible):
        solve(network([DRIVE]), DRIVER)


def test_the_car_must_come_home():
    # Driving there and walking back would take 4 + 10, but the road back takes 60. So one walks.
    routes = [WALK, DRIVE | {"one_way": True}, DRIVE | {"id": "long", "minutes": 60}]
    plan = solve(network(routes, {"shop": {"parking": {"car": {}}}}), DRIVER)
    assert (plan.value, plan.main_mode) == (approx(2.0), "walk")
