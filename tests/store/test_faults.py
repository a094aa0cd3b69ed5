"""Kills the client, a worker or the server in mid-work.

DAYWEAVE_FAULTS=30 runs the long version.
"""

import os
import random
import re
import subprocess
import sys
import time

import psutil
import pytest

import dayweave
import known
from dayweave.errors import StoreError
from dayweave.store import server, snapshots
from stored import TOWN, invariants

MOMENTS = int(os.environ.get("DAYWEAVE_FAULTS", "4"))
KINDS = ("client", "worker", "server", "client of other commands")
PEOPLE = 50  # enough for a run to outlast its first plans by some seconds
COUPLES = 8  # among them
FEW_PEOPLE = 8
LEFTOVERS = (
    "MATCH (n:Dayweave&(CityDraft|CityLeftover|ScenarioDraft|ScenarioLeftover)) RETURN n.name"
)


def start(*arguments, stdout=subprocess.PIPE):
    command = [sys.executable, "-m", "dayweave", *map(str, arguments)]
    return psutil.Popen(command, stdout=stdout, stderr=subprocess.PIPE, text=True)


def await_change(store, cypher, scenario, process):
    before = store.query(cypher, {"scenario": scenario})
    while process.poll() is None and store.query(cypher, {"scenario": scenario}) == before:
        time.sleep(0.01)


def is_worker(process):
    try:
        return "popen_loky" in " ".join(process.cmdline())
    except psutil.NoSuchProcess:  # as is the one that compiles on a first run, once it has ended
        return False


def await_end(processes):
    deadline = time.monotonic() + 30
    for process in processes:
        try:
            while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                assert time.monotonic() < deadline, "a process outlived the run"
                time.sleep(0.05)
        except psutil.NoSuchProcess:
            pass


@pytest.mark.parametrize("seed", range(MOMENTS))
def test_a_kill_loses_nothing_reported_and_the_next_run_finishes(store, town, name, seed, tmp_path):
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    store.create_scenario(name, town)
    if kind == "client of other commands":
        store.generate_travellers(name, FEW_PEOPLE, seed=seed, activities=(1, 2))
        kill_other_commands(store, name, rng, tmp_path)
        return
    store.generate_travellers(name, PEOPLE - 2 * COUPLES, seed=seed, activities=(1, 2))
    couple = known.loaded(TOWN / "household.yaml") | {"together": []}
    # These ids sort before the others', so it is households that the kill falls among.
    store.add_travellers(name, *(couple | {"id": f"couple-{n}"} for n in range(COUPLES)))
    printed = tmp_path / "plans.json"
    flags = ["--json", "--workers", 2, *["--paths-only"] * (rng.random() < 0.3)]
    with printed.open("w") as file:
        client = start("plan", name, *flags, stdout=file)
    while client.poll() is None and printed.stat().st_size < 100:
        time.sleep(0.01)
    time.sleep(rng.uniform(0, 0.3))
    children = client.children(recursive=True) if client.poll() is None else []
    workers = [child for child in children if is_worker(child)]
    victims = {
        "client": [client],
        "worker": workers[:1],
        "server": [psutil.Process(server.status()["pid"])],
    }[kind]
    assert victims, "the run ended before the kill"
    victims[0].kill()
    _, errors = client.communicate(timeout=120)
    await_end([*victims, *workers])
    assert "Traceback" not in errors or kind == "client"
    assert {"client": -9, "worker": 0, "server": 1}[kind] == client.returncode, errors

    reported = set(re.findall(r'^  "id": "(\w+)"', printed.read_text(), re.MULTILINE))
    with dayweave.connect() as again:
        assert invariants(again, name) == []
        plans = again.plan(name, paths_only=True)
        assert len(plans) == PEOPLE and reported and reported <= {plan.id for plan in plans}
        assert invariants(again, name) == []


def kill_other_commands(store, name, rng, tmp_path):
    """Each is killed once it has begun to write, and then run again."""
    store.plan(name)
    store.export_scenario(name, tmp_path / "backup.zip")
    commands = [
        ("city", "load", name, "--osm", TOWN / "town.osm", "--gtfs", TOWN / "gtfs"),
        ("scenario", "import", tmp_path / "backup.zip", "--name", f"{name}-2"),
        ("scenario", "remove", name, "--yes"),
    ]
    for command in commands:
        client = start(*command)
        await_change(store, LEFTOVERS, name, client)
        time.sleep(rng.uniform(0, 0.1))
        if client.poll() is None:
            client.kill()
        client.communicate()
        for scenario in (each for each in store.scenarios() if each["name"].startswith(name)):
            assert (scenario["travellers"], invariants(store, scenario["name"])) == (FEW_PEOPLE, [])
        _, errors = (again := start(*command)).communicate()
        assert again.returncode == 0 or re.search("already a scenario|is no scenario", errors), (
            errors
        )
        assert store.query(LEFTOVERS) == []
    assert store.query("MATCH (n:Dayweave {scenario: $name}) RETURN n", {"name": name}) == []
    assert len(store.plan(f"{name}-2")) == FEW_PEOPLE


def test_after_the_store_has_failed_a_run_leaves_tidying_up_to_the_next(db, riverside):
    """To ask a lost server again would double the wait for the error."""
    with pytest.raises(StoreError), snapshots.holding(db, riverside, [b"live data"]) as digest:
        raise StoreError("Neo4j does not answer")
    assert snapshots.digests(db, riverside) == [digest]


def test_four_writers_at_once_leave_one_current_plan_each(store, town, name):
    store.copy_scenario(town, name)
    options = [(), ("--paths-only",), ("--alternatives", 1), ()]
    writers = [start("plan", name, "--force", *each) for each in options]
    while any(writer.poll() is None for writer in writers):
        assert invariants(store, name) == []
        time.sleep(0.2)
    assert [writer.returncode for writer in writers] == [0] * 4, [
        writer.stderr.read() for writer in writers
    ]
    counts = """MATCH (plan:Plan&!Alternative {scenario: $scenario})
                RETURN count(plan) AS plans, count(CASE WHEN plan.current THEN 1 END) AS current"""
    assert store.query(counts, {"scenario": name}) == [{"plans": 20, "current": 5}]
    assert invariants(store, name) == []
