"""Shares a kernel's work between cores."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")

_BYTES_A_THREAD = 2_000_000  # below this, starting a thread takes longer than it saves


def cores() -> int:
    """The cores that this process may use. Workers that plan side by side are given one each."""
    if (given := os.environ.get("DAYWEAVE_THREADS", "")).isdigit():
        return max(int(given), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def share_out(work: Callable[[T], None], tasks: Sequence[T], *, threads: int, size: int) -> None:
    """Do some tasks, which between them write `size` bytes. An error or Ctrl-C stops them all."""
    remaining = iter(tasks)
    failures: list[BaseException] = []

    def serve() -> None:
        try:
            for task in remaining:
                if failures:
                    return
                work(task)
        except BaseException as failure:
            failures.append(failure)

    threads = min(threads, len(tasks), 1 + size // _BYTES_A_THREAD)
    helpers = [threading.Thread(target=serve, daemon=True) for _ in range(threads - 1)]
    for helper in helpers:
        helper.start()
    serve()
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
