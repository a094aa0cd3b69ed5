"""What the benchmarks share: problems, timing and printing."""

import gzip
import json
import math
import os
import platform
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import psutil

from dayweave.cli.console import table
from dayweave.model.problem import Problem
from dayweave.planning.problem_files import read_problem
from dayweave.solver.threads import cores
from dayweave.store import server

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
DATA = ROOT.parent / "shared" / "data"
TOWNS = sorted((CASES / "towns").iterdir())
T = TypeVar("T")


@cache
def case(folder: Path) -> tuple[Problem, float | None]:
    """A problem and its known committed value."""
    with tempfile.TemporaryDirectory() as scratch:
        support = folder / "support.csv"
        if not support.exists():
            support = Path(scratch) / "support.csv"
            support.write_bytes(gzip.decompress((folder / "support.csv.gz").read_bytes()))
        problem = read_problem(folder / "network.yaml", folder / "traveller.yaml", support)
    return problem, json.loads((folder / "expected.json").read_text())["committed"]


def timed(work: Callable[[], T], runs: int = 5) -> tuple[float, T]:
    """The median seconds of some runs (of one, if it is slow), and the last result."""
    seconds: list[float] = []
    while len(seconds) < runs and sum(seconds) < 3:
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return sorted(seconds)[len(seconds) // 2], result


@contextmanager
def own_store() -> Iterator[None]:
    """A private database that is thrown away afterwards."""
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("NEO4J_URI", None)
        os.environ["DAYWEAVE_HOME"] = home
        try:
            yield
        finally:
            server.stop()


def agree(first: float, second: float | None) -> None:
    """Stop the benchmark if two values differ."""
    if not math.isclose(first, math.inf if second is None else second, abs_tol=1e-4):
        raise SystemExit(f"Values disagree: {first} and {second}")


def show(title: str, rows: list[dict[str, Any]]) -> None:
    """Print a table."""
    print(f"\n{title}\n{table(rows)}", flush=True)


def hardware() -> str:
    """The machine in one line."""
    details = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    names = [
        line.partition(": ")[2] for line in details.splitlines() if line.startswith("model name")
    ]
    memory = psutil.virtual_memory().total / 2**30
    processor = names[0] if names else platform.processor()
    return f"{processor}, {cores()} cores, {memory:.0f} GB, Python {platform.python_version()}"
