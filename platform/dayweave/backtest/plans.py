"""Takes a scenario's stored plans, one after another, through the observed days."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dayweave.backtest.replaying import on_time_by_day
from dayweave.backtest.running import Running
from dayweave.backtest.tally import Tested
from dayweave.errors import Infeasible, InputError
from dayweave.formats.reading import Read, read
from dayweave.model.problem import Problem, zones_in_force
from dayweave.model.shorthand import spelt_out
from dayweave.model.support import SupportPoints
from dayweave.model.traveller import Traveller
from dayweave.planning.days import resampled
from dayweave.planning.reuse import KnownChoiceSets
from dayweave.planning.world import World
from dayweave.progress import advance, quietly
from dayweave.results.plan import Plan
from dayweave.store import choice_sets, plans, scenarios, travellers
from dayweave.store.database import Database, batches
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
        people = {}
        for record in travellers.records(db, name, current):
            plan = current[record.id]
            if reason := _unfit(plan, world.are_present_inputs(record, plan.inputs)):
                left_out[reason] += 1
            else:
                people[record.id] = replace(read(Traveller, record.data()), origin=record.origin)
        inputs = {key: world.choice_inputs(spelt_out(each.model)) for key, each in people.items()}
        stored = choice_sets.read(db, inputs.values())
        for key, traveller in people.items():
            known = KnownChoiceSets(stored.get(inputs[key]))
            try:
                with quietly():  # its warnings were given when it was planned
                    tested = _tested(world, traveller, known, current[key], running, supplied)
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


def _tested(
    world: World,
    traveller: Read[Traveller],
    known: KnownChoiceSets,
    plan: Plan,
    running: Running,
    supplied: SupportPoints | None,
) -> Tested:
    network, person = world.personalise(traveller, known, by_trip=False)
    person = world.with_uncertainty(person)
    undisturbed = SupportPoints.undisturbed(zones_in_force(network, person))
    supernetwork = Supernetwork(Problem.whole_day(network, person, undisturbed))
    path = path_of(supernetwork, plan)
    lines = world.choice_set(spelt_out(traveller.model), known).lines
    others = _other_delays(supernetwork, path, len(running.days), supplied)
    return Tested(
        traveller=plan.traveller,
        plan=str(plan.id),
        reliability=person.reliability,
        claimed=plan.simulated["on_time"] if plan.simulated else plan.on_time,
        on_time=on_time_by_day(supernetwork, path, lines, running, others),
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
