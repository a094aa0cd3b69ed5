"""Plans many travellers: those whose plans are missing or stale, side by side if there are many."""

import logging
import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from dayweave.errors import DayweaveError, InputError, StoreError
from dayweave.model.request import Request
from dayweave.planning.planner import Planner
from dayweave.planning.workers import mapped
from dayweave.progress import advance, log
from dayweave.results.containers import Plans
from dayweave.results.plan import Plan
from dayweave.solver.threads import cores
from dayweave.store import failures, plans, travellers
from dayweave.store.database import Database
from dayweave.store.server import Address

PlanOrError = Plan | DayweaveError

_FEW = 12  # travellers, for whom starting workers would take longer than it saves


class Batch(NamedTuple):
    """How a run is to go."""

    request: Request
    force: bool = False
    paths_only: bool = False
    workers: int | None = None
    scheduler: str | None = None


class _Task(NamedTuple):
    """All that a worker needs."""

    address: Address
    database: str | None
    scenario: str
    versions: tuple[str, str]  # tell a worker that outlives a run when its planner is out of date
    traveller: str
    batch: Batch
    is_alone: bool  # so that an unexpected error need not be kept from stopping the others


class _Message(NamedTuple):
    level: int
    text: str
    is_detail: bool


class _Done(NamedTuple):
    """One traveller's outcome, with the warnings and timings that the run may want to show."""

    outcome: PlanOrError
    messages: list[_Message]


def plan_each(
    db: Database, scenario: str, wanted: Sequence[str], batch: Batch
) -> Iterator[tuple[str, PlanOrError]]:
    """First those who need nothing done, then the others, each stored before they are given."""
    if batch.workers is not None and batch.workers < 1:
        raise InputError(f"workers: {batch.workers} will not do; ask for 1 or more")
    planner = Planner(db, scenario)
    up_to_date = []
    to_plan = []
    for record in travellers.records(db, scenario, travellers.ids(db, scenario, wanted)):
        same_tasks = {planner.task(record, batch.request, settled=each) for each in (True, False)}
        if batch.force:
            same_tasks = set()
        is_stored = batch.paths_only or record.stored == planner.world.inputs(record)
        if error := failures.remembered(record, same_tasks):
            yield record.id, error
        elif record.planned in same_tasks and not record.stale and is_stored:
            up_to_date.append(record.id)
        else:
            to_plan.append(record.id)
    if to_plan and (advice := planner.world.city.advice):
        log.info("%s", advice)
    if up_to_date:
        counts = len(up_to_date), len(up_to_date) + len(to_plan)
        log.info("Up to date, and not planned again without --force: %d of %d.", *counts)
    yield from ((plan.traveller, plan) for plan in plans.each_current(db, scenario, up_to_date))
    outcomes = zip(to_plan, _outcomes(db, planner, to_plan, batch), strict=True)
    for count, outcome in enumerate(outcomes, 1):
        advance("Planning", count, len(to_plan))
        yield outcome


def gathered(outcomes: Iterable[tuple[str, PlanOrError]], wanted: Sequence[str]) -> Plans:
    """The plans in the order of their ids. An error is raised if it was named or all failed."""
    by_id = dict(outcomes)
    ordered = [by_id[each] for each in dict.fromkeys(wanted) or sorted(by_id) if each in by_id]
    found = Plans(each for each in ordered if isinstance(each, Plan))
    for error in (each for each in ordered if isinstance(each, DayweaveError)):
        if wanted or not found:
            raise error
        log.warning("%s", error)
    return found


def _outcomes(
    db: Database, planner: Planner, ids: list[str], batch: Batch
) -> Iterator[PlanOrError]:
    workers = batch.workers or (1 if len(ids) <= _FEW else cores())
    tasks = (
        _Task(
            address=db.address,
            database=db.database,
            scenario=planner.world.scenario.name,
            versions=(planner.world.scenario.version, planner.world.city.version),
            traveller=traveller,
            batch=batch,
            is_alone=len(ids) == 1,
        )
        for traveller in ids
    )
    # The first is planned here, which compiles the kernels once for all local workers.
    here = 0 if batch.scheduler else len(ids) if workers == 1 else 1
    local = (_plan(db, planner, task) for task in islice(tasks, here))
    remote: Iterable[_Done | DayweaveError] = ()
    if len(ids) > here:
        remote = mapped(_in_worker, tasks, min(workers, len(ids)), batch.scheduler)
    for traveller, done in zip(ids, chain(local, remote), strict=True):
        if isinstance(done, DayweaveError):
            yield DayweaveError(f"{traveller}: {done}")
            continue
        for message in done.messages:
            if not (message.is_detail and len(ids) > _FEW):
                log.log(message.level, "%s", message.text)
        yield done.outcome


def _plan(db: Database, planner: Planner, task: _Task) -> _Done:
    messages: list[_Message] = []
    thread = threading.get_ident()

    def hold_back(record: logging.LogRecord) -> bool:
        is_detail = hasattr(record, "detail")
        if record.thread != thread or (record.levelno < logging.WARNING and not is_detail):
            return True
        text = record.getMessage()
        messages.append(_Message(level=record.levelno, text=text, is_detail=is_detail))
        return False

    log.addFilter(hold_back)
    outcome: PlanOrError
    try:
        record = travellers.find(db, task.scenario, task.traveller)
        outcome = planner.plan(record, task.batch.request, task.batch.paths_only)
    except StoreError:
        raise
    except DayweaveError as error:
        outcome = error
    except Exception as error:
        if task.is_alone:
            raise
        outcome = DayweaveError(
            f"{task.traveller}: unexpected {type(error).__name__}: {error}; "
            "plan them alone with --debug for the traceback"
        )
    finally:
        log.removeFilter(hold_back)
    return _Done(outcome=outcome, messages=messages)


@lru_cache(maxsize=4)
def _opened(address: Address, database: str | None) -> Database:
    return Database(address, database)


@lru_cache(maxsize=2)
def _planner(db: Database, scenario: str, versions: tuple[str, str]) -> Planner:
    return Planner(db, scenario)


def _in_worker(task: _Task) -> _Done:
    db = _opened(task.address, task.database)
    return _plan(db, _planner(db, task.scenario, task.versions), task)
