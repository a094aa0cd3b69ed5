"""Who lives with whom: by MATSim's file of households, or by its persons' attributes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from dayweave.errors import InputError
from dayweave.model.household import Household, Member
from dayweave.model.traveller import Attribute, plain_values
from dayweave_loaders.population.modes import CAR
from dayweave_loaders.population.ties import Listed, Means, Ties, count_in

# Without capitals or underscores; the first that a person has holds.
_OF_HOUSEHOLD = ("householdid", "household", "hhid", "hid")
_OF_CARS = ("householdvehicles", "householdcars", "hhvehicles", "hhcars", "numvehicles")


def listed(household: Element, path: Path) -> Listed:
    """A `<household>`. Each of its vehicles counts as a car, and none leaves their number open."""
    if not (name := household.get("id")):
        raise InputError(f"{path}: a <household> has no id; give each one")
    members = household.iterfind("{*}members/{*}personId")
    vehicles = household.findall("{*}vehicles/{*}vehicleDefinitionId")
    return Listed(
        id=name,
        members=[each.get("refId", "") for each in members],
        means=Means(cars=len(vehicles) or None),
    )


def attributes_of(household: Household, member: Member) -> dict[str, Attribute]:
    """A member's own, and what those leave unsaid of their household and its car."""
    added: dict[str, Attribute] = {}
    if _first(plain_values(member.attributes), _OF_HOUSEHOLD) != household.id:
        added["householdId"] = household.id
    drivers = [each.id for each in household.members if CAR in household.vehicles_of(each)]
    if member.id in drivers and len(drivers) > 1:
        added["carAvail"] = "sometimes"
    return added | member.attributes


def ties_of(attributes: Mapping[str, Any]) -> Ties:
    """A person's."""
    has_licence = attributes.get("hasLicense") != "no"
    return Ties(
        household=_first(attributes, _OF_HOUSEHOLD),
        car=str(attributes.get("carAvail", "")) if has_licence else "",
        is_recorded=True,
        means=Means(cars=count_in(_first(attributes, _OF_CARS))),
    )


def _first(attributes: Mapping[str, Any], names: tuple[str, ...]) -> str:
    plain = {name.lower().replace("_", ""): value for name, value in attributes.items()}
    value = next((plain[name] for name in names if name in plain), "")
    return str(value["value"] if isinstance(value, dict) else value)
