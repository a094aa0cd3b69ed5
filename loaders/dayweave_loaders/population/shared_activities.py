"""A household's tasks and joint activities, from those of its members that are marked so."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dayweave.model.clock import DAY, parse_time
from dayweave_loaders.population import unused_id
from dayweave_loaders.population.columns import OF_SHARED_ACTIVITY
from dayweave_loaders.population.person import items
from dayweave_loaders.population.ties import Mark, Ties

Activity = dict[str, Any]

_EVERYBODY = ("all", "any", "anyone", "anybody", "everyone", "everybody", "either", "both")
_FIELDS = {"by": "tasks", "with": "together"}
_TERMS = ("id", "at", "minutes", "starts")  # alike in rows that speak of one activity


@dataclass(kw_only=True, eq=False)
class _Shared:
    """It was written under its `writers`."""

    column: str
    activity: Activity
    people: set[str]
    writers: list[str]

    def is_same(self, other: "_Shared") -> bool:
        return (
            self.column == other.column
            and set(self.writers).isdisjoint(other.writers)
            and (self.column == "by" or not self.people.isdisjoint(other.people))
            and all(self.activity.get(key) == other.activity.get(key) for key in _TERMS)
        )


def take_shared(
    activities: dict[str, list[Activity]], ties: Mapping[str, Ties]
) -> dict[str, list[Activity]]:
    """The `tasks` and `together`. `activities`, by member, is left with what is their own."""
    found: list[_Shared] = []
    for member in activities:
        for mark in ties[member].marks:
            own = activities[member]
            activity = next((each for each in own if each["id"] == mark.activity), None)
            if activity and (people := named(mark, ties)):
                activities[member] = [each for each in own if each is not activity]
                _gather(found, _shared(activity, mark, member, people))
    _part_ids(found, activities)
    shared: dict[str, list[Activity]] = {}
    for each in found:
        members = [member for member in activities if member in each.people]
        who = {each.column: members} if len(members) < len(activities) else {}
        shared.setdefault(_FIELDS[each.column], []).append(each.activity | who)
    return shared


def named(mark: Mark, ties: Mapping[str, Ties]) -> set[str]:
    """The members that a mark names; or none, if it names anybody else."""
    ids = {each.name: member for member, each in ties.items()} | {each: each for each in ties}
    for names in (items(mark.people), items(mark.people, ";,|+ ")):
        if ids.keys() >= set(names):
            return {ids[name] for name in names}
    return set(ties) if mark.people.lower() in _EVERYBODY else set()


def unmarked(owner: dict[str, Any]) -> dict[str, Any]:
    """An activity or a traveller, without the cells of marks among its attributes."""
    attributes = owner.get("attributes") or {}
    kept = {name: value for name, value in attributes.items() if name not in OF_SHARED_ACTIVITY}
    return owner | {"attributes": kept or None}


def _shared(activity: Activity, mark: Mark, writer: str, people: set[str]) -> _Shared:
    activity = unmarked(activity)
    if mark.column == "with":
        people.add(writer)
        starts = mark.starts or [each["start"] for each in activity["at"] if "start" in each]
        activity |= {"starts": list(starts), "at": list(map(_at_any_time, activity["at"]))}
    return _Shared(column=mark.column, activity=activity, people=people, writers=[writer])


def _at_any_time(option: dict[str, Any]) -> dict[str, Any]:
    if not option.keys() >= {"start", "end"}:
        return {key: value for key, value in option.items() if key != "start"}
    minutes = (parse_time(option["end"]) - parse_time(option["start"])) % DAY
    return {"minutes": minutes} | {k: v for k, v in option.items() if k not in ("start", "end")}


def _gather(found: list[_Shared], new: _Shared) -> None:
    """One that is written alike under several members is done once."""
    if (known := next((each for each in found if each.is_same(new)), None)) is None:
        found.append(new)
        return
    known.people |= new.people
    known.writers += new.writers
    known.activity["after"] = [*dict.fromkeys(known.activity["after"] + new.activity["after"])]


def _part_ids(found: list[_Shared], activities: dict[str, list[Activity]]) -> None:
    """A shared activity whose id is taken gets another, which its writers' rows then mean."""
    taken = {each["id"] for own in activities.values() for each in own}
    for shared in found:
        old = shared.activity["id"]
        if (new := unused_id(old, taken)) == old:
            continue
        shared.activity |= {"id": new, "type": shared.activity["type"] or old}
        for writer in shared.writers:
            activities[writer] = [_naming(each, old, new) for each in activities[writer]]
            for other in (each for each in found if writer in each.writers):
                other.activity = _naming(other.activity, old, new)


def _naming(activity: Activity, old: str, new: str) -> Activity:
    return activity | {
        key: [new if name == old else name for name in activity[key]]
        for key in ("after", "break_for")
        if activity[key]
    }
