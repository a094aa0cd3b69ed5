"""Each trip's calls and times, put in order, completed and checked."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from dayweave.city.geometry import Array, metres_between
from dayweave.kernels.arrays import ByCall, ByPart, Float64, Int32
from dayweave_loaders.gtfs.files import Feed
from dayweave_loaders.gtfs.values import TIME

_DAY = 86_400
_LAST_SEQUENCE = 2**31 - 1


class TripCalls(NamedTuple):
    """A trip's rows of stop_times.txt."""

    id: str
    calls: Int32[ByCall, ByPart]  # stop, pickup type, drop-off type
    times: Int32[ByCall, ByPart]  # arrival and departure, in seconds
    distance: Float64[ByCall]  # shape_dist_traveled, or NaN
    sequences: Int32[ByCall]


def read_stop_times(
    feed: Feed, stops: dict[str, int], stop_at: Array, dropped: Counter[str]
) -> Iterator[TripCalls]:
    """The sound trips."""
    optional = (
        "arrival_time",
        "departure_time",
        "pickup_type",
        "drop_off_type",
        "shape_dist_traveled",
    )
    table = feed.table("stop_times.txt", ("trip_id", "stop_id", "stop_sequence"), optional)
    table = table.select(
        "trip_id",
        stop=pl.col("stop_id").replace_strict(stops, default=None, return_dtype=pl.Int32),
        sequence=pl.col("stop_sequence").cast(pl.Float64, strict=False),
        arrival=_seconds(table["arrival_time"]),
        departure=_seconds(table["departure_time"]),
        pickup=pl.col("pickup_type").cast(pl.Int32, strict=False).fill_null(0),
        drop_off=pl.col("drop_off_type").cast(pl.Int32, strict=False).fill_null(0),
        distance=pl.col("shape_dist_traveled").cast(pl.Float64, strict=False),
    )
    placed = table.drop_nulls(["stop", "sequence"])
    dropped["stop times with an unknown stop or no sequence number"] += len(table) - len(placed)
    table = placed.unique(["trip_id", "sequence", "stop"], keep="first", maintain_order=True)
    dropped["repeated stop times"] += len(placed) - len(table)
    table = table.sort("trip_id", "sequence", maintain_order=True)

    calls = table.select("stop", "pickup", "drop_off").to_numpy().astype(np.int32)
    times = table.select(
        a=pl.coalesce("arrival", "departure"), d=pl.coalesce("departure", "arrival")
    ).to_numpy()
    distance = table["distance"].to_numpy()
    sequences = table["sequence"].fill_nan(0).clip(0, _LAST_SEQUENCE).cast(pl.Int32).to_numpy()
    starts = np.flatnonzero(table["trip_id"].is_first_distinct().to_numpy())
    for trip, (start, end), is_whole in zip(
        table["trip_id"].gather(starts),
        pairwise([*starts.tolist(), len(table)]),
        _are_whole(times, starts).tolist(),
        strict=False,
    ):
        own = times[start:end]
        if not is_whole:
            own = np.array(own, dtype=float)
            if fault := _complete(own, stop_at[calls[start:end, 0]], distance[start:end]):
                dropped[fault] += 1
                continue
        yield TripCalls(
            id=trip,
            calls=calls[start:end],
            times=np.rint(own).astype(np.int32),
            distance=distance[start:end],
            sequences=sequences[start:end],
        )


def _are_whole(times: Array, starts: Array) -> Array:
    """Whether each trip has two calls or more, with times that are all given and never fall."""
    arrival, departure = times.T
    follows = np.ones(len(times), np.bool_)
    follows[1:] = arrival[1:] >= departure[:-1]
    follows[starts] = True
    is_in_order = np.logical_and.reduceat(follows & (departure >= arrival), starts)
    return np.asarray(is_in_order & (np.diff(starts, append=len(times)) >= 2))


def _seconds(texts: pl.Series) -> pl.Series:
    """Each distinct text is read once."""
    distinct = texts.unique()
    parts = distinct.str.extract_groups(TIME)
    hour, minute, second = (parts.struct.field(group).cast(pl.Float64) for group in "123")
    seconds = 3600 * hour + 60 * minute + second.fill_null(0)
    return texts.replace_strict(distinct, seconds, default=None, return_dtype=pl.Float64)


def _complete(times: Array, positions: Array, distance: Array) -> str | None:
    """Fill blank times in place, in proportion to distance.

    Gives the reason if the trip is broken.
    """
    if len(times) < 2:
        return "trips with fewer than two stops"
    known = ~np.isnan(times[:, 0])
    if not (known[0] and known[-1]):
        return "trips with no time at their first or last stop"
    given = times[known].ravel()
    if (steps := np.diff(given)).min() < 0:
        given[1:] += _DAY * np.cumsum(steps < -0.75 * _DAY)  # 23:58 then 00:03
        if np.diff(given).min() < 0:
            return "trips that run backwards in time"
        times[known] = given.reshape(-1, 2)
    if not known.all():
        if not (np.diff(distance) > 0).all():
            distance = np.cumsum([0, *(metres_between(positions[:-1], positions[1:]) + 1)])
        timed = np.flatnonzero(known)
        blank = np.flatnonzero(~known)
        following = np.searchsorted(timed, blank)
        before = timed[following - 1]
        after = timed[following]
        share = (distance[blank] - distance[before]) / (distance[after] - distance[before])
        times[blank] = (times[before, 1] + share * (times[after, 0] - times[before, 1]))[:, None]
    return None
