"""Writes a traveller's or a household's dump into a scenario's draft."""

import hashlib
from collections import defaultdict
from functools import partial
from typing import Any

from dayweave.model.household import Household
from dayweave.store.adding import HouseholdEntry, household_row
from dayweave.store.bulk import BYTE_SIZE, ELEMENT_SIZE, NUMBER_SIZE, sized_batches
from dayweave.store.database import Run
from dayweave.store.dumps import Dump, HouseholdDump, Node, Relationship, unpacked
from dayweave.store.names import scenario_key, traveller_key
from dayweave.store.scenarios import ScenarioDraft


def restore(draft: ScenarioDraft, dump: Dump) -> None:
    """Write the nodes in batches, each with its links to those before.

    So whatever has been written hangs below the draft, and goes with it if that is given up.
    """
    links_of = defaultdict(list)
    for link in dump.links:
        links_of[max(link.tail, link.head)].append(link)
    sizes = [_size(node) + ELEMENT_SIZE * len(links_of[at]) for at, node in enumerate(dump.nodes)]
    moved = partial(_moved, dump.nodes[0].properties, draft.name)
    elements: dict[int, str] = {}

    def write(numbers: list[int], run: Run) -> None:
        links = [link for number in numbers for link in links_of[number]]
        earlier = sorted({end for link in links for end in link[:2] if end < numbers[0]})
        position = {number: at for at, number in enumerate([*numbers, *earlier])}
        (written,) = run(
            "traveller/restore",
            scenario=scenario_key(draft.name),
            nodes=[[dump.nodes[number].labels, moved(dump.nodes[number])] for number in numbers],
            earlier=[elements[number] for number in earlier],
            links=[[position[k.tail], position[k.head], k.type, moved(k)] for k in links],
        )
        elements.update(zip(numbers, written["elements"], strict=True))

    for numbers in sized_batches(range(len(dump.nodes)), sizes.__getitem__):
        draft.write(partial(write, numbers))


def restore_household(draft: ScenarioDraft, dump: HouseholdDump, household: Household) -> None:
    """Write a household whose members are there already. `household` is its definition."""
    new_id = partial(_new_id, dump.properties["scenario"], draft.name)

    def moved(properties: dict[str, Any]) -> dict[str, Any]:
        values = {name: unpacked(value) for name, value in properties.items()}
        return values | {"scenario": draft.name}

    row = household_row(draft.name, HouseholdEntry(household=household, origin=""))
    agreements = [
        {
            "properties": moved(each.properties) | {"id": new_id(each.properties["id"])},
            "links": [
                {"type": kind, "member": traveller_key(draft.name, member), "properties": values}
                for kind, member, values in each.links
            ],
            "plans": [f"plan:{new_id(plan)}" for plan in each.plans],
        }
        for each in dump.agreements
    ]
    row |= {"properties": moved(dump.properties) | {"key": row["key"]}, "agreements": agreements}
    draft.write(lambda run: run("household/restore", scenario=scenario_key(draft.name), row=row))


def _new_id(written_in: str, scenario: str, old: str) -> str:
    """Under another name, plans and agreements get new ids: the old may be in the same store."""
    if written_in == scenario:
        return old
    return hashlib.sha256(f"{old} {scenario}".encode()).hexdigest()[:32]


def _size(node: Node) -> int:
    size = ELEMENT_SIZE
    for value in node.properties.values():
        if isinstance(value, list):
            size += NUMBER_SIZE * len(value)
        elif isinstance(value, dict) and "bytes" in value:
            size += BYTE_SIZE * len(value["bytes"])
    return size


def _moved(traveller: dict[str, Any], scenario: str, part: Node | Relationship) -> dict[str, Any]:
    """The properties of a part of a traveller's, in a scenario."""
    new_id = partial(_new_id, traveller["scenario"], scenario)
    values = {name: unpacked(value) for name, value in part.properties.items()}
    if "key" in values:
        kind, _, old = values["key"].partition(":")
        is_traveller = kind == "traveller"
        values["key"] = (
            traveller_key(scenario, traveller["id"]) if is_traveller else f"{kind}:{new_id(old)}"
        )
    plan_id = "id" if isinstance(part, Node) and "Plan" in part.labels else "plan"
    if plan_id in values:
        values[plan_id] = new_id(values[plan_id])
    if "scenario" in values:
        values["scenario"] = scenario
    return values
