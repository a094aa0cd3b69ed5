"""The two ends of a day, and its tours."""

from dataclasses import replace

import pytest
from pytest import approx

import dayweave
from dayweave.model.problem import Position
from dayweave.model.request import Request
from dayweave.planning import solving
from dayweave.planning.problem_files import read_problem
from dayweave.solver.budget import Budget
from dayweave.supernetwork.product import Supernetwork
from tiny import DRIVE, ERRAND, WALK, network, solve, steps, traveller

MORNING = ERRAND | {"window": ["08:00", "08:20"]}
EVENING = {"id": "swim", "at": "pool", "minutes": 20, "window": ["18:00", "18:20"]}
TO_POOL = WALK | {"id": "lane", "to": "pool"}


def test_the_stay_that_opens_the_day_is_free():
    plan = solve(network(), traveller(MORNING, preferences={"stay": 1}))
    assert (plan.value, steps(plan, "stay")[0]["until"]) == (approx(2.0), "07:50")


def test_a_stay_between_tours_costs_its_minutes():
    # Two plain tours, and home from 08:30 to 17:50: 4 + 560 × 0.001.
    person = traveller(MORNING, EVENING, preferences={"stay": 0.001})
    plan = solve(network([WALK, TO_POOL], {"pool": {}}), person)
    assert (plan.value, steps(plan, "stay")[1]["until"]) == (approx(4.56), "17:50")


def test_ending_after_the_day_is_lateness():
    # Home at 08:40, five minutes late.
    plan = solve(network(), traveller(day=["08:00", "08:35"], reliability=0))
    assert (plan.value, plan.steps[-1].disutility) == approx((2 + 2.5, 0.5 + 2.5))


@pytest.mark.parametrize("day_end", [45, 39, 38, 10])
def test_one_who_pays_for_lateness_can_set_out_again_however_late_it_is(day_end):
    # Two plain tours with no stay between, which end at 09:20, and 0.5 for each minute late.
    town = network([WALK, TO_POOL], {"pool": {}}, zones=["08:00"])
    swim = {"id": "swim", "at": "pool", "minutes": 20}
    person = traveller(ERRAND, swim, day=["08:00", f"08:{day_end}"], reliability=0)
    assert solve(town, person).value == approx(4 + (80 - day_end) * 0.5)


def test_a_plan_visits_no_node_twice():
    # Going home between two errands at the shop would cost 1, and come back to the node at which
    # the first ended. So one waits there from 08:20 to 18:00: 1 + 2 + 580 × 0.025.
    plan = solve(network(), traveller(MORNING, EVENING | {"at": "shop"}))
    assert plan.value == approx(17.5)


def between(start, end, town, person, **more):
    problem = replace(read_problem(town, person), start=start, end=end, **more)
    return solving.solve(Supernetwork(problem), Request(), Budget()).plan


def test_a_day_starts_where_its_problem_says():
    # Only the errand and the walk home.
    assert between(Position("shop"), "home", network(), traveller()).value == approx(1.5)


def test_a_day_ends_where_its_problem_says():
    # To the shop, the errand, and on to the pool in 3 minutes: 33 × 0.05, which fills the day.
    town = network([WALK, WALK | {"id": "on", "from": "pool", "minutes": 3}], {"pool": {}})
    plan = between(Position("home"), "pool", town, traveller(day=["08:00", "08:33"]))
    assert (plan.value, plan.steps[-1].destination) == (approx(1.65), "pool")


def test_a_vehicle_may_stay_parked_where_the_day_ends():
    # (1 + 4 + 3 + 20) × 0.05.
    town = network([DRIVE], {"shop": {"parking": {"car": {}}}})
    assert between(Position("home"), "shop", town, traveller(vehicles=["car"])).value == approx(1.4)


def test_but_not_anywhere_else():
    routes = [DRIVE | {"to": "lot"}, WALK | {"from": "lot"}]
    town = network(routes, {"lot": {"parking": {"car": {}}}})
    with pytest.raises(dayweave.Infeasible):
        between(Position("home"), "shop", town, traveller(vehicles=["car"]))


def test_a_day_that_is_under_way_pays_for_its_first_stay():
    # From 06:00 until 07:50 at 0.01.
    person = traveller(MORNING, preferences={"stay": 0.01})
    plan = between(Position("home"), "home", network(), person, under_way=True)
    assert plan.value == approx(2 + 1.1)
