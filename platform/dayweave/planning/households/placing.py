"""Puts a household's members on their networks, so that they can meet."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dayweave.errors import Infeasible
from dayweave.formats.reading import Read
from dayweave.model.agreement import Meeting
from dayweave.model.household import Household, JointActivity, Member
from dayweave.model.network import Network
from dayweave.model.problem import zones_in_force
from dayweave.model.shorthand import spelt_out
from dayweave.model.traveller import Activity, Option, Traveller
from dayweave.progress import quietly

Place = Callable[[Read[Traveller]], tuple[Network, Traveller]]


class Placed(NamedTuple):
    """A member's open day, with the ids of their network for places."""

    network: Network
    traveller: Read[Traveller]


class _Where(NamedTuple):
    """A meeting before its options are numbered."""

    way: object  # the number of a written option, or else its place on the map and its terms
    start: int


def open_day(household: Read[Household], member: Member) -> Read[Traveller]:
    """Spelt out, with a `day` that has room for each start of their joint activities."""
    model = household.model
    day = spelt_out(model.open_day(member))
    if any(len(joint.starts) > 1 for joint in model.together):
        earliest = _day_with_one_start(model, member, min)
        latest = _day_with_one_start(model, member, max)
        day = day.model_copy(update={"day": (min(*earliest, *latest), max(*earliest, *latest))})
    return Read(
        model=day,
        origin=household.origin,
        document=household.document,
        in_source=partial(model.location_of, member),
    )


def _day_with_one_start(
    household: Household, member: Member, which: Callable[[list[int]], int]
) -> tuple[int, int]:
    together = [
        joint.model_copy(update={"starts": [which(joint.starts)]}) if joint.starts else joint
        for joint in household.together
    ]
    return spelt_out(household.model_copy(update={"together": together}).open_day(member)).day


def placed_members(
    household: Read[Household], place: Place
) -> tuple[dict[str, Placed], dict[str, list[Meeting]]]:
    """The members by their ids, with the same time zones; and each joint activity's meetings."""
    days = {each.id: open_day(household, each) for each in household.model.members}
    placed = {}
    for member, day in days.items():
        network, traveller = place(day)
        placed[member] = Placed(network=network, traveller=replace(day, model=traveller))
    for task in household.model.tasks:
        doers = household.model.doers(task)
        if task.skip is None and not any(_activity(placed[each], task.id).at for each in doers):
            _insist(days[doers[0]], task.id, place)
    meetings = {}
    for joint in household.model.together:
        theirs = {each: placed[each] for each in household.model.participants(joint.id)}
        options = {member: _by_meeting(each, joint, theirs) for member, each in theirs.items()}
        common = _in_common(household.model, joint, options)
        meetings[joint.id] = _numbered(common)
        for member, own in options.items():
            day = _with(placed[member].traveller, joint.id, at=[own[each] for each in common])
            placed[member] = placed[member]._replace(traveller=day)
    return _on_same_zones(placed), meetings


def _activity(placed: Placed, name: str) -> Activity:
    return next(each for each in placed.traveller.model.activities if each.id == name)


def _with(traveller: Read[Traveller], name: str, **changes: object) -> Read[Traveller]:
    activities = [
        each.model_copy(update=changes) if each.id == name else each
        for each in traveller.model.activities
    ]
    return replace(traveller, model=traveller.model.model_copy(update={"activities": activities}))


def _insist(day: Read[Traveller], task: str, place: Place) -> None:
    """Raise the reason that a task has no place."""
    with quietly():
        place(_with(day, task, skip=None))


def _by_meeting(
    placed: Placed, joint: JointActivity, everyone: Mapping[str, Placed]
) -> dict[_Where, Option]:
    """A member's options for a joint activity, each under what all who take part call it."""
    written = [option.place for option in joint.at for _ in joint.start_minutes()]
    is_as_written = all(
        [option.place for option in _activity(each, joint.id).at] == written
        for each in everyone.values()
    )
    options: dict[_Where, Option] = {}
    for number, option in enumerate(_activity(placed, joint.id).options()):
        place = placed.network.places[str(option.place)]
        way: object = number // len(joint.start_minutes())
        if not is_as_written:
            terms = option.model_dump_json(exclude={"place", "window", "start_by"})
            way = place.lat, place.lon, terms
        options.setdefault(_Where(way=way, start=option.start_by or 0), option)
    return options


def _in_common(
    household: Household, joint: JointActivity, options: Mapping[str, Mapping[_Where, Option]]
) -> list[_Where]:
    first, *others = options.values()
    if common := [where for where in first if all(where in each for each in others)]:
        return common
    raise Infeasible(
        f"{household.id}: no place for {joint.id} suits all of {', '.join(options)}; name a place, "
        "or raise the `count` of those to `find`.",
        {"household": household.id},
    )


def _numbered(common: list[_Where]) -> list[Meeting]:
    ways = list(dict.fromkeys(each.way for each in common))
    return [Meeting(option=ways.index(each.way), start=each.start) for each in common]


def _on_same_zones(placed: dict[str, Placed]) -> dict[str, Placed]:
    in_force = (zones_in_force(each.network, each.traveller.model) for each in placed.values())
    zones = sorted(set().union(*in_force))
    return {
        member: each._replace(network=each.network.model_copy(update={"zones": zones}))
        for member, each in placed.items()
    }
