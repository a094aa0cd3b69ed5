"""Sightings from tables of stop visits, with TIDES's `trips_performed` if it is there."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from dayweave.city.clocks import timezone_of
from dayweave.errors import InputError
from dayweave_loaders.observed.columns import DELAYS, DUE, EVENTS, tells_running
from dayweave_loaders.observed.rows import Status, read_rows
from dayweave_loaders.observed.schedule import Schedule
from dayweave_loaders.observed.sightings import SIGHTING, by_days, sightings_of
from dayweave_loaders.observed.tables import LongTable


def read_stop_visits(
    tables: Sequence[LongTable],
    performed: Sequence[LongTable],
    schedule: Schedule | None,
    *,
    keeps_strangers: bool,
    day_first: bool | None,
    left_out: Counter[str],
) -> tuple[pl.DataFrame, int]:
    """The sightings, and the number of rows that the tables of stop visits have."""
    zone = timezone_of(schedule.timetable) if schedule else None
    for table in tables:
        _check(table, has_timetable=schedule is not None)
    pieces = [piece for table in tables for piece in read_rows(table, zone, day_first, left_out)]
    count = sum(map(len, pieces)) + left_out.total()
    if not pieces:
        return pl.DataFrame(schema=SIGHTING), count
    rows = pl.concat(pieces, rechunk=False)
    listed = [
        piece for table in performed for piece in read_rows(table, zone, day_first, Counter())
    ]
    trips = pl.concat([rows.clear(), *listed]).unique(["day", "run"], keep="last")
    found = [
        sightings_of(_as_performed(some, trips), schedule, keeps_strangers, left_out)
        for some in by_days(rows)
    ]
    sightings = pl.concat([pl.DataFrame(schema=SIGHTING), *found], rechunk=False)
    if schedule and not trips.is_empty():
        whole = sightings_of(trips, schedule, keeps_strangers=False, left_out=Counter())
        # Only where there are visits, or the cancellations would be all that is known.
        is_covered = (
            pl.col(key).is_in(sightings[key].unique().implode()) for key in ("day", "feed_route")
        )
        sightings = pl.concat([sightings, whole.filter(is_covered)], rechunk=False)
    return sightings, count


def _as_performed(rows: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """With the scheduled trip and the route of each run, and whether it was an extra one."""
    if trips.is_empty():
        return rows
    told = trips.select("day", "run", "trip", "route", "status")
    rows = rows.join(told, on=["day", "run"], how="left", suffix="_told", maintain_order="left")
    is_added = (pl.col("status_told") == Status.ADDED) & (pl.col("status") == Status.RAN)
    is_cancelled = (pl.col("status_told") == Status.CANCELLED) & pl.coalesce(EVENTS).is_null()
    return rows.with_columns(
        trip=pl.when(pl.col("trip_told") != pl.col("run")).then("trip_told").otherwise("trip"),
        route=pl.coalesce("route", "route_told"),
        status=pl.when(is_added | is_cancelled).then("status_told").otherwise("status"),
    ).drop("trip_told", "route_told", "status_told")


def _check(table: LongTable, has_timetable: bool) -> None:
    facts = table.facts.keys()
    place = f"{table.path}, line {table.line}"
    if not tells_running(table.header):
        raise InputError(
            f"{place}: no column of actual times; stop visits need one such as "
            "actual_departure_time, actual_arrival_time or delay_seconds, and GTFS-Realtime "
            "snapshots are given as a folder"
        )
    has_trip = has_timetable and not facts.isdisjoint(("run", "trip"))
    has_both = not facts.isdisjoint(EVENTS) and not facts.isdisjoint(DELAYS)
    if facts.isdisjoint(DUE) and not has_trip and not has_both:
        raise InputError(
            f"{place}: no column of scheduled times; add schedule_departure_time, "
            "or give trip_id and a city whose timetable has those trips"
        )
