"""Plans as `STEP` paths."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dayweave.errors import InputError
from dayweave.model.clock import parse_time
from dayweave.results.plan import Plan, Step, Times
from dayweave.store import travellers
from dayweave.store.bulk import Write
from dayweave.store.database import Database, Run, batches
from dayweave.store.names import city_key, traveller_key, unknown
from dayweave.store.staging import clear_leftovers, staged

if TYPE_CHECKING:
    from dayweave.model.support import SupportPoints

_NESTED = ("objective", "parts", "minutes", "search", "simulated", "resumed", "versus_best")
_READ_AT_ONCE = 100
_TIMES = ("start", "end", "begins")


class Provenance(NamedTuple):
    """What a plan was made from: the fingerprint of its `task`, the traveller's `definition` and
    the city's load.
    """

    task: str | None
    definition: str | None
    city: str
    city_version: str


class _Published(NamedTuple):
    is_stale: bool
    has_leftovers: bool


def write(
    db: Database,
    plan: Plan,
    paths: Sequence[Sequence[dict[str, Any]]],
    source: Provenance,
    supernetwork: str | None = None,
    points: "SupportPoints | None" = None,
) -> bool:
    """Make a plan the traveller's current one, in one step, and say whether it is already stale.

    `paths` has the rows of the states along the plan, and then along each of its alternatives. They
    are those of the stored `supernetwork` if there is one. A plan for the rest of a day brings its
    own `points`.
    """
    owner = traveller_key(str(plan.scenario), plan.traveller)
    each_plan = zip((plan, *(plan.alternatives or ())), paths, strict=True)
    parameters = [_parameters(each, states, rank) for rank, (each, states) in enumerate(each_plan)]
    key = f"plan:{plan.id}"

    def publish(finish_writes: Callable[[Run], None], run: Run) -> _Published:
        if not (rows := run("traveller/lock", key=owner)):
            raise unknown(f"traveller in {plan.scenario} called", plan.traveller, [])
        held = rows[0]
        versions = [row["version"] for row in run("city/find", key=city_key(source.city))]
        has_changed = held["definition"] != source.definition or versions != [source.city_version]
        stale = bool(plan.stale or has_changed)
        is_outdated = held["inputs"] not in (None, plan.inputs) and not stale
        if run("plan/supersede", owner=owner, id=plan.id):
            if is_outdated:
                run("supernetwork/retire", owner=owner)
            made_from = {"task": source.task, "city_version": source.city_version, "stale": stale}
            for each in parameters:
                each["properties"] |= made_from
                run("plan/write", owner=owner, supernetwork=supernetwork, best=plan.id, **each)
            finish_writes(run)
        return _Published(is_stale=stale, has_leftovers=is_outdated or held["has_leftovers"])

    writes: Iterable[Write] = ()
    if points:
        from dayweave.store.support import point_writes

        writes = point_writes(points)
    with staged(db, owner, key, writes) as finish_writes:
        published = db.transaction(partial(publish, finish_writes))
    if published.has_leftovers:
        clear_leftovers(db, owner)
    return published.is_stale


def _parameters(plan: Plan, states: Sequence[dict[str, Any]], rank: int) -> dict[str, Any]:
    data = replace(plan, alternatives=None, non_dominated=None).to_dict()
    properties = {name: value for name, value in data.items() if name not in ("steps", "places")}
    properties |= {name: json.dumps(data[name]) for name in _NESTED if name in data}
    properties |= {"main_mode": plan.main_mode, "leaves": plan.leaves, "returns": plan.returns}
    if notes := {key: place["note"] for key, place in plan.places.items() if "note" in place}:
        properties["notes"] = json.dumps(notes)
    if plan.simulated:
        properties["simulated_on_time"] = plan.simulated["on_time"]
    return {
        "properties": properties | {"rank": rank, "current": rank == 0},
        "states": [
            state | {"place": plan.places.get(state["properties"]["place"], {})} for state in states
        ],
        "steps": [
            {"plan": plan.id, "seq": index, **_step_properties(step)}
            for index, step in enumerate(plan.steps)
        ],
    }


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
