"""Progress reports.

They are log records, so a program stays quiet unless it asks and the command line draws them.
"""

import logging

log = logging.getLogger("dayweave")


def _escape_file_names(record: logging.LogRecord) -> bool:
    """A file name that is not UTF-8 would make a handler that writes UTF-8 fail."""
    message = record.getMessage()
    if (escaped := message.encode(errors="backslashreplace").decode()) != message:
        record.msg = escaped
        record.args = ()
    return True


log.addFilter(_escape_file_names)


def advance(task: str, done: int, total: int) -> None:
    """Report that `done` of `total` units of a long task are finished."""
    log.info("%s: %d of %d", task, done, total, extra={"progress": (task, done, total)})
