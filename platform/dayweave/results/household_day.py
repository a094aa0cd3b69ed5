"""A household's median day: each member's trips and stops, and where the shared vehicles are."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from dayweave.results.household import HouseholdPlan
from dayweave.results.plan import Plan, Step


class Episode(NamedTuple):
    """A trip from door to door, an activity, or a stay at home."""

    kind: Literal["trip", "activity", "stay"]
    steps: list[Step]

    @property
    def start(self) -> int:
        """The median minute of setting out, or of beginning the activity."""
        first = self.steps[0]
        is_waited_for = first.kind in ("activity", "pick")
        return (first.begins if is_waited_for and first.begins else first.start).median

    @property
    def end(self) -> int:
        """The median minute at which it is over."""
        return self.steps[-1].end.median

    @property
    def origin(self) -> str:
        """The place where it begins."""
        return str(self.steps[0].origin or self.steps[0].place)

    @property
    def destination(self) -> str:
        """The place where it ends."""
        return str(self.steps[-1].destination or self.steps[-1].place)

    @property
    def activity(self) -> str | None:
        """Its id, if it is one."""
        return self.steps[0].activity

    @property
    def modes(self) -> list[str]:
        """Those of a trip in their order. Walking counts only if there is no other."""
        used = list(dict.fromkeys(step.mode for step in self.steps if step.mode))
        return [mode for mode in used if mode != "walk"] or used


class VehicleSpell(NamedTuple):
    """A time that a vehicle is away from home: parked at a named `place`, or else in use."""

    keeper: str
    start: int
    end: int
    place: str | None


class Lift(NamedTuple):
    """A trip to or from a joint activity on which a member could be the driver's passenger."""

    activity: str
    way: Literal["to", "home from"]
    driver: str
    rider: str


def episodes(plan: Plan) -> list[Episode]:
    """A member's day. A trip that passes through home is two."""
    found: list[Episode] = []
    for step in plan.steps:
        if step.kind in ("activity", "stay"):
            found.append(Episode(kind="activity" if step.activity else "stay", steps=[step]))
        elif found and _goes_on(plan, found[-1], step):
            found[-1].steps.append(step)
        else:
            found.append(Episode(kind="trip", steps=[step]))
    return found


def _goes_on(plan: Plan, trip: Episode, step: Step) -> bool:
    is_home = bool(trip.modes) and trip.destination == plan.home_place
    return trip.kind == "trip" and (step.kind == "park" or not is_home)


def attendees(household: HouseholdPlan, joint: str) -> list[str]:
    """The members who take part in a joint activity."""
    return [
        plan.traveller
        for plan in household.plans
        if any(step.activity == joint for step in plan.steps)
        or (plan.resumed and joint in plan.resumed["done"])
    ]


def is_together(household: HouseholdPlan, episode: Episode) -> bool:
    """Whether it is a joint activity of several members."""
    joint = episode.activity or ""
    return joint in household.agreement["together"] and len(attendees(household, joint)) > 1


def vehicle_spells(household: HouseholdPlan, vehicle: str) -> list[VehicleSpell]:
    """A shared vehicle's day, in order. Between these spells it is at home."""
    plans = {plan.traveller: plan for plan in household.plans}
    keepers = household.agreement["vehicles"][vehicle]["keepers"]
    present = [plans[keeper] for keeper in keepers if keeper in plans]  # some may have left since
    return [spell for plan in present for spell in _spells_with(plan, vehicle)]


def _spells_with(plan: Plan, vehicle: str) -> Iterator[VehicleSpell]:
    changes: list[tuple[int, str | None]] = []  # from when it stands where; None while in use
    if plan.resumed and plan.resumed["vehicle"] == vehicle:
        changes.append((plan.steps[0].start.median, plan.resumed["vehicle_at"]))
    for step in plan.steps:
        if (step.kind, step.vehicle) == ("pick", vehicle):
            changes.append(((step.begins or step.start).median, None))
        elif (step.kind, step.vehicle) == ("park", vehicle):
            changes.append((step.end.median, step.place))
    for (start, place), (end, _) in pairwise([*changes, (plan.returns, None)]):
        if place != plan.home_place and start < end:
            name = None if place is None else plan.name_of(place)
            yield VehicleSpell(keeper=plan.traveller, start=start, end=end, place=name)


class _Way(NamedTuple):
    """A member's trip to or from a joint activity, which they could begin once they are `ready`."""

    member: str
    trip: Episode
    ready: int
    other_end: object  # equal for members at one place, though their networks' ids differ


def lifts(household: HouseholdPlan) -> Iterator[Lift]:
    """Where members go from one place to a joint activity, or home from it, and one drives."""
    for joint in household.agreement["together"]:
        there = [way for plan in household.plans for way in _ways_to(plan, joint)]
        back = [way for plan in household.plans for way in _ways_home(plan, joint)]
        for driver, rider in _sharing(there):
            yield Lift(activity=joint, way="to", driver=driver, rider=rider)
        for driver, rider in _sharing(back):
            yield Lift(activity=joint, way="home from", driver=driver, rider=rider)


def _ways_to(plan: Plan, joint: str) -> Iterator[_Way]:
    ready = 0
    for trip, following in pairwise(episodes(plan)):
        if trip.kind == "trip" and following.activity == joint:
            is_home = trip.origin == plan.home_place
            place = None if is_home else plan.places.get(trip.origin, trip.origin)
            yield _Way(member=plan.traveller, trip=trip, ready=ready, other_end=place)
        ready = trip.start if trip.kind == "stay" else trip.end


def _ways_home(plan: Plan, joint: str) -> Iterator[_Way]:
    for before, trip in pairwise(episodes(plan)):
        if before.activity == joint and trip.modes and trip.destination == plan.home_place:
            yield _Way(member=plan.traveller, trip=trip, ready=0, other_end=None)


def _sharing(ways: list[_Way]) -> Iterator[tuple[str, str]]:
    """Each driver with a rider. One who has a vehicle of their own to move is none."""
    drivers = [way for way in ways if way.trip.modes == ["car"]]
    for rider in ways:
        if any(step.vehicle for step in rider.trip.steps) or rider in drivers:
            continue
        for driver in drivers:
            if driver.other_end == rider.other_end and rider.ready <= driver.trip.start:
                yield driver.member, rider.member
                break
