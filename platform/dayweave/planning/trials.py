"""Trying a plan on fresh days, and bringing support points to agree with what those show."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dayweave.kernels.arrays import ByDay, ByItem, Float64, Int64
from dayweave.model.objective import Objective
from dayweave.model.support import SupportPoints, size_fault
from dayweave.supernetwork.moves import Hops
from dayweave.supernetwork.product import Supernetwork
from dayweave.supernetwork.replay import components_of, replay, slack, totals
from dayweave.uncertainty.days import VALIDATION, DayModel

FRESH_DAYS = 20_000
_DAYS_A_BAND = 3
_RAKINGS = 40
_MOST_TILT = 0.5  # of a weight's logarithm in one raking
_MARGIN = 0.002  # by which an anchor's value is passed, as raking is not exact


class Trial(NamedTuple):
    """A plan, the points that gave it, and how it does on the fresh days."""

    path: Hops
    support: SupportPoints
    slack: Float64[ByDay]
    edges: Float64[ByItem]  # cut the slack into bands, of which the first is the late days
    on_time: float
    value: float

    def bands(self, spare: Float64[ByDay]) -> Int64[ByDay]:
        """The band of each of some days' slack."""
        return np.searchsorted(self.edges, spare, side="right")


class Anchor(NamedTuple):
    """The points from the usual prices, and the best value on them at the real ones."""

    support: SupportPoints
    value: float


def tried(
    supernetwork: Supernetwork,
    path: Hops,
    support: SupportPoints,
    model: DayModel,
    may_be_late: float,
) -> Trial:
    """A path on the fresh days."""
    days = model.first_days(VALIDATION, FRESH_DAYS, components_of(supernetwork, path))
    outcomes = replay(supernetwork, path, days)
    spare = slack(outcomes)
    disutility = totals(outcomes).disutility
    ended = disutility[np.isfinite(disutility)]
    # The plan could lose `turning` minutes of slack and keep the promise, but not one more.
    turning = np.sort(spare)[int(may_be_late * FRESH_DAYS)]
    return Trial(
        path=path,
        support=support,
        slack=spare,
        edges=np.unique([0.0, turning, turning + 1] if np.isfinite(turning) else [0.0]),
        on_time=float((spare >= 0).mean()),
        value=_value(supernetwork.problem.traveller.objective, ended),
    )


def _value(objective: Objective, disutility: Float64[ByDay]) -> float:
    """The objective over equally likely days."""
    if not (count := len(disutility)):
        return math.inf
    if objective.kind == "expected":
        return float(disutility.mean())
    return objective.of(np.sort(disutility).tolist(), [1 / count] * count)


def could_gain(supernetwork: Supernetwork, trial: Trial, may_be_late: float) -> bool:
    """Whether the points, unlike the fresh days, forbid the plan to give up some of its slack."""
    spare = slack(replay(supernetwork, trial.path, trial.support))
    turning = trial.edges[-1] - 1
    return bool(turning > 0 and trial.support.probabilities[spare < turning].sum() > may_be_late)


def with_more_days(supernetwork: Supernetwork, trial: Trial, model: DayModel) -> SupportPoints:
    """A trial's points, and fresh days from the bands in which it has few. They are not raked."""
    support = trial.support
    of_points = trial.bands(slack(replay(supernetwork, trial.path, support)))
    # The days that join the points are made whole, so they are chosen as they are when made so.
    needed = components_of(supernetwork, trial.path)
    fresh = model.first_days(VALIDATION, FRESH_DAYS, needed, on_demand=False)
    spare = slack(replay(supernetwork, trial.path, fresh))
    of_fresh_days = trial.bands(spare)
    is_unreliable = trial.on_time < supernetwork.problem.traveller.reliability
    added: list[int] = []
    weights = [support.probabilities]
    for band in range(len(trial.edges)):
        # A point that strands rules a plan out, so those are added only for want of other late
        # days.
        days = np.flatnonzero((of_fresh_days == band) & np.isfinite(spare))
        if band == 0 and not len(days) and is_unreliable:
            days = np.flatnonzero(of_fresh_days == band)
        wanted = min(_DAYS_A_BAND - int((of_points == band).sum()), len(days))
        if wanted > 0:
            days = days[np.argsort(spare[days], kind="stable")]
            added += days[(2 * np.arange(wanted) + 1) * len(days) // (2 * wanted)].tolist()
            weights.append(np.full(wanted, len(days) / FRESH_DAYS / _DAYS_A_BAND))
    count = len(support) + len(added)
    if not added or size_fault(count, len(support.components), len(support.zones), support.calls):
        return support
    return support.joined(model.whole_days(VALIDATION, np.array(added)), np.concatenate(weights))


def raked(
    supernetwork: Supernetwork,
    support: SupportPoints,
    trials: list[Trial],
    emphasis: float,
    anchor: Anchor | None,
) -> SupportPoints:
    """The points, weighted so that each trial's bands have their shares of the fresh days.

    With an anchor, each trial also keeps the expected disutility that it has there.
    """
    margins = []
    for trial in trials:
        share = np.bincount(trial.bands(trial.slack), minlength=len(trial.edges) + 1) / FRESH_DAYS
        share[:-1] *= emphasis
        share[-1] = max(1 - share[:-1].sum(), 0.01)
        band = trial.bands(slack(replay(supernetwork, trial.path, support)))
        margins.append((band, np.maximum(share, 1e-6)))
    means = [_held_mean(supernetwork, trial, support, anchor) for trial in trials] if anchor else []
    weight = support.probabilities
    for _ in range(_RAKINGS):
        for disutility, mean in means:
            weight = _tilted(weight, disutility, mean)
        for band, share in margins:
            weight = weight * share[band] / np.bincount(band, weight)[band]
    weight = np.maximum(weight / weight.sum(), 1e-7)
    return replace(support, probabilities=weight / weight.sum())


def _held_mean(
    supernetwork: Supernetwork, trial: Trial, support: SupportPoints, anchor: Anchor
) -> tuple[Float64[ByDay], float]:
    """A trial's disutility in each of some points, and the mean that these should have."""
    anchored = totals(replay(supernetwork, trial.path, anchor.support)).disutility
    mean = float(anchored @ anchor.support.probabilities)
    if supernetwork.problem.traveller.objective.kind == "expected":
        mean = max(mean, anchor.value + _MARGIN)
    return totals(replay(supernetwork, trial.path, support)).disutility, mean


def _tilted(weight: Float64[ByDay], values: Float64[ByDay], mean: float) -> Float64[ByDay]:
    """One step of Newton's method towards weights under which the values have this mean."""
    if not np.isfinite(values).all() or not math.isfinite(mean):
        return weight
    share = weight / weight.sum()
    off = values - share @ values
    slope = (mean - share @ values) / max(share @ off**2, 1e-9)
    return np.asarray(share * np.exp(np.clip(slope * off, -_MOST_TILT, _MOST_TILT)))
