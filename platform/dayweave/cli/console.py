"""Results on standard output; progress, warnings and errors on standard error."""

import csv
import json
import logging
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dayweave.errors import DayweaveError, Infeasible, InputError
from dayweave.results.text import cell

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SECONDS_BETWEEN_LINES = 3.0


def say(text: str, *, aside: bool = False) -> None:
    """Print text, on standard error if it is `aside`.

    Names from files cannot steer the terminal.
    """
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear, end="", file=sys.stderr, flush=True)
    print(_CONTROL.sub("?", text), file=sys.stderr if aside else sys.stdout, flush=True)


def result(data: Any, as_json: bool, text: str | None = None) -> None:
    """Print a command's result: as JSON, as the text given, or as a table or an outline."""
    if as_json:
        print(json.dumps(data, indent=2, allow_nan=False))
    else:
        say(
            text
            if text is not None
            else table(data)
            if isinstance(data, list)
            else "\n".join(_outline(data, ""))
        )


def json_list(items: Iterable[Any]) -> None:
    """Print a JSON list item by item. It is closed even if the items stop with an error."""
    opening = "["
    try:
        for item in items:
            print(
                opening, json.dumps(item, indent=2, allow_nan=False), sep="\n", end="", flush=True
            )
            opening = ","
    finally:
        if opening == "," or not sys.exception():
            print("\n]" if opening == "," else "[]")


def csv_rows(rows: Sequence[dict[str, Any]]) -> None:
    """Print rows as CSV, with lists and maps as JSON, and with no cell that a spreadsheet would
    run.
    """
    from dayweave.formats.csv_tables import guarded

    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in [list(rows[0]), *(each.values() for each in rows)] if rows else ():
        writer.writerow(
            guarded(json.dumps(v, ensure_ascii=False) if isinstance(v, dict | list) else v)
            for v in row
        )


def table(rows: Sequence[dict[str, Any]]) -> str:
    """Rows in columns, with nothing cut off."""
    if not rows:
        return "(none)"
    columns = list(dict.fromkeys(name for row in rows for name in row))
    cells = [columns, *([cell(row.get(name)) for name in columns] for row in rows)]
    widths = [max(len(line[at]) for line in cells) for at in range(len(columns))]
    cells.insert(1, ["-" * min(width, 60) for width in widths])
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in cells)


def _outline(data: dict[str, Any], indent: str) -> Iterator[str]:
    for name, value in data.items():
        label = f"{indent}{name.replace('_', ' ')}:"
        parts = [value] if isinstance(value, dict) else value if isinstance(value, list) else []
        if parts and all(isinstance(part, dict) and part for part in parts):
            yield label
            for part in parts:
                yield from _outline(part, indent + "  ")
        else:
            yield f"{label} {'none' if value in (None, [], {}) else cell(value)}"


@contextmanager
def explained(as_json: bool) -> Iterator[None]:
    """With --json, the reason that nothing is feasible is the result."""
    try:
        yield
    except Infeasible as error:
        if as_json:
            result(error.to_dict(), as_json)
        raise


def confirm(question: str, yes: bool) -> None:
    """Ask before removing something. No answer is no."""
    if not yes:
        print(f"{_CONTROL.sub('?', question)} [y/N] ", end="", file=sys.stderr, flush=True)
        if not (answer := sys.stdin.readline() if sys.stdin else ""):
            raise InputError(
                "\nNothing was removed, as there was no answer; add --yes to remove without asking."
            )
        if answer.strip().lower() not in ("y", "yes"):
            raise DayweaveError("Nothing was removed.")


def exit_code(error: BaseException) -> int:
    """2 for bad input, 3 when no plan is feasible, and 1 for anything else."""
    return 2 if isinstance(error, InputError) else 3 if isinstance(error, Infeasible) else 1


class Reporter(logging.Handler):
    """Shows log records.

    Progress is one changing line on a terminal, and a line now and then elsewhere.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last = time.monotonic()
        self._begun: dict[str, tuple[float, int]] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "progress"):
            say(
                ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage(),
                aside=True,
            )
            return
        (task, done, total) = record.progress
        now = time.monotonic()
        began, first = self._begun.setdefault(task, (now, done))
        count = f"{done:,} of {total:,}"
        if done >= total:
            del self._begun[task]
        elif done > first and now - began > 1:
            seconds = (now - began) * (total - done) / (done - first)
            count += (
                f", about {seconds:.0f} s left"
                if seconds < 100
                else f", about {seconds / 60:.0f} min left"
            )
        if sys.stderr.isatty():
            bar = f"{_CONTROL.sub('?', task)} [{'#' * (20 * done // max(total, 1)):<20}] {count}"
            print("\r\x1b[K" + (bar if done < total else ""), end="", file=sys.stderr, flush=True)
        elif done < total and now - self._last > _SECONDS_BETWEEN_LINES:
            self._last = now
            say(f"{task}: {count}", aside=True)
