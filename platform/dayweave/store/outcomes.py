"""Writes what planning leaves, for many travellers at once: plans, failures and supernetworks."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from dayweave.errors import DayweaveError
from dayweave.results.plan import Plan
from dayweave.store import failures, plans
from dayweave.store.bulk import sized_batches
from dayweave.store.choice_sets import PackedChoiceSet
from dayweave.store.cities import CityRecord
from dayweave.store.database import Database, Run
from dayweave.store.households import NewAgreement, write_agreements
from dayweave.store.names import city_key, traveller_key, unknown
from dayweave.store.plans import NewPlan, Placed
from dayweave.store.staging import clear_leftovers, staged
from dayweave.store.supernetworks import NewSupernetwork
from dayweave.store.travellers import TravellerRecord

PlanOrError = Plan | DayweaveError

_TRANSACTION_SIZE = 8 * 2**20  # larger ones are no quicker, and many workers may write at once


class Outcome(NamedTuple):
    """How planning went for a traveller, as they were when it began.

    `task` is the fingerprint of the work. A `supernetwork` or `choice_set` is yet to be stored, and
    so is the `agreement` that a household's members all have.
    """

    record: TravellerRecord
    task: str | None
    result: NewPlan | DayweaveError
    supernetwork: NewSupernetwork | None = None
    choice_set: PackedChoiceSet | None = None
    agreement: NewAgreement | None = None

    @property
    def size(self) -> int:
        """How much of a transaction it fills."""
        parts = self.result, self.supernetwork, self.choice_set
        return sum(each.size for each in parts if each and not isinstance(each, DayweaveError))


class _Staged(NamedTuple):
    """An outcome, its traveller's key, and what finishes the writes below its new root."""

    outcome: Outcome
    owner: str
    finish_writes: Callable[[Run], None]


@dataclass
class _Held:
    """A traveller as they are under their lock. `is_written` is said of their new plan."""

    owner: str
    definition: str | None
    household_definition: str | None
    agreement: str | None
    supernetwork: str | None
    inputs: str | None
    is_provisional: bool
    is_written: bool
    has_leftovers: bool


class _Published(NamedTuple):
    """Travellers go by their keys."""

    given: dict[str, PlanOrError]
    with_leftovers: list[str]


def write(
    db: Database, scenario: str, city: CityRecord, parties: Sequence[Sequence[Outcome]]
) -> list[list[PlanOrError]]:
    """Store each party's outcomes in one step, and give the plans and errors as they then stand.

    A party is a traveller or a household. `city` is the load that they were made on.
    """
    given = []
    for some in sized_batches(parties, lambda p: sum(each.size for each in p), _TRANSACTION_SIZE):
        with ExitStack() as stack:
            ready = [[_stage(db, stack, scenario, each) for each in party] for party in some]
            published = db.transaction(partial(_publish, scenario, city, ready))
        for owner in published.with_leftovers:
            clear_leftovers(db, owner)
        given += [[published.given[each.owner] for each in party] for party in ready]
    return given


def _stage(db: Database, stack: ExitStack, scenario: str, outcome: Outcome) -> _Staged:
    owner = traveller_key(scenario, outcome.record.id)
    root = outcome.supernetwork or outcome.result
    if isinstance(root, DayweaveError):
        return _Staged(outcome=outcome, owner=owner, finish_writes=lambda run: None)
    finish_writes = stack.enter_context(staged(db, owner, root.key, root.writes()))
    return _Staged(outcome=outcome, owner=owner, finish_writes=finish_writes)


def _publish(scenario: str, city: CityRecord, parties: list[list[_Staged]], run: Run) -> _Published:
    """The one transaction of a group."""
    locks = _lock(run, [each for party in parties for each in party])
    versions = [row["version"] for row in run("city/find", key=city_key(city.name))]
    is_old_city = versions != [city.version]
    given: dict[str, PlanOrError] = {}
    ready = []
    for party in parties:
        if refusal := _refusal(scenario, party, locks):
            given |= {each.owner: refusal for each in party}
        else:
            ready += party
    new_failures = []
    new_plans = []
    agreements = {}
    for each in ready:
        record, task, result, supernetwork, _, agreement = each.outcome
        held = locks[each.owner]
        has_changed = held.definition != record.definition
        if record.household and task and not held.is_written:
            agreements[record.household] = agreement
        if supernetwork and not held.is_written:
            _replace_supernetwork(run, held, supernetwork, each.finish_writes)
        if isinstance(result, DayweaveError):
            given[each.owner] = result
            if not has_changed:
                new_failures.append(failures.row_of(each.owner, task, result))
            continue
        stale = bool(result.plan.stale or has_changed or is_old_city)
        given[each.owner] = replace(result.plan, stale=stale)
        if not held.is_written:
            made_from = {"task": task, "city_version": city.version, "stale": stale}
            new_plans.append(_placed(run, held, each, result, made_from))
    if agreements:
        write_agreements(run, scenario, agreements, stale=is_old_city)
    if new_failures:
        run("plan/fail", rows=new_failures)
    _keep_choice_sets(run, ready)
    if new_plans:
        plans.write(run, new_plans)
    for each in ready:
        if not (each.outcome.supernetwork or locks[each.owner].is_written):
            each.finish_writes(run)  # of a plan's own points
    with_leftovers = [held.owner for held in locks.values() if held.has_leftovers]
    return _Published(given=given, with_leftovers=with_leftovers)


def _refusal(scenario: str, party: list[_Staged], locks: dict[str, _Held]) -> DayweaveError | None:
    """Why nothing of a party can be stored: one is gone, or their plans would not go together."""
    for each in party:
        record = each.outcome.record
        if (held := locks.get(each.owner)) is None:
            return unknown(f"traveller in {scenario} called", record.id, [])
        keeps_agreement = each.outcome.task is None  # it is the rest of a day
        has_changed = held.household_definition != record.household_definition
        has_changed |= keeps_agreement and held.agreement != record.agreement
        if has_changed and not held.is_written:
            return DayweaveError(
                f"Another command changed the household of {record.id} while they were being "
                "planned; run this one again."
            )
    return None


def _lock(run: Run, ready: list[_Staged]) -> dict[str, _Held]:
    """Those of the travellers who are still there, by their keys."""
    rows = []
    for each in sorted(ready, key=lambda each: each.owner):  # one order for all, against deadlock
        result = each.outcome.result
        plan = result.key if isinstance(result, NewPlan) else None
        rows.append({"owner": each.owner, "plan": plan})
    (found,) = run("traveller/lock_group", rows=rows)
    return {row["owner"]: _Held(**row) for row in found["travellers"]}


def _keep_choice_sets(run: Run, ready: list[_Staged]) -> None:
    rows = [new.row_for(each.owner) for each in ready if (new := each.outcome.choice_set)]
    if rows:  # in one order for all writers, against deadlock
        run("traveller/write_choice_sets", rows=sorted(rows, key=lambda row: row["key"]))


def _retire(run: Run, held: _Held) -> None:
    run("supernetwork/retire", owner=held.owner)
    held.supernetwork = None
    held.has_leftovers = True


def _replace_supernetwork(
    run: Run, held: _Held, new: NewSupernetwork, finish_writes: Callable[[Run], None]
) -> None:
    """Store a traveller's new supernetwork, unless another writer has stored its equal."""
    is_equal = held.inputs == new.inputs and not (held.is_provisional or new.is_provisional)
    if is_equal or held.supernetwork == new.key:
        return
    if held.supernetwork:
        _retire(run, held)
    new.write(run, held.owner)
    finish_writes(run)
    held.supernetwork = new.key
    held.inputs = new.inputs


def _placed(
    run: Run, held: _Held, ready: _Staged, new: NewPlan, made_from: dict[str, Any]
) -> Placed:
    """Say where a plan goes, and retire a supernetwork that it outdates."""
    if held.inputs not in (None, new.plan.inputs) and not made_from["stale"]:
        _retire(run, held)
    is_along = ready.outcome.supernetwork or new.supernetwork == held.supernetwork
    return Placed(
        new=new,
        owner=held.owner,
        supernetwork=held.supernetwork if is_along else None,
        made_from=made_from,
    )
