"""A problem's limits, one by one, and how to loosen each."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from dayweave.model.clock import LAST_MINUTE
from dayweave.model.network import Parking, Place
from dayweave.model.problem import Problem
from dayweave.model.traveller import Activity, Option, among_themselves

MOST_SHIFT = 24 * 60
_OF_PARKING = {"max_stay": "max_stay", "customers": "customers", "parking_hours": "hours"}


class Limit(NamedTuple):
    """One thing that can make a day infeasible.

    | kind                                 | concerns                                   |
    | ------------------------------------ | ------------------------------------------ |
    | day_start, day_end, longest_walk     | the traveller                              |
    | opening, closing, start_by, mode     | an `activity`                              |
    | after                                | an `activity`, and the `earlier` one       |
    | available_from, available_until      | a `vehicle`                                |
    | max_stay, customers, parking_hours   | all parking for a `vehicle` away from home |
    | route_hours                          | all routes                                 |
    """

    kind: str
    activity: str = ""
    earlier: str = ""
    vehicle: str = ""

    @property
    def has_minutes(self) -> bool:
        """Whether it can be eased by degrees. Others are kept or dropped."""
        return self.kind not in ("after", "mode", "customers")


Shifts = Mapping[Limit, int]


def limits_of(problem: Problem) -> list[Limit]:
    """Every limit, the most general first."""
    traveller = problem.traveller
    found = [Limit("day_end"), Limit("day_start")]
    for activity in traveller.activities:
        found += [Limit("after", activity=activity.id, earlier=each) for each in activity.after]
        timed = [Limit(kind, activity=activity.id) for kind in ("opening", "closing", "start_by")]
        found += [limit for limit in timed if times_of(problem, limit)]
        if activity.mode:
            found.append(Limit("mode", activity=activity.id))
    for vehicle in traveller.vehicles:
        if vehicle in traveller.available:
            found += [Limit(f"available_{end}", vehicle=vehicle) for end in ("from", "until")]
        parked = [Limit(kind, vehicle=vehicle) for kind in _OF_PARKING]
        found += [limit for limit in parked if parkings_under(problem, limit)]
    if traveller.longest_walk:
        found.append(Limit("longest_walk"))
    if any(route.hours for route in problem.network.routes):
        found.append(Limit("route_hours"))
    return found


def activity_of(problem: Problem, limit: Limit) -> Activity:
    """The one that a limit concerns."""
    return next(each for each in problem.traveller.activities if each.id == limit.activity)


def times_of(problem: Problem, limit: Limit) -> list[int]:
    """The minutes of the day that a limit names: one for each option that differs."""
    traveller = problem.traveller
    if limit.kind in ("day_start", "day_end"):
        return [traveller.day[limit.kind == "day_end"]]
    if limit.kind in ("available_from", "available_until"):
        return [traveller.available[limit.vehicle][limit.kind == "available_until"]]
    if limit.kind not in ("opening", "closing", "start_by"):
        return []
    options = activity_of(problem, limit).options()
    if limit.kind == "start_by":
        return sorted({option.start_by for option in options if option.start_by is not None})
    windows = [option.window for option in options if option.window]
    return sorted({window[limit.kind == "closing"] for window in windows})


def parkings_under(problem: Problem, limit: Limit) -> dict[str, Parking]:
    """The parking that has a limit, by the name of its place."""
    return {
        place.name or key: parking
        for key, place in problem.network.places.items()
        if key != problem.home
        and (parking := place.parking.get(limit.vehicle))
        and getattr(parking, _OF_PARKING[limit.kind]) is not None
    }


def with_traveller(problem: Problem, **changes: Any) -> Problem:
    """The problem with some fields of its traveller changed."""
    return replace(problem, traveller=problem.traveller.model_copy(update=changes))


def only(problem: Problem, activities: set[str]) -> Problem:
    """The problem with just these activities."""
    kept = [each for each in problem.traveller.activities if each.id in activities]
    return with_traveller(problem, activities=among_themselves(kept))


def loosened(problem: Problem, shifts: Shifts) -> Problem:
    """The problem with each of these limits eased by so many minutes, or else dropped."""
    traveller = problem.traveller
    longest_walk = traveller.longest_walk
    if more := shifts.get(Limit("longest_walk"), 0):
        longest_walk = None if more == MOST_SHIFT else (longest_walk or 0) + more
    available = {
        vehicle: _eased(
            span,
            shifts.get(Limit("available_from", vehicle=vehicle), 0),
            shifts.get(Limit("available_until", vehicle=vehicle), 0),
        )
        for vehicle, span in traveller.available.items()
    }
    if any(limit.kind in _OF_PARKING for limit in shifts):
        places = {key: _place(place, shifts) for key, place in problem.network.places.items()}
        problem = replace(problem, network=problem.network.model_copy(update={"places": places}))
    if wider := shifts.get(Limit("route_hours"), 0):
        routes = [
            route.model_copy(update={"hours": route.hours and _eased(route.hours, wider, wider)})
            for route in problem.network.routes
        ]
        problem = replace(problem, network=problem.network.model_copy(update={"routes": routes}))
    return with_traveller(
        problem,
        day=_eased(
            traveller.day, shifts.get(Limit("day_start"), 0), shifts.get(Limit("day_end"), 0)
        ),
        activities=[_activity(each, shifts) for each in traveller.activities],
        available=available,
        longest_walk=longest_walk,
    )


def _eased(span: tuple[int, int], earlier: int, later: int) -> tuple[int, int]:
    return max(span[0] - earlier, 0), min(span[1] + later, LAST_MINUTE)


def _activity(activity: Activity, shifts: Shifts) -> Activity:
    def shift(kind: str) -> int:
        return shifts.get(Limit(kind, activity=activity.id), 0)

    def eased(option: Option) -> Option:
        window = option.window and _eased(option.window, shift("opening"), shift("closing"))
        start_by = None if option.start_by is None else option.start_by + shift("start_by")
        return option.model_copy(update={"window": window, "start_by": start_by})

    changes = {
        "at": [eased(option) for option in activity.options()],
        "after": [
            earlier
            for earlier in activity.after
            if Limit("after", activity=activity.id, earlier=earlier) not in shifts
        ],
        "mode": None if Limit("mode", activity=activity.id) in shifts else activity.mode,
    }
    return activity.model_copy(update=changes)


def _place(place: Place, shifts: Shifts) -> Place:
    def eased(vehicle: str, parking: Parking) -> Parking:
        longer = shifts.get(Limit("max_stay", vehicle=vehicle), 0)
        wider = shifts.get(Limit("parking_hours", vehicle=vehicle), 0)
        is_for_all = Limit("customers", vehicle=vehicle) in shifts
        changes = {
            "max_stay": None if parking.max_stay is None else parking.max_stay + longer,
            "hours": parking.hours and _eased(parking.hours, wider, wider),
            "customers": None if is_for_all else parking.customers,
        }
        return parking.model_copy(update=changes)

    parking = {vehicle: eased(vehicle, each) for vehicle, each in place.parking.items()}
    return place.model_copy(update={"parking": parking})
