"""The effects of lines, hours, stops and trips, believed as far as several days bear them out."""

import numpy as np

from dayweave.kernels.arrays import ByItem, Float64, Int64

_ALIKE = (
    2  # values of one day go together, so any number of them count as at most one more than this
)


def means(group: Int64[ByItem], values: Float64[ByItem], count: int = 0) -> Float64[ByItem]:
    """By group; zero for one that has no values."""
    return np.bincount(group, values, count) / np.maximum(np.bincount(group, minlength=count), 1)


def shrunk_effects(
    level: Int64[ByItem], day: Int64[ByItem], values: Float64[ByItem]
) -> Float64[ByItem]:
    """By level, its mean value, shrunk towards zero by empirical Bayes.

    How a level differs from day to day gives the noise, and what is left of the differences between
    levels gives the spread of their true effects. Both are numbered from 0.
    """
    days = int(day.max()) + 1
    cells, cell = np.unique(level * days + day, return_inverse=True)
    sizes = np.bincount(cell)
    weight = sizes * (1 + _ALIKE) / (sizes + _ALIKE)
    daily = means(cell, values)
    own = cells // days
    evidence = np.bincount(own, weight)
    is_seen = evidence > 0
    mean = np.bincount(own, weight * daily) / np.where(is_seen, evidence, 1)
    if not (repeats := len(cells) - int(is_seen.sum())):
        return np.zeros(len(mean))
    noise = float(weight @ (daily - mean[own]) ** 2) / repeats
    spread = max((evidence @ mean**2 - noise * is_seen.sum()) / evidence.sum(), 0.0)
    return np.asarray(mean * spread * evidence / np.maximum(spread * evidence + noise, 1e-12))
