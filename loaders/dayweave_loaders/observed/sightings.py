"""Sightings: how late each row's vehicle was, on which service day, trip and call.

Every source of records comes down to a frame of `SIGHTING`. One with no `late` still shows that the
records know of its trip. `run` tells apart the vehicles that no trip of the timetable matches.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import polars as pl

from dayweave.city.observed import UNKNOWN
from dayweave.model.clock import DAY
from dayweave_loaders.observed.columns import DELAYS, DUE, EVENTS
from dayweave_loaders.observed.matching import matched
from dayweave_loaders.observed.rows import TIMES, Status
from dayweave_loaders.observed.schedule import Schedule

SIGHTING = pl.Schema(
    {
        "day": pl.Int32(),
        "trip": pl.Int32(),
        "run": pl.Categorical(),
        "feed_route": pl.Int32(),
        "route": pl.Categorical(),  # as the records name it
        "position": pl.Int32(),
        "stop": pl.Int32(),
        "due": pl.Float32(),
        "late": pl.Float32(),
        "status": pl.Int8(),
    }
)
WRONG_DATE = "a wrong date"
_DAY_BEGINS = 3 * 60  # of service, where neither the records nor a timetable say
_ROWS_AT_ONCE = 400_000

is_matched = pl.col("trip") != UNKNOWN
is_absent = pl.col("status").is_in([Status.SKIPPED, Status.CANCELLED])


def by_days(rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Some whole days at a time, to bound the memory that working on them takes."""
    days = rows["day"].value_counts().sort("day")
    batch = (pl.col("count").cum_sum() // _ROWS_AT_ONCE).alias("batch")
    spans = days.group_by(batch).agg(first=pl.min("day"), last=pl.max("day")).sort("batch")
    for _, first, last in spans.rows():
        yield rows.filter(pl.col("day").is_between(first, last))


def without(
    rows: pl.DataFrame, fault: pl.Expr, reason: str, left_out: Counter[str]
) -> pl.DataFrame:
    """The rows that do not have a fault. The others are counted."""
    kept = rows.filter(~fault.fill_null(False))
    left_out[reason] += len(rows) - len(kept)
    return kept


def sightings_of(
    rows: pl.DataFrame,
    schedule: Schedule | None,
    keeps_strangers: bool,
    left_out: Counter[str],
) -> pl.DataFrame:
    """A row that names a trip or a stop, and fits neither a call nor a route of the timetable, is
    left out unless it `keeps_strangers`.
    """
    is_unplaced = pl.col("run").is_null() & ~pl.col("has_stop")
    if schedule:
        rows = _beside_timetable(matched(rows, schedule), schedule)
    else:
        rows = rows.with_columns(
            *(pl.lit(UNKNOWN).alias(name) for name in ("call", "trip", "stop", "feed_route")),
            *(pl.lit(None, pl.Float32).alias(f"feed_{event}") for event in EVENTS),
            position=pl.lit(None, pl.Int32),
            is_last=False,
            has_stop=False,
        )
    rows = _with_lateness(_on_service_day(rows))
    is_stranger = ~is_matched & (pl.col("feed_route") == UNKNOWN) & ~is_unplaced
    if schedule and not keeps_strangers:
        is_elsewhere = pl.col("has_stop") & (pl.col("stop") == UNKNOWN)
        rows = without(rows, is_stranger & is_elsewhere, "an unknown stop", left_out)
        rows = without(rows, is_stranger, "an unknown trip", left_out)
    rows = without(rows, ~is_matched & pl.col("due").is_null(), "no scheduled time", left_out)
    rows = without(rows, pl.col("is_misdated") & ~is_matched, WRONG_DATE, left_out)

    is_whole_trip = (pl.col("status") == Status.CANCELLED) & ~pl.col("has_stop")
    is_off_trip = is_matched & (pl.col("call") == UNKNOWN) & ~is_whole_trip
    fault = (
        pl.when(is_off_trip)
        .then(pl.lit("a stop or a time that its trip does not have"))
        .when("is_misdated")
        .then(pl.lit(WRONG_DATE))
        .when(pl.col("late").is_null() & ~is_absent)
        .then(pl.lit("no actual time"))
    )
    rows = rows.with_columns(fault=fault)
    left_out.update(dict(rows["fault"].drop_nulls().value_counts().rows()))
    is_sound = pl.col("fault").is_null()
    numbered = pl.when(~is_matched).then(pl.coalesce("ordinal", "sequence") - 1)
    rows = rows.filter(is_sound | is_matched).with_columns(
        late=pl.when(is_sound & ~is_absent).then("late"),
        status=pl.when(is_sound).then("status").otherwise(Status.RAN.value),
        position=pl.coalesce("position", numbered, UNKNOWN).clip(UNKNOWN),
    )
    return rows.select(SIGHTING.names()).cast(SIGHTING)


def _beside_timetable(rows: pl.DataFrame, schedule: Schedule) -> pl.DataFrame:
    calls = rows["call"].to_numpy()
    minutes = schedule.minutes(calls, rows["day"].to_numpy())
    is_found = pl.col("call") != UNKNOWN
    position = schedule.position[calls]
    is_last = position == schedule.trip_length[schedule.trip[calls]] - 1
    return rows.with_columns(
        feed_arrival=pl.when(is_found).then(pl.Series(np.ascontiguousarray(minutes[:, 0]))),
        feed_departure=pl.when(is_found).then(pl.Series(np.ascontiguousarray(minutes[:, 1]))),
        position=pl.when(is_found).then(pl.Series(position)),
        is_last=is_found & pl.Series(is_last),
    )


def _on_service_day(rows: pl.DataFrame) -> pl.DataFrame:
    """Times that wrapped at midnight go past 24:00, and timestamps after it to the day before."""
    first = pl.coalesce(TIMES)
    feed = pl.col("feed_departure")
    is_dated = pl.col("is_dated")
    is_small_hours = first.is_between(0, _DAY_BEGINS, closed="left")
    guess = is_small_hours & ~(is_dated & pl.col("is_stamped"))
    behind = pl.coalesce(((feed - first) / DAY).round(), guess, 0).cast(pl.Int32, strict=False)
    rows = rows.with_columns(behind=behind)
    behind = pl.col("behind")
    is_overnight = (behind == 1) & (feed >= DAY) & pl.coalesce(DUE).is_not_null()
    is_far = ~first.is_between(-DAY, 3 * DAY)
    is_misdated = pl.col("is_stamped") & is_dated & (((behind != 0) & ~is_overnight) | is_far)
    is_misdated = is_misdated.fill_null(False)
    return rows.with_columns(
        pl.col(TIMES) + DAY * behind,
        day=pl.col("day") - pl.when(pl.col("is_stamped") & ~is_misdated).then(behind).otherwise(0),
        is_misdated=is_misdated,
    )


def _with_lateness(rows: pl.DataFrame) -> pl.DataFrame:
    """Against the records' own scheduled times, since a feed may be of another season."""
    halt = (pl.col("feed_departure") - pl.col("feed_arrival")).fill_null(0)
    stated = {
        "arrival": pl.coalesce("due_arrival", pl.col("due_departure") - halt),
        "departure": pl.coalesce("due_departure", pl.col("due_arrival") + halt),
    }
    due = {}
    late = {}
    for event, delay in zip(EVENTS, DELAYS, strict=True):
        actual = pl.col(event)
        due[event] = pl.coalesce(stated[event], f"feed_{event}", actual - pl.col(delay))
        late[event] = pl.coalesce(actual - stated[event], delay, actual - due[event])
    by_arrival = late["arrival"].is_not_null() & (pl.col("is_last") | late["departure"].is_null())
    # A vehicle that comes early to its first stop waits there.
    arrival = pl.when(pl.col("position") == 0).then(late["arrival"].clip(0))
    return rows.with_columns(
        due=pl.when(by_arrival)
        .then(pl.coalesce(due["arrival"], due["departure"]))
        .otherwise(pl.coalesce(due["departure"], due["arrival"])),
        late=pl.when(by_arrival)
        .then(pl.coalesce(arrival, late["arrival"]))
        .otherwise(late["departure"]),
    )
