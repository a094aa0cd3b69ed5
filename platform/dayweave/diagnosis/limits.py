"""A traveller's limits, one by one: how to loosen each, and how to say it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dayweave.model.clock import LAST_MINUTE, clock
from dayweave.model.traveller import Activity, Option, Traveller

MOST_SHIFT = 24 * 60


class Limit(NamedTuple):
    """`kind` is day_start, day_end, opening, closing, start_by or after; `earlier` is the activity
    that comes first.
    """

    kind: str
    activity: str = ""
    earlier: str = ""


def limits_of(traveller: Traveller) -> list[Limit]:
    """Every limit on time and order, the most general first."""
    found = [Limit("day_end"), Limit("day_start")]
    for activity in traveller.activities:
        found += [
            Limit(kind="after", activity=activity.id, earlier=earlier) for earlier in activity.after
        ]
        for kind in ("opening", "closing", "start_by"):
            found += (
                [Limit(kind=kind, activity=activity.id)]
                if times_of(traveller, Limit(kind=kind, activity=activity.id))
                else []
            )
    return found


def times_of(traveller: Traveller, limit: Limit) -> list[int]:
    """The minutes that a limit names: one for each option that differs."""
    if not limit.activity:
        return [traveller.day[limit.kind == "day_end"]]
    options = next(
        activity for activity in traveller.activities if activity.id == limit.activity
    ).options()
    if limit.kind == "start_by":
        return sorted({option.start_by for option in options if option.start_by is not None})
    windows = [option.window for option in options if option.window and limit.kind != "after"]
    return sorted({window[limit.kind == "closing"] for window in windows})


def only(traveller: Traveller, activities: set[str]) -> Traveller:
    """The traveller with just these activities."""
    kept = [
        activity.model_copy(
            update={"after": [earlier for earlier in activity.after if earlier in activities]}
        )
        for activity in traveller.activities
        if activity.id in activities
    ]
    return traveller.model_copy(update={"activities": kept})


def loosened(traveller: Traveller, shifts: Mapping[Limit, int]) -> Traveller:
    """The traveller with each of these limits eased by so many minutes. An `after` is dropped."""

    def eased(span: tuple[int, int], start: Limit, end: Limit) -> tuple[int, int]:
        return max(span[0] - shifts.get(start, 0), 0), min(
            span[1] + shifts.get(end, 0), LAST_MINUTE
        )

    def option(each: Option, name: str) -> Option:
        window = each.window and eased(
            each.window, Limit(kind="opening", activity=name), Limit(kind="closing", activity=name)
        )
        start_by = (
            None
            if each.start_by is None
            else each.start_by + shifts.get(Limit(kind="start_by", activity=name), 0)
        )
        return each.model_copy(update={"window": window, "start_by": start_by})

    def activity(each: Activity) -> Activity:
        after = [
            earlier
            for earlier in each.after
            if Limit(kind="after", activity=each.id, earlier=earlier) not in shifts
        ]
        return each.model_copy(
            update={"after": after, "at": [option(entry, each.id) for entry in each.options()]}
        )

    day = eased(traveller.day, Limit("day_start"), Limit("day_end"))
    return traveller.model_copy(
        update={"day": day, "activities": [activity(each) for each in traveller.activities]}
    )


def stated(traveller: Traveller, limit: Limit) -> dict[str, Any]:
    """A limit as JSON data, with its words."""
    times = " or ".join(map(clock, times_of(traveller, limit)))
    text = {
        "day_start": f"you leave home no earlier than {times}",
        "day_end": f"you must be home by {times}",
        "opening": f"{limit.activity} opens at {times}",
        "closing": f"{limit.activity} closes at {times}",
        "start_by": f"{limit.activity} must start by {times}",
        "after": f"{limit.activity} comes after {limit.earlier}",
    }[limit.kind]
    return {"limit": limit.kind, "activity": limit.activity or None, "text": text}


def remedy(traveller: Traveller, limit: Limit, minutes: int) -> dict[str, Any]:
    """The least easing of a limit that helps, as JSON data with its words."""
    if limit.kind == "after":
        return stated(traveller, limit) | {
            "text": f"let {limit.activity} come before {limit.earlier}"
        }
    times = times_of(traveller, limit)
    earlier = limit.kind in ("day_start", "opening")
    need = {
        "day_start": "you would have to leave by",
        "day_end": "you cannot be back before",
        "opening": "you would have to start it by",
        "closing": "you cannot be finished there before",
        "start_by": "you cannot be there before",
    }[limit.kind]
    change = f"{minutes} min {'earlier' if earlier else 'later'}"
    fact = f"{need} {clock(times[0] + (-minutes if earlier else minutes))} ({change})"
    said = stated(traveller, limit)
    return said | {
        "minutes": minutes,
        "text": f"{said['text']}; {fact if len(times) == 1 else f'{change} would do'}",
    }
