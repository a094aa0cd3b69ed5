"""Puts back what a spreadsheet did to the numbers, dates and times of a feed."""

import re
from contextlib import suppress

import polars as pl

from dayweave.formats.cells import date_of, days_of, has_day_first, split_moment, time_of
from dayweave.model.fields import MINUS_SIGNS
from dayweave_loaders.gtfs.values import TIME

_NUMBERS = ("stop_lat", "stop_lon", "shape_dist_traveled", "price", "amount")
_DATES = ("date", "start_date", "end_date")
_TIMES = ("arrival_time", "departure_time", "start_time", "end_time")
_SECONDS_A_DAY = 86_400


def as_specified(frame: pl.DataFrame) -> tuple[pl.DataFrame, tuple[str, str] | None]:
    """The table as GTFS writes it, and one date or time before and after, if any was rewritten.

    Raises `UnclearDate`.
    """
    frame = frame.with_columns(
        pl.col(name).str.replace(f"^[{MINUS_SIGNS}]", "-").str.replace(r"^(-?\d*),(\d+)$", "$1.$2")
        for name in frame.columns
        if name in _NUMBERS
    )
    dates = [name for name in frame.columns if name in _DATES]
    times = [name for name in frame.columns if name in _TIMES]
    odd_dates = _unlike(frame, dates, r"^\d{8}$")
    day_first = has_day_first(odd_dates)
    new_dates = {text: f"{day:%Y%m%d}" for text in odd_dates if (day := date_of(text, day_first))}
    new_times = {text: time for text in _unlike(frame, times, TIME) if (time := _time(text))}
    for names, changes in ((dates, new_dates), (times, new_times)):
        if changes:
            frame = frame.with_columns(pl.col(names).replace(changes))
    return frame, next(iter((new_dates | new_times).items()), None)


def _unlike(frame: pl.DataFrame, names: list[str], pattern: str) -> list[str]:
    texts = (frame[name].unique(maintain_order=True) for name in names)
    return [text for each in texts for text in each.filter(~each.str.contains(pattern)) if text]


def _time(text: str) -> str | None:
    moment = split_moment(text)
    days = float(text) if text in ("0", "1") else days_of(text)
    if days is None and re.fullmatch(r"1[.,]\d\d?", text):  # a feed has no times such as 1.25
        days = float(text.replace(",", "."))
    if days is not None:
        seconds = round(days * _SECONDS_A_DAY)
        return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if not (moment or ":" in text):  # no spreadsheet wrote it
        return None
    second = re.search(r":\d\d(:\d\d)", moment[1] if moment else text)
    with suppress(ValueError):
        minute = time_of(text.replace(second[0], second[0][:3] + ":00") if second else text)
        return f"{minute // 60:02d}:{minute % 60:02d}{second[1] if second else ':00'}"
    return None
