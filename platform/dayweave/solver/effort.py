"""How much a search may spend, which shortcuts it takes, and how it shares work between cores."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from dayweave.kernels.jit import working_seconds
from dayweave.model.request import Request

_BYTES_A_THREAD = 2_000_000


class Exhausted(Exception):
    """The time or the memory has run out."""


def cores() -> int:
    """The cores that this process may use. Workers that plan side by side are given one each."""
    if (given := os.environ.get("DAYWEAVE_THREADS", "")).isdigit():
        return max(int(given), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Effort:
    """The limits of one search. No switch changes an answer; they exist so that tests and benchmarks can show that."""

    seconds: float = Request.time_limit
    memory: float = Request.memory_limit * 2**30
    threads: int = field(default_factory=lambda: min(cores(), 8))
    prune_links: bool = True
    time_bounds: bool = True
    dominance: bool = True
    patience: float = 1.0  # scales the labels that a graph may take before it is pruned or split
    grace: float = 0.0  # seconds more, while there is no plan to return
    began: float = field(default_factory=working_seconds)

    @staticmethod
    def of(request: Request) -> "Effort":
        """The limits that a user asked for, counted from now."""
        return Effort(request.time_limit, request.memory_limit * 2**30)

    def check(self, memory: float = 0) -> None:
        """Stop the search if its time is up, or if it is about to hold this many bytes too many."""
        if working_seconds() - self.began > self.seconds + self.grace:
            raise Exhausted("time")
        if memory > self.memory:
            raise Exhausted("memory")

    def share(self, work: Callable[[int], None], count: int, size: int, *, timed: bool = True) -> None:
        """Do `work` for each number below `count`, on all threads unless its `size` in bytes is too small to gain.

        An error or Ctrl-C stops them all.
        """
        tasks = iter(range(count))
        failures: list[BaseException] = []

        def serve() -> None:
            try:
                for task in tasks:
                    if failures:
                        return
                    if timed:
                        self.check()
                    work(task)
            except BaseException as failure:
                failures.append(failure)

        threads = min(self.threads, count, 1 + size // _BYTES_A_THREAD)
        helpers = [threading.Thread(target=serve, daemon=True) for _ in range(threads - 1)]
        for helper in helpers:
            helper.start()
        serve()
        for helper in helpers:
            helper.join()
        if failures:
            raise failures[0]
