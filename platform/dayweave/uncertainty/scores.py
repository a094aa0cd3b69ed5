"""Between minutes of lateness and normal scores, and how the scores of two trips go together."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from dayweave.model.lateness import Punctuality
from dayweave.uncertainty.components import Floats

LARGEST_SCORE = 4.0  # with its shifts; one beyond it counts as this
STEPS_A_SCORE = 64
SCORES = np.linspace(-LARGEST_SCORE, LARGEST_SCORE, int(2 * LARGEST_SCORE * STEPS_A_SCORE) + 1)
SPELL = 60  # minutes from one of the numbers that make a line's spells to the next


@lru_cache(maxsize=32)
def minutes_by_score(quantiles: tuple[tuple[float, float], ...]) -> Floats:
    """At each of `SCORES`. Below the first quantile it is level, and above the last it goes on."""
    levels, minutes = np.array(quantiles).T
    known = ndtri(levels)
    slope = np.ptp(minutes[-2:]) / max(np.ptp(known[-2:]), 0.01)
    return np.asarray(np.interp(SCORES, known, minutes) + slope * (SCORES - known[-1]).clip(0))


def score_of(table: Floats, minutes: ArrayLike) -> Floats:
    """The mean of the scores that round to some minutes, or else the nearest score."""
    weight = np.exp(-(SCORES**2) / 2)
    mass = np.append(0, weight.cumsum())
    moment = np.append(0, (weight * SCORES).cumsum())
    first = np.searchsorted(table, np.subtract(minutes, 0.5)).clip(0, len(table) - 1)
    stop = np.maximum(np.searchsorted(table, np.add(minutes, 0.5)), first + 1)
    return np.asarray((moment[stop] - moment[first]) / (mass[stop] - mass[first]))


def spell_weights(leaves: ArrayLike, count: int) -> Floats:
    """By trip, what it takes of each of a line's first numbers. Their squares sum to 1."""
    apart = np.abs(np.divide(leaves, SPELL)[..., None] - np.arange(count))
    return np.asarray(np.where(apart < 1, np.cos(apart * np.pi / 2), 0))


def spell_correlation(leaves: ArrayLike, others: ArrayLike) -> Floats:
    """Of the spells of a line's trips that set out at some minutes and at some others."""
    count = int(max(np.max(leaves), np.max(others))) // SPELL + 2
    return spell_weights(leaves, count) @ spell_weights(others, count).T


def own_share(punctuality: Punctuality) -> float:
    """Of a score's variance, what a trip has to itself."""
    return max(1 - punctuality.day - punctuality.spell, 0.0)
