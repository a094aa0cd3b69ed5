"""Delays as real roads have them: a route stays slow for hours, neighbours move together, and bad
days are long-tailed.

Each delay is a skewed function of a standard normal score. With `k = exp(-hours apart / memory)`,
two scores correlate at `temporal + (spatial - temporal) k + (1 - spatial) overlap (persistence + (1
- persistence) k)`, where `overlap` is 1 for a component with itself and otherwise the share of map
cells that two have in common.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from dayweave.kernels.arrays import ByComponent, ByDay, ByItem, ByZone, Float32, Float64
from dayweave.model.network import Network
from dayweave.model.support import zone_of
from dayweave.model.uncertainty import Uncertainty
from dayweave.uncertainty import noise
from dayweave.uncertainty.components import Floats, Moments
from dayweave.uncertainty.corridors import corridors
from dayweave.uncertainty.noise import Keys, Whole

CITY = noise.keys_of(["city"])


def middles(zones: Sequence[int]) -> Floats:
    """The hour that stands for each zone. The last counts as an hour long."""
    return np.asarray((np.array(zones) + np.append(zones[1:], zones[-1] + 60)) / 120)


def log_spread(skew: float) -> float:
    """The sigma of the lognormal distribution that has this skewness."""
    variation = 2 * np.sinh(np.arcsinh(skew / 2) / 3)
    return max(float(np.sqrt(np.log1p(variation**2))), 1e-3)


class Mixing(NamedTuple):
    """The settings that say how scores correlate, on the zones that all travellers share."""

    zones: tuple[int, ...]
    spatial: float
    temporal: float
    memory: float
    persistence: float


class Covariance(NamedTuple):
    """Between zones, of a part of the scores. A row of independent normals times `root` has it."""

    matrix: Float64[ByZone, ByZone]
    root: Float32[ByItem, ByZone]


@lru_cache(maxsize=16)
def covariances(mixing: Mixing) -> tuple[Covariance, Covariance]:
    """Of the part that the whole city has in common, and of the local part."""
    hours = middles(mixing.zones)
    fading = np.exp(-abs(hours[:, None] - hours) / mixing.memory)
    common = mixing.temporal + (mixing.spatial - mixing.temporal) * fading
    local = (1 - mixing.spatial) * (mixing.persistence + (1 - mixing.persistence) * fading)
    return (
        Covariance(matrix=common, root=_root(common)),
        Covariance(matrix=local, root=_root(local)),
    )


class Structured:
    """The latent values are the scores."""

    def __init__(
        self, moments: Moments, network: Network, traveller: str, settings: Uncertainty
    ) -> None:
        self.moments = moments
        self.seed = settings.seed
        self._network = network
        self._traveller = traveller
        self._keys: dict[int, Keys] = {}
        # Days are made on the network's zones, which all its travellers share.
        self.mixing = Mixing(
            zones=tuple(sorted(set(network.zones))),
            spatial=settings.spatial,
            temporal=settings.temporal,
            memory=settings.memory,
            persistence=settings.persistence,
        )
        self.shared_zone = zone_of(self.mixing.zones, np.array(moments.zones))
        self._common, self._local = covariances(self.mixing)
        self.spread = np.maximum(np.hypot(moments.sd, moments.own_sd), 1e-9)
        self.sigma = log_spread(settings.skew)
        self.scale = (self.spread / np.sqrt(np.expm1(self.sigma**2))).astype(np.float32)
        self.dimensions = len(self.mixing.zones)

    def is_personal(self, row: int) -> bool:
        """Whether it is an activity, which is not on the map."""
        return self.moments.names[row].startswith("activity:")

    def _name(self, row: int) -> str:
        return self.moments.key(self.moments.names[row], self._traveller)

    def cells(self, rows: Sequence[int]) -> list[Keys]:
        """The map cells of each of some components. One that is not on the map has its own."""
        names = self.moments.names
        if missing := {names[row]: row for row in rows if row not in self._keys}:
            placed = corridors(self._network, missing)
            self._keys |= {
                row: placed[name] if name in placed else noise.keys_of([self._name(row)])
                for name, row in missing.items()
            }
        return [self._keys[row] for row in rows]

    def own_noise(
        self, stream: int, days: Whole, rows: Sequence[int]
    ) -> Float32[ByDay, ByComponent, ByZone]:
        """The standard normals that `own_sd` multiplies."""
        at = noise.counters(self.seed, stream, days, len(self.shared_zone))
        own = noise.normals([noise.keys_of([f"own {self._name(row)}"]) for row in rows], at)
        return own.reshape(len(rows), len(days), -1).transpose(1, 0, 2)

    def latent(
        self, stream: int, days: Whole, rows: Sequence[int], uniform: Floats | None = None
    ) -> Floats:
        """By day, component and zone.

        `uniform` may supply the `dimensions` numbers a day that all components share.
        """
        at = noise.counters(self.seed, stream, days, self.dimensions)
        white = noise.normals([CITY, *self.cells(rows)], at).reshape(-1, len(days), self.dimensions)
        of_city = white[0] if uniform is None else ndtri(uniform).astype(np.float32)
        common = of_city @ self._common.root[:, self.shared_zone]
        scores = (white[1:] @ self._local.root[:, self.shared_zone] + common).transpose(1, 0, 2)
        if self.moments.own_sd[rows].any():
            own = self.moments.own_sd[rows] * self.own_noise(stream, days, rows)
            scores = (self.moments.sd[rows] * scores + own) / self.spread[rows]
        return np.asarray(scores)

    def delays(self, latent: Floats, rows: Sequence[int]) -> Floats:
        """A shifted lognormal with the component's mean and spread, of which anything below zero
        becomes zero.
        """
        sigma = np.float32(self.sigma)
        above_mean = self.scale[rows] * np.expm1(sigma * (latent - sigma / 2))
        return np.asarray(np.maximum(self.moments.mean[rows].astype(np.float32) + above_mean, 0))

    def score(self, row: int, zone: int, minutes: float) -> tuple[float, float]:
        """The latent value of a delay that was seen, and the variance that rounding to minutes
        gives it.
        """
        spread = self.spread[row, zone]
        ratio = 1 + (minutes - self.moments.mean[row, zone]) / spread * np.sqrt(
            np.expm1(self.sigma**2)
        )
        return float(np.clip(np.log(max(ratio, 1e-9)) / self.sigma + self.sigma / 2, -3, 6)), 1 / (
            12 * spread**2
        )

    def covariance(self, rows: Sequence[int], row: int, zone: int) -> Floats:
        """Of the latent values of `rows`, by zone, with one other."""
        (cells,) = self.cells([row])
        share = self.moments.sd / self.spread
        overlap = np.array(
            [
                np.isin(each, cells).sum() / np.sqrt(len(each) * len(cells))
                for each in self.cells(rows)
            ]
        )
        pair = self.shared_zone, self.shared_zone[zone]
        found = (
            (self._common.matrix[pair] + overlap[:, None] * self._local.matrix[pair])
            * share[rows]
            * share[row, zone]
        )
        found[np.equal(rows, row), zone] = 1.0
        return np.asarray(found)


def _root(covariance: Floats) -> Float32[ByItem, ByZone]:
    """Turns a row of independent normals into one with this covariance. The first count most."""
    values, vectors = np.linalg.eigh(covariance)
    signed = vectors * np.where(vectors[0] < 0, -1, 1)
    return np.asarray((signed * np.sqrt(np.maximum(values, 0))).T[::-1], np.float32)
