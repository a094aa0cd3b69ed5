"""The objectives, for kernels. Each rises with every disutility, so it turns lower bounds into a lower bound."""

from typing import NamedTuple

import numpy as np

from dayweave.kernels.jit import inlined
from dayweave.model.objective import ROUNDING, Objective
from dayweave.solver.pieces import Array

EXPECTED, WORST, CVAR, QUANTILE = range(4)


class Risk(NamedTuple):
    """An objective over some support points, with room to work in."""

    kind: int
    level: float
    probability: Array
    scratch: Array


def risk_of(objective: Objective, probability: Array) -> Risk:
    """The plainest kind that gives this objective's values."""
    kind = {"expected": EXPECTED, "worst": WORST, "cvar": CVAR, "quantile": QUANTILE}[objective.kind]
    if len(probability) == 1 or (kind == CVAR and objective.level == 0):
        kind = EXPECTED
    elif kind in (CVAR, QUANTILE) and 1 - objective.level < probability.min() - 2 * ROUNDING:
        kind = WORST
    return Risk(kind, objective.level, probability, np.empty((2, len(probability))))


@inlined
def measure(risk: Risk, values: Array, ceiling: float) -> float:
    """The objective of one disutility for each point, or infinity if a quick test shows it to be `ceiling` or more."""
    mean, worst, below = 0.0, 0.0, 0.0
    for point in range(len(values)):
        mean += risk.probability[point] * values[point]
        worst = max(worst, values[point])
        below += risk.probability[point] * (values[point] < ceiling)
    if risk.kind == EXPECTED:
        return mean
    if risk.kind == WORST or worst == np.inf:
        return worst
    if below < risk.level - ROUNDING or (risk.kind == CVAR and mean >= ceiling):
        return np.inf
    threshold = _quantile(risk, values)
    if risk.kind == QUANTILE:
        return threshold
    excess = 0.0
    for point in range(len(values)):
        excess += risk.probability[point] * max(values[point] - threshold, 0.0)
    return threshold + excess / (1 - risk.level)


@inlined
def _quantile(risk: Risk, values: Array) -> float:
    """The least value whose cumulative probability reaches the level, by quickselect."""
    left, weight = risk.scratch[0], risk.scratch[1]
    for point in range(len(values)):
        left[point], weight[point] = values[point], risk.probability[point]
    count, needed = len(values), risk.level - ROUNDING
    while True:
        pivot = left[count // 2]
        under, upto, smaller = 0.0, 0.0, 0
        for at in range(count):
            under += weight[at] * (left[at] < pivot)
            upto += weight[at] * (left[at] <= pivot)
            smaller += left[at] < pivot
        side = -1.0 if under >= needed and smaller else 1.0
        if side > 0:
            if upto >= needed:
                return float(pivot)
            needed -= upto
        kept = 0
        for at in range(count):
            left[kept], weight[kept] = left[at], weight[at]
            kept += side * (left[at] - pivot) > 0
        if kept == 0:
            return float(pivot)
        count = kept
