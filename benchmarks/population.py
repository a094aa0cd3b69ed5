"""A thousand synthetic travellers in Newport, in a database of the benchmark's own."""

import time
from pathlib import Path

import numpy as np
import psutil

import dayweave
from common import DATA, own_store, show, timed
from dayweave import folders
from dayweave.store import server, supernetworks
from dayweave.store.database import Database

SIZES = (100, 1_000)
IN_FULL = 100
TIME_LIMIT = 10  # seconds a traveller


def _megabytes() -> float:
    """Of this process and its workers, but not the server."""
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return (
        sum(
            each.memory_info().rss for each in family if each.is_running() and each.name() != "java"
        )
        / 2**20
    )


def _plan(store: dayweave.Connection, scenario: str, paths_only: bool) -> dict[str, float]:
    began = time.perf_counter()
    ends = []
    memory = [0.0]
    failures = 0
    unproved = 0
    for count, (_, outcome) in enumerate(
        store.plan_each(scenario, paths_only=paths_only, time_limit=TIME_LIMIT), 1
    ):
        ends.append(time.perf_counter() - began)
        unproved += isinstance(outcome, dayweave.Plan) and not outcome.optimal
        failures += not isinstance(outcome, dayweave.Plan)
        memory += [_megabytes()] if count % 20 == 19 else []
    rates = {
        "not proved": unproved,
        "a second": len(ends) / ends[-1],
        "a second, after the first 20": (len(ends) - 20) / (ends[-1] - ends[19]),
    }
    return {"travellers": len(ends), "no plan": failures, "peak MB": round(max(memory))} | {
        k: round(v, 1) for k, v in rates.items()
    }


def _pull_ms() -> float:
    with Database.open() as db:
        plan = dayweave.Connection(db).show("one", "driver")
        return round(
            1000
            * np.min(
                [
                    timed(lambda: supernetworks.pull(db, "one", "driver", plan.inputs), 15)[0]
                    for _ in range(3)
                ]
            )
        )


def _stored_bytes() -> int:
    """Stopping the server writes everything out."""
    server.stop()
    return sum(
        path.stat().st_size
        for path in Path(folders.home(), "neo4j/data/databases/neo4j").rglob("*")
    )


def run() -> None:
    """Needs the Newport files."""
    rows = []
    sizes = []
    folder = DATA / "newport"
    with own_store():
        with dayweave.connect() as store:
            store.load_city("newport", osm=folder / "newport.osm.pbf", gtfs=folder / "gtfs.zip")
            store.create_scenario("one", "newport", date="2023-06-13")
            store.add_travellers("one", folder / "travellers")
            store.plan("one")
        for paths_only, counts in ((True, SIZES), (False, (IN_FULL,))):
            before = _stored_bytes()
            mode = "paths only" if paths_only else "supernetworks"
            with dayweave.connect() as store:
                for count in counts:
                    store.create_scenario(name := f"{mode}, {count}", "newport", date="2023-06-13")
                    store.generate_travellers(name, count)
                    rows.append(
                        {
                            "stored": mode,
                            **_plan(store, name, paths_only),
                            "ms to pull one": _pull_ms(),
                        }
                    )
            sizes.append(
                {
                    "stored": mode,
                    "kB a traveller": round((_stored_bytes() - before) / sum(counts) / 1000),
                }
            )
    show("Planning a population", rows)
    show("Growth of the store's files", sizes)
