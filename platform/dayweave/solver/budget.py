"""How much time and memory a search may spend."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from dayweave.kernels.jit import working_seconds
from dayweave.model.request import Request
from dayweave.solver.threads import cores

_MOST_THREADS = 8
_GRACE_SECONDS = 5.0


class Exhausted(Exception):
    """A limit was reached. The message names it: time, memory or labels."""


@dataclass
class Budget:
    """The limits of one search, counted from when this is made."""

    seconds: float = Request.time_limit
    memory: float = Request.memory_limit * 2**30  # bytes
    threads: int = field(default_factory=lambda: min(cores(), _MOST_THREADS))
    labels: float = math.inf  # for a search that can be put off, and made again with more
    grace: float = 0.0  # seconds more, while there is no plan to return
    most_grace: float = field(default_factory=lambda: _GRACE_SECONDS)
    began: float = field(default_factory=lambda: working_seconds())
    # The limits that cut any work short. While this is empty, higher ones would change nothing.
    reached: set[str] = field(default_factory=set)

    @staticmethod
    def of(request: Request) -> "Budget":
        """The limits that a user asked for."""
        return Budget(seconds=request.time_limit, memory=request.memory_limit * 2**30)

    @property
    def seconds_left(self) -> float:
        """Without any grace."""
        return self.seconds - (working_seconds() - self.began)

    def aside(self, seconds: float) -> "Budget":
        """So many seconds from now for related work. A limit that it reaches counts here too."""
        return replace(self, seconds=seconds, grace=0.0, began=working_seconds())

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for work that is no part of the search, and that it could not
        cut short.
        """
        began = working_seconds()
        yield
        self.began += working_seconds() - began

    def holds(self, memory: float) -> bool:
        """Whether so many bytes are within the limit."""
        if memory > self.memory:
            self.reached.add("memory")
        return memory <= self.memory

    def check(self, memory: float = 0) -> None:
        """Stop the search if its time is up, or if it may not hold so many bytes."""
        if self.seconds_left + self.grace < 0:
            self.reached.add("time")
            raise Exhausted("time")
        self.check_memory(memory)

    def check_labels(self, labels: int) -> None:
        """Stop the search if it has made too many."""
        if labels > self.labels:
            raise Exhausted("labels")

    def check_memory(self, memory: float) -> None:
        """Stop the search if it may not hold so many bytes."""
        if not self.holds(memory):
            raise Exhausted("memory")
