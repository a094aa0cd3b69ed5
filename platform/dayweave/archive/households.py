"""Checks an archive's households, by themselves and against its travellers."""

import json
from collections import defaultdict
from collections.abc import Container
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, FiniteFloat, ValidationError

from dayweave.archive.contents import check_properties, require
from dayweave.formats.reading import read
from dayweave.model.agreement import Agreement
from dayweave.model.household import Household
from dayweave.results.household import HouseholdPlan
from dayweave.store.dumps import AgreementDump, Dump, HouseholdDump, unpacked


class _Node(BaseModel):
    model_config = ConfigDict(strict=True)

    id: str
    scenario: str


class _Household(_Node):
    origin: str
    definition: str
    stale: bool | None = None


class _Agreement(_Node):
    household: str
    current: bool
    value: FiniteFloat
    on_time: FiniteFloat
    terms: str
    result: str


class _AgreementLine(BaseModel):
    properties: _Agreement
    links: list[tuple[Literal["ASSIGNS", "GATHERS", "LENDS"], str, dict[str, str]]]
    plans: list[str]


class _Line(BaseModel):
    properties: _Household
    agreements: list[_AgreementLine]


class _Member(NamedTuple):
    """The ids of all their plans, and of any that is current and not stale."""

    plans: list[str]
    in_force: list[str]


class Households:
    """Notices each traveller, and then checks the lines of `households.jsonl`."""

    def __init__(self, travellers: Container[str]) -> None:
        self._travellers = travellers
        self._members: dict[str, dict[str, _Member]] = defaultdict(dict)  # not yet claimed
        self._count = 0

    def notice(self, dump: Dump) -> None:
        """Take note of a traveller who is a member."""
        traveller = dump.nodes[0].properties
        if "household" in traveller:
            plans = [node.properties for node in dump.nodes if "Plan" in node.labels]
            self._members[traveller["household"]][traveller["id"]] = _Member(
                plans=[each["id"] for each in plans],
                in_force=[e["id"] for e in plans if e.get("current") and not e.get("stale")],
            )

    def checked(self, data: Any) -> tuple[HouseholdDump, Household]:
        """A line, and its definition."""
        line = _line(data)
        name = line.properties.id
        definition = json.loads(line.properties.definition)
        require(definition["id"] == name, f"{name} has another's definition")
        household = read(Household, definition, name).model
        require(name not in self._travellers, f"{name} is both a household and a traveller")
        members = self._members.pop(name, {})
        require(members.keys() == set(household.member_ids), f"{name} has other members")
        for agreement in line.agreements:
            _check_agreement(agreement, name, members)
        _check_current(line, household, members)
        dump = HouseholdDump(
            properties=data["properties"],
            agreements=[AgreementDump(**each) for each in data["agreements"]],
        )
        of_agreements = [each.properties for each in dump.agreements]
        require(all("key" not in each for each in of_agreements), "a key is amiss")
        for properties in (dump.properties, *of_agreements):
            check_properties({key: unpacked(value) for key, value in properties.items()})
        self._count += 1
        return dump, household

    def check_whole(self, listed: int) -> None:
        """After the last line."""
        require(self._count == listed, f"it holds {self._count} of {listed} listed households")
        for name in self._members:
            raise ValueError(f"it lacks the household {name}")


def _line(data: Any) -> _Line:
    try:
        return _Line.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise ValueError(f"households.jsonl: {place}: {first['msg']}") from None


def _check_agreement(line: _AgreementLine, name: str, members: dict[str, _Member]) -> None:
    agreement = line.properties
    terms = json.loads(agreement.terms)
    Agreement.from_dict(terms)
    data = json.loads(agreement.result)
    result = HouseholdPlan(**data, plans=())
    is_whole = result.agreement == terms and type(data["alternatives"]) is list
    is_own = name == agreement.household == result.household
    require(is_whole and is_own, f"an agreement of {name} is amiss")
    require(all(link[1] in members for link in line.links), f"{name} agrees with a stranger")
    plans = {plan for each in members.values() for plan in each.plans}
    require(plans.issuperset(line.plans), f"{name} has an agreement on another's plan")


def _check_current(line: _Line, household: Household, members: dict[str, _Member]) -> None:
    name = household.id
    current = [each for each in line.agreements if each.properties.current]
    require(len(current) <= 1, f"{name} has several current agreements")
    under = [plan for each in line.agreements for plan in each.plans]
    require(len(under) == len(set(under)), f"a plan of {name} is under several agreements")
    in_force = {plan for each in members.values() for plan in each.in_force}
    if household.vehicles or household.tasks or household.together:
        require(in_force.issubset(under), f"a plan of {name} is under no agreement")
    if not current or line.properties.stale:
        return
    terms = Agreement.from_dict(json.loads(current[0].properties.terms))
    people = {*terms.tasks.values(), *(k for each in terms.vehicles.values() for k in each.keepers)}
    require(
        people <= {None, *members}
        and terms.tasks.keys() == {each.id for each in household.tasks}
        and terms.together.keys() == {each.id for each in household.together},
        f"the agreement of {name} is for another household",
    )
