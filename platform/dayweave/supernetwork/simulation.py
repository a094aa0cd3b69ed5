"""How a plan fares on many days."""

import math
from collections.abc import Sequence

import numpy as np

from dayweave.kernels.arrays import (
    Bool,
    ByDay,
    ByItem,
    ByStop,
    ByTrip,
    ByZone,
    Float64,
    Int16,
    Int64,
)
from dayweave.model.clock import clock
from dayweave.model.network import Network
from dayweave.results.figures import Arrivals, OnTime, Simulated, Spread
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import replay, slack, take, totals
from dayweave.supernetwork.steps.outcome import STRANDED, Days, DaySoFar, Outcome

_Z_95 = 1.959964


def figures(supernetwork: Supernetwork, path: Hops, days: Days) -> Simulated:
    """Shares are of all days, which are equally likely. Spreads leave out the stranded ones."""
    outcomes = replay(supernetwork, path, days)
    total = totals(outcomes)
    ended = np.isfinite(total.disutility)
    still_going = np.ones(len(days), np.bool_)
    punctual: dict[str, Bool[ByDay]] = {}
    for outcome in outcomes:
        if outcome.boarded:
            still_going &= outcome.boarded.line != STRANDED
        if outcome.move.kind == "activity":
            first_part = punctual.get(outcome.move.subject, still_going)
            punctual[outcome.move.subject] = first_part & still_going & (outcome.slack >= 0)
    activities = {activity: share_on_time(on_days) for activity, on_days in punctual.items()}
    whole_day = share_on_time(slack(outcomes) >= 0)
    disutility = _spread(total.disutility[ended])
    simulated = Simulated(
        days=len(days),
        on_time=whole_day["on_time"],
        interval=whole_day["interval"],
        expected=disutility["mean"] if disutility else None,
        activities=activities,
        missed_connection=_rounded(_missed(supernetwork, path, outcomes).mean()),
        stranded=_rounded(1 - ended.mean()),
        disutility=disutility,
        money=_spread(total.money[ended]),
        home=_arrivals(outcomes[-1].start[ended]),
    )
    parking = [each for each in outcomes if each.move.kind in ("park", "pick")]
    if parking and np.isfinite(spare := slack(parking)).any():
        simulated["vehicle_late"] = _rounded((spare < 0).mean())
    return simulated


def _rounded(number: float | np.floating) -> float:
    return round(float(number), 6) + 0.0


def share_on_time(was_on_time: Bool[ByDay]) -> OnTime:
    """With Wilson's 95% interval."""
    share = np.count_nonzero(was_on_time) / len(was_on_time)
    pull = _Z_95**2 / len(was_on_time)
    centre = share + pull / 2
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    interval = [_rounded((centre + side * half) / (1 + pull)) for side in (-1, 1)]
    return OnTime(on_time=_rounded(share), interval=interval)


def _spread(values: Float64[ByDay] | Int64[ByDay]) -> Spread | None:
    if not len(values):
        return None
    # This is `np.percentile`, which takes several times as long as a sort.
    ranks = np.array([0.05, 0.5, 0.95]) * (len(values) - 1)
    below = ranks.astype(np.int64)
    rising = np.sort(values)
    gaps = rising.take(below + 1, mode="clip") - rising[below]
    p5, p50, p95 = map(_rounded, rising[below] + gaps * (ranks - below))
    return Spread(mean=_rounded(values.mean()), sd=_rounded(values.std()), p5=p5, p50=p50, p95=p95)


def _arrivals(minutes: Int64[ByDay]) -> Arrivals | None:
    if not (spread := _spread(minutes)):
        return None
    return Arrivals(
        mean=clock(round(spread["mean"])),
        p5=clock(round(spread["p5"])),
        p50=clock(round(spread["p50"])),
        p95=clock(round(spread["p95"])),
    )


class _AsPublished:
    """Days on which every trip keeps to its published times."""

    zones = (0,)

    def __init__(self, network: Network, count: int) -> None:
        self._count = count
        self._lateness = {line.id: line.lateness for line in network.lines if line.lateness}

    def __len__(self) -> int:
        return self._count

    def of(self, component: str) -> Int16[ByDay, ByZone]:
        return np.zeros((self._count, 1), np.int16)

    def delay(self, component: str, minutes: Int64[ByDay]) -> Int64[ByDay]:
        return np.zeros_like(minutes)

    def lateness_range(self, line: str) -> tuple[int, int] | None:
        return (0, max(self._lateness[line].published())) if line in self._lateness else None

    def lateness(self, line: str, trips: Int64[ByItem]) -> Int16[ByTrip, ByStop, ByDay]:
        published = np.array(self._lateness[line].published(), np.int16)
        return np.tile(published[:, None], (len(trips), 1, self._count))


def _missed(supernetwork: Supernetwork, path: Hops, outcomes: Sequence[Outcome]) -> Bool[ByDay]:
    """The days on which a late trip lost a change that the timetable allowed."""
    problem = supernetwork.problem
    missed = np.zeros(len(outcomes[0].start), np.bool_)
    as_published = _AsPublished(problem.network, len(missed))
    changed_from = None  # the trip before, if nothing but routes lies between
    for hop, outcome in zip(path, outcomes, strict=True):
        if outcome.boarded and changed_from:
            on_schedule = DaySoFar(days=as_published, minute=outcome.start - changed_from.behind)
            meant = take(supernetwork, hop, on_schedule)
            assert meant.boarded is not None
            took_another = meant.boarded.line != outcome.boarded.line
            took_another |= meant.boarded.trip != outcome.boarded.trip
            came_too_late = outcome.start + problem.network.board > meant.begins
            missed |= (meant.boarded.line != STRANDED) & took_another & came_too_late
        if outcome.move.kind != "route":
            changed_from = outcome.boarded
    return missed
