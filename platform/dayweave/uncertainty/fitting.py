"""Estimates the structured model from observed delays, with shrinkage where the records are thin.

A *series* is a route, or a mode where no route is named. A *cell* is one series in one zone. Delays
here are shares of the undisturbed minutes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from dayweave.model.uncertainty import Uncertainty
from dayweave.uncertainty.components import Floats
from dayweave.uncertainty.noise import Whole
from dayweave.uncertainty.structured import log_spread, middles

_MEAN_PRIOR_DAYS = 2.0
_SPREAD_PRIOR_DAYS = 8.0
_CORRELATION_PRIOR_DAYS = 1.0
_SKEW_PRIOR_TRIPS = 50
_TINY = 1e-9


class Fit(NamedTuple):
    """`mean`, `sd` and `own_sd` are by series and zone; `days` by day as well, with the mean where
    there is a gap.
    """

    mean: Floats
    sd: Floats
    own_sd: Floats
    days: Floats
    dependence: dict[str, float]


def fit(day: Whole, series: Whole, zone: Whole, delay: Floats, zones: Sequence[int]) -> Fit:
    """The four arrays have an entry for each trip."""
    shape = int(day.max()) + 1, int(series.max()) + 1, len(zones)
    where = np.ravel_multi_index((day, series, zone), shape)
    trips = np.bincount(where, minlength=int(np.prod(shape))).reshape(shape)
    seen = trips > 0
    days = seen.sum(axis=0)

    def by_day(values: Floats) -> Floats:
        """Repeats are averaged, so that each day counts once."""
        return np.bincount(where, values, trips.size).reshape(shape) / np.maximum(trips, 1)

    observed = by_day(delay)
    plain = observed.sum(axis=0) / np.maximum(days, 1)
    mean = _shrunk(np.maximum(plain, 0), days, _MEAN_PRIOR_DAYS)
    squares = by_day((delay - plain[series, zone]) ** 2).sum(axis=0)
    variance = _shrunk(
        squares / np.maximum(days - 1, 1), np.maximum(days - 1, 0), _SPREAD_PRIOR_DAYS
    )

    # Deviations from a cell's own mean are too small by a factor that depends on its days.
    scale = np.sqrt(np.maximum(variance * np.maximum(days - 1, 1) / np.maximum(days, 1), _TINY))
    score = (delay - plain[series, zone]) / scale[series, zone]
    informative = days[series, zone] > 1
    score /= (
        max(float(np.sqrt(np.mean(score[informative] ** 2))), _TINY) if informative.any() else 1.0
    )
    scores = by_day(score)
    repeats = np.maximum(trips - 1, 0).sum()
    own = min(
        float(((score - scores[day, series, zone]) ** 2).sum() / (repeats + _SPREAD_PRIOR_DAYS)),
        0.9,
    )

    usual = Uncertainty()
    third = ((score**3).sum() + _SKEW_PRIOR_TRIPS * usual.skew) / (
        informative.sum() + _SKEW_PRIOR_TRIPS
    )
    skew = float(np.clip(third, 0, 10))
    dependence = _correlations(scores / np.sqrt(1 - own), seen & (days > 1), zones, skew) | {
        "skew": skew
    }
    # A fresh day also misses the estimated mean by that estimate's own error.
    variance = variance * (1 + 1 / (days + _MEAN_PRIOR_DAYS))
    return Fit(
        mean=mean,
        sd=np.sqrt(variance * (1 - own)),
        own_sd=np.sqrt(variance * own),
        days=np.where(seen, observed, mean),
        dependence=dependence,
    )


def _shrunk(values: Floats, weight: Whole, prior: float) -> Floats:
    """Each cell drawn towards its series' level times its zone's, by as much as `prior` days would
    draw it.
    """
    overall = (values * weight).sum() / max(weight.sum(), 1) + _TINY
    by_zone = ((values * weight).sum(axis=0) / overall + _TINY) / (weight.sum(axis=0) + _TINY)
    level = ((values * weight).sum(axis=1) + prior * overall) / (
        (weight * by_zone).sum(axis=1) + prior
    )
    return np.asarray((weight * values + prior * np.outer(level, by_zone)) / (weight + prior))


def _correlations(
    scores: Floats, seen: Floats, zones: Sequence[int], skew: float
) -> dict[str, float]:
    """Least squares on the correlations by pair of zones, within and between series, with the
    defaults as prior.
    """

    def pairs(values: Floats) -> Floats:
        within = np.einsum("dsa,dsb->ab", values, values)
        together = values.sum(axis=1)
        return np.stack([together.T @ together - within, within - np.diag(within.diagonal())])

    counts = pairs(seen.astype(np.float64))
    sigma = log_spread(skew) ** 2
    observed = (
        np.log1p(np.clip(pairs(scores * seen) / np.maximum(counts, 1), -0.3, 1) * np.expm1(sigma))
        / sigma
    )
    hours = middles(zones)
    apart = abs(hours[:, None] - hours)
    # Both kinds of pair weigh as much as there are days. Near pairs of zones count most, as they
    # decide a day's risk.
    weight = counts / (1 + apart)
    weight = np.sqrt(
        len(scores) * weight / np.maximum(weight.sum(axis=(1, 2), keepdims=True), _TINY)
    )
    usual = Uncertainty()
    start = np.array(
        [usual.spatial, usual.temporal / usual.spatial, usual.persistence, np.log(usual.memory)]
    )

    def misfit(guess: Floats) -> Floats:
        spatial, lasting, persistence, memory = guess
        fading = np.exp(-apart / np.exp(memory))
        between = spatial * (lasting + (1 - lasting) * fading)
        within = between + (1 - spatial) * (persistence + (1 - persistence) * fading)
        prior = np.sqrt(_CORRELATION_PRIOR_DAYS) * (guess - start) * (0.3, 0.1, 0.1, 0.05)
        return np.append(weight * (np.stack([between, within]) - observed), prior)

    spatial, lasting, persistence, memory = least_squares(
        misfit, start, bounds=([0, 0, 0, -3], [1, 1, 1, 4])
    ).x
    return {
        "spatial": spatial,
        "temporal": spatial * lasting,
        "persistence": persistence,
        "memory": np.exp(memory),
    }
