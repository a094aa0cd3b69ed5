"""Checks of stored plans that several test folders share."""

import zipfile
from pathlib import Path

import pytest

import dayweave
from evaluator import World

PATHS = """
MATCH (plan:Plan {scenario: $scenario, traveller: $traveller, current: true})
MATCH path = (:State:Start {scenario: $scenario, traveller: $traveller})
             (()-[step:STEP WHERE step.plan = plan.id]->())+(:End)
RETURN [step IN relationships(path) | step.kind] AS kinds,
       [step IN relationships(path) | step.seq] AS order
"""


def check_stored_plan(store, plan, folder):
    """The plan reads back whole, is one path from Start to End, and has its value when replayed on
    the export.
    """
    assert store.show(plan.scenario, plan.traveller).to_dict() == plan.to_dict()
    paths = store.query(PATHS, {"scenario": plan.scenario, "traveller": plan.traveller})
    assert paths == [
        {"kinds": [step.kind for step in plan.steps], "order": list(range(len(plan.steps)))}
    ]
    files = store.export_traveller(plan.scenario, plan.traveller, folder)
    assert World(*files).replay(plan.to_dict()["steps"]) == pytest.approx(plan.value, abs=1e-6)
    return files


TOWN = Path(dayweave.__file__).parent / "examples" / "town"

# Each finds what must never be.
FAULTS = {
    "two current plans": """MATCH (t:Traveller {scenario: $scenario})
        WHERE COUNT { (t)-[:HAS]->(:Plan {current: true}) } > 1 RETURN t.id""",
    "two supernetworks": """MATCH (t:Traveller {scenario: $scenario})
        WHERE COUNT { (t)-[:HAS]->(:Supernetwork) } > 1 RETURN t.id""",
    "half a plan": """MATCH (plan:Plan {scenario: $scenario}) WHERE NOT EXISTS {
        (:Traveller)-[:HAS]->(plan)-[:STARTS_AT]->(:Start)
        (()-[step:STEP WHERE step.plan = plan.id]->())+ (:End)
        } RETURN plan.id""",
    "half a supernetwork": """MATCH (:Traveller {scenario: $scenario})-[:HAS]->(root:Supernetwork)
        WHERE NOT (EXISTS { (root)-[:HAS]->(:SupportPoint) }
        AND EXISTS { (root)-[:HAS]->(:Site) }) RETURN root.key""",
    "a stray state": """MATCH (state:State:Dayweave {scenario: $scenario})
        WHERE NOT EXISTS { (state)<-[:HAS]-(:Supernetwork) } AND NOT EXISTS { (state)-[:STEP]-() }
        RETURN state.place""",
    "half a household": """MATCH (household:Household {scenario: $scenario})-[:MEMBER]->(member)
        WHERE NOT coalesce(household.stale, false)
        AND COUNT { (household)-[:HAS]->(:Agreement {current: true}) } <> COUNT {
        (member)-[:HAS]->(:Plan {current: true})-[:UNDER]->(:Agreement {current: true}) }
        RETURN member.id""",
    "a member's plan with no agreement": """MATCH (plan:Plan {scenario: $scenario})
        WHERE plan.household IS NOT NULL AND NOT EXISTS { (plan)-[:UNDER]->(:Agreement) }
        RETURN plan.id""",
    "half a city": """MATCH (:Scenario {name: $scenario}) MATCH (city:City:Dayweave {kind: 'map'})
        WHERE NOT EXISTS { (:Dayweave {key: city.version + ':pack0'}) } RETURN city.name""",
}


def invariants(store, scenario):
    """The names of those that are broken."""
    return [name for name, cypher in FAULTS.items() if store.query(cypher, {"scenario": scenario})]


def size(store):
    """How many nodes and relationships of ours there are."""
    cypher = "RETURN COUNT { (:Dayweave) } AS nodes, COUNT { (:Dayweave)-->() } AS relationships"
    return tuple(store.query(cypher)[0].values())


def content(path):
    """A zip file's entries."""
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
