"""Synthetic travellers in Newport, planned by this checkout and by an earlier commit.

Each has a database of its own, and they take turns. Every run is a new process.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cities import city
from common import DATA, ROOT, show
from dayweave_loaders.population import synthetic
from revisions import checked_out, environment_of

TRAVELLERS = 1_000
WITH_SUPERNETWORKS = 300
TOWN = 20_000
_TO_WARM_UP = 100  # enough to compile every kernel
_DEARER = {"fare_factor": 1.5, "car_cost_per_km": 0.3, "parking": {"factor": 2}}
_RUN = Path(__file__).with_name("planning_run.py")
_SAME_VALUE = 1e-4

Figures = dict[str, Any]


class _Release:
    """A checkout, with a private database."""

    def __init__(self, checkout: Path, home: Path) -> None:
        self._home = home
        self._environment = environment_of(checkout) | {"DAYWEAVE_HOME": str(home)}
        self._environment.pop("NEO4J_URI", None)

    def command(self, *arguments: object, check: bool = True) -> str:
        """What a command prints. Without `check`, it may fail for some travellers."""
        return self._python("-m", "dayweave", *arguments, check=check)

    def _python(self, *arguments: object, check: bool) -> str:
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, env=self._environment, capture_output=True, text=True)
        if done.returncode and (check or not done.stdout):
            raise SystemExit(f"{command} failed: {done.stderr}")
        return done.stdout

    def add_scenario(self, name: str, people: list[dict[str, Any]]) -> None:
        """On the usual Tuesday."""
        self.command("scenario", "create", name, "--city", "newport", "--date", "2023-06-13")
        folder = self._home / name
        folder.mkdir()
        for person in people:
            (folder / f"{person['id']}.yaml").write_text(json.dumps(person))
        self.command("traveller", "add", name, folder)

    def copy_dearer(self, source: str, name: str) -> None:
        """With higher fares, costs of driving and parking fees."""
        settings = self._home / "dearer.yaml"
        settings.write_text(json.dumps(_DEARER))
        self.command("scenario", "copy", source, name, "--settings", settings)

    def plan(self, scenario: str, stored: str, kill_after: int = 0) -> Figures:
        """The figures of one run."""
        return json.loads(self._python(_RUN, scenario, stored, kill_after, check=not kill_after))


@contextmanager
def _ready(checkout: Path) -> Iterator[_Release]:
    """With Newport loaded, kernels compiled and the server warm."""
    folder = DATA / "newport"
    with tempfile.TemporaryDirectory() as home:
        release = _Release(checkout, Path(home))
        try:
            files = "--osm", folder / "newport.osm.pbf", "--gtfs", folder / "gtfs.zip"
            release.command("city", "load", "newport", *files)
            release.add_scenario("warm-up", _people(_TO_WARM_UP, seed=1))
            release.command("plan", "warm-up", "--time-limit", 2, check=False)
            yield release
        finally:
            release.command("db", "stop")


def _people(count: int, seed: int = 0) -> list[dict[str, Any]]:
    return list(synthetic.travellers(city("newport"), count, seed, (2, 4)))


def _rate(figures: Figures) -> float:
    return len(figures["values"]) / figures["seconds"]


def _row(work: str, figures: Figures) -> dict[str, Any]:
    return {
        "work": work,
        "travellers": len(figures["values"]),
        "a second": round(_rate(figures), 1),
        "no plan": list(figures["values"].values()).count(None),
        "not proved": figures["unproved"],
        "slowest search, s": round(figures["slowest"], 1),
        "peak MB": round(figures["megabytes"]),
    }


def _beside(ours: Figures, theirs: Figures) -> dict[str, Any]:
    """Values can be compared only with a commit that cuts the same networks."""
    pairs = [(value, theirs["values"][name]) for name, value in ours["values"].items()]
    changes = [now - then for now, then in pairs if None not in (now, then)]
    return {
        "times as fast": round(_rate(ours) / _rate(theirs), 1),
        "better": sum(change < -_SAME_VALUE for change in changes),
        "worse": sum(change > _SAME_VALUE for change in changes),
    }


def _measure(checkout: Path, *, reuses: bool) -> dict[str, Figures]:
    """A release that `reuses` nothing has the same work after a change of prices, and is spared it.

    Those with supernetworks are other people, who have not been routed yet.
    """
    with _ready(checkout) as release:
        release.add_scenario("paths", _people(TRAVELLERS))
        release.add_scenario("supernetworks", _people(WITH_SUPERNETWORKS, seed=2))
        found = {"paths only": release.plan("paths", "paths")}
        if reuses:
            release.copy_dearer("paths", "dearer")
            found["paths only, dearer"] = release.plan("dearer", "paths")
        found["supernetworks"] = release.plan("supernetworks", "supernetworks")
    return found


def run(against: str | None = None) -> None:
    """Needs the Newport files."""
    ours = _measure(ROOT, reuses=True)
    show("Planning a population", [_row(work, figures) for work, figures in ours.items()])
    if not against:
        return
    with checked_out(against) as checkout:
        theirs = _measure(checkout, reuses=False)
    show(f"By {against}", [_row(work, figures) for work, figures in theirs.items()])
    rows = [{"work": work} | _beside(ours[work], figures) for work, figures in theirs.items()]
    faster = _rate(ours["paths only, dearer"]) / _rate(theirs["paths only"])
    rows.append({"work": "paths only, dearer", "times as fast": round(faster, 1)})
    show(f"Against {against}", rows)


def town() -> None:
    """A thousand others to compare with, a run that is killed halfway, and one that finishes it."""
    with _ready(ROOT) as release:
        release.add_scenario("few", _people(TRAVELLERS, seed=2))
        few = release.plan("few", "paths")
        release.command("scenario", "create", "town", "--city", "newport", "--date", "2023-06-13")
        release.command("traveller", "generate", "town", TOWN)
        first = release.plan("town", "paths", kill_after=TOWN // 2)
        second = release.plan("town", "paths")
        count = "MATCH (plan:Plan {scenario: 'town'}) RETURN count(DISTINCT plan.traveller) AS"
        (stored,) = json.loads(
            release.command("query", f"{count} people, count(*) AS plans", "--json")
        )
    runs = {"a thousand others": few, "until killed": first, "the rest": second}
    show("A town", [_row(work, figures) for work, figures in runs.items()])
    show("Stored", [stored])
