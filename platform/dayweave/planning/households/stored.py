"""A stored household's problem, and its members' under the stored agreement."""

import json
from collections.abc import Mapping
from dataclasses import replace

from dayweave.formats.reading import Read, read
from dayweave.model.agreement import Agreement, HouseholdProblem
from dayweave.model.household import Household
from dayweave.model.problem import Problem
from dayweave.planning.households.agreeing import Fresh
from dayweave.planning.households.placing import open_day, placed_members
from dayweave.planning.reliability import make_reliable
from dayweave.planning.reuse import KnownChoiceSets
from dayweave.planning.world import World, beginning
from dayweave.progress import Stages
from dayweave.solver.budget import Budget
from dayweave.store.travellers import TravellerRecord


def household_of(record: TravellerRecord) -> Read[Household]:
    """A member's."""
    return read(Household, json.loads(record.household_definition or "{}"), record.origin)


def household_in(
    world: World,
    household: Read[Household],
    known: Mapping[str, KnownChoiceSets],
    budget: Budget,
    stages: Stages,
    not_before: int = 0,
) -> tuple[HouseholdProblem, dict[str, Fresh]]:
    """With the members' sources of fresh days, unless the scenario has points of its own."""
    with stages.timing("personalise"), budget.paused():
        placed = placed_members(
            household, lambda day: world.network_for_points(day, known[day.model.id])
        )
        usual = {
            member.id: world.usual_network(open_day(household, member), known[member.id])
            for member in household.model.members
        }
    days = {}
    fresh = {}
    with stages.timing("support points"):
        for member, (network, day) in placed.items():
            begun = replace(day, model=beginning(day.model, not_before))
            days[member], model = world.on_points(network, begun, budget)
            if model:
                fresh[member] = Fresh(model=model, at_usual_prices=usual[member])
    return HouseholdProblem(household=household.model, days=days), fresh


def under_agreement(
    problem: HouseholdProblem, record: TravellerRecord, fresh: Fresh | None
) -> Problem:
    """A member's own problem, on points that are tuned to any fresh days."""
    assert record.agreement is not None
    role = Agreement.from_dict(json.loads(record.agreement)).role_of(record.id)
    if fresh:
        day = problem.in_role(record.id, role)
        support = make_reliable(day, fresh.model, Budget(), fresh.at_usual_prices).support
        days = {**problem.days, record.id: replace(problem.days[record.id], support=support)}
        problem = replace(problem, days=days)
    return problem.as_traveller(record.id, role)
