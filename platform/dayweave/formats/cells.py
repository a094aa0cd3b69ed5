"""Dates and times as spreadsheets leave them in cells."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

from dayweave.model.clock import DAY, LAST_MINUTE, parse_time

SERIAL_EPOCH = datetime.date(1899, 12, 30)

_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,](\d+))?")  # 1954 to 2119
_FRACTION = re.compile(r"0?[.,]\d+|[12][.,]\d{3,}|\d[.,]\d+[eE]-0?\d")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)(?:[T ]\d.*|[.,]0+)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(?: \d.*)?")
_WITH_MONTH_NAME = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_DATE_AND_TIME = re.compile(
    r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T ]+(\d\d?:\d\d(?::\d\d)?)(?:\.\d+)?"
    r"( ?[ap]m)?(?:Z|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
# A spreadsheet shows 25:10 as ten past one on the first day of its calendar.
_DAYS_SHOWN_AS = {datetime.date(1900, 1, 1): 1, datetime.date(1900, 1, 2): 2}


class UnclearDate(ValueError):
    """No date of a column shows whether the day or the month comes first."""

    def __init__(self, text: str) -> None:
        super().__init__(f"'{text}' could have the day or the month first")
        self.text = text


def has_day_first(column: Iterable[str]) -> bool:
    """The whole column settles whether 01/02/2024 is in January or in February."""
    matches = [match for text in column if (match := _YEAR_LAST.fullmatch(text))]
    if any(int(match[1]) > 12 or match[2] == "." for match in matches):
        return True
    if not any(int(match[3]) > 12 for match in matches):
        for match in matches:
            if int(match[1]) != int(match[3]):
                raise UnclearDate(match[0])
    return False


def date_of(text: str, day_first: bool = False) -> datetime.date | None:
    """A date in figures, with the month's name, or as a spreadsheet's serial number."""
    if match := _SERIAL.fullmatch(text):
        return SERIAL_EPOCH + datetime.timedelta(int(match[1]))
    if match := _YEAR_LAST.fullmatch(text):
        year = match[4] if len(match[4]) == 4 else f"20{match[4]}"
        text = f"{year} {match[3]} {match[1]}" if day_first else f"{year} {match[1]} {match[3]}"
    elif match := _YEAR_FIRST.fullmatch(text):
        text = " ".join(match.groups())
    for form in ("%Y %m %d", *_WITH_MONTH_NAME):
        with suppress(ValueError):
            return datetime.datetime.strptime(" ".join(re.split(r"[\s,-]+", text)), form).date()
    return None


def days_of(text: str) -> float | None:
    """A time as the fraction of a day that a spreadsheet holds, if the text looks like one."""
    return float(text.replace(",", ".")) if _FRACTION.fullmatch(text) else None


def split_moment(text: str) -> tuple[str, str] | None:
    """The date and the time of day, if the text has both."""
    if match := _DATE_AND_TIME.fullmatch(text):
        return match[1], match[2] + (match[3] or "")
    if (match := _SERIAL.fullmatch(text)) and match[2]:
        return match[1], f"0.{match[2]:0<3}"
    return None


def time_of(text: str) -> int:
    """Minutes from midnight, also for a fraction of a day or a time that follows a date."""
    if moment := split_moment(text):
        date = date_of(moment[0])
        return time_of(moment[1]) + DAY * (_DAYS_SHOWN_AS.get(date, 0) if date else 0)
    days = days_of(text)
    # 0.25 is 06:00 to a spreadsheet, but 0.35 is more likely to be 00:35 than 08:24.
    is_clock = re.fullmatch(r"0\.[0-5]\d", text) and text not in ("0.25", "0.50")
    if days is not None and not is_clock and days * DAY <= LAST_MINUTE:
        return round(days * DAY)
    return parse_time(text)
