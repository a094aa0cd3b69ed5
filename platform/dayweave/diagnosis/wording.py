"""How to say a limit, and the least easing of it that helps. Both are JSON data with a `text`."""

from typing import Any

from dayweave.diagnosis.limits import Limit, activity_of, parkings_under, times_of
from dayweave.model.clock import LAST_MINUTE, wall_clock
from dayweave.model.problem import Problem

_MOST_PLACES_NAMED = 3


def name_of(problem: Problem, place: str) -> str:
    """A place as the traveller knows it."""
    return "home" if place == problem.home else problem.network.places[place].name or place


def stated(problem: Problem, limit: Limit) -> dict[str, Any]:
    """A limit."""
    return {"limit": limit.kind, "activity": limit.activity or None, "text": _text(problem, limit)}


def _text(problem: Problem, limit: Limit) -> str:
    if limit.kind in ("max_stay", "customers", "parking_hours"):
        return _of_parking(problem, limit)
    if limit.kind == "route_hours":
        return _of_routes(problem)
    if limit.kind == "mode":
        return f"you must come to {limit.activity} by {activity_of(problem, limit).mode}"
    times = " or ".join(map(wall_clock, times_of(problem, limit)))
    end = name_of(problem, problem.end)
    return {
        "day_start": f"you leave {name_of(problem, problem.start.place)} no earlier than {times}",
        "day_end": f"you must be {end if end == 'home' else f'at {end}'} by {times}",
        "opening": f"{limit.activity} opens at {times}",
        "closing": f"{limit.activity} closes at {times}",
        "start_by": f"{limit.activity} must start by {times}",
        "after": f"{limit.activity} comes after {limit.earlier}",
        "available_from": f"the {limit.vehicle} is yours from {times}",
        "available_until": f"the {limit.vehicle} must be home by {times}",
        "longest_walk": f"you walk at most {problem.traveller.longest_walk} min at a time",
    }[limit.kind]


def _of_parking(problem: Problem, limit: Limit) -> str:
    places = []
    for name, parking in parkings_under(problem, limit).items():
        if limit.kind == "max_stay":
            name += f" ({parking.max_stay} min)"
        elif limit.kind == "parking_hours":
            name += f" ({'–'.join(map(wall_clock, parking.hours or ()))})"
        places.append(name)
    more = ", ..." if len(places) > _MOST_PLACES_NAMED else ""
    rule = {
        "max_stay": "has a longest stay",
        "customers": "is for customers only",
        "parking_hours": "has opening hours",
    }[limit.kind]
    return f"{limit.vehicle} parking {rule} at {', '.join(places[:_MOST_PLACES_NAMED])}{more}"


def _of_routes(problem: Problem) -> str:
    ways = [
        f"by {route.mode} from {name_of(problem, route.origin)} "
        f"to {name_of(problem, route.destination)} ({_span(*route.hours)})"
        for route in problem.network.routes
        if route.hours
    ]
    more = ", ..." if len(ways) > _MOST_PLACES_NAMED else ""
    return f"some ways are open only at times: {', '.join(ways[:_MOST_PLACES_NAMED])}{more}"


def _span(opens: int, closes: int) -> str:
    if closes == LAST_MINUTE:
        return f"from {wall_clock(opens)}"
    return f"{wall_clock(opens)}–{wall_clock(closes)}" if opens else f"until {wall_clock(closes)}"


def remedy(problem: Problem, limit: Limit, minutes: int) -> dict[str, Any]:
    """The least easing of a limit that helps."""
    said = stated(problem, limit)
    if limit.has_minutes:
        return said | {
            "minutes": minutes,
            "text": f"{said['text']}; {_need(problem, limit, minutes)}",
        }
    text = {
        "after": f"let {limit.activity} come before {limit.earlier}",
        "mode": f"come to {limit.activity} by any mode",
        "customers": f"leave the {limit.vehicle} in customers' parking while you go elsewhere",
    }[limit.kind]
    return said | {"text": text}


def _need(problem: Problem, limit: Limit, minutes: int) -> str:
    if limit.kind == "longest_walk":
        return f"`longest_walk: {(problem.traveller.longest_walk or 0) + minutes}` would do"
    if limit.kind in ("max_stay", "parking_hours", "route_hours"):
        return f"{minutes} min longer would do"
    times = times_of(problem, limit)
    is_earlier = limit.kind in ("day_start", "opening", "available_from")
    change = f"{minutes} min {'earlier' if is_earlier else 'later'}"
    if len(times) > 1:
        return f"{change} would do"
    need = {
        "day_start": "you would have to leave by",
        "day_end": f"you cannot be {'back' if problem.end == problem.home else 'there'} before",
        "opening": "you would have to start it by",
        "closing": "you cannot be finished there before",
        "start_by": "you cannot be there before",
        "available_from": "you would need it by",
        "available_until": "it cannot be back before",
    }[limit.kind]
    return f"{need} {wall_clock(times[0] + (-minutes if is_earlier else minutes))} ({change})"
