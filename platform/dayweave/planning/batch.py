"""Plans many travellers: only those whose plans are missing or stale, and side by side if there are enough."""

import logging
import threading
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from dayweave.errors import DayweaveError, Infeasible, InputError, StoreError
from dayweave.model.request import Request
from dayweave.planning.planner import Planner
from dayweave.planning.workers import mapped
from dayweave.progress import advance, log
from dayweave.results.plan import Plan
from dayweave.solver.threads import cores
from dayweave.store import plans, travellers
from dayweave.store.database import Database
from dayweave.store.server import Address

Outcome = Plan | DayweaveError

_FEW = 12  # travellers, for whom starting workers would take longer than it saves
_ERRORS = {kind.__name__: kind for kind in (DayweaveError, Infeasible)}


class Batch(NamedTuple):
    """How a run is to go."""

    request: Request
    force: bool = False
    paths_only: bool = False
    workers: int | None = None
    scheduler: str | None = None


class _Task(NamedTuple):
    """All that a worker needs. `versions` tells a worker that outlives a run when its planner is out of date."""

    address: Address
    database: str | None
    scenario: str
    versions: tuple[str, str]
    traveller: str
    batch: Batch
    alone: bool


def plan_each(db: Database, scenario: str, wanted: Sequence[str], batch: Batch) -> Iterator[tuple[str, Outcome]]:
    """First the travellers who need nothing done, then the others; each of those is stored before it is given."""
    if batch.workers is not None and batch.workers < 1:
        raise InputError(f"workers: {batch.workers} will not do; ask for 1 or more")
    planner, todo, planned = Planner(db, scenario), [], []
    for record in travellers.records(db, scenario, travellers.ids(db, scenario, wanted)):
        tasks = () if batch.force else {planner.task(record, batch.request, settled=each) for each in (True, False)}
        if record.definition is None or record.failed in tasks:
            yield record.id, _ERRORS.get(record.failure_kind or "", InputError)(str(record.failure))
        elif (
            record.planned in tasks
            and not record.stale
            and (batch.paths_only or record.stored == planner.world.inputs(record))
        ):
            planned.append(record.id)
        else:
            todo.append(record.id)
    if planned:
        log.info("Up to date, and not planned again without --force: %d of %d.", len(planned), len(planned) + len(todo))
    yield from ((plan.traveller, plan) for plan in plans.each_current(db, scenario, planned))
    for count, (traveller, outcome) in enumerate(zip(todo, _outcomes(db, planner, todo, batch), strict=True), 1):
        advance("Planning", count, len(todo))
        yield traveller, outcome


def _outcomes(db: Database, planner: Planner, todo: list[str], batch: Batch) -> Iterator[Outcome]:
    world, workers = planner.world, batch.workers or (1 if len(todo) <= _FEW else cores())
    versions = world.scenario.version, world.city.version
    tasks = (
        _Task(db.address, db.database, world.scenario.name, versions, each, batch, len(todo) == 1) for each in todo
    )
    # The first is planned here, which compiles the kernels once for all local workers.
    here = 0 if batch.scheduler else len(todo) if workers == 1 else 1
    local = (_planned(db, planner, task) for task in islice(tasks, here))
    remote = mapped(_in_worker, tasks, min(workers, len(todo)), batch.scheduler) if len(todo) > here else ()
    for traveller, result in zip(todo, chain(local, remote), strict=True):
        if isinstance(result, DayweaveError):
            yield DayweaveError(f"{traveller}: {result}")
            continue
        for level, message, detail in result[1]:
            if not (detail and len(todo) > _FEW):
                log.log(level, "%s", message)
        yield result[0]


_Said = list[tuple[int, str, bool]]


def _planned(db: Database, planner: Planner, task: _Task) -> tuple[Outcome, _Said]:
    """One traveller's outcome, with the warnings and timings that the run may want to show."""
    said: _Said = []
    thread = threading.get_ident()

    def hold(record: logging.LogRecord) -> bool:
        if held := record.thread == thread and (record.levelno >= logging.WARNING or hasattr(record, "detail")):
            said.append((record.levelno, record.getMessage(), hasattr(record, "detail")))
        return not held

    log.addFilter(hold)
    try:
        record = travellers.find(db, task.scenario, task.traveller)
        return planner.plan(record, task.batch.request, task.batch.paths_only), said
    except StoreError:
        raise
    except DayweaveError as error:
        return error, said
    except Exception as error:
        if task.alone:
            raise
        fault = f"{task.traveller}: unexpected {type(error).__name__}: {error}"
        return DayweaveError(f"{fault}; plan them alone with --debug for the traceback"), said
    finally:
        log.removeFilter(hold)


@lru_cache(maxsize=4)
def _opened(address: Address, database: str | None) -> Database:
    return Database(address, database)


@lru_cache(maxsize=2)
def _planner(db: Database, scenario: str, versions: tuple[str, str]) -> Planner:
    return Planner(db, scenario)


def _in_worker(task: _Task) -> tuple[Outcome, _Said]:
    """The driver reports a garbled reply as a ValueError and does not retry, so a task gets one new connection."""

    def attempt(task: _Task) -> tuple[Outcome, _Said]:
        db = _opened(task.address, task.database)
        return _planned(db, _planner(db, task.scenario, task.versions), task)

    try:
        return attempt(task._replace(alone=True))
    except DayweaveError:
        raise
    except Exception:
        _opened.cache_clear()
        return attempt(task)
