"""Spells out what a traveller's file may leave unsaid, in the terms that the search knows."""

from graphlib import TopologicalSorter
from typing import Any, TypeVar

from dayweave.model.clock import DAY, LAST_MINUTE
from dayweave.model.traveller import DEFAULT_DAY, Activity, Option, Terms, Traveller

# A day that is not given stretches once an activity leaves less than the first of these to travel
# in, and then leaves the second.
_LEAST_TRAVEL = 60
_AMPLE_TRAVEL = 120

_Terms = TypeVar("_Terms", bound=Terms)


def spelt_out(traveller: Traveller) -> Traveller:
    """The traveller with a `day`, with times after midnight past 24:00, and with no `start` or
    `end` in an activity.
    """
    day = traveller.day if "day" in traveller.model_fields_set else None
    written = {activity.id: activity for activity in traveller.activities}
    order = TopologicalSorter({name: activity.after for name, activity in written.items()})
    options: dict[str, list[Option]] = {}
    earliest_end: dict[str, int] = {}
    for name in order.static_order():
        required = [each for each in written[name].after if written[each].skip is None]
        ready = max((earliest_end[each] for each in required), default=0)
        options[name] = [
            _at_fixed_time(_overnight(option, day, ready)) for option in written[name].options()
        ]
        earliest_end[name] = min((_earliest_end(each, ready) for each in options[name]), default=0)

    latest_starts = [max(map(_latest_start, each)) for each in options.values() if each]
    day = day or _stretched(min(latest_starts, default=DAY), max(earliest_end.values(), default=0))
    changes: dict[str, Any] = {
        "activities": [_with_options(each, options[each.id]) for each in traveller.activities],
        "day": day,
    }
    if traveller.available:
        changes["available"] = {
            vehicle: _next_day(span) if span[1] < day[0] and span[0] + DAY <= day[1] else span
            for vehicle, span in traveller.available.items()
        }
    return traveller.model_copy(update=changes)


def _with_options(activity: Activity, options: list[Option]) -> Activity:
    if options == activity.options():
        return activity
    # These hold all their own terms.
    return _without(activity, set(Terms.model_fields)).model_copy(update={"at": options})


def _next_day(span: tuple[int, int]) -> tuple[int, int]:
    return min(span[0] + DAY, LAST_MINUTE), min(span[1] + DAY, LAST_MINUTE)


def _without(terms: _Terms, names: set[str]) -> _Terms:
    return type(terms).model_construct(
        **{name: getattr(terms, name) for name in terms.model_fields_set - names}
    )


def _overnight(option: Option, day: tuple[int, int] | None, ready: int) -> Option:
    """A time that is past means the next morning: in a day or a window that passes midnight, and
    after activities that are not `ready` until then.
    """
    changes: dict[str, Any] = {}
    first, last = day or (0, LAST_MINUTE)
    if ready >= DAY:
        first = max(first, ready)
    window = option.window
    is_past = window and first > max(window[1] - (option.minutes or 0), window[0])
    if window and is_past and window[0] + DAY <= last:
        window = changes["window"] = _next_day(window)
    spans = [(first, last)]
    if window and window[1] - window[0] < DAY:  # or else it only says when the option opens
        spans.append(window)

    def meant(minute: int) -> int:
        is_next_day = any(minute < since and minute + DAY <= until for since, until in spans)
        return minute + DAY * is_next_day

    for name in ("start", "start_by"):
        if (minute := getattr(option, name)) is not None:
            changes[name] = meant(minute)
    if preferred := option.prefer_start:
        changes["prefer_start"] = preferred.model_copy(update={"at": meant(preferred.at)})
    return option.model_copy(update=changes)


def _at_fixed_time(option: Option) -> Option:
    """`start` is both the opening and `start_by`. `end` gives the minutes, or else the closing."""
    if option.start is None:
        return option
    opening, closing = option.window or (0, LAST_MINUTE)
    changes: dict[str, Any] = {"start_by": option.start}
    if option.end is not None:
        minutes = (option.end - option.start) % DAY
        if option.minutes is None:
            changes["minutes"] = minutes
        else:
            closing = min(closing, option.start + minutes)
    opening = max(opening, option.start)
    changes["window"] = opening, max(closing, opening)
    return _without(option, {"start", "end"}).model_copy(update=changes)


def _stretched(latest_start: int, earliest_end: int) -> tuple[int, int]:
    """The default day, or a longer one if an activity must begin early or end late."""
    first, last = DEFAULT_DAY
    if latest_start < first + _LEAST_TRAVEL:
        first = max(latest_start - _AMPLE_TRAVEL, 0)
    if earliest_end > last - _LEAST_TRAVEL:
        last = min(earliest_end + _AMPLE_TRAVEL, LAST_MINUTE)
    return first, last


def _earliest_end(option: Option, ready: int) -> int:
    opening = option.window[0] if option.window else 0
    return max(ready, opening) + (option.minutes or 0)


def _latest_start(option: Option) -> int:
    closing = option.window[1] if option.window else LAST_MINUTE
    start_by = LAST_MINUTE if option.start_by is None else option.start_by
    return min(start_by, closing - (option.minutes or 0))
