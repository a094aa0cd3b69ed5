"""A truncated multivariate normal with the user's own correlation matrix, by Gibbs sampling.

The chain moves along the covariance's eigenvectors, where the normal is round, so strong
correlations do not slow it and a singular matrix does no harm.
"""

import math

import numpy as np

from dayweave.kernels.jit import kernel
from dayweave.model.clock import parse_time
from dayweave.model.fields import FieldError, did_you_mean
from dayweave.model.uncertainty import Matrix
from dayweave.uncertainty.components import Floats, Moments

MOST_DIMENSIONS = 2_000
_BURN_IN = 500
_WHERE = ("uncertainty", "matrix")


def block_matrix(components: int, zones: int, spatial: float, temporal: float) -> Floats:
    """Eq. 5, with rows by component and then zone."""
    zone = np.tile(np.arange(zones), components)
    matrix = np.where(zone[:, None] == zone, spatial, temporal)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def correlations(moments: Moments, spatial: float, temporal: float, own: Matrix) -> Floats:
    """The block matrix, with the user's entries in place of its own."""
    zones = len(moments.zones)
    if moments.mean.size > MOST_DIMENSIONS:
        raise FieldError(
            _WHERE,
            f"a matrix serves up to {MOST_DIMENSIONS:,} components × zones, not "
            f"{moments.mean.size:,}",
        )
    matrix = block_matrix(len(moments.names), zones, spatial, temporal)
    entries = [
        (row, *each)
        for row, label in enumerate(own.rows)
        for each in _positions(moments, row, label)
    ]
    row, position, zoned = np.array(entries).T
    applies = (zoned[:, None] | zoned).astype(bool) | (
        position[:, None] % zones == position % zones
    )
    block = np.ix_(position, position)
    matrix[block] = np.where(applies, np.array(own.values)[np.ix_(row, row)], matrix[block])
    if (least := np.linalg.eigvalsh(matrix)[0]) < -1e-6:
        problem = (
            "no delays can have these correlations, as the whole matrix has the "
            f"eigenvalue {least:.3f}"
        )
        raise FieldError(
            _WHERE,
            f"{problem}; weaken them, or lower `spatial` and `temporal`, which fill the rest",
        )
    return matrix


def _positions(moments: Moments, row: int, label: str) -> list[tuple[int, bool]]:
    """Where a row of the user's lies in the whole matrix, and whether it names a zone."""
    zones = len(moments.zones)
    if label in moments.names:
        return [(moments.names.index(label) * zones + zone, False) for zone in range(zones)]
    name, _, time = label.rpartition(" ")
    if name not in moments.names:
        raise FieldError(
            (*_WHERE, "rows", row), f"'{label}' has no delay; {did_you_mean(label, moments.names)}"
        )
    try:
        return [(moments.names.index(name) * zones + moments.zones.index(parse_time(time)), True)]
    except ValueError:
        raise FieldError(
            (*_WHERE, "rows", row), f"no zone starts at {time}; name the start of one"
        ) from None


class Chain:
    """Days in order, each `thinning` sweeps after the last."""

    def __init__(
        self, moments: Moments, matrix: Floats, random: np.random.Generator, thinning: int
    ) -> None:
        sd = moments.sd.ravel()
        own_sd = moments.own_sd.ravel()
        self._varies = (sd > 0) | (own_sd > 0)
        covariance = (np.outer(sd, sd) * matrix + np.diag(own_sd**2))[
            np.ix_(self._varies, self._varies)
        ]
        values, vectors = np.linalg.eigh(covariance)
        kept = values > 1e-9 * values[-1]
        self._axes = np.ascontiguousarray((vectors[:, kept] * np.sqrt(values[kept])).T)
        self._mean = moments.mean
        self._random = random
        self._thinning = thinning
        # Start a standard deviation inside the allowed region if the matrix lets us, since a corner
        # is slow to leave.
        centre = moments.mean.ravel()[self._varies]
        self._position = vectors[:, kept].T @ np.sqrt(covariance.diagonal()) / np.sqrt(values[kept])
        if (centre + self._position @ self._axes).min() < 0:
            self._position[:] = 0.0
        self._delays = centre + self._position @ self._axes
        self._run(1, _BURN_IN)

    def _run(self, count: int, sweeps: int) -> Floats:
        days = np.empty((count, len(self._delays)))
        _sweep(self._axes, self._position, self._delays, self._random, sweeps, days)
        return days

    def days(self, count: int) -> Floats:
        """The next days' delays, by component and zone."""
        days = np.tile(self._mean.ravel(), (count, 1))
        days[:, self._varies] = np.maximum(self._run(count, self._thinning), 0)
        return days.reshape(count, *self._mean.shape)


@kernel
def _sweep(
    axes: Floats,
    position: Floats,
    delays: Floats,
    random: np.random.Generator,
    sweeps: int,
    days: Floats,
) -> None:
    """Fill `days`, moving `position` (along `axes`) and `delays` together."""
    for day in range(len(days)):
        for _ in range(sweeps):
            for axis in range(len(axes)):
                # The fastest that any delay falls towards zero, for a step up the axis and for one
                # down it.
                up = 1e-12
                down = 1e-12
                for at in range(len(delays)):
                    pace = axes[axis, at] / max(delays[at], 1e-9)
                    up = max(up, -pace)
                    down = max(down, pace)
                here = position[axis]
                position[axis] = _normal_between(here - 1 / down, here + 1 / up, here, random)
                for at in range(len(delays)):
                    delays[at] += axes[axis, at] * (position[axis] - here)
        for at in range(len(delays)):
            days[day, at] = delays[at]


@kernel
def _normal_between(low: float, high: float, current: float, random: np.random.Generator) -> float:
    """One slice-sampling step, which leaves a standard normal on the interval as it is and never
    rejects.
    """
    reach = math.sqrt(current**2 - 2 * math.log(1 - random.random()))
    low = max(low, -reach)
    high = min(high, reach)
    return low + (high - low) * random.random()
