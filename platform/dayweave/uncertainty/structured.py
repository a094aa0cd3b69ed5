"""Delays as real roads have them: a route stays slow for hours, neighbours move together, and bad
days are long-tailed.

Each delay is a skewed function of a standard normal score. With `k = exp(-hours apart / memory)`,
two scores correlate at `temporal + (spatial - temporal) k + (1 - spatial) overlap (persistence + (1
- persistence) k)`, where `overlap` is 1 for a component with itself and otherwise the share of map
cells that two have in common.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from dayweave.model.network import Network
from dayweave.model.uncertainty import Uncertainty
from dayweave.uncertainty import noise
from dayweave.uncertainty.components import Floats, Moments
from dayweave.uncertainty.corridors import corridors
from dayweave.uncertainty.noise import Keys, Whole


def middles(zones: Sequence[int]) -> Floats:
    """The hour that stands for each zone. The last counts as an hour long."""
    return np.asarray((np.array(zones) + np.append(zones[1:], zones[-1] + 60)) / 120)


def log_spread(skew: float) -> float:
    """The sigma of the lognormal distribution that has this skewness."""
    variation = 2 * np.sinh(np.arcsinh(skew / 2) / 3)
    return max(float(np.sqrt(np.log1p(variation**2))), 1e-3)


class Structured:
    """The latent values are the scores."""

    def __init__(
        self, moments: Moments, network: Network, traveller: str, settings: Uncertainty
    ) -> None:
        self._moments = moments
        self._network = network
        self._settings = settings
        # Activities are the traveller's own, so two people's `work` do not run over together.
        self._names = [
            f"{traveller} {name}" if name.startswith("activity:") else name
            for name in moments.names
        ]
        self._keys: dict[int, Keys] = {}
        # Days are made on the network's zones, which all its travellers share.
        shared = sorted(set(network.zones))
        self._zone = np.maximum(np.searchsorted(shared, moments.zones, side="right") - 1, 0)
        hours = middles(shared)
        fading = np.exp(-abs(hours[:, None] - hours) / settings.memory)
        self._common = settings.temporal + (settings.spatial - settings.temporal) * fading
        self._local = (1 - settings.spatial) * (
            settings.persistence + (1 - settings.persistence) * fading
        )
        self._spread = np.maximum(np.hypot(moments.sd, moments.own_sd), 1e-9)
        self._sigma = log_spread(settings.skew)
        self.dimensions = len(shared)

    def _cells(self, rows: Sequence[int]) -> list[Keys]:
        if missing := [row for row in rows if row not in self._keys]:
            placed = corridors(self._network, {self._moments.names[row] for row in missing})
            self._keys |= {
                row: noise.keys_of(placed.get(self._moments.names[row], [self._names[row]]))
                for row in missing
            }
        return [self._keys[row] for row in rows]

    def latent(
        self, stream: int, days: Whole, rows: Sequence[int], uniform: Floats | None = None
    ) -> Floats:
        """By day, component and zone.

        `uniform` may supply the `dimensions` numbers a day that all components share.
        """
        at = noise.counters(self._settings.seed, stream, days, self.dimensions)
        white = noise.normals([noise.keys_of(["city"]), *self._cells(rows)], at).reshape(
            -1, len(days), self.dimensions
        )
        common = (white[0] if uniform is None else ndtri(uniform).astype(np.float32)) @ _root(
            self._common
        )[:, self._zone]
        scores = (white[1:] @ _root(self._local)[:, self._zone] + common).transpose(1, 0, 2)
        if self._moments.own_sd[rows].any():
            at = noise.counters(self._settings.seed, stream, days, len(self._zone))
            own = noise.normals([noise.keys_of([f"own {self._names[row]}"]) for row in rows], at)
            own = own.reshape(len(rows), len(days), -1).transpose(1, 0, 2)
            scores = (
                self._moments.sd[rows] * scores + self._moments.own_sd[rows] * own
            ) / self._spread[rows]
        return np.asarray(scores)

    def delays(self, latent: Floats, rows: Sequence[int]) -> Floats:
        """A shifted lognormal with the component's mean and spread, of which anything below zero
        becomes zero.
        """
        sigma = np.float32(self._sigma)
        scale = (self._spread[rows] / np.sqrt(np.expm1(self._sigma**2))).astype(np.float32)
        return np.asarray(
            np.maximum(
                self._moments.mean[rows].astype(np.float32)
                + scale * np.expm1(sigma * (latent - sigma / 2)),
                0,
            )
        )

    def score(self, row: int, zone: int, minutes: float) -> tuple[float, float]:
        """The latent value of a delay that was seen, and the variance that rounding to minutes
        gives it.
        """
        spread = self._spread[row, zone]
        ratio = 1 + (minutes - self._moments.mean[row, zone]) / spread * np.sqrt(
            np.expm1(self._sigma**2)
        )
        return float(
            np.clip(np.log(max(ratio, 1e-9)) / self._sigma + self._sigma / 2, -3, 6)
        ), 1 / (12 * spread**2)

    def covariance(self, rows: Sequence[int], row: int, zone: int) -> Floats:
        """Of the latent values of `rows`, by zone, with one other."""
        (cells,) = self._cells([row])
        share = self._moments.sd / self._spread
        overlap = np.array(
            [
                np.isin(each, cells).sum() / np.sqrt(len(each) * len(cells))
                for each in self._cells(rows)
            ]
        )
        pair = self._zone, self._zone[zone]
        found = (
            (self._common[pair] + overlap[:, None] * self._local[pair])
            * share[rows]
            * share[row, zone]
        )
        found[np.equal(rows, row), zone] = 1.0
        return np.asarray(found)


def _root(covariance: Floats) -> Floats:
    """Turns a row of independent normals into one with this covariance. The first count most."""
    values, vectors = np.linalg.eigh(covariance)
    signed = vectors * np.where(vectors[0] < 0, -1, 1)
    return np.asarray((signed * np.sqrt(np.maximum(values, 0))).T[::-1], np.float32)
