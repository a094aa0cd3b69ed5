"""Observed travel times, as a CSV with a date, a time, a route or a mode, and minutes."""

import datetime
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from dayweave.errors import InputError
from dayweave.formats.cells import UnclearDate, date_of, has_day_first
from dayweave.formats.csv_tables import Row, read_rows
from dayweave.model.clock import LAST_MINUTE, parse_minutes
from dayweave.progress import log

_GAPS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


class Observation(NamedTuple):
    """One trip. `free_minutes` is what it takes undisturbed, if the file says."""

    date: datetime.date
    minute: int
    route: str
    mode: str
    minutes: float
    free_minutes: float | None


def read_records(
    path: Path, weekends: bool, excluded: Collection[datetime.date], day_first: bool | None
) -> list[Observation]:
    """The trips on the dates wanted. Rows without minutes are gaps, and are passed over."""
    rows = list(read_rows(path, ("date", "time", "minutes")))
    filled = [row for row in rows if row["minutes"].lower() not in _GAPS]
    date_in = _date_reader(filled, day_first)
    found = [_observation(row, date_in(row)) for row in filled]
    timed = [each for each in found if each.minutes]
    if gaps := len(rows) - len(timed):
        log.info("%s: %d rows have no minutes and were passed over.", path, gaps)
    return [
        each
        for each in timed
        if each.date not in excluded and (weekends or each.date.weekday() < 5)
    ]


def _observation(row: Row, date: datetime.date) -> Observation:
    if not row["route"] and not row["mode"]:
        raise row.fault(
            "route", "name the trip in a column `route`, or its mode in a column `mode`"
        )
    free = _minutes(row, "free_minutes") if row["free_minutes"] else None
    return Observation(
        date=date,
        minute=row.time("time"),
        route=row["route"],
        mode=row["mode"].lower(),
        minutes=_minutes(row, "minutes"),
        free_minutes=free or None,
    )


def _minutes(row: Row, column: str) -> float:
    try:
        minutes = row.number(column)
    except InputError as error:
        try:
            minutes = parse_minutes(row[column])
        except ValueError:
            raise error from None
    if not 0 <= minutes <= LAST_MINUTE:
        raise row.fault(
            column, f"{row[column]} is out of range; write minutes from 0 to {LAST_MINUTE}"
        )
    return minutes


def _date_reader(rows: list[Row], day_first: bool | None) -> Callable[[Row], datetime.date]:
    if day_first is None:
        try:
            day_first = has_day_first(row["date"] for row in rows)
        except UnclearDate as unclear:
            row = next(row for row in rows if row["date"] == unclear.text)
            raise row.fault("date", f"{unclear}; add --day-first or --month-first") from None
    known: dict[str, datetime.date | None] = {}

    def read(row: Row) -> datetime.date:
        if (text := row["date"]) not in known:
            known[text] = date_of(text, day_first)
        if (date := known[text]) is None:
            raise row.fault("date", f"'{text}' is not a date; write one such as 2024-03-18")
        return date

    return read
