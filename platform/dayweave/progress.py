"""Progress reports.

They are log records, so a program stays quiet unless it asks and the command line draws them.
"""

import logging

log = logging.getLogger("dayweave")


def advance(task: str, done: int, total: int) -> None:
    """Report that `done` of `total` units of a long task are finished."""
    log.info("%s: %d of %d", task, done, total, extra={"progress": (task, done, total)})
