"""The transit that runs on one date, in minutes from its midnight."""

from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dayweave.city.calendar import DatedTrips, dated_trips, in_minutes
from dayweave.city.city import City
from dayweave.city.clocks import DayClock, clock_on
from dayweave.city.geometry import Array, offsets
from dayweave.city.live import Live
from dayweave.city.timetable import NOT_SERVED, Footpaths, Timetable
from dayweave.model.clock import DAY
from dayweave.routing.streets.footpaths import ON_MAP_METRES, with_stops
from dayweave.routing.streets.router import Router
from dayweave.routing.streets.snapping import Snaps
from dayweave.routing.transit.headways import respaced
from dayweave.routing.transit.live import LiveDay
from dayweave.routing.transit.rides import lines_between
from dayweave.routing.transit.runs import Runs
from dayweave.routing.transit.through import Pattern, through_trips


class Sign(NamedTuple):
    """What a line is to the public.

    `routes` are those that a ride on it pays for; `headway` is 0 if it keeps times.
    """

    name: str
    headsign: str
    routes: tuple[int, ...]
    headway: int


@dataclass(frozen=True, eq=False)
class Service:
    """`runs` holds the `patterns` as arrays, a line each, with halts widened to whole minutes."""

    timetable: Timetable
    footpaths: Footpaths
    day: int  # `date.toordinal()`
    wheelchair: bool
    runs: Runs
    patterns: list[Pattern]
    modes: list[str]
    served: Array  # the stops where something calls
    stations: Array  # those where something other than a bus or a tram does
    now: int | None = None  # the minute at which any live data was taken
    _signs: dict[int, Sign] = field(default_factory=dict)

    def sign(self, line: int) -> Sign:
        """A through trip's name says where it changes."""
        if line not in self._signs:
            self._signs[line] = self._read_sign(line)
        return self._signs[line]

    def _read_sign(self, line: int) -> Sign:
        timetable = self.timetable
        pattern = self.patterns[line]
        route = int(timetable.line_route[pattern.line])
        name = timetable.routes[route]["name"]
        headway = int(np.median(timetable.trip_headway[pattern.trips])) // 60
        if pattern.scheduled is not None:
            headway = 0
        if pattern.onward < 0:
            return Sign(
                name=name,
                headsign=timetable.line_headsign[pattern.line],
                routes=(route,),
                headway=headway,
            )
        onward = int(timetable.line_route[pattern.onward])
        stop = timetable.stops[pattern.calls[pattern.join, 0]]["name"]
        then = timetable.routes[onward]
        how = (
            f"stay on at {stop}, where it becomes {then['name']}"
            if onward != route
            else f"stay on at {stop}"
        )
        how = (
            how
            if pattern.seated
            else f"change at {stop} to {then['mode']} {then['name']}, which waits"
        )
        routes = (route,) if pattern.seated else (route, onward)
        return Sign(
            name=f"{name} ({how})",
            headsign=timetable.line_headsign[pattern.onward],
            routes=routes,
            headway=headway,
        )

    def lines_between(self, mode: int, origin: int, goal: int) -> list[tuple[int, int, int]]:
        """The lines of a mode that can be ridden between two stops, each with its calls there."""
        found = lines_between(self.runs, mode, origin, goal).tolist()
        return [(line, board, alight) for line, board, alight in found]


def service_on(
    city: City,
    day: date,
    until: int,
    *,
    wheelchair: bool = False,
    bikes: bool = False,
    exact: bool = False,
) -> Service | None:
    """What runs up to a minute, with the late trips of the days before. None if nothing does.

    `wheelchair` leaves out the trips and stops marked inaccessible, and `bikes` keeps only the
    trips marked as carrying bikes. Neither changes the numbering of `modes`. Times are the
    whole minutes that the city's clocks show. `exact` ones keep their seconds as fractions, and are
    elapsed minutes, which run evenly through a change of the clocks.
    """
    if city.timetable is None or city.footpaths is None:
        return None
    timetable = city.timetable
    if bikes and not len(timetable.bike_trips):
        return None
    barriers = timetable.inaccessible_trips, timetable.inaccessible_stops, timetable.passages
    return _service(
        timetable,
        city.footpaths,
        city.headways,
        city.live,
        day.toordinal(),
        until // DAY,
        wheelchair=wheelchair and any(map(len, barriers)),
        bikes=bikes,
        exact=exact,
    )


def carries_bikes(timetable: Timetable, pattern: Pattern) -> Array:
    """For each of a pattern's trips, whether a bike may come along all the way."""
    return np.asarray(np.isin(pattern.trips, timetable.bike_trips).all(axis=1))


def _usable(timetable: Timetable, pattern: Pattern, *, wheelchair: bool, bikes: bool) -> Pattern:
    if wheelchair:
        barred = np.isin(pattern.trips, timetable.inaccessible_trips).any(axis=1)
        pattern = pattern.only(np.flatnonzero(~barred))
    return pattern.only(carries_bikes(timetable, pattern)) if bikes else pattern


def _without_inaccessible_stops(timetable: Timetable, pattern: Pattern) -> Pattern:
    calls = pattern.calls.copy()
    calls[np.isin(calls[:, 0], timetable.inaccessible_stops), 1:] = NOT_SERVED
    return pattern._replace(calls=calls)


def _patterns(timetable: Timetable, dated: DatedTrips, *, exact: bool) -> list[Pattern]:
    """In elapsed minutes."""
    lines, firsts = np.unique(dated.line, return_index=True)
    found = []
    for line, own in zip(lines.tolist(), pairwise([*firsts, len(dated.line)]), strict=True):
        trips = dated.trip[slice(*own)]
        seconds = timetable.times_of(line)[trips - timetable.line_trips[line]]
        minutes = seconds / 60 if exact else in_minutes(seconds)
        found.append(
            Pattern(
                line=line,
                calls=timetable.calls_of(line),
                times=minutes + dated.start[slice(*own), None, None],
                trips=np.tile(trips[:, None], 2),
            )
        )
    return found


def _by_the_clock(pattern: Pattern, clock: DayClock) -> Pattern:
    """A trip that is under way when clocks go back keeps its time until they catch up."""

    def shown(times: Array) -> Array:
        in_order = clock.shown(times).reshape(len(times), -1)
        return np.maximum.accumulate(in_order, axis=1).reshape(times.shape)

    scheduled = None if pattern.scheduled is None else shown(pattern.scheduled)
    return pattern._replace(times=shown(pattern.times), scheduled=scheduled)


@lru_cache(maxsize=8)
def _service(
    timetable: Timetable,
    footpaths: Footpaths,
    headways: tuple[tuple[int, int], ...],
    live: Live | None,
    day: int,
    later_days: int,
    *,
    wheelchair: bool,
    bikes: bool,
    exact: bool,
) -> Service | None:
    dated = dated_trips(timetable, day, later_days)
    today = live and LiveDay(timetable, live, day, later_days, dict(headways), exact=exact)
    if today:
        dated = today.untouched(dated)
    plain = respaced(timetable, _patterns(timetable, dated, exact=exact), dict(headways))
    if today:
        plain = today.left_open([*plain, *today.patterns()])
    if wheelchair:
        plain = [_without_inaccessible_stops(timetable, pattern) for pattern in plain]
    every = [*plain, *through_trips(timetable, plain)]
    if not exact and (clock := clock_on(timetable, day)).changes():
        every = [_by_the_clock(pattern, clock) for pattern in every]
    usable = [_usable(timetable, pattern, wheelchair=wheelchair, bikes=bikes) for pattern in every]
    patterns = [
        pattern.only(rows)
        for pattern in usable
        if len(pattern.trips)
        for rows in _as_lines(pattern)
    ]
    if not patterns:
        return None
    line_modes = [
        timetable.routes[timetable.line_route[pattern.line]]["mode"] for pattern in patterns
    ]
    modes = sorted({route["mode"] for route in timetable.routes})
    calls = np.concatenate([pattern.calls for pattern in patterns]).astype(np.int64)
    trip_counts, call_counts = np.array([pattern.times.shape[:2] for pattern in patterns]).T.copy()
    call_line = np.repeat(np.arange(len(patterns)), call_counts)
    stop = calls[:, 0].copy()
    times = np.vstack([each.times.swapaxes(0, 1).reshape(-1, 2) for each in patterns])
    runs = Runs(
        line_calls=offsets(call_counts),
        line_trips=trip_counts,
        line_mode=np.array([modes.index(mode) for mode in line_modes]),
        call_line=call_line,
        call_stop=stop,
        call_boards=calls[:, 1] != NOT_SERVED,
        call_alights=calls[:, 2] != NOT_SERVED,
        call_times=offsets(trip_counts[call_line]),
        call_run=np.concatenate([_least_runs(each.times) for each in patterns]).astype(np.int32),
        arrival=np.floor(times[:, 0]).astype(np.int32),
        departure=np.ceil(times[:, 1]).astype(np.int32),
        stop_start=offsets(np.bincount(stop, minlength=len(timetable.stops))),
        stop_calls=np.argsort(stop, kind="stable"),
    )
    by_rail = ~np.isin(line_modes, ("bus", "tram")) & [pattern.onward < 0 for pattern in patterns]
    closed = timetable.inaccessible_stops if wheelchair else np.empty(0, np.int32)
    return Service(
        timetable=timetable,
        footpaths=with_stops(footpaths, timetable, live.new_stops) if live else footpaths,
        day=day,
        wheelchair=wheelchair,
        runs=runs,
        patterns=patterns,
        modes=modes,
        served=np.setdiff1d(stop, closed),
        stations=np.setdiff1d(stop[by_rail[call_line]], closed),
        now=today.now if today else None,
    )


def _least_runs(times: Array) -> Array:
    return np.append((times[:, 1:, 0] - times[:, :-1, 1]).min(axis=0), 0)


def _as_lines(pattern: Pattern) -> list[Array]:
    if pattern.scheduled is None:
        return _without_overtaking(pattern.times)
    return list(np.arange(len(pattern.trips))[:, None])


def _without_overtaking(times: Array) -> list[Array]:
    """The trips' positions, in groups that keep their order from the first stop to the last."""
    order = np.lexsort((times[:, -1, 0], times[:, 0, 1]))
    if (times[order[1:]] >= times[order[:-1]]).all():
        return [order]
    groups: list[list[int]] = []
    for trip in order.tolist():
        if (
            group := next(
                (group for group in groups if (times[trip] >= times[group[-1]]).all()), None
            )
        ) is None:
            groups.append([trip])
        else:
            group.append(trip)
    return [np.array(group) for group in groups]


@lru_cache(maxsize=8)
def doors_on_map(service: Service, router: Router) -> tuple[Array, Snaps]:
    """The served stops' doors that can be reached, and where they meet the streets."""
    doors = service.timetable.doors(service.served)
    snaps = router.snap(service.timetable.point_at()[doors])
    near = np.flatnonzero(snaps.away <= ON_MAP_METRES)
    return doors[near], snaps.take(near)
