"""The rows of a table of stop visits as numbers, before they meet a timetable.

A row has a `day` (an ordinal), which `is_dated` if the file states it and is otherwise that of its
timestamps. Its times are minutes from that day's start, and `is_stamped` if they came with dates.
`run` is the records' own name for a vehicle's trip, and `trip` the id to look for in the feed.
"""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from functools import partial
from zoneinfo import ZoneInfo

import polars as pl

from dayweave.errors import InputError
from dayweave.formats.cells import UnclearDate, has_day_first
from dayweave.model.clock import DAY
from dayweave.progress import log
from dayweave_loaders.observed.columns import DELAYS, DUE, EVENTS, minutes_in_unit
from dayweave_loaders.observed.moments import Dates, date_and_clock, on_city_clocks, read_moments
from dayweave_loaders.observed.tables import LongTable

TIMES = (*DUE, *EVENTS)
_TEXTS = ("date", "run", "trip", "route", "stop", "sequence", "ordinal", "status", "cancelled")
# Nine delays in ten are under the first if they are minutes, and not under the second if seconds.
_USUAL_MINUTES, _USUAL_SECONDS = 25, 45


class Status(IntEnum):
    """What a row says became of its call or its trip."""

    RAN = 0
    SKIPPED = 1
    CANCELLED = 2
    ADDED = 3


_STATUSES = {
    "skipped": Status.SKIPPED,
    **dict.fromkeys(("canceled", "cancelled", "deleted"), Status.CANCELLED),
    **dict.fromkeys(("added", "duplicated", "new"), Status.ADDED),
}
_YES = ("1", "1.0", "true", "t", "yes", "y", "x")


def read_rows(
    table: LongTable, zone: ZoneInfo | None, day_first: bool | None, left_out: Counter[str]
) -> Iterator[pl.DataFrame]:
    """In pieces. Rows whose day cannot be read are counted in `left_out`."""
    dates = Dates(partial(_has_day_first, table, day_first))
    units: dict[str, float] = {}
    has_warned = False
    for piece in table.pieces():
        absent = (fact for fact in (*_TEXTS, *TIMES, *DELAYS) if fact not in table.facts)
        texts = piece.with_columns(pl.lit(None, pl.String).alias(fact) for fact in absent)
        rows = _timed(texts, dates, zone).hstack(_named(texts))
        for fact in DELAYS:
            delays = _numbers(texts[fact])
            if fact not in units and delays.abs().max():
                units[fact] = _unit(table, fact, delays)
            rows = rows.with_columns(delays * units.get(fact, 1))
        if not has_warned and (fault := _first_fault(table, texts, rows)):
            log.warning("%s; such cells count as gaps", fault)
            has_warned = True
        left_out["no date that can be read"] += rows["day"].null_count()
        yield rows.drop_nulls("day")


def _named(texts: pl.DataFrame) -> pl.DataFrame:
    status = pl.col("status").str.to_lowercase()
    return texts.select(
        run=pl.coalesce("run", "trip").cast(pl.Categorical),
        trip=pl.coalesce("trip", "run").cast(pl.Categorical),
        route=pl.col("route").cast(pl.Categorical),
        stop=pl.col("stop").cast(pl.Categorical),
        sequence=_numbers(texts["sequence"]).cast(pl.Int32, strict=False),
        ordinal=_numbers(texts["ordinal"]).cast(pl.Int32, strict=False),
        status=pl.when(pl.col("cancelled").str.to_lowercase().is_in(_YES))
        .then(Status.CANCELLED.value)
        .otherwise(status.replace_strict(_STATUSES, default=Status.RAN.value, return_dtype=pl.Int8))
        .cast(pl.Int8),
    )


def _timed(texts: pl.DataFrame, dates: Dates, zone: ZoneInfo | None) -> pl.DataFrame:
    stated = dates.ordinals(texts["date"])
    read = {fact: read_moments(texts[fact], dates) for fact in TIMES}
    usual = _first_known([each["offset"] for each in read.values()])
    moments = {fact: on_city_clocks(each, zone, usual) for fact, each in read.items()}
    stamped = _first_known(
        [each["day"] + (each["minute"] // DAY).cast(pl.Int32) for each in moments.values()]
    )
    day = _first_known([stated, stamped])
    offset = _first_known([each["offset"] for each in moments.values()])
    rows = pl.DataFrame(
        {
            # By the offset of the row's first time, so that a change of the clocks is no delay.
            fact: each["minute"]
            + DAY * (each["day"] - day).cast(pl.Float64).fill_null(0)
            + (offset - each["offset"]).fill_null(0)
            for fact, each in moments.items()
        }
    )
    first = pl.coalesce(TIMES)
    return rows.select(
        *(
            pl.when(moments[fact]["day"].is_null())
            .then(nearest_to(pl.col(fact), first))
            .otherwise(fact)
            .cast(pl.Float32)
            for fact in TIMES
        ),
        day=day,
        is_dated=stated.is_not_null(),
        is_stamped=stamped.is_not_null(),
    )


def nearest_to(clock: pl.Expr, minute: pl.Expr) -> pl.Expr:
    """A time of day, on the day that brings it nearest to a minute."""
    return clock + DAY * ((minute - clock) / DAY).round()


def _first_known(columns: list[pl.Series]) -> pl.Series:
    return pl.select(pl.coalesce(columns)).to_series()


def _numbers(texts: pl.Series) -> pl.Series:
    plain = texts.str.replace_many([",", "\N{MINUS SIGN}"], [".", "-"])
    numbers = plain.cast(pl.Float32, strict=False)
    return numbers.set(~numbers.is_finite().fill_null(True), None)


def _unit(table: LongTable, fact: str, delays: pl.Series) -> float:
    """The minutes in a unit of a column of delays."""
    title = table.title(fact)
    if unit := minutes_in_unit(title):
        return unit
    usual = delays.filter(delays != 0).abs().quantile(0.9) or 0
    remedy = f"name the column {title}_seconds or {title}_minutes"
    if _USUAL_MINUTES < usual < _USUAL_SECONDS:
        raise InputError(
            f"{table.path}, line {table.line}: {title}: could be seconds or minutes; {remedy}"
        )
    word = "seconds" if usual >= _USUAL_SECONDS else "minutes"
    log.warning("%s: %s was read as %s; if that is wrong, %s", table.path, title, word, remedy)
    return 1 / 60 if word == "seconds" else 1


def _first_fault(table: LongTable, texts: pl.DataFrame, rows: pl.DataFrame) -> str | None:
    unread = {
        "date": (~rows["is_dated"], "a date such as 2024-03-18"),
        **{fact: (rows[fact].is_null(), "a time such as 08:30:15") for fact in TIMES},
        **{fact: (rows[fact].is_null(), "a number") for fact in DELAYS},
    }
    for fact, (is_unread, wanted) in unread.items():
        faults = texts.select("line", fact).filter(is_unread).drop_nulls()
        if not faults.is_empty():
            line, text = faults.row(0)
            return f"{table.path}, line {line}: {table.title(fact)}: {text[:40]!r} is not {wanted}"
    return None


def _has_day_first(table: LongTable, given: bool | None) -> bool:
    """All the dates of the table settle it."""
    if given is not None:
        return given
    lines: dict[str, int] = {}
    for piece in table.pieces():
        for fact in table.facts.keys() & {"date", *TIMES}:
            texts = piece[fact] if fact == "date" else date_and_clock(piece[fact])[0]
            firsts = piece.select(texts.alias("text"), "line").drop_nulls()
            lines = dict(firsts.filter(pl.col("text").is_first_distinct()).rows()) | lines
    try:
        return has_day_first(sorted(lines, key=lines.__getitem__))
    except UnclearDate as unclear:
        raise InputError(
            f"{table.path}, line {lines[unclear.text]}: {unclear}; add --day-first or --month-first"
        ) from None
