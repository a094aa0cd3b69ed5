"""Dates and times in cells, a column at a time."""

import datetime
import re
from collections.abc import Callable
from functools import cache
from zoneinfo import ZoneInfo

import polars as pl

from dayweave.formats.cells import date_of, days_of, split_moment
from dayweave.model.clock import DAY, parse_time

_UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()
_FIRST_REAL_DAY = datetime.date(1905, 1, 1).toordinal()  # spreadsheets put bare times before it
_ISO = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ]"
_DATE_AND_CLOCK = r"^(?:(.*?[0-9])[T ,]+)?([0-9]{1,3}:[0-9]{2}.*)$"
_CLOCK = (
    r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))? ?(?:([AaPp])\.?[Mm]\.?)? ?"
    r"(Z|z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_UNIX_TIME = r"^[0-9]{10}(?:[0-9]{3})?(?:\.[0-9]+)?$"
_MOMENT = {"day": pl.Int32, "minute": pl.Float64, "offset": pl.Float64}


class Dates:
    """Reads dates as ordinals. It asks whether the day comes first only if that matters."""

    def __init__(self, has_day_first: Callable[[], bool]) -> None:
        self._has_day_first = cache(has_day_first)
        self._ordinal = cache(self._read)

    def ordinals(self, texts: pl.Series) -> pl.Series:
        """Null for what is not a date."""
        distinct = texts.drop_nulls().unique()
        ordinals = pl.Series([self._ordinal(text) for text in distinct], dtype=pl.Int32)
        return texts.replace_strict(distinct, ordinals, default=None, return_dtype=pl.Int32)

    def _read(self, text: str) -> int | None:
        day = date_of(text, day_first=True)
        if day != date_of(text, day_first=False):
            day = date_of(text, self._has_day_first())
        return day.toordinal() if day else None


def date_and_clock(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The two parts of each moment. Either may be null."""
    if texts.str.contains(_ISO).all():
        return texts.str.head(10), texts.str.slice(11)
    parts = texts.str.extract_groups(_DATE_AND_CLOCK).struct
    return parts.field("1"), parts.field("2")


def read_moments(texts: pl.Series, dates: Dates) -> pl.DataFrame:
    """The `minute` of each, with its `day` and its `offset` from UTC in minutes if it has them."""
    date, clock = date_and_clock(texts)
    found = _clocks(clock).with_columns(day=dates.ordinals(date))
    is_bare = (pl.col("day") < _FIRST_REAL_DAY).fill_null(False)
    found = found.select(
        day=pl.when(~is_bare).then("day"),
        minute=pl.when(date.is_null() | pl.col("day").is_not_null()).then("minute"),
        offset=pl.when(~is_bare).then("offset"),
    )
    others = texts.set(clock.is_not_null(), None)
    if others.null_count() == len(others):
        return found
    numbers = _numbers(others)
    return found.select(pl.coalesce(name, numbers[name]) for name in _MOMENT)


def on_city_clocks(moments: pl.DataFrame, zone: ZoneInfo | None, usual: pl.Series) -> pl.DataFrame:
    """Moments in a zone, or else at the `usual` offset of their row. Those with no offset stay."""
    wanted = usual
    if zone and moments["offset"].null_count() < len(moments):
        utc = (pl.col("day") - _UNIX_EPOCH) * DAY + pl.col("minute") - pl.col("offset")
        quarters = moments.select((utc // 15).cast(pl.Int64)).to_series()
        distinct = quarters.drop_nulls().unique()
        instants = (distinct * 15 * 60_000).cast(pl.Datetime("ms", "UTC"))
        local = instants.dt.convert_time_zone(zone.key).dt
        offsets = (local.base_utc_offset() + local.dst_offset()).dt.total_minutes()
        wanted = quarters.replace_strict(distinct, offsets, default=None, return_dtype=pl.Float64)
    minute = pl.col("minute") + (wanted - pl.col("offset")).fill_null(0)
    return moments.select(
        "day", minute=minute, offset=pl.when(pl.col("offset").is_not_null()).then(wanted)
    )


def _clocks(texts: pl.Series) -> pl.DataFrame:
    """Each distinct text is read once."""
    distinct = texts.unique().alias("text")
    parts = distinct.str.extract_groups(_CLOCK).struct.unnest()
    hour, minute, second, half, zone = (pl.col(group) for group in "12345")
    hours = hour.cast(pl.Float64)
    hours = pl.when(half.is_null()).then(hours).otherwise(hours % 12 + 12 * half.is_in(["p", "P"]))
    seconds = second.str.replace(",", ".", literal=True).cast(pl.Float64).fill_null(0)
    offsets = {text: _offset(text) for text in parts["5"].drop_nulls().unique()}
    read = parts.select(
        distinct,
        minute=60 * hours + minute.cast(pl.Float64) + seconds / 60,
        offset=zone.replace_strict(offsets, default=None, return_dtype=pl.Float64),
    )
    return texts.to_frame("text").join(read, on="text", how="left", maintain_order="left")


def _offset(text: str) -> float:
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    return (60.0 * int(digits[:2]) + int(digits[2:])) * (-1 if text.startswith("-") else 1)


def _numbers(texts: pl.Series) -> pl.DataFrame:
    """Unix times, in seconds or milliseconds, and whatever else a spreadsheet makes of a time."""
    is_unix = texts.str.contains(_UNIX_TIME)
    rest = texts.filter(~is_unix).unique()
    read = pl.DataFrame(
        [(text, *_other_moment(text)) for text in rest],
        schema={"text": pl.String, "day": pl.Int32, "minute": pl.Float64},
        orient="row",
    )
    found = texts.to_frame("text").join(read, on="text", how="left", maintain_order="left")
    number = pl.when(is_unix).then(pl.col("text").cast(pl.Float64, strict=False))
    minutes = pl.when(number > 1e11).then(number / 60_000).otherwise(number / 60)
    return found.select(
        day=pl.coalesce("day", (minutes // DAY).cast(pl.Int32) + _UNIX_EPOCH),
        minute=pl.coalesce("minute", minutes % DAY),
        offset=pl.when(is_unix).then(0.0),
    )


def _other_moment(text: str) -> tuple[int | None, float | None]:
    date, clock = split_moment(text) or ("", text)
    day = date_of(date) if date else None
    is_clock = re.fullmatch(r"\d\.[0-5]\d", clock) and clock not in ("0.25", "0.50")
    if (days := days_of(clock)) is not None and not is_clock:
        return day.toordinal() if day else None, round(days * DAY * 60) / 60
    try:
        return None, parse_time(text)
    except ValueError:
        return None, None
