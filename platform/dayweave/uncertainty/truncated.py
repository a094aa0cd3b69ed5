"""The paper's truncated normal as a source of days, with the block matrix or the user's own."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from dayweave.model.uncertainty import Uncertainty
from dayweave.uncertainty import noise
from dayweave.uncertainty.blocks import Blocks
from dayweave.uncertainty.components import Floats, Moments
from dayweave.uncertainty.matrix import Chain, correlations
from dayweave.uncertainty.noise import Whole


class Truncated:
    """The latent values are the delays themselves."""

    def __init__(self, moments: Moments, traveller: str, settings: Uncertainty) -> None:
        self._moments = moments
        self._settings = settings
        self._keys = noise.keys_of(moments.key(name, traveller) for name in moments.names)
        own = settings.matrix
        self._matrix = (
            correlations(moments, settings.spatial, settings.temporal, own) if own else None
        )
        self._chains: dict[int, Floats] = {}
        self.dimensions = 0 if settings.matrix else 1 + len(moments.zones) + moments.mean.size

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self._moments, self._settings.spatial, self._settings.temporal)

    def chain(self, stream: int, sizes: Sequence[int]) -> Iterator[Floats]:
        """With the user's matrix: batches of days, which can only be made in turn."""
        assert self._matrix is not None
        random = np.random.default_rng([self._settings.seed, stream])
        return map(
            Chain(
                self._moments, self._matrix, random, int(np.clip(20_000 // sum(sizes), 1, 40))
            ).days,
            sizes,
        )

    def latent(
        self, stream: int, days: Whole, rows: Sequence[int], uniform: Floats | None = None
    ) -> Floats:
        """By day, component and zone. `uniform` may supply all `dimensions` numbers a day."""
        if self._matrix is not None:
            if len(self._chains.get(stream, ())) <= days.max():
                self._chains[stream] = next(self.chain(stream, [int(days.max()) + 1]))
            return np.asarray(self._chains[stream][np.ix_(days, np.array(rows))])
        zones = len(self._moments.zones)
        if uniform is not None:
            private = uniform[:, 1 + zones :].reshape(len(days), -1, zones)[:, rows]
            return self._blocks.days(uniform[:, : 1 + zones], private, rows)
        factors = noise.uniforms(
            noise.keys_of(["city"]), noise.counters(self._settings.seed, stream, days, 1 + zones)
        )
        private = noise.uniforms(
            self._keys[rows], noise.counters(self._settings.seed, stream, days, zones)
        )
        return self._blocks.days(
            factors.reshape(len(days), -1),
            private.reshape(-1, len(days), zones).swapaxes(0, 1),
            rows,
        )

    def delays(self, latent: Floats, rows: Sequence[int]) -> Floats:
        """Conditioning can push a value below zero."""
        return np.maximum(latent, 0)

    def score(self, row: int, zone: int, minutes: float) -> tuple[float, float]:
        """The latent value of a delay that was seen, and the variance that rounding to minutes
        gives it.
        """
        return minutes, 1 / 12

    def covariance(self, rows: Sequence[int], row: int, zone: int) -> Floats:
        """Of the latent values of `rows`, by zone, with one other, as it is before the
        truncation.
        """
        sd = self._moments.sd
        zones = len(self._moments.zones)
        if self._matrix is not None:
            correlation = self._matrix[row * zones + zone].reshape(sd.shape)[rows]
        else:
            correlation = np.where(
                np.arange(zones) == zone, self._settings.spatial, self._settings.temporal
            )
        found = correlation * sd[rows] * sd[row, zone]
        found[np.equal(rows, row), zone] = sd[row, zone] ** 2 + self._moments.own_sd[row, zone] ** 2
        return np.asarray(found)
