"""What a world's live data, if it has any, adds to planning and to a plan."""

import json

from dayweave.errors import Infeasible
from dayweave.model.clock import clock
from dayweave.model.network import Network
from dayweave.model.problem import Problem
from dayweave.planning.live import sets_out_before
from dayweave.planning.told import Told
from dayweave.planning.world import World
from dayweave.results.figures import Realtime
from dayweave.results.live import alert_text
from dayweave.results.plan import Plan

_MOST_ALERTS = 3  # in an error


def overtaken_at(world: World, problem: Problem, plan: Plan) -> int | None:
    """The minute of any live data, if that is after a plan sets out but within its day."""
    now = world.today.minute if world.today else None
    if now is None or not sets_out_before(plan, now):
        return None
    return now if now < problem.traveller.day[1] else None


def told_as_ridden(world: World, told: Told, plan: Plan, problem: Problem) -> Told:
    """What a traveller has told, with the rest following the trips as they really ran."""
    from dayweave.planning.live_rides import as_ridden
    from dayweave.routing.transit.service import service_on

    city = world.ground
    assert world.today is not None and not isinstance(city, Network)
    service = service_on(city, world.today.day, plan.steps[-1].end.latest)
    return as_ridden(told, plan, problem.network, service)


def with_closures(world: World, error: Infeasible) -> Infeasible:
    """The same error, saying so if there is live data, and what that takes away."""
    if world.today is None:
        return error
    closures = map(alert_text, world.today.closing_alerts()[:_MOST_ALERTS])
    note = "That is with live data; `dayweave plan` without it gives the ordinary plan."
    reason = "\n".join([str(error), note, *closures])
    return Infeasible(reason, error.to_dict() | {"reason": reason})


def realtime_of(world: World, problem: Problem, plan: Plan) -> Realtime | None:
    """What a new plan says of any live data."""
    live = world.live
    today = world.today
    if live is None or today is None:
        return None
    from dayweave.planning.alerts import alerts_on

    city = world.ground
    assert not isinstance(city, Network)
    figures = today.figures(alerts_on(plan, today, city))
    figures["snapshots"] = live.snapshots
    if live.standing:
        figures["standing"] = json.loads(live.standing)
    if not plan.resumed and problem.traveller.day[0] == today.minute:
        figures["not_before"] = clock(problem.traveller.day[0])
    elif not plan.resumed and sets_out_before(plan, today.minute):
        figures["sets_out_earlier"] = True
    return figures
