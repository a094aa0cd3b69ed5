"""Observed travel times, as a CSV with a date, a time, a route or a mode, and minutes."""

import datetime
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from dayweave.errors import InputError
from dayweave.formats.csv_tables import Row, read_rows
from dayweave.model.clock import LAST_MINUTE, parse_minutes, parse_time
from dayweave.progress import log

_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)(?:[T ]\d.*)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(?: \d.*)?")
_WITH_MONTH_NAME = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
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
    date_of = _date_reader(filled, day_first)
    found = [_observation(row, date_of(row)) for row in filled]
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
    try:
        minute = parse_time(row["time"])
    except ValueError as error:
        raise row.fault("time", str(error)) from None
    free = _minutes(row, "free_minutes") if row["free_minutes"] else None
    return Observation(
        date=date,
        minute=minute,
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
    """The whole column settles whether 01/02/2024 is in January or in February."""
    matches = [(row, match) for row in rows if (match := _YEAR_LAST.fullmatch(row["date"]))]
    if day_first is None and matches:
        if any(int(match[1]) > 12 or match[2] == "." for _, match in matches):
            day_first = True
        elif not any(int(match[3]) > 12 for _, match in matches):
            row = matches[0][0]
            problem = (
                f"'{row['date']}' could have the day or the month first; "
                "add --day-first or --month-first"
            )
            raise row.fault("date", problem)
    known: dict[str, datetime.date | None] = {}

    def read(row: Row) -> datetime.date:
        if (text := row["date"]) not in known:
            known[text] = _date(text, bool(day_first))
        if (date := known[text]) is None:
            raise row.fault("date", f"'{text}' is not a date; write one such as 2024-03-18")
        return date

    return read


def _date(text: str, day_first: bool) -> datetime.date | None:
    if match := _YEAR_LAST.fullmatch(text):
        year = match[4] if len(match[4]) == 4 else f"20{match[4]}"
        text = f"{year} {match[3]} {match[1]}" if day_first else f"{year} {match[1]} {match[3]}"
    elif match := _YEAR_FIRST.fullmatch(text):
        text = " ".join(match.groups())
    for form in ("%Y %m %d", *_WITH_MONTH_NAME):
        try:
            return datetime.datetime.strptime(" ".join(re.split(r"[\s,-]+", text)), form).date()
        except ValueError:
            continue
    return None
