"""Runs tasks on local processes or on a Dask cluster, through the one interface of an executor."""

import gc
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TypeVar

from dayweave.errors import DayweaveError, InputError
from dayweave.progress import log

T = TypeVar("T")
R = TypeVar("R")

_WAITING_A_WORKER = 200  # enough to keep the others busy behind one slow task
_MOST_DEATHS = 3
_ENVIRONMENT = dict.fromkeys(("DAYWEAVE_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
# A worker that opens a large city has no leak.
_ENVIRONMENT["LOKY_MAX_MEMORY_LEAK_SIZE"] = str(2**40)


def mapped(
    work: Callable[[T], R], tasks: Iterable[T], workers: int, scheduler: str | None
) -> Iterator[R | DayweaveError]:
    """Each task's result, in order, with few of them in hand at once.

    A task must be safe to repeat. If a worker dies, what was under way is tried again; a task that
    kills workers even when alone gives an error.
    """
    remaining = iter(tasks)
    deaths = 0
    waiting: deque[tuple[T, Future[R] | None]] = deque()
    while True:
        try:
            with _cluster(scheduler) if scheduler else _processes(workers) as (executor, size):
                while True:
                    room = _WAITING_A_WORKER * size
                    waiting.extend(
                        (task, None) for task in islice(remaining, max(room - len(waiting), 0))
                    )
                    if not waiting:
                        return
                    for index, (task, future) in enumerate(list(waiting)[: 1 if deaths else room]):
                        waiting[index] = task, future or executor.submit(work, task)
                    first = waiting[0][1]
                    assert first is not None
                    result = _result(first)
                    deaths = 0
                    waiting.popleft()
                    yield result
        except CancelledError:
            raise DayweaveError(
                "The scheduler was lost. What was planned is stored; run it again to go on."
            ) from None
        except BrokenExecutor:
            log.warning("A worker died; its work is tried again.")
            waiting = deque(
                (task, f if f and f.done() and not f.exception() else None) for task, f in waiting
            )
            if (deaths := deaths + 1) >= _MOST_DEATHS:
                waiting.popleft()
                deaths = 0
                yield DayweaveError(
                    "planning killed its worker each time; lower --memory-limit or --workers"
                )


def _result(future: Future[R]) -> R | DayweaveError:
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ != "KilledWorker":  # Dask has tried again by itself
            raise
        return DayweaveError("planning killed its worker each time; lower --memory-limit")


@contextmanager
def _processes(workers: int) -> Iterator[tuple[Executor, int]]:
    """Unlike the standard library's, loky's workers do not run the user's script again."""
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(
        workers, initializer=_serve, initargs=(os.getpid(),), env=_ENVIRONMENT
    )
    try:
        yield executor, workers
    finally:
        executor.shutdown(kill_workers=True)


def collect_rarely() -> None:
    """For a process of our own: with numba and the driver loaded, each full garbage collection
    takes a while.
    """
    gc.set_threshold(100_000, 20, 20)


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when that does."""
    import signal

    import psutil

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        finally:
            os._exit(1)

    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with `pip install 'dayweave[dask]'`"
        ) from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError):
            raise DayweaveError(
                f"No Dask scheduler answers at {address}; give one such as tcp://host:8786"
            ) from None
        if not (threads := sum(client.nthreads().values())):
            log.warning("The scheduler at %s has no workers yet; waiting for some.", address)
        try:
            yield client.get_executor(pure=False), max(threads, 2)
        except Exception:
            if client.status == "running":
                raise
            raise CancelledError from None
