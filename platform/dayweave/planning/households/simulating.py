"""How a household fares when its members meet the same days."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import ByDay, Float64
from dayweave.model.clock import parse_time
from dayweave.planning.days import SUPPLIED, days_for
from dayweave.results.household import AgreementFacts, HandoverFigures, SimulatedTogether
from dayweave.results.plan import Plan
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import replay, slack, totals
from dayweave.supernetwork.retracing import path_of
from dayweave.supernetwork.simulation import share_on_time
from dayweave.supernetwork.steps.outcome import STRANDED, Outcome
from dayweave.uncertainty.days import DayModel


class Planned(NamedTuple):
    """A member's plan, what it runs through, and any source of fresh days for that."""

    plan: Plan
    supernetwork: Supernetwork
    model: DayModel | None


class _Use(NamedTuple):
    """When a member first takes a vehicle from home, and when they last bring it back.

    Either is infinite on a day when they never do, and `back` is 0 if they never have it.
    """

    taken: Float64[ByDay]
    back: Float64[ByDay]


def simulate_together(
    members: Sequence[Planned], agreement: AgreementFacts, skipped: float, days: int, seed: int
) -> SimulatedTogether:
    """`skipped` is the disutility of the tasks that nobody does.

    Once a member has been replanned, the cost of their morning is not known, so none is `expected`.
    """
    spare: Float64[ByDay] | float = np.inf
    disutility: Float64[ByDay] | float = skipped
    uses = {}
    for plan, supernetwork, model in members:
        path = path_of(supernetwork, plan)
        outcomes = replay(supernetwork, path, days_for(supernetwork, path, model, days, seed))
        spare = np.minimum(spare, slack(outcomes))
        disutility = disutility + totals(outcomes).disutility
        for vehicle in agreement["vehicles"]:
            uses[plan.traveller, vehicle] = _use(outcomes, vehicle, supernetwork.problem.home)
    is_whole_day = not any(each.plan.resumed for each in members)
    ended = np.extract(np.isfinite(disutility) & is_whole_day, disutility)
    handovers = []
    for vehicle, keeping in agreement["vehicles"].items():
        if at := keeping["handover"]:
            first, second = keeping["keepers"]
            back = uses[first, vehicle].back
            handover: HandoverFigures = {
                "vehicle": vehicle,
                "from": first,
                "to": second,
                "at": at,
                "failed": round(float(np.mean(back > parse_time(at))), 6),
                "kept_waiting": round(float(np.mean(back > uses[second, vehicle].taken)), 6),
            }
            handovers.append(handover)
    everyone = share_on_time(np.asarray(spare) >= 0)
    simulated = SimulatedTogether(
        days=days,
        on_time=everyone["on_time"],
        interval=everyone["interval"],
        expected=round(float(ended.mean()), 6) if len(ended) else None,
        handovers=handovers,
    )
    if not any(each.model for each in members):
        simulated["drawn_from"] = SUPPLIED
    return simulated


def _use(outcomes: Sequence[Outcome], vehicle: str, home: str) -> _Use:
    days = len(outcomes[0].start)
    still_going = np.ones(days, np.bool_)
    taken = np.full(days, np.inf)
    back = np.zeros(days)
    for outcome in outcomes:
        if outcome.boarded:
            still_going &= outcome.boarded.line != STRANDED
        if (outcome.move.mode, outcome.move.place) != (vehicle, home):
            continue
        if outcome.move.kind == "pick":
            taken = np.minimum(taken, np.where(still_going, outcome.begins, np.inf))
            back = np.where(still_going, np.inf, back)
        else:
            back = np.where(still_going, outcome.end, back)
    return _Use(taken=taken, back=back)
