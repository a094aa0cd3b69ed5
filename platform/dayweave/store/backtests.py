"""A scenario's latest backtest, which is kept on its node as JSON."""

import json
from typing import NamedTuple

from dayweave.results.backtest import Backtest
from dayweave.store.database import Database
from dayweave.store.names import scenario_key
from dayweave.store.scenarios import ScenarioRecord


class KeptBacktest(NamedTuple):
    """`replaced` are the travellers whose tested plan is no longer their current one."""

    found: Backtest
    replaced: frozenset[str]


def write(db: Database, scenario: ScenarioRecord, found: Backtest) -> None:
    """In place of any earlier one, unless the scenario has been removed meanwhile."""
    key = scenario_key(scenario.name)
    db.write("scenario/write_backtest", key=key, version=scenario.version, text=json.dumps(found))


def read(db: Database, scenario: str) -> KeptBacktest | None:
    """None if there has been none."""
    for row in db.read("scenario/read_backtest", key=scenario_key(scenario)):
        found = Backtest(json.loads(row["text"]))
        current = set(row["plans"])
        replaced = (each["traveller"] for each in found.by_traveller if each["plan"] not in current)
        return KeptBacktest(found=found, replaced=frozenset(replaced))
    return None
