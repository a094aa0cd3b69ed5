"""Plans as a MATSim population, version 6: the median day, with one unrouted leg for each trip."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import IO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pyproj import Transformer

from dayweave.model.clock import clock
from dayweave.model.traveller import Attribute, Traveller
from dayweave.progress import log
from dayweave.results.plan import Plan, Step, mode_rank
from dayweave_loaders.matsim import DEGREES, projection
from dayweave_loaders.matsim.attributes import write_attributes
from dayweave_loaders.population.recorded import is_home

_HEAD = """<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE population SYSTEM "http://www.matsim.org/files/dtd/population_v6.dtd">
<population>
"""
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(kw_only=True)
class _Activity:
    """One of MATSim's, with the `trip` to it. It `is_stay` unless it is one of the traveller's."""

    type: str
    place: str | None
    start: int
    end: int
    trip: list[Step]
    is_stay: bool
    attributes: dict[str, Attribute] = field(default_factory=dict)


def write_matsim(days: Iterable[tuple[Plan, Traveller]], file: IO[str], crs: str | None) -> None:
    """Coordinates are in `crs`, or else in degrees."""
    project = projection(DEGREES, crs or DEGREES)

    def write(element: Element) -> None:
        indent(element, level=1)
        file.write(f"  {_NOT_XML.sub('?', tostring(element, encoding='unicode'))}\n")

    file.write(_HEAD)
    population = Element("population")
    write_attributes(population, {"coordinateReferenceSystem": crs or DEGREES})
    write(population[0])
    with_new_tours = []
    for plan, traveller in days:
        activities = _joined(_activities(plan, traveller))
        is_recorded = all(each.prefer_start or each.rate == 0 for each in traveller.activities)
        if is_recorded:
            activities = _without_pauses(activities)
        write(_person(plan, traveller, activities, project))
        if is_recorded and any(each.is_stay for each in activities[1:-1]):
            with_new_tours.append(plan.traveller)
    file.write("</population>\n")
    if with_new_tours:
        log.warning(
            "%s plans go home between activities where the traveller's own day does not (%s).",
            f"{len(with_new_tours):,}",
            ", ".join(with_new_tours[:3]) + ", ..." * (len(with_new_tours) > 3),
        )


def _time(minute: int) -> str:
    return f"{clock(minute)}:00"


def _person(
    plan: Plan, traveller: Traveller, activities: list[_Activity], project: Transformer
) -> Element:
    person = Element("person", id=plan.traveller)
    own = {"weight": traveller.weight, "zone": traveller.zone}
    given = {name: value for name, value in own.items() if value is not None}
    write_attributes(person, {**given, **traveller.attributes})
    day = SubElement(person, "plan", selected="yes", score=str(-plan.expected))
    for activity in activities:
        tag = {"type": activity.type, **_where(plan, activity.place, project)}
        if activity is not activities[0]:
            day.append(_leg(activity))
            tag["start_time"] = _time(activity.start)
        if activity is not activities[-1]:
            tag["end_time"] = _time(activity.end)
        write_attributes(SubElement(day, "activity", tag), activity.attributes)
    return person


def _activities(plan: Plan, traveller: Traveller) -> Iterator[_Activity]:
    own = {activity.id: activity for activity in traveller.activities}
    first = plan.steps[0]
    last = plan.steps[-1]
    trip: list[Step] = []

    def stay(kind: str, place: str | None, start: int, end: int) -> _Activity:
        return _Activity(type=kind, place=place, start=start, end=end, trip=trip, is_stay=True)

    if first.kind != "stay":
        yield stay("underway", first.origin or first.place, 0, first.start.median)
    for step in plan.steps:
        if step.kind == "stay":
            named = traveller.start_type if step is first and not plan.resumed else None
            kind = named or ("home" if step.place == plan.home_place else "start")
            yield stay(kind, step.place, step.start.median, step.end.median)
            trip = []
        elif step.activity:
            activity = own.get(step.activity)  # a stale plan may have others
            yield _Activity(
                type=(activity and activity.type) or step.activity,
                place=step.place,
                start=(step.begins or step.start).median,
                end=step.end.median,
                trip=trip,
                is_stay=False,
                attributes=activity.attributes if activity else {},
            )
            trip = []
        else:
            trip = [*trip, step]
    if last.kind != "stay":
        kind = traveller.end_type or ("end" if plan.home else "home")
        yield stay(kind, plan.end_place, last.end.median, last.end.median)


def _joined(activities: Iterable[_Activity]) -> list[_Activity]:
    """A stay is one with an activity of its own type that no trip parts it from."""
    joined: list[_Activity] = []
    for each in activities:
        before = joined[-1] if joined else None
        if (
            before
            and (before.is_stay or each.is_stay)
            and not any(step.mode for step in each.trip)
            and (before.type == each.type or (is_home(before.type) and is_home(each.type)))
        ):
            before.end = each.end
            if not each.is_stay:
                before.type = each.type
                before.attributes = each.attributes
                before.is_stay = False
        else:
            joined.append(each)
    return joined


def _without_pauses(activities: list[_Activity]) -> list[_Activity]:
    """A stay just before or after an activity at the same place is part of that activity."""
    kept = activities[:1]
    for each in activities[1:]:
        before = kept[-1]
        has_moved = any(step.mode for step in each.trip)
        if not has_moved and each.is_stay and each is not activities[-1]:
            before.end = each.end
        elif not has_moved and before.is_stay and before is not activities[0]:
            kept[-1] = replace(each, start=before.start, trip=before.trip)
        else:
            kept.append(each)
    return kept


def _leg(activity: _Activity) -> Element:
    trip = activity.trip
    mode = max((step.mode for step in trip if step.mode), key=mode_rank, default="walk")
    start = trip[0].start.median if trip else activity.start
    end = trip[-1].end.median if trip else activity.start
    return Element(
        "leg",
        dep_time=_time(start),
        trav_time=_time(end - start),
        mode="pt" if any(step.kind == "ride" for step in trip) else mode,
    )


def _where(plan: Plan, place: str | None, project: Transformer) -> dict[str, str]:
    known = plan.places.get(str(place), {})
    if "lat" not in known:
        return {"facility": str(place)}
    x, y = project.transform(known["lon"], known["lat"])
    return {"x": f"{x:.6f}", "y": f"{y:.6f}"}
