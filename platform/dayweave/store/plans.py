"""Plans as `STEP` paths."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dayweave.errors import InputError
from dayweave.model.clock import parse_time
from dayweave.results.plan import Plan, Step, Times
from dayweave.store import travellers
from dayweave.store.bulk import ELEMENT_SIZE, Write, point_size
from dayweave.store.database import Database, Run, batches
from dayweave.store.names import traveller_key

if TYPE_CHECKING:
    from dayweave.model.support import SupportPoints

_NESTED = (
    "objective",
    "parts",
    "minutes",
    "search",
    "simulated",
    "resumed",
    "versus_best",
    "realtime",
)
_READ_AT_ONCE = 100
_TIMES = ("start", "end", "begins")


class _Row(NamedTuple):
    """A plan or an alternative: its node, and the states and steps of its path."""

    key: str
    properties: dict[str, Any]
    path: dict[str, Any]


class NewPlan:
    """A plan with its alternatives, ready to be written.

    `paths` has the rows of the states along the plan, and then along each of its alternatives. They
    are those of the stored `supernetwork` if there is one. A plan for the rest of a day brings its
    own `points`.
    """

    def __init__(
        self,
        plan: Plan,
        paths: Sequence[Sequence[dict[str, Any]]],
        supernetwork: str | None = None,
        points: "SupportPoints | None" = None,
    ) -> None:
        self.plan = plan
        self.key = _key(plan)
        self.supernetwork = supernetwork
        self._points = points
        each_plan = zip((plan, *(plan.alternatives or ())), paths, strict=True)
        self.rows = [_row(each, states, rank) for rank, (each, states) in enumerate(each_plan)]
        self.size = 3 * ELEMENT_SIZE * sum(map(len, paths))
        if points:
            self.size += len(points) * point_size(points.values_a_point)

    def writes(self) -> Iterable[Write]:
        """The batches of what hangs below the plan's node."""
        if not self._points:
            return ()
        from dayweave.store.support import point_writes

        return point_writes(self._points)


class Placed(NamedTuple):
    """A new plan with the keys of its traveller and of the stored supernetwork that it runs
    through, if any. `made_from` has more properties for its node.
    """

    new: NewPlan
    owner: str
    supernetwork: str | None
    made_from: dict[str, Any]


def write(run: Run, placed: Sequence[Placed]) -> None:
    """Make some plans the current ones, in a transaction that holds their travellers' locks."""
    rows = [(each, row) for each in placed for row in each.new.rows]
    nodes = [
        {"owner": each.owner, "key": row.key, "properties": row.properties | each.made_from}
        for each, row in rows
    ]
    paths = [row.path | {"key": row.key, "supernetwork": each.supernetwork} for each, row in rows]
    run("plan/supersede", owners=[each.owner for each in placed])
    run("plan/create", rows=nodes)
    if alone := [path for path in paths if not path["supernetwork"]]:
        run("plan/path", rows=alone)
    along = defaultdict(list)
    for (_, row), path in zip(rows, paths, strict=True):
        if path["supernetwork"]:
            along[row.properties["rank"]].append(path)
    for some in along.values():  # a rank at a time, to find the states that a better plan added
        run("plan/path_along", rows=some)
    if ranked := [[row.key, each.new.key] for each, row in rows if row.key != each.new.key]:
        run("plan/rank", rows=ranked)


def _key(plan: Plan) -> str:
    return f"plan:{plan.id}"


def _row(plan: Plan, states: Sequence[dict[str, Any]], rank: int) -> _Row:
    data = replace(plan, steps=(), alternatives=None, non_dominated=None).to_dict()
    properties = {name: value for name, value in data.items() if name not in ("steps", "places")}
    properties |= {name: json.dumps(data[name]) for name in _NESTED if name in data}
    properties |= {"main_mode": plan.main_mode, "leaves": plan.leaves, "returns": plan.returns}
    if notes := {key: place["note"] for key, place in plan.places.items() if "note" in place}:
        properties["notes"] = json.dumps(notes)
    if plan.simulated:
        properties["simulated_on_time"] = plan.simulated["on_time"]
    if plan.realtime:
        properties["snapshots"] = plan.realtime["snapshots"]
    whose = {"scenario": plan.scenario, "traveller": plan.traveller}
    properties |= {"rank": rank, "current": rank == 0}
    path = {
        "nodes": [state["properties"]["node"] for state in states],
        "states": [
            {
                "labels": state["labels"],
                "properties": state["properties"] | whose,
                "place": plan.places.get(state["properties"]["place"], {}),
            }
            for state in states
        ],
        "steps": [
            {"plan": plan.id, "seq": index, **_step_properties(step)}
            for index, step in enumerate(plan.steps)
        ],
    }
    return _Row(key=_key(plan), properties=properties, path=path)


def _step_properties(step: Step) -> dict[str, Any]:
    """Times are the median as `HH:MM`, and earliest, median and latest as minutes."""
    data = step.to_dict()
    for name in _TIMES:
        if name in data:
            data |= {name: data[name]["median"], f"{name}_minutes": list(getattr(step, name))}
    return data


def _step(properties: dict[str, Any]) -> Step:
    data: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in properties.items()
    }
    data |= {name: Times(*data[f"{name}_minutes"]) for name in _TIMES if name in data}
    data |= {"origin": data.get("from"), "destination": data.get("to")}
    if "until" in data:
        data["until"] = parse_time(data["until"])
    return Step(**{each.name: data[each.name] for each in fields(Step) if each.name in data})


def plan_of(row: dict[str, Any]) -> Plan:
    """From the properties of a `plan` and its `steps`, and the facts of its `places`."""
    data = row["plan"] | {
        name: json.loads(row["plan"][name]) for name in _NESTED if name in row["plan"]
    }
    places = {
        place.pop("id"): {k: v for k, v in place.items() if v is not None}
        for place in row["places"]
    }
    data |= {"skipped": tuple(data["skipped"]), "steps": tuple(map(_step, row["steps"]))}
    for key, note in json.loads(data.pop("notes", "{}")).items():
        places[key]["note"] = note
    data["places"] = {key: place for key, place in places.items() if place}
    return Plan(**{each.name: data[each.name] for each in fields(Plan) if each.name in data})


def each_current(db: Database, scenario: str, ids: Iterable[str]) -> Iterator[Plan]:
    """The current plans of those of these travellers who have one, read a few at a time."""

    def read(run: Run, wanted: list[str], locked: bool) -> dict[str, list[dict[str, Any]]]:
        owners = [traveller_key(scenario, each) for each in wanted]
        found = defaultdict(list)
        for owner in sorted(owners) if locked else ():
            run("traveller/lock", key=owner)
        for row in run("plan/read", owners=owners):
            found[row["plan"].get("traveller")].append(row)
        return {
            traveller: rows
            for traveller, rows in found.items()
            if all(
                row["whole"] and row["plan"].get("rank") == rank for rank, row in enumerate(rows)
            )
        }

    for batch in batches(ids, _READ_AT_ONCE):
        found = db.transaction(partial(read, wanted=batch, locked=False), write=False)
        # Neo4j has no snapshot reads, so a read that meets a writer may see no plan, two, or a part
        # of one.
        if missing := [each for each in batch if each not in found]:
            found |= db.transaction(partial(read, wanted=missing, locked=True))
        for best, *others in (map(plan_of, found[each]) for each in batch if each in found):
            yield replace(best, alternatives=tuple(others) or None)


def current(db: Database, scenario: str, traveller: str) -> Plan:
    """A traveller's current plan."""
    for plan in each_current(db, scenario, [traveller]):
        return plan
    record = travellers.find(db, scenario, traveller)
    if record.failure:
        raise InputError(
            f"'{traveller}' has no plan in {scenario}, because of this:\n{record.failure}"
        )
    raise InputError(f"'{traveller}' has no plan in {scenario} yet; make one with `dayweave plan`")
