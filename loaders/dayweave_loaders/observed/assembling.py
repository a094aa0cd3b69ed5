"""From sightings to runs and visits."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import polars as pl

from dayweave.city.observed import UNKNOWN, ObservedRoute, Runs, Visits
from dayweave_loaders.observed.cancellations import missing_runs
from dayweave_loaders.observed.outliers import cleaned, numbered
from dayweave_loaders.observed.rows import Status
from dayweave_loaders.observed.schedule import Schedule
from dayweave_loaders.observed.sightings import (
    WRONG_DATE,
    by_days,
    is_absent,
    is_matched,
    without,
)

_LEAST_OF_A_DAY = 0.005  # of a usual day's rows; a date with fewer is a slip
_RUN = ("vehicle", "day", "trip", "feed_route", "route")
_VISIT = ("vehicle", "day", "trip", "position", "stop", "due", "late", "is_skipped")


def runs_and_visits(
    sightings: pl.DataFrame, schedule: Schedule | None, left_out: Counter[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Both in order of `vehicle`, which numbers the runs. Missing runs come last, with none.

    A run's `rows` are those that it stands for, if it has no visits.
    """
    counts = sightings["day"].value_counts()
    usual = counts.select((pl.col("count") ** 2.0).sum() / pl.sum("count")).item()
    strays = counts.filter(pl.col("count") < _LEAST_OF_A_DAY * usual)["day"]
    runs = []
    visits = []
    known = []
    vehicles = 0
    for some in by_days(sightings):
        is_stray = pl.col("day").is_in(strays.implode())
        known.append(some.filter(is_matched, ~is_stray).select("day", "trip").unique())
        told = some.filter(pl.col("late").is_not_null() | is_absent)
        told = numbered(without(told, is_stray, WRONG_DATE, left_out))
        told = told.with_columns(pl.col("vehicle") + vehicles)
        vehicles += len(told)
        sound, meant = cleaned(told, schedule, left_out)
        known.append(meant)
        found = sound.group_by("vehicle", maintain_order=True).agg(
            pl.first(*_RUN[1:]),
            leaves=pl.min("due"),
            is_cancelled=(pl.col("status") == Status.CANCELLED).any() & is_absent.all(),
            rows=(pl.col("position") != UNKNOWN).or_(~is_matched).sum(),
        )
        cancelled = found.filter("is_cancelled")["vehicle"].implode()
        is_call = (pl.col("position") != UNKNOWN) | ~is_matched
        sound = sound.filter(is_call, ~pl.col("vehicle").is_in(cancelled))
        runs.append(found)
        visits.append(sound.with_columns(is_skipped=is_absent).select(_VISIT))
    all_runs = pl.concat(runs)
    all_visits = pl.concat(visits, rechunk=False)
    if schedule:
        seen = all_visits.select("day", "trip", "position").filter(is_matched)
        missing = missing_runs(pl.concat(known).unique(), seen, schedule).sort("day", "trip")
        missing = missing.with_columns(
            feed_route=schedule.trip_route[missing["trip"].to_numpy()],
            is_cancelled=True,
        )
        all_runs = _leaving(pl.concat([all_runs, missing], how="diagonal"), schedule)
    return all_runs, all_visits


def _leaving(runs: pl.DataFrame, schedule: Schedule) -> pl.DataFrame:
    first_calls = schedule.trip_calls[runs["trip"].clip(0).to_numpy()]
    leaves = schedule.minutes(first_calls, runs["day"].to_numpy())[:, 1].copy()
    return runs.with_columns(leaves=pl.when(is_matched).then(pl.Series(leaves)).otherwise("leaves"))


def packed(
    runs: pl.DataFrame,
    visits: pl.DataFrame,
    route_of: Callable[[int, str | None], ObservedRoute],
) -> tuple[list[ObservedRoute], Runs, Visits]:
    """As arrays, with the runs in order of day. `route_of` takes a `feed_route` and a name."""
    runs = runs.sort("day", maintain_order=True).with_row_index("number")
    named = runs.select("feed_route", route=pl.when(pl.col("feed_route") == UNKNOWN).then("route"))
    distinct = named.unique()
    of_each = [route_of(*row) for row in distinct.rows()]
    routes = sorted(set(of_each))
    numbers = {route: number for number, route in enumerate(routes)}
    distinct = distinct.with_columns(number=pl.Series([numbers[route] for route in of_each]))
    named = named.join(distinct, on=named.columns, nulls_equal=True, maintain_order="left")
    seen = runs.drop_nulls("vehicle")
    run = np.searchsorted(seen["vehicle"].to_numpy(), visits["vehicle"].to_numpy())
    return (
        routes,
        Runs(
            day=runs["day"].to_numpy(),
            trip=runs["trip"].to_numpy(),
            route=named["number"].cast(pl.Int32).to_numpy(),
            leaves=runs["leaves"].to_numpy(),
            is_cancelled=runs["is_cancelled"].to_numpy(),
        ),
        Visits(
            run=seen["number"].cast(pl.Int32).to_numpy()[run],
            call=visits["position"].to_numpy(),
            stop=visits["stop"].to_numpy(),
            due=visits["due"].to_numpy(),
            late=visits["late"].to_numpy(),
            is_skipped=visits["is_skipped"].to_numpy(),
        ),
    )
