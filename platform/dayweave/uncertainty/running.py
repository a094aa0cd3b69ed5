"""Learns a mode's lateness from how its trips really ran.

Each lateness becomes a normal score by its rank, so the long tail cannot swamp the rest. What the
minutes of running, the stop, the line, the hour and the trip explain of the scores are the shifts.
What is left gives the shares of the day and of spells, and how fast a trip's own part fades.
"""

import datetime
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from dayweave.city.observed import UNKNOWN, Observed
from dayweave.city.timetable import Timetable
from dayweave.kernels.arrays import ByItem, ByTrip, Float64, Int64
from dayweave.model.clock import LAST_MINUTE, clock
from dayweave.model.late_lines import LONGEST_GROWTH
from dayweave.model.lateness import LARGEST_SHIFT, MOST_EARLY, MOST_LATE, Lateness
from dayweave.model.usual_lateness import usual_lateness
from dayweave.uncertainty.scores import SCORES, minutes_by_score
from dayweave.uncertainty.shrinkage import means, shrunk_effects

MOST_SHIFTS = 20_000  # of stops, and of trips, for each mode; the largest are kept

_LEVELS = (0.001, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999)
_LEAST_SHIFT = 0.05  # that is worth writing
_LEAST_SPREAD = 0.5  # of the scores, that the shifts leave
_NEIGHBOURS = 30  # the most minutes between two trips whose likeness shows a spell
_LIKENESS = 0.9  # of the spells of such trips, on average
_STRETCH = 15  # minutes of running, over which fading and recovery are measured
_RECOVERY_LEVEL = 0.98
_USUAL_RUNNING = 30  # the minutes that a trip has run at a stop, if the records do not say
# The default counts for as much as so many runs, or days.
_PRIOR_RUNS = 30
_PRIOR_DAYS = 4


class _Runs(NamedTuple):
    """A mode's runs that were seen."""

    day: Int64[ByTrip]  # counted from 0
    route: Int64[ByTrip]
    direction: Int64[ByTrip]  # into `_Records.directions`
    leaves: Int64[ByTrip]


class _Records(NamedTuple):
    """Those, and their visits in order. A direction is a route and a headsign, if that is known."""

    dates: list[datetime.date]
    directions: list[tuple[int, str | None]]
    runs: _Runs
    run: Int64[ByItem]
    stop: Int64[ByItem]
    running: Float64[ByItem]  # scheduled minutes since the run set out
    late: Float64[ByItem]


class _Shifts(NamedTuple):
    """In units of the whole spread of the scores. Stops and trips are keyed with a direction."""

    first_stop: float
    growth: float
    hours: dict[int, float]
    routes: dict[int, float]
    stops: dict[tuple[int, int], float]
    trips: dict[tuple[int, int], float]
    total: Float64[ByItem]  # of each visit


def learnt(observed: Observed, timetable: Timetable | None, mode: str) -> dict[str, Any]:
    """A mode's entry under `lateness` in a settings file. Some of its visits must have times."""
    records = _records(observed, timetable, mode)
    prior = usual_lateness().get(mode, usual_lateness()["bus"])
    scores, edges, shares = _ranked(records.late)
    shifts = _shifts(records, scores, prior)
    spread = max(1 - float(shifts.total.var()), _LEAST_SPREAD**2) ** 0.5
    left = (scores - shifts.total) / spread
    day, spell = _shared(records, left, prior)
    memory, recovery = _along(records, left, day + spell, prior)
    if not records.running.any():  # so the default's growth holds, about what was seen
        first_stop = -prior.growth * _USUAL_RUNNING / 60
        shifts = shifts._replace(first_stop=spread * first_stop, growth=spread * prior.growth)

    seen = np.interp(ndtr(spread * ndtri(_LEVELS)), shares, edges)
    usual = np.interp(ndtri(_LEVELS), SCORES, minutes_by_score(prior.quantiles()))
    minutes = _believed(seen, len(records.runs.day), usual, _PRIOR_RUNS)
    return {
        "dates": [date.isoformat() for date in records.dates],
        "minutes": dict(zip(_LEVELS, (minutes.round(2) + 0.0).tolist(), strict=True)),
        "cancelled": round(_cancelled(observed, mode, prior), 4),
        "day": round(day, 3),
        "spell": round(spell, 3),
        "memory": round(memory),
        "recovery": round(recovery, 2),
        "first_stop": _written(shifts.first_stop, spread),
        "growth": _written(shifts.growth, spread),
        "hours": {clock(60 * hour): _written(each, spread) for hour, each in shifts.hours.items()},
        "lines": _lines(observed, timetable, records, shifts, spread),
    }


def _believed(seen: Any, count: int, usual: Any, worth: int) -> Any:
    return (count * seen + worth * usual) / (count + worth)


def _written(shift: float, spread: float) -> float:
    return round(float(np.clip(shift / spread, -LARGEST_SHIFT, LARGEST_SHIFT)), 2) + 0.0


def _records(observed: Observed, timetable: Timetable | None, mode: str) -> _Records:
    visits = observed.visits
    used = observed.timed_visits_of(mode)
    numbers, run = np.unique(visits.run[used], return_inverse=True)
    days, day = np.unique(observed.runs.day[numbers], return_inverse=True)
    route = observed.runs.route[numbers].astype(np.int64)
    trip = observed.runs.trip[numbers]
    line = np.full(len(trip), UNKNOWN)
    headsigns: list[str | None] = [None]  # the last is that of an unknown line
    if timetable:
        line = np.searchsorted(timetable.line_trips, trip, side="right") - 1
        headsigns[:0] = [headsign.strip() for headsign in timetable.line_headsign]
    directions: dict[tuple[int, str | None], int] = {}
    direction = [
        directions.setdefault((its_route, headsigns[its_line]), len(directions))
        for its_route, its_line in zip(route.tolist(), line.tolist(), strict=True)
    ]
    leaves = observed.runs.leaves[numbers]
    return _Records(
        dates=list(map(datetime.date.fromordinal, days.tolist())),
        directions=list(directions),
        runs=_Runs(
            day=day,
            route=route,
            direction=np.array(direction),
            leaves=np.floor(leaves + 0.5).astype(np.int64).clip(0, LAST_MINUTE - 1),
        ),
        run=run,
        stop=visits.stop[used].astype(np.int64),
        running=(visits.due[used] - leaves[run]).astype(np.float64).clip(0),
        late=visits.late[used].astype(np.float64).clip(-MOST_EARLY, MOST_LATE),
    )


def _ranked(late: Float64[ByItem]) -> tuple[Float64[ByItem], Float64[ByItem], Float64[ByItem]]:
    """The scores; and some minutes, with the share of all that is below each.

    A record in whole minutes stands for anything that rounds to it.
    """
    width = 1.0 if np.mean(abs(late - np.rint(late)) < 0.01) > 0.9 else 0.1
    step = np.rint(late / width).astype(np.int64)
    lowest = int(step.min())
    step -= lowest
    below = np.append(0, np.bincount(step).cumsum()) / len(late)
    edges = (lowest - 0.5 + np.arange(len(below))) * width
    scores = ndtri((below[:-1] + below[1:]) / 2)[step]
    return scores, edges.clip(-MOST_EARLY, MOST_LATE), below


def _shifts(records: _Records, scores: Float64[ByItem], prior: Lateness) -> _Shifts:
    """First from how the scores change within each run, and then from how the runs differ."""
    run = records.run
    runs = records.runs
    hours_run = np.minimum(records.running, LONGEST_GROWTH) / 60
    further = hours_run - means(run, hours_run)[run]
    within = scores - means(run, scores)[run]
    steadying = _PRIOR_RUNS * (_USUAL_RUNNING / 60) ** 2
    growth = float((further @ within + steadying * prior.growth) / (further @ further + steadying))
    first_stop = float(scores.mean() - growth * hours_run.mean())
    total = first_stop + growth * hours_run

    has_headsign = np.array([headsign is not None for _, headsign in records.directions])
    is_named = has_headsign[runs.direction]
    at_stops = is_named[run] & (records.stop != UNKNOWN)
    stops, of_stop = _effects(
        runs.direction[run[at_stops]],
        records.stop[at_stops],
        runs.day[run[at_stops]],
        (within - growth * further)[at_stops],
    )
    total[at_stops] += of_stop

    left = means(run, scores - total)
    left -= means(runs.day, left)[runs.day]
    by_route = shrunk_effects(runs.route, runs.day, left)
    of_run = by_route[runs.route]
    by_hour = shrunk_effects(runs.leaves // 60, runs.day, left - of_run)
    of_run += by_hour[runs.leaves // 60]
    trips, of_trip = _effects(
        runs.direction[is_named],
        runs.leaves[is_named],
        runs.day[is_named],
        (left - of_run)[is_named],
    )
    of_run[is_named] += of_trip
    first_hour = int(runs.leaves.min()) // 60
    # An hour without records is as the mode's others, and so are those before and after them all.
    hours = dict(enumerate([*by_hour.tolist(), 0.0]))
    return _Shifts(
        first_stop=first_stop,
        growth=growth,
        hours={
            hour: each for hour, each in hours.items() if first_hour - 1 <= hour < LAST_MINUTE // 60
        },
        routes=dict(enumerate(by_route.tolist())),
        stops=stops,
        trips=trips,
        total=total + of_run[run],
    )


def _effects(
    direction: Int64[ByItem], which: Int64[ByItem], day: Int64[ByItem], values: Float64[ByItem]
) -> tuple[dict[tuple[int, int], float], Float64[ByItem]]:
    """Those of each direction's stops or trips that are worth writing; and that of each value."""
    if not len(values):
        return {}, values
    keys, level = np.unique(direction << 32 | which, return_inverse=True)
    effect = shrunk_effects(level, day, values)
    effect[abs(effect) < _LEAST_SHIFT] = 0
    effect[np.argsort(-abs(effect))[MOST_SHIFTS:]] = 0
    kept = np.flatnonzero(effect)
    pairs = (divmod(key, 2**32) for key in keys[kept].tolist())
    return dict(zip(pairs, effect[kept].tolist(), strict=True)), effect[level]


def _shared(records: _Records, left: Float64[ByItem], prior: Lateness) -> tuple[float, float]:
    """The shares of the variance that are the day's and a spell's."""
    runs = records.runs
    of_run = means(records.run, left)
    of_day = means(runs.day, of_run)
    by_chance = of_run.var() * np.mean(1 / np.bincount(runs.day))
    between = max(of_day.var(ddof=1) - by_chance, 0) if len(of_day) > 1 else 0.0
    day = min(_believed(between, len(of_day) - 1, prior.day, _PRIOR_DAYS), 0.9)

    order = np.lexsort((runs.leaves, runs.day, runs.route))
    are_neighbours = (np.diff(runs.route[order]) == 0) & (np.diff(runs.day[order]) == 0)
    are_neighbours &= np.diff(runs.leaves[order]) <= _NEIGHBOURS
    own = (of_run - of_day[runs.day])[order]
    products = (own[1:] * own[:-1])[are_neighbours]
    together = products.sum() / max(len(products), 1) / _LIKENESS
    spell = _believed(together, len(products), prior.spell, _PRIOR_RUNS)
    return float(day), float(np.clip(spell, 0, 0.95 - day))


def _along(
    records: _Records, left: Float64[ByItem], shared: float, prior: Lateness
) -> tuple[float, float]:
    """The memory and the recovery, from each visit and the first that is a stretch further on."""
    along = records.run * 2.0 * LAST_MINUTE + records.running
    later = np.searchsorted(along, along + _STRETCH).clip(max=len(along) - 1)
    apart = along[later] - along
    earlier = np.flatnonzero((apart >= _STRETCH) & (records.run[later] == records.run))
    if len(earlier) < _PRIOR_RUNS:
        return prior.memory, prior.recovery
    later = later[earlier]
    apart = apart[earlier]
    lost = np.mean((left[later] - left[earlier]) ** 2) / 2 / max(1 - shared, 0.05)
    memory = -np.median(apart) / np.log1p(-np.clip(lost, 0.01, 0.99))
    made_up = (records.late[earlier] - records.late[later]) / apart
    recovery = np.clip(np.quantile(made_up, _RECOVERY_LEVEL), 0.01, 0.5)
    return float(memory), float(recovery)


def _cancelled(observed: Observed, mode: str, prior: Lateness) -> float:
    """Only known trips can be missed, so others count only if the records list theirs.

    One day's missing trips may be a flaw of the archive, so the worst day counts as the next worst.
    """
    runs = observed.runs
    counted = observed.runs_of(mode)
    if not (counted & runs.is_cancelled & (runs.trip == UNKNOWN)).any():
        counted &= runs.trip != UNKNOWN
    _, day, sizes = np.unique(runs.day[counted], return_inverse=True, return_counts=True)
    shares = means(day, runs.is_cancelled[counted].astype(np.float64))
    if len(shares) >= _PRIOR_DAYS:
        shares = shares.clip(max=np.sort(shares)[-2])
    count = int(sizes.sum())
    return float(_believed(shares @ sizes / max(count, 1), count, prior.cancelled, _PRIOR_RUNS))


def _lines(
    observed: Observed,
    timetable: Timetable | None,
    records: _Records,
    shifts: _Shifts,
    spread: float,
) -> dict[str, Any]:
    lines: dict[str, Any] = {}

    def of_line(route: int) -> dict[str, Any]:
        found: dict[str, Any] = lines.setdefault(observed.routes[route].name.strip(), {})
        return found

    def of_direction(direction: int, kind: str) -> dict[str, float]:
        route, headsign = records.directions[direction]
        towards = of_line(route).setdefault("towards", {})
        found: dict[str, float] = towards.setdefault(headsign, {}).setdefault(kind, {})
        return found

    for route, shift in shifts.routes.items():
        if abs(shift) >= _LEAST_SHIFT:
            of_line(route)["shift"] = _written(shift, spread)
    for (direction, stop), shift in shifts.stops.items():
        assert timetable is not None
        of_direction(direction, "stops")[timetable.stops[stop]["id"]] = _written(shift, spread)
    for (direction, leaves), shift in shifts.trips.items():
        of_direction(direction, "trips")[clock(leaves)] = _written(shift, spread)
    return {name: lines[name] for name in sorted(lines) if name}
