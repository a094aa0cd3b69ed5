"""Results have the keys that their types name, and are still the dicts that they were."""

import inspect
import json
import pickle
import typing

import pytest
from typing_extensions import is_typeddict

import dayweave
from dayweave.results import figures, household, summaries
from stored import TOWN


def fits(value, hint):
    """Whether a value is of a type, with no key missing and none to spare."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if is_typeddict(hint):
        hints = typing.get_type_hints(hint)
        has_keys = type(value) is dict and hint.__required_keys__ <= value.keys() <= hints.keys()
        return has_keys and all(fits(item, hints[key]) for key, item in value.items())
    if origin in (list, dayweave.Table):
        return isinstance(value, origin) and all(fits(item, arguments[0]) for item in value)
    if origin is dict:
        return type(value) is dict and all(fits(item, arguments[1]) for item in value.values())
    if arguments:
        return any(fits(value, each) for each in arguments)
    return hint is typing.Any or isinstance(value, int | float if hint is float else hint)


def test_the_dicts_of_a_plan(store, riverside):
    (plan,) = store.plan(riverside, alternatives=1)
    rest = store.replan(riverside, "commuter", "12:00", seen={"train": 3})
    assert fits(plan.search, figures.SearchFigures) and fits(plan.simulated, figures.Simulated)
    assert fits(plan.parts, figures.Parts) and fits(plan.places, dict[str, figures.PlaceFacts])
    assert fits(plan.alternatives[0].versus_best, figures.VersusBest)
    assert fits(rest.resumed, figures.Resumed) and rest.resumed["seen"]
    assert fits(store.travellers(riverside), dayweave.Table[summaries.TravellerRow])


def test_summaries(store, town, name):
    store.plan(town)
    store.copy_scenario(town, name, {"closed_lines": "Coast Line"})
    store.plan(name, "driver", paths_only=True)
    for result in (
        store.city(town),
        store.scenario(town),
        store.simulate(town, "driver", days=100),
        store.compare(town, name),
        store.trip(town, "West Halt", "Town Hall", date="2030-06-11"),
    ):
        hints = typing.get_type_hints(type(result))
        if isinstance(result, summaries.Simulation):
            del hints["handovers"], hints["members"]  # which only a household's has
        assert isinstance(result, dayweave.Summary) and (
            hints.keys() == result.keys() or "kind" in hints
        )
        for key, hint in hints.items():
            assert getattr(result, key) is result[key] and fits(result[key], hint), key
        assert json.loads(json.dumps(result)) == pickle.loads(pickle.dumps(result)) == result
        with pytest.raises(AttributeError):
            result.nothing  # noqa: B018


def test_the_dicts_of_a_household(store, town, name):
    store.create_scenario(name, town, date="2030-06-11")
    store.add_travellers(name, TOWN / "household.yaml")
    store.plan(name, paths_only=True)
    agreed = store.show(name, "ridge-road")
    assert fits(agreed.agreement, household.AgreementFacts)
    assert fits(agreed.search, household.AgreementSearchFigures)
    assert fits(agreed.alternatives[0], household.OtherAgreement)
    assert fits(agreed.second_car, household.SecondCar)
    simulated = store.simulate(name, "ridge-road", days=100)
    assert fits(dict(simulated), household.SimulatedTogether)
    assert simulated.handovers and list(simulated.members) == ["baker", "lifeguard"]


def test_no_public_method_takes_unnamed_options():
    methods = [each for name, each in vars(dayweave.Connection).items() if name[0] != "_"]
    for function in (dayweave.solve, dayweave.fit, dayweave.connect, *methods):
        parameters = inspect.signature(function).parameters.values()
        assert all(each.kind != each.VAR_KEYWORD for each in parameters), function
        assert all(each.annotation != each.empty or each.name == "self" for each in parameters)
    plan, plan_each = map(
        inspect.signature, (dayweave.Connection.plan, dayweave.Connection.plan_each)
    )
    assert plan.parameters == plan_each.parameters
