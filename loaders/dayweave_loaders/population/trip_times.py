"""The times of a diary's trips: their unit, their order, and where they pass midnight."""

import datetime
import re
from itertools import pairwise
from typing import NamedTuple

from dayweave.errors import InputError
from dayweave.formats.cells import UnclearDate, date_of, has_day_first, split_moment, time_of
from dayweave.formats.csv_tables import Row
from dayweave.model.clock import DAY, LAST_MINUTE
from dayweave.model.fields import did_you_mean
from dayweave.progress import log
from dayweave_loaders.population.columns import Columns

UNITS = ("minutes", "seconds", "hours", "hhmm", "days")
REORDERED = "has trips out of order; they are sorted by time"

_MINUTES_IN = {"minutes": 1, "seconds": 1 / 60, "hours": 60, "days": DAY}
_IN_MINUTES = ("tst", "deptm")
_PLAIN_NUMBER = re.compile(r"\d{1,6}([.,]\d+)?")
_ENOUGH_TO_TELL = 12  # different times, of which 1 in 500 sets of minutes would all pass for HHMM
_REMEMBERED = 100_000
_SMALL_HOURS = 6 * 60
_LEAST_STEP_BACK = 3 * 60


class Trip(NamedTuple):
    """The number of a person's `row`, with its minutes from the first midnight."""

    row: int
    depart: int
    arrive: int | None


class TripTimes:
    """Sees every row, then settles what plain numbers mean, and then reads people's times."""

    def __init__(self, columns: Columns, unit: str | None) -> None:
        if unit is not None and unit.lower() not in UNITS:
            raise InputError(f"times: '{unit}' is not a unit; {did_you_mean(unit, UNITS)}")
        self._columns = columns
        self._unit = unit and unit.lower()
        self._numbers: set[str] = set()

    def notice(self, row: Row) -> None:
        """Take note of a row's times."""
        for cell in (row["depart"], row["arrive"]):
            if len(self._numbers) < _REMEMBERED and _PLAIN_NUMBER.fullmatch(cell):
                self._numbers.add(cell)

    def settle(self) -> None:
        """Tell the unit from all the numbers, or ask for it."""
        if self._unit or not self._numbers:
            return
        self._unit = self._evident_unit()
        if self._unit == "unclear":
            raise InputError(
                f"{self._columns.table.path}: a time such as {max(self._numbers)} could be in "
                "several units; add --times minutes, seconds, hours or hhmm, or write 08:30"
            )
        if self._unit:
            path = self._columns.table.path
            log.info("%s: times were read as %s; --times gives another unit.", path, self._unit)

    def _evident_unit(self) -> str | None:
        """None for numbers that a single cell explains: `8.30`, or a serial date and time."""
        values = {float(text.replace(",", ".")) for text in self._numbers}
        most = max(values)
        are_whole = all(value.is_integer() for value in values)
        if not are_whole and min(values) > 20_000 and most - min(values) < 3 * 366:
            return None
        if most < 2:
            return "days"
        if most > LAST_MINUTE:
            return "seconds"
        if most <= 48:
            is_clock = all(re.fullmatch(r"\d+\.[0-5]\d", text) for text in self._numbers)
            is_decimal = are_whole or any(round(value % 1, 2) >= 0.6 for value in values)
            return None if is_clock else "hours" if is_decimal else "unclear"
        if not are_whole or any(value % 100 >= 60 for value in values):
            return "minutes"
        if len(values) >= 2 * _ENOUGH_TO_TELL or any(re.match(r"0\d{3}", t) for t in self._numbers):
            return "hhmm"
        if self._columns.titles["depart"][0] in _IN_MINUTES:
            return "minutes"
        return "hhmm" if len(values) >= _ENOUGH_TO_TELL else "unclear"

    def trips(self, rows: list[Row], lead_home: list[bool], changes: list[str]) -> list[Trip]:
        """In the order of `seq`, or else of the rows unless their times deny it.

        Where a morning follows an evening, the order that ends at home tells a night away from
        rows that are out of order.
        """
        order = list(range(len(rows)))
        is_numbered = all(row["seq"] for row in rows)
        if is_numbered:
            order.sort(key=lambda index: rows[index].number("seq"))
        days = _days_since_first(rows)
        trips = [
            Trip(
                row=index,
                depart=self._minute(rows[index], "depart", days),
                arrive=self._minute(rows[index], "arrive", days) if rows[index]["arrive"] else None,
            )
            for index in order
        ]
        is_dated = len(set(days.values())) > 1
        by_time = sorted(trips, key=lambda trip: trip.depart)
        ends_home = lead_home[trips[-1].row]
        ends_home_by_time = lead_home[by_time[-1].row]
        is_overnight = ends_home and not ends_home_by_time and trips[-1].depart < trips[0].depart
        in_turn = trips if is_dated else _past_midnight(trips, is_overnight)
        is_shuffled = ends_home_by_time and not ends_home and by_time[0].depart >= _SMALL_HOURS
        is_in_order = all(one.depart <= other.depart for one, other in pairwise(in_turn))
        if is_numbered or (is_in_order and not is_shuffled):
            return in_turn
        changes.append(REORDERED)
        return _past_midnight(by_time, is_overnight=False)

    def _minute(self, row: Row, column: str, days: dict[str, int]) -> int:
        text = row[column]
        if self._unit and _PLAIN_NUMBER.fullmatch(text):
            value = row.number(column)
            if self._unit != "hhmm":
                return round(value * _MINUTES_IN[self._unit])
            if value % 100 >= 60:
                raise row.fault(column, f"'{text}' is not hours and minutes; check --times")
            return int(value // 100 * 60 + value % 100)
        minute = row.time(column)  # which also checks it
        moment = split_moment(text)
        return (
            time_of(moment[1]) + DAY * days[moment[0]] if moment and moment[0] in days else minute
        )


def _days_since_first(rows: list[Row]) -> dict[str, int]:
    """For the dates in a person's times. If either may come first, the nearer reading holds."""
    moments = (split_moment(row[column]) for row in rows for column in ("depart", "arrive"))
    texts = {moment[0] for moment in moments if moment}
    if not texts:
        return {}
    try:
        orders = [has_day_first(texts)]
    except UnclearDate:
        orders = [True, False]
    readings = []
    for day_first in orders:
        dates: dict[str, datetime.date] = {
            text: date for text in texts if (date := date_of(text, day_first))
        }
        readings.append({text: (date - min(dates.values())).days for text, date in dates.items()})
    return min(readings, key=lambda days: max(days.values(), default=0))


def _past_midnight(trips: list[Trip], is_overnight: bool) -> list[Trip]:
    """A time far before the one above it is on the next day."""
    now = 0

    def onward(minute: int) -> int:
        nonlocal now
        while now - minute > (
            _LEAST_STEP_BACK if is_overnight or minute < _SMALL_HOURS else DAY // 2
        ):
            minute += DAY
        now = minute
        return minute

    return [
        Trip(
            row=trip.row,
            depart=onward(trip.depart),
            arrive=None if trip.arrive is None else onward(trip.arrive),
        )
        for trip in trips
    ]
