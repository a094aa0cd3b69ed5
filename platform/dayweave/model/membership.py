"""Households with one member renamed, replaced or gone."""

from collections.abc import Mapping
from typing import Any

from dayweave.model.fields import FieldError
from dayweave.model.household import Household
from dayweave.model.traveller import Traveller

_WHO = {"tasks": "by", "together": "with"}


def renamed(household: Household, names: Mapping[str, str]) -> dict[str, Any]:
    """The household's data, in which members have other ids."""
    data = household.to_dict()
    for member in data["members"]:
        member["id"] = names[member["id"]]
    for field, key in _WHO.items():
        for shared in data.get(field, ()):
            if key in shared:
                shared[key] = [names[each] for each in shared[key]]
    return data


def with_member(household: Household, traveller: Traveller) -> dict[str, Any]:
    """Its data, with a traveller in place of the member of their id, whose `uses` they keep."""
    if traveller.home != household.home:
        raise FieldError(
            ("home",),
            f"{traveller.id} lives with {household.id}, whose home is another; write that one, add "
            "the household again, or remove them from it first",
        )
    data = household.to_dict()
    number = household.member_ids.index(traveller.id)
    member = traveller.to_dict() | {"id": traveller.id}
    del member["home"]
    if (uses := household.members[number].uses) is not None:
        member["uses"] = uses
    data["members"][number] = member
    return _without_unknown_names(data)


def without_member(household: Household, name: str) -> dict[str, Any]:
    """Its data, without a member and the shared activities that nobody else could do."""
    others = [each for each in household.members if each.id != name]
    kept = {each.id for member in others for each in household.tasks_of(member)}
    kept |= {each.id for member in others for each in household.together_of(member)}
    data = household.to_dict()
    data["members"] = [each for each in data["members"] if each["id"] != name]
    for field, key in _WHO.items():
        if field in data:
            data[field] = [shared for shared in data[field] if shared["id"] in kept]
        for shared in data.get(field, ()):
            if key in shared:
                shared[key] = [each for each in shared[key] if each != name]
    return _without_unknown_names(data)


def _without_unknown_names(data: dict[str, Any]) -> dict[str, Any]:
    activities = [each for field in _WHO for each in data.get(field, ())]
    activities += [each for member in data["members"] for each in member.get("activities", ())]
    known = {each["id"] for each in activities}
    for activity in activities:
        for key in ("after", "break_for"):
            if key in activity:
                activity[key] = [each for each in activity[key] if each in known]
    return data
