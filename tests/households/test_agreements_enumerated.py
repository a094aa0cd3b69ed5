"""Holds the search for an agreement to the enumeration of them all.

DAYWEAVE_HOUSEHOLDS=1000 tries so many.
"""

import json
import math
import os

import pytest

import dayweave
import known
from agreements import Enumeration, as_traveller, keepers_of, random_household
from dayweave.planning import solving
from evaluator import World

SEEDS = int(os.environ.get("DAYWEAVE_HOUSEHOLDS", "30"))


@pytest.mark.parametrize("case", known.HOUSEHOLDS, ids=lambda case: case.name)
def test_known_value_from_files(case):
    plan = dayweave.solve(case / "network.yaml", case / "household.yaml", case / "support.csv")
    assert plan.optimal and all(each.optimal for each in plan.plans)
    assert plan.value == pytest.approx(known.expected(case)["committed"], abs=1e-5)


def decided(agreement):
    """Who does what, and where they meet."""
    return agreement["tasks"], [each["option"] for each in agreement["together"].values()]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_best_of_all_agreements(seed, tmp_path, monkeypatch):
    # Why one member's day is infeasible is of no interest here, and takes long to find out.
    monkeypatch.setattr(solving, "explain", lambda *_: dayweave.Infeasible(""))
    files = random_household(seed, tmp_path)
    household = json.loads(files[1].read_text())
    every = Enumeration(files, tmp_path)
    ranked = every.ranked(household)
    if ranked[0][0] == math.inf:
        with pytest.raises(dayweave.Infeasible, match="house: no agreement is feasible"):
            dayweave.solve(*files)
        return

    plan = dayweave.solve(*files, alternatives=3)
    assert plan.optimal and plan.value == pytest.approx(ranked[0][0], abs=1e-4)
    assert every.value(household, plan.agreement) == pytest.approx(plan.value, abs=1e-4)
    for member, own in zip(household["members"], plan.plans, strict=True):
        world = World(*every.files_of(as_traveller(household, member, plan.agreement)))
        assert world.replay(own.to_dict()["steps"]) == pytest.approx(own.value, abs=1e-6)

    listed = [{"agreement": plan.agreement, "value": plan.value}, *plan.alternatives]
    values = [each["value"] for each in listed]
    assert values == pytest.approx(sorted(values), abs=1e-4)
    assert values == pytest.approx(
        [every.value(household, e["agreement"]) for e in listed], abs=1e-4
    )
    passed_over = values[-1] - 1e-4 if len(plan.alternatives) == 3 else math.inf
    shown = [decided(each["agreement"]) for each in listed]
    assert all(decided(each) in shown for value, each in ranked if value < passed_over)

    drivers = keepers_of(household, "car") if "car" in household["vehicles"] else []
    assert (plan.second_car is not None) == (len(drivers) > 1)
    if plan.second_car:
        best = min(every.ranked(with_a_car(household, each))[0][0] for each in drivers)
        assert plan.second_car["value"] == pytest.approx(best, abs=1e-4)


def with_a_car(household, owner):
    members = [
        each | {"vehicles": [*each.get("vehicles", []), "car"]} if each["id"] == owner else each
        for each in household["members"]
    ]
    return household | {"members": members}
