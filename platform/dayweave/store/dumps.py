"""All that is a traveller's or a household's, as JSON data that does not depend on the database
it came from.
"""

import base64
import json
import math
from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

from neo4j.spatial import WGS84Point
from neo4j.time import DateTime

from dayweave.store.bulk import points_a_batch
from dayweave.store.database import Database, Run, batches
from dayweave.store.names import household_key, traveller_key

_NODES_A_BATCH = 2_000


class Node(NamedTuple):
    """Every node also has the label `Dayweave`."""

    labels: list[str]
    properties: dict[str, Any]


class Relationship(NamedTuple):
    """Its ends are positions among the nodes; or, while they are being read, element ids."""

    tail: Any
    head: Any
    type: str
    properties: dict[str, Any]


class Dump(NamedTuple):
    """The traveller is the first node, and every owner comes before what it owns."""

    nodes: list[Node]
    links: list[Relationship]


class AgreementDump(NamedTuple):
    """Its `links` are [type, member's id, properties], and `plans` the ids of those under it."""

    properties: dict[str, Any]
    links: list[list[Any]]
    plans: list[str]


class HouseholdDump(NamedTuple):
    """Without its members, and without its activities, which follow from its definition."""

    properties: dict[str, Any]
    agreements: list[AgreementDump]


def dump(db: Database, scenario: str, traveller: str) -> Dump | None:
    """A traveller's nodes and relationships, with their properties packed, unless they are gone."""
    return db.transaction(partial(_dump, key=traveller_key(scenario, traveller)))


def dump_household(
    db: Database, scenario: str, name: str
) -> tuple[HouseholdDump, list[Dump]] | None:
    """A household and its members as they are at one moment, unless it is gone."""
    key = household_key(scenario, name)

    def read(run: Run) -> tuple[HouseholdDump, list[Dump]] | None:
        for found in run("household/list", keys=[key]):
            owners = sorted(traveller_key(scenario, each) for each in found["members"])
            run("traveller/lock_group", rows=[{"owner": each} for each in owners])
        for row in run("household/dump", key=key):
            agreements = [
                AgreementDump(
                    properties=_packed(properties),
                    links=sorted(([k, to, _packed(v)] for k, to, v in links), key=json.dumps),
                    plans=sorted(plans),
                )
                for properties, links, plans in row["agreements"]
            ]
            household = HouseholdDump(properties=_packed(row["household"]), agreements=agreements)
            return household, [each for owner in row["members"] if (each := _dump(run, owner))]
        return None

    return db.transaction(read)


def _dump(run: Run, key: str) -> Dump | None:
    run("traveller/lock", key=key)  # Neo4j has no snapshot reads
    for owned in run("traveller/owned", key=key):
        nodes = {}
        links = []
        for elements in (
            *batches(owned["nodes"], _NODES_A_BATCH),
            *batches(owned["points"], points_a_batch(owned["delays"])),
        ):
            (columns,) = run("traveller/dump_nodes", elements=elements)
            for element, labels, values in columns["nodes"]:
                labels = sorted(set(labels) - {"Dayweave"})
                nodes[element] = Node(labels=labels, properties=_packed(values))
            for tail, head, kind, values in columns["links"]:
                link = Relationship(tail=tail, head=head, type=kind, properties=_packed(values))
                links.append(link)
        return _numbered(owned["root"], nodes, [link for link in links if link.head in nodes])
    return None


def _numbered(root: str, nodes: dict[str, Node], links: list[Relationship]) -> Dump:
    """Breadth first, with each node's links in the order of their content: equals number alike."""
    texts = {element: json.dumps(node) for element, node in nodes.items()}
    leaving = defaultdict(list)
    for link in links:
        content = json.dumps([link.type, link.properties])
        leaving[link.tail].append((content, texts[link.head], link.head))
    number = {root: 0}
    queue = [root]
    for element in queue:
        for _, _, head in sorted(leaving[element]):
            if head not in number:
                number[head] = len(number)
                queue.append(head)
    numbered = [
        link._replace(tail=number[link.tail], head=number[link.head])
        for link in links
        if link.tail in number
    ]
    return Dump(nodes=[nodes[each] for each in number], links=sorted(numbered, key=json.dumps))


def _packed(properties: dict[str, Any]) -> dict[str, Any]:
    def packed(value: Any) -> Any:
        if isinstance(value, WGS84Point):
            return {"point": list(value)}
        if isinstance(value, DateTime):
            return {"time": value.iso_format()}
        if isinstance(value, bytes | bytearray):
            return {"bytes": base64.b64encode(value).decode()}
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": repr(value)}
        return value

    return {name: packed(properties[name]) for name in sorted(properties)}


def unpacked(value: Any) -> Any:
    """A property of a dump, as the driver takes it."""
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    readers: dict[str, Any] = {
        "point": WGS84Point,
        "time": DateTime.from_iso_format,
        "bytes": lambda text: base64.b64decode(text if isinstance(text, str) else bytes(text)),
        "float": float,
    }
    return readers[kind](content)
