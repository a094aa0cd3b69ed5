"""Reads records of how transit really ran, and sets them against a timetable.

Tables of stop visits become *rows*, which `matching` finds in the timetable, and then *sightings*.
Archived `snapshots` become sightings too. Those are rid of `outliers` and gathered into runs, among
which `cancellations` finds what is missing.
"""

from collections import Counter
from collections.abc import Collection
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from dayweave.city.observed import UNKNOWN, Observed, ObservedRoute
from dayweave.city.timetable import Timetable
from dayweave.errors import InputError
from dayweave.progress import log
from dayweave_loaders.observed.assembling import packed, runs_and_visits
from dayweave_loaders.observed.columns import tells_running
from dayweave_loaders.observed.files import Member, file_at, members_of
from dayweave_loaders.observed.matching import OtherClock
from dayweave_loaders.observed.schedule import Schedule
from dayweave_loaders.observed.snapshots import read_snapshots
from dayweave_loaders.observed.stop_visits import read_stop_visits
from dayweave_loaders.observed.tables import LongTable

_TABLES = {".csv", ".tsv", ".txt", ".parquet", ".xlsx"}
_NOT_CHOSEN = "a day that was not chosen"


def is_observed_running(path: Path) -> bool:
    """Whether this is for `read_observed`, and not a table of travel times."""
    if path.is_dir():
        return True
    if not path.is_file():  # a pipe can be read only once
        return False
    try:
        with members_of(path) as members:
            return len(members) != 1 or tells_running(LongTable(members[0]).header)
    except InputError:
        return False


def read_observed(
    path: Path,
    timetable: Timetable | None,
    *,
    mode: str | None = None,
    weekends: bool = True,
    exclude: Collection[date] = (),
    only: Collection[date] = (),
    day_first: bool | None = None,
) -> Observed:
    """The runs and visits of the days chosen, of which there is at least one.

    `mode` is that of the routes that the timetable lacks. With it, records that fit nothing in the
    timetable are kept.
    """
    schedule = Schedule(timetable) if timetable else None
    left_out: Counter[str] = Counter()
    with members_of(path) as members:
        if tables := _stop_visits_among(members, path):
            try:
                sightings, rows = read_stop_visits(
                    tables,
                    _trips_performed(path, members),
                    schedule,
                    keeps_strangers=mode is not None,
                    day_first=day_first,
                    left_out=left_out,
                )
            except OtherClock as hours:
                raise InputError(
                    f"{path}: its times are {hours} h from the timetable's, so they are probably "
                    "in another time zone; end each with its offset, such as Z for UTC"
                ) from None
        elif schedule:
            sightings, rows = read_snapshots(path, members, schedule, left_out)
        else:
            raise InputError(
                f"{path}: holds no table of stop visits; if these are GTFS-Realtime snapshots, "
                "name a city with their timetable"
            )
    if sightings.is_empty():
        raise _nothing_left(path, rows, left_out)
    runs, visits = runs_and_visits(sightings, schedule, left_out)
    del sightings

    # Days are chosen last, since the others help to tell a cancellation from a gap.
    for unknown in sorted({*exclude, *only} - set(map(date.fromordinal, runs["day"].unique()))):
        log.warning("%s: has no records of %s; check that date.", path, unknown)
    day = pl.col("day")
    is_chosen = ~day.is_in([each.toordinal() for each in exclude])
    if only:
        is_chosen &= day.is_in([each.toordinal() for each in only])
    if not weekends:
        is_chosen &= (day - 1) % 7 < 5
    left_out[_NOT_CHOSEN] += int(runs.filter(~is_chosen)["rows"].sum())
    visits = visits.filter(is_chosen)
    if visits["late"].null_count() == len(visits):
        raise _nothing_left(path, rows, left_out, runs["day"])
    is_named = runs["route"].is_not_null().any()
    if timetable and not mode and is_named and (runs["feed_route"] == UNKNOWN).all():
        raise InputError(
            f"{path}: none of its lines is in the city's timetable; check that it is of this city, "
            "or say what they are, as in --mode bus"
        )
    route_of = partial(_route, path, timetable, mode)
    routes, run_arrays, visit_arrays = packed(runs.filter(is_chosen), visits, route_of)
    return Observed(
        routes=routes,
        runs=run_arrays,
        visits=visit_arrays,
        rows=rows,
        left_out=dict((+left_out).most_common()),
    )


def _stop_visits_among(members: list[Member], path: Path) -> list[LongTable]:
    """The only file, or those that TIDES would name so, or else any table with actual times."""
    tables = [member for member in members if _is_table(member)]
    if [member.path for member in members] == [path] or len(members) == len(tables) == 1:
        return [LongTable(members[0])]
    if named := [member for member in tables if "stop_visits" in member.path.name.lower()]:
        return list(map(LongTable, named))
    others = (LongTable(member) for member in tables if not member.is_named("trips_performed"))
    return [table for table in others if tells_running(table.header)]


def _trips_performed(path: Path, members: list[Member]) -> list[LongTable]:
    if [member.path for member in members] == [path]:
        members = [file_at(file) for file in sorted(path.parent.glob("*")) if file.is_file()]
    named = (
        member
        for member in members
        if member.path != path and _is_table(member) and member.is_named("trips_performed")
    )
    return [table for table in map(LongTable, named) if {"date", "run"} <= table.facts.keys()]


def _is_table(member: Member) -> bool:
    return not _TABLES.isdisjoint(suffix.lower() for suffix in member.path.suffixes)


def _route(
    path: Path, timetable: Timetable | None, mode: str | None, feed_route: int, name: str | None
) -> ObservedRoute:
    routes = timetable.routes if timetable else []
    if feed_route != UNKNOWN:
        return ObservedRoute(mode=routes[feed_route]["mode"], name=routes[feed_route]["name"])
    modes = {mode} if mode else {route["mode"] for route in routes}
    if len(modes) != 1:
        what = f"the line {name!r}" if name else "these records"
        raise InputError(f"{path}: nothing tells the mode of {what}; add --mode, as in --mode bus")
    return ObservedRoute(mode=modes.pop(), name=name or "")


def _nothing_left(
    path: Path, rows: int, left_out: Counter[str], days: pl.Series | None = None
) -> InputError:
    if not rows:
        return InputError(f"{path}: has no rows or trip updates; check the path")
    reasons = ", ".join(f"{count:,} for {reason}" for reason, count in (+left_out).most_common())
    remedy = "check its columns, and that it is of this city's feed"
    if days is not None and left_out[_NOT_CHOSEN]:
        first, last = (date.fromordinal(day) for day in days.sort()[[0, -1]])
        remedy = f"choose among its days, which are from {first} to {last}"
    return InputError(
        f"{path}: has no actual time that can be used (left out: {reasons}); {remedy}"
    )
