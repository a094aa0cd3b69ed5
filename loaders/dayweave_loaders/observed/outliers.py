"""Takes out repeats, and lateness that no vehicle can have had. A long delay alone is no fault."""

from collections import Counter

import numpy as np
import polars as pl

from dayweave.city.observed import UNKNOWN
from dayweave_loaders.observed.schedule import Schedule
from dayweave_loaders.observed.sightings import WRONG_DATE, is_matched, without

# All in minutes.
_ANOTHER_DAY = 12 * 60
_LATEST = 6 * 60
_EARLIEST = -20
_EARLIEST_RUN = -12
_SPIKE = 10
_LAST_SPIKE = 60  # a vehicle can be held before its last stop, and nothing after it would tell
_FAR_BEHIND = 30
_ALONE_BEHIND = 120
_ON_SCHEDULE = 3
_WRONG_TRIP = "a vehicle logged on the wrong trip"

late = pl.col("late")


def numbered(sightings: pl.DataFrame) -> pl.DataFrame:
    """In order of run and call, with a number for each `vehicle`'s run."""
    is_alone = ~is_matched & pl.col("run").is_null()
    sightings = sightings.with_columns(
        name=pl.when(~is_matched).then(pl.struct("run", "route").hash()),
        order=pl.when(is_matched).then(pl.col("position").cast(pl.Float32)).otherwise("due"),
    ).sort("day", "trip", "name", "order", maintain_order=True)
    is_new = pl.any_horizontal(
        pl.col(key).ne_missing(pl.col(key).shift()) for key in ("day", "trip", "name")
    )
    return sightings.with_columns(vehicle=(is_new | is_alone).cum_sum()).drop("name", "order")


def cleaned(
    visits: pl.DataFrame, schedule: Schedule | None, left_out: Counter[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The sound ones of some numbered sightings, and the `day` and `trip` of runs that were logged
    under another's id.
    """
    visits = without(visits, late.abs() >= _ANOTHER_DAY, WRONG_DATE, left_out)
    visits = without(visits, late > _LATEST, "over six hours late", left_out)
    visits = _without_repeats(visits, left_out)
    runs = (
        visits.filter(late.is_not_null())
        .group_by("vehicle", maintain_order=True)
        .agg(pl.first("day", "trip", "position", "due"), late.median(), visits=pl.len())
    )
    wrong = runs.filter(late <= _EARLIEST_RUN, pl.col("visits") > 1)["vehicle"]
    meant = runs.select("day", "trip").clear()
    if schedule:
        mistaken = _mistaken(runs.filter(is_matched), schedule)
        wrong = pl.concat([wrong, mistaken["vehicle"]])
        meant = mistaken.select("day", trip="meant").drop_nulls()
    visits = without(visits, pl.col("vehicle").is_in(wrong.implode()), _WRONG_TRIP, left_out)
    visits = _without_spikes(visits, left_out)
    return without(visits, late < _EARLIEST, "far too early", left_out), meant


def _without_repeats(visits: pl.DataFrame, left_out: Counter[str]) -> pl.DataFrame:
    """Of two reports of one call, the one that agrees better with the rest of the run stays."""
    is_alone = ~is_matched & pl.col("run").is_null()
    alone = visits.filter(is_alone)
    alone = alone.unique(["day", "route", "stop", "due", "late"], keep="first", maintain_order=True)
    others = visits.filter(~is_alone).with_columns(
        when=pl.when(is_matched).then(0).otherwise("due")
    )
    call = ("vehicle", "position", "stop", "when")
    if others.select(pl.all_horizontal(pl.col(call) == pl.col(call).shift()).any()).item():
        others = (
            others.with_row_index()
            .sort((late - late.median().over("vehicle")).abs(), "index", nulls_last=True)
            .unique(call, keep="first")
            .sort("index")
        )
    kept = pl.concat([alone, others.select(visits.columns)]).sort("vehicle", maintain_order=True)
    left_out["a repeat"] += len(visits) - len(kept)
    return kept


def _mistaken(runs: pl.DataFrame, schedule: Schedule) -> pl.DataFrame:
    """Runs far from their own times that keep those of a trip with no record, which is `meant`,
    and runs that are hours late among punctual ones.
    """
    runs = runs.with_columns(line=schedule.trip_line[runs["trip"].to_numpy()]).sort("day", "trip")
    neighbours = pl.max_horizontal(late.shift(by).over("day", "line") for by in (-1, 1))
    runs = runs.with_columns(is_alone=(late >= _ALONE_BEHIND) & (neighbours < _FAR_BEHIND))
    far = runs.filter((late >= _FAR_BEHIND) | (late <= _EARLIEST_RUN))
    found = schedule.nearest(
        {"line": far["line"].to_numpy(), "position": far["position"].to_numpy()},
        far["day"].to_numpy(),
        (far["due"] + far["late"]).to_numpy(),
        "service day",
    )
    fits = (found.apart <= _ON_SCHEDULE) & (found.call != UNKNOWN)
    far = far.with_columns(meant=np.where(fits, schedule.trip[found.call], UNKNOWN))
    recorded = runs.select("day", meant="trip", is_recorded=True)
    far = far.join(recorded, on=["day", "meant"], how="left")
    is_meant = (pl.col("meant") != UNKNOWN) & pl.col("is_recorded").is_null()
    far = far.with_columns(meant=pl.when(is_meant).then("meant"))
    return far.filter(pl.col("meant").is_not_null() | pl.col("is_alone"))


def _without_spikes(visits: pl.DataFrame, left_out: Counter[str]) -> pl.DataFrame:
    """A spike stands apart from both its neighbours, and makes up time faster than can be."""

    def beside(column: str, by: int) -> pl.Expr:
        is_same_run = pl.col("vehicle").shift(by) == pl.col("vehicle")
        return pl.when(is_same_run).then(pl.col(column).shift(by))

    rise = late - beside("late", 1)
    fall = late - beside("late", -1)
    regains_after = fall > ((beside("due", -1) - pl.col("due")) / 2).clip(_SPIKE)
    regains_before = -rise > ((pl.col("due") - beside("due", 1)) / 2).clip(_SPIKE)
    is_steady_after = (beside("late", -1) - beside("late", -2)).abs() <= _SPIKE
    is_steady_before = (beside("late", 1) - beside("late", 2)).abs() <= _SPIKE
    is_spike = (
        (regains_after & (rise > _SPIKE))
        | (regains_before & (-fall > _SPIKE))
        | (rise.is_null() & regains_after & is_steady_after)
        | (fall.is_null() & (regains_before | (rise > _LAST_SPIKE)) & is_steady_before)
    )
    visits = visits.with_row_index()
    spikes = visits.filter(late.is_not_null()).filter(is_spike)["index"]
    is_among = pl.col("index").is_in(spikes.implode())
    return without(visits, is_among, "a lone spike within a run", left_out).drop("index")
