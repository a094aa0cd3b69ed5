"""Input at the limits and beyond: how soon it is refused, read or stored."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ruamel.yaml import YAML

import dayweave
from common import own_store, show, timed
from dayweave.formats.reading import read

# In a process of its own, so that the peak of memory is this file's. Linux keeps that in /proc.
_REFUSE = """
import json, re, sys, time, dayweave
from dayweave.formats.reading import read
kind, began = dayweave.Network, time.perf_counter()
try:
    read(kind, sys.argv[1])
except dayweave.InputError:
    seconds = round(time.perf_counter() - began, 2)
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10
    print(json.dumps({"s": seconds, "peak MB": peak}))
"""
_MERGES = [f"a{n + 1}: &a{n + 1} {{<<: [{', '.join([f'*a{n}'] * 9)}]}}" for n in range(12)]
_BEYOND = {
    "nested merge keys": "\n".join(["a0: &a0 {x: 1}", *_MERGES]),
    "a flat list, in brackets": "routes: [" + "x, " * 1_400_000 + "]",
    "a flat list, a line each": "routes:\n" + "- 1\n" * 1_000_000,
    "500,000 keys": "".join(f"k{number}: 1\n" for number in range(500_000)),
    "within the limits, but 2,000,000 faults": "routes:\n" + f"- [{'1,' * 999}1]\n" * 1_990,
}
_ZONES = ("06:00", "07:00", "08:00", "09:00", "17:00", "18:00", "19:00")


def _network(path: Path, routes: int) -> Path:
    route = 'from: a, to: b, mode: walk, minutes: 9, delay: {mean: {"06:00": 1.5, "07:00": 2}}'
    lines = [f"  - {{id: r{number}, {route}}}" for number in range(routes)]
    path.write_text("\n".join(["places: {a: {}, b: {}}", "routes:", *lines]))
    return path


def _yaml(scratch: Path) -> None:
    rows = []
    for name, text in _BEYOND.items():
        (path := scratch / "beyond.yaml").write_text(text)
        figures = json.loads(subprocess.check_output([sys.executable, "-c", _REFUSE, path]))
        rows.append({"file": name, "kB": round(len(text) / 1000, 1), **figures})
    show("Refusing YAML", rows)
    path = _network(scratch / "large.yaml", 20_000)
    ours, _ = timed(lambda: read(dayweave.Network, path))
    theirs, _ = timed(lambda: YAML(typ="safe", pure=True).load(path))
    row = {"read and checked, s": ours, "ruamel.yaml alone, s": theirs, "ratio": theirs / ours}
    show("A network of 20,000 routes", [row])


def _points(scratch: Path) -> None:
    rows = [f"{p},0.0001,route:r{p % 2_000},{_ZONES[p % 7]},{1 + p % 9}" for p in range(10_000)]
    days = scratch / "days.csv"
    days.write_text("\n".join(["point,probability,component,zone,minutes", *rows]))
    archive = scratch / "wide.zip"
    with own_store(), dayweave.connect() as store:
        store.load_city("wide", network=_network(scratch / "wide.yaml", 2_000))
        jobs = {
            "create": lambda: store.create_scenario("wide", "wide", support_points=days),
            "export": lambda: store.export_scenario("wide", archive),
            "remove": lambda: store.remove_scenario("wide"),
            "import": lambda: store.import_scenario(archive),
        }
        row = {f"{name}, s": round(timed(job, runs=1)[0], 1) for name, job in jobs.items()}
    show("A scenario of 10,000 points × 2,000 routes × 7 zones", [row])


def run() -> None:
    """YAML files, and then support points."""
    with tempfile.TemporaryDirectory() as folder:
        _yaml(Path(folder))
        _points(Path(folder))
