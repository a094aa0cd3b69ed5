"""Takes a scenario's stored plans, one after another, through the observed days."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dayweave.backtest.replaying import on_time_by_day
from dayweave.backtest.running import Running
from dayweave.backtest.tally import Tested
from dayweave.choice_set.unpriced import ChoiceSet
from dayweave.errors import Infeasible, InputError
from dayweave.formats.reading import Read, read
from dayweave.model.agreement import HouseholdProblem
from dayweave.model.network import Network
from dayweave.model.problem import Problem, zones_in_force
from dayweave.model.shorthand import spelt_out
from dayweave.model.support import SupportPoints
from dayweave.model.traveller import Traveller
from dayweave.planning.days import resampled
from dayweave.planning.givens import household_of, role_of
from dayweave.planning.households.placing import open_day, placed_members
from dayweave.planning.reuse import KnownChoiceSets
from dayweave.planning.world import World
from dayweave.progress import advance, quietly
from dayweave.results.plan import Plan
from dayweave.store import choice_sets, plans, scenarios, travellers
from dayweave.store.database import Database, batches
from dayweave.store.travellers import TravellerRecord
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import components_of
from dayweave.supernetwork.retracing import path_of
from dayweave.supernetwork.steps.outcome import Days
from dayweave.uncertainty.days import SIMULATION, DayModel

NO_PLAN = "no plan"
NO_RIDE = "no ride"
OUT_OF_DATE = "a plan that is out of date"
PART_OF_A_DAY = "a plan for the rest of a day"
LIVE = "a plan made with live data"
NOT_COVERED = "no day that the records cover"

_READ_AT_ONCE = 100
_FEWEST_DRAWS = 10  # a day, of what the records cannot know
_DRAWS = 2_000  # over all days


def tested_plans(
    db: Database, world: World, ids: Sequence[str], running: Running, left_out: Counter[str]
) -> Iterator[Tested]:
    """The travellers whose plans cannot be tested are counted in `left_out`, by what they have."""
    name = world.scenario.name
    supplied = scenarios.supplied_points(db, name) if world.scenario.support_points else None
    for number, some in enumerate(batches(ids, _READ_AT_ONCE)):
        advance("Replaying plans", number * _READ_AT_ONCE, len(ids))
        current = {plan.traveller: plan for plan in plans.each_current(db, name, some)}
        left_out[NO_PLAN] += len(some) - len(current)
        people = []
        for record in travellers.records(db, name, current):
            plan = current[record.id]
            if reason := _unfit(plan, world.are_present_inputs(record, plan.inputs)):
                left_out[reason] += 1
            else:
                people.append((record, _days_around(record)))
        inputs = {
            key: world.choice_inputs(spelt_out(day.model))
            for _, days in people
            for key, day in days.items()
        }
        stored = choice_sets.read(db, inputs.values())
        for record, days in people:
            known = {key: KnownChoiceSets(stored.get(inputs[key])) for key in days}
            try:
                with quietly():  # its warnings were given when it was planned
                    problem = _problem(world, record, days[record.id], known)
                    cut = world.choice_set(spelt_out(days[record.id].model), known[record.id])
                    tested = _tested(problem, cut, current[record.id], running, supplied)
            except (InputError, Infeasible):  # an earlier release cut another network
                left_out[OUT_OF_DATE] += 1
                continue
            if np.isnan(tested.on_time).all():
                left_out[NOT_COVERED] += 1
            else:
                yield tested
    advance("Replaying plans", len(ids), len(ids))


def _unfit(plan: Plan, is_up_to_date: bool) -> str | None:
    if plan.realtime:
        return LIVE
    if plan.stale or not is_up_to_date:
        return OUT_OF_DATE
    if plan.resumed:
        return PART_OF_A_DAY
    return None if any(step.kind == "ride" for step in plan.steps) else NO_RIDE


def _days_around(record: TravellerRecord) -> dict[str, Read[Traveller]]:
    """By id: a traveller's day, or the open days of all in their household."""
    if not record.shares:
        return {record.id: replace(read(Traveller, record.data()), origin=record.origin)}
    household = household_of(record)
    return {member.id: open_day(household, member) for member in household.model.members}


def _problem(
    world: World,
    record: TravellerRecord,
    traveller: Read[Traveller],
    known: Mapping[str, KnownChoiceSets],
) -> Problem:
    """With the city's own times, and for a member under their household's agreement."""

    def undisturbed(network: Network, person: Traveller) -> Problem:
        person = world.with_uncertainty(person)
        points = SupportPoints.undisturbed(zones_in_force(network, person))
        return Problem.whole_day(network, person, points)

    if not record.shares:
        return undisturbed(*world.personalise(traveller, known[record.id], by_trip=False))
    household = household_of(record)
    placed, meetings = placed_members(
        household, lambda each: world.personalise(each, known[each.model.id], by_trip=False)
    )
    network, day = placed[record.id]
    days = {record.id: undisturbed(network, day.model)}
    problem = HouseholdProblem(household=household.model, days=days, meetings=meetings)
    return problem.as_traveller(record.id, role_of(record))


def _tested(
    problem: Problem,
    choice_set: ChoiceSet,
    plan: Plan,
    running: Running,
    supplied: SupportPoints | None,
) -> Tested:
    supernetwork = Supernetwork(problem)
    path = path_of(supernetwork, plan)
    others = _other_delays(supernetwork, path, len(running.days), supplied)
    return Tested(
        traveller=plan.traveller,
        plan=str(plan.id),
        reliability=problem.traveller.reliability,
        claimed=plan.simulated["on_time"] if plan.simulated else plan.on_time,
        on_time=on_time_by_day(supernetwork, path, choice_set.lines, running, others),
    )


def _other_delays(
    supernetwork: Supernetwork, path: Hops, days: int, supplied: SupportPoints | None
) -> Days:
    """Draws of a path's delays off transit: from the scenario's own points, or else its model."""
    problem = supernetwork.problem
    hops = tuple(hop for hop in path if supernetwork.moves[hop.move].kind != "ride")
    needed = components_of(supernetwork, hops)
    count = days * max(_DRAWS // days, _FEWEST_DRAWS)
    if supplied:
        return resampled(supplied, needed, count, seed=0)
    model = DayModel(problem.network, problem.traveller)
    is_certain = needed.isdisjoint(model.moments.names)
    return model.first_days(SIMULATION, days if is_certain else count, needed)
