"""The paper's distribution: a multivariate normal with the block matrix of Eq. 5, truncated so no
delay is negative.

That matrix is a factor model, with one factor for the day and one for each zone. Given the factors
the components are independent, so the truncation only reweights the factors, by the chance that
every delay comes out non-negative. Their reweighted densities are tabulated and inverted, and then
each delay is a truncated normal of one dimension. Days are therefore independent draws, at a cost
linear in the dimension, where rejection would stall.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri

from dayweave.uncertainty.components import Floats, Moments

_CELLS = 192
_NEGLIGIBLE = 22.0  # in log density
_TINY = 1e-6


class Blocks:
    """Turns uniform numbers into days."""

    def __init__(self, moments: Moments, spatial: float, temporal: float) -> None:
        self._moments = moments
        self._of_day = np.sqrt(temporal)
        self._of_zone = np.sqrt(spatial - temporal)
        self._private = np.sqrt((1 - spatial) * moments.sd**2 + moments.own_sd**2)
        self._day_edges = self._zone_edges = np.linspace(-8, 88, _CELLS + 1)
        day, zone = self._log_densities()
        self._day_edges = _zoomed(self._day_edges, day)
        self._zone_edges = _zoomed(self._zone_edges, (day[:, None] + zone).max(axis=(0, 1)))
        day, zone = self._log_densities()
        self._day_cdf = _cumulative(day)
        self._zone_cdf = _cumulative(zone)

    def _log_densities(self) -> tuple[Floats, Floats]:
        """Of the day's factor by cell; and of a zone's factor by zone, the day's cell and its own
        cell.
        """
        day = _middles(self._day_edges)
        zone = _middles(self._zone_edges)
        common = self._of_day * day[:, None] + self._of_zone * zone
        grid = np.linspace(common.min(), common.max() + _TINY, 4 * _CELLS)
        joint = np.empty((len(self._moments.zones), _CELLS, _CELLS))
        for index in range(len(joint)):
            parts = np.stack(
                [self._moments.mean[:, index], self._moments.sd[:, index], self._private[:, index]],
                axis=1,
            )
            distinct, repeats = np.unique(parts[parts[:, 1] > 0], axis=0, return_counts=True)
            mean, sd, private = distinct.T[..., None]
            survives = repeats @ log_ndtr((mean + sd * grid) / np.maximum(private, 0.01 * sd))
            joint[index] = np.interp(common, grid, survives) - zone**2 / 2
        marginal = logsumexp(joint, axis=2)
        return marginal.sum(axis=0) - day**2 / 2, joint - marginal[..., None]

    def days(self, uniform: Floats, private: Floats, rows: Sequence[int]) -> Floats:
        """Delays of some components, from uniform numbers for the day's and the zones' factors and
        for each delay.
        """
        zones = len(self._moments.zones)
        position = np.interp(uniform[:, 0], self._day_cdf, np.arange(_CELLS + 1))
        cell = np.minimum(position.astype(int), _CELLS - 1)
        common = np.empty((len(uniform), 1, zones))
        for index in range(zones):
            # The conditional distributions of all cells, end to end, make one rising curve.
            curve = (self._zone_cdf[index] + 2 * np.arange(_CELLS)[:, None]).ravel()
            factor = np.interp(
                2 * cell + uniform[:, 1 + index], curve, np.tile(self._zone_edges, _CELLS)
            )
            common[:, 0, index] = self._of_zone * factor
        common += (
            self._of_day
            * np.interp(position, np.arange(_CELLS + 1), self._day_edges)[:, None, None]
        )
        centre = self._moments.mean[rows] + self._moments.sd[rows] * common
        spread = self._private[rows]
        below = ndtri(np.maximum((1 - private) * ndtr(centre / np.maximum(spread, _TINY)), 1e-300))
        return np.asarray(np.maximum(centre - spread * below, 0))


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def _zoomed(edges: Floats, log_density: Floats) -> Floats:
    cells = np.flatnonzero(log_density > log_density.max() - _NEGLIGIBLE)
    return np.linspace(edges[max(cells[0] - 1, 0)], edges[min(cells[-1] + 2, _CELLS)], _CELLS + 1)


def _cumulative(log_density: Floats) -> Floats:
    total = np.exp(log_density - log_density.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    return np.concatenate([np.zeros_like(total[..., :1]), total / total[..., -1:]], axis=-1)
