"""Puts a household's members on their networks, so that they can meet."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dayweave.errors import Infeasible
from dayweave.formats.reading import Read
from dayweave.model.household import Household, Member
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


def open_day(household: Read[Household], member: Member) -> Read[Traveller]:
    """Spelt out, with a `day` that has room for each start of their joint activities."""
    model = household.model
    days: list[int] = []
    for start in (min, max):
        together = [
            joint.model_copy(update={"starts": [start(joint.starts)]}) if joint.starts else joint
            for joint in model.together
        ]
        days += spelt_out(model.model_copy(update={"together": together}).open_day(member)).day
    day = spelt_out(model.open_day(member)).model_copy(update={"day": (min(days), max(days))})
    return Read(
        model=day,
        origin=household.origin,
        document=household.document,
        in_source=partial(model.location_of, member),
    )


def placed_members(household: Read[Household], place: Place) -> dict[str, Placed]:
    """By their ids. They have the same time zones, and the same options for a joint activity."""
    days = {each.id: open_day(household, each) for each in household.model.members}
    placed = {}
    for member, day in days.items():
        network, traveller = place(day)
        placed[member] = Placed(network=network, traveller=replace(day, model=traveller))
    for shared in (*household.model.tasks, *household.model.together):
        theirs = {m: a for m, each in placed.items() if (a := _activity(each, shared.id))}
        if shared in household.model.together:
            placed |= _meeting(household.model, placed, theirs)
        elif shared.skip is None and not any(each.at for each in theirs.values()):
            _insist(days[next(iter(theirs))], shared.id, place)
    return _on_same_zones(placed)


def _activity(placed: Placed, name: str) -> Activity | None:
    """Any shared one of that name: no member who might do it has one of their own so called."""
    day = placed.traveller
    for number, activity in enumerate(day.model.activities):
        if activity.id == name and day.in_source(("activities", number))[0] != "members":
            return activity
    return None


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


def _meeting(
    household: Household, placed: Mapping[str, Placed], theirs: Mapping[str, Activity]
) -> dict[str, Placed]:
    """Those who take part in a joint activity, with only the options that they all have."""
    networks = [placed[member].network for member in theirs]
    is_one_network = all(each is networks[0] for each in networks)
    by_key: dict[str, dict[object, Option]] = {}
    for (member, activity), network in zip(theirs.items(), networks, strict=True):
        by_key[member] = {
            number if is_one_network else _on_map(network, option): option
            for number, option in enumerate(activity.options())
        }
    first, *others = by_key.values()
    name = next(iter(theirs.values())).id
    if not (common := [key for key in first if all(key in each for each in others)]):
        raise Infeasible(
            f"{household.id}: no place for {name} is open at a time that suits all of "
            f"{', '.join(theirs)}; give it more `starts`, or name a place.",
            {"household": household.id},
        )
    return {
        member: placed[member]._replace(
            traveller=_with(placed[member].traveller, name, at=[options[key] for key in common])
        )
        for member, options in by_key.items()
    }


def _on_map(network: Network, option: Option) -> object:
    """What is the same in an option for members whose networks call its place differently."""
    place = network.places[str(option.place)]
    return place.lat, place.lon, option.model_dump_json(exclude={"place"})


def _on_same_zones(placed: dict[str, Placed]) -> dict[str, Placed]:
    in_force = (zones_in_force(each.network, each.traveller.model) for each in placed.values())
    zones = sorted(set().union(*in_force))
    return {
        member: each._replace(network=each.network.model_copy(update={"zones": zones}))
        for member, each in placed.items()
    }
