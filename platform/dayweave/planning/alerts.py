"""Finds the alerts that bear on a plan."""

from collections.abc import Iterator

from dayweave.city.city import City
from dayweave.city.clocks import clock_on
from dayweave.model.clock import DAY
from dayweave.planning.live_rides import serving
from dayweave.realtime.situation import Ridden, Situation
from dayweave.results.figures import AlertFacts
from dayweave.results.plan import Plan, Step
from dayweave.routing.transit.service import Service, service_on

_LATE = 10  # minutes by which a vehicle that is taken may be behind its times


def alerts_on(plan: Plan, today: Situation, city: City) -> list[AlertFacts]:
    """Those on its rides, and those that take service away near its places."""
    if not today.figures()["alert_counts"]["active"]:
        return []
    places = {
        name: (facts["lat"], facts["lon"]) for name, facts in plan.places.items() if "lat" in facts
    }
    ends = plan.steps[-1].end.latest
    service = service_on(city, today.day, max(ends, DAY - 1))
    rides = [
        ride
        for step in plan.steps
        if service and step.kind == "ride"
        for ride in _ridden(service, plan, step)
    ]
    begins = plan.steps[0].start.earliest
    return today.alerts_for(rides, list(places.values()), (begins, ends))


def _ridden(service: Service, plan: Plan, step: Step) -> Iterator[Ridden]:
    """The trips that a ride may be made on."""
    clock = clock_on(service.timetable, service.day)
    leaves = step.begins or step.start
    for each in serving(service, plan, step):
        pattern = service.patterns[each.line]
        times = pattern.times[:, each.board, 1]
        latest = leaves.latest + service.sign(each.line).headway
        yield Ridden(
            trips=pattern.trips[(times >= leaves.earliest - _LATE) & (times <= latest)],
            stops=each.stops,
            start=clock.elapsed(step.start.earliest),
            end=clock.elapsed(step.end.latest),
        )
