"""Plans many travellers: those whose plans are missing or stale, side by side if there are many."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numba

from dayweave import folders
from dayweave.errors import DayweaveError, InputError
from dayweave.kernels.sources import fingerprint
from dayweave.model.request import Request
from dayweave.planning.groups import Done, Job, plan_group
from dayweave.planning.live import Feeds, LiveInputs, stored
from dayweave.planning.planner import Planner, planner_of
from dayweave.planning.workers import mapped, mapped_here
from dayweave.progress import advance, log
from dayweave.results.containers import Plans
from dayweave.results.plan import Plan
from dayweave.solver.threads import cores
from dayweave.store import failures, plans, travellers
from dayweave.store.database import Database
from dayweave.store.outcomes import PlanOrError
from dayweave.store.server import Address

_FEW = 12  # travellers, for whom starting workers would take longer than it saves


class Batch(NamedTuple):
    """How a run is to go."""

    request: Request
    force: bool = False
    paths_only: bool = False
    workers: int | None = None
    scheduler: str | None = None
    feeds: Feeds = Feeds()


def plan_each(
    db: Database, scenario: str, wanted: Sequence[str], batch: Batch
) -> Iterator[tuple[str, PlanOrError]]:
    """First those who need nothing done, then the others, each stored before they are given."""
    if batch.workers is not None and batch.workers < 1:
        raise InputError(f"workers: {batch.workers} will not do; ask for 1 or more")
    planner = planner_of(db, scenario)
    ids = travellers.ids(db, scenario, wanted)
    with stored(db, scenario, planner.world.city, batch.feeds) as live:
        if live:
            planner = planner_of(db, scenario, live)
            planner.report_live_data()
        overtaken = []
        for traveller, outcome in _plan_each(db, planner, ids, batch):
            if isinstance(outcome, Plan) and "sets_out_earlier" in (outcome.realtime or ()):
                overtaken.append(traveller)
            yield traveller, outcome
    if overtaken:
        log.warning(
            "%s must set out before the live data was taken, so the plan is for the whole day. "
            "For a day that is under way, use `dayweave replan`.",
            ", ".join(overtaken) if len(overtaken) <= _FEW else f"{len(overtaken):,} travellers",
        )


def _plan_each(
    db: Database, planner: Planner, ids: list[str], batch: Batch
) -> Iterator[tuple[str, PlanOrError]]:
    scenario = planner.world.scenario.name
    up_to_date = []
    to_plan = []
    for record in travellers.records(db, scenario, ids):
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
    for traveller, done in zip(ids, _planned(db, planner, ids, batch), strict=True):
        if isinstance(done, DayweaveError):
            yield DayweaveError(f"{traveller}: {done}")
            continue
        for message in done.messages:
            if not (message.is_detail and len(ids) > _FEW):
                log.log(message.level, "%s", message.text)
        yield done.outcome


def _planned(
    db: Database, planner: Planner, ids: list[str], batch: Batch
) -> Iterator[Done | DayweaveError]:
    workers = batch.workers or (1 if len(ids) <= _FEW else cores())
    job = Job(request=batch.request, paths_only=batch.paths_only, is_alone=len(ids) == 1)
    mark = _mark_of_compiling(planner.world.city.kind)
    if batch.scheduler:
        here = 0
    elif workers == 1 or len(ids) == 1:
        here = len(ids)
    else:  # one who is planned here compiles the kernels once for all local workers
        here = 0 if mark.exists() else 1
    for count, done in enumerate(mapped_here(partial(plan_group, planner, job), ids[:here])):
        if not count and isinstance(done.outcome, Plan):
            with suppress(OSError):
                mark.touch()
        yield done
    if rest := ids[here:]:
        world = planner.world
        work = partial(_in_worker, db.address, db.database, world.scenario.name, world.live, job)
        yield from mapped(work, rest, min(workers, len(rest)), batch.scheduler)


@cache
def _mark_of_compiling(kind_of_city: str) -> Path:
    """A file that is there once this very code has planned a day on such a city."""
    sources = fingerprint(__name__, Path(__file__))
    compiler = f"{sys.implementation.cache_tag}-numba-{numba.__version__}"
    return folders.cache() / "kernels" / f"{sources}-{compiler}-{kind_of_city}"


@lru_cache(maxsize=4)
def _opened(address: Address, database: str | None) -> Database:
    return Database(address, database)


def _in_worker(
    address: Address,
    database: str | None,
    scenario: str,
    live: LiveInputs | None,
    job: Job,
    ids: Sequence[str],
) -> list[Done]:
    return plan_group(planner_of(_opened(address, database), scenario, live), job, ids)
