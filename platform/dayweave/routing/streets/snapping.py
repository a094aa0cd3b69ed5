"""Finds the nearest point on some streets."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from dayweave.city.geometry import Array, in_space, ranges
from dayweave.city.streets import Streets
from dayweave.kernels.arrays import ByPart, ByPlace, Float64, Int64

_SAMPLE_METRES = 40
_CANDIDATES = 10


class Snaps(NamedTuple):
    """Where positions meet the streets."""

    at: Float64[ByPlace, ByPart]  # the positions themselves
    street: Int64[ByPlace]
    share: Float64[ByPlace]  # of the way along the street
    away: Float64[ByPlace]  # metres from the street

    def take(self, which: Array | list[int]) -> "Snaps":
        """Some of them."""
        return Snaps(
            at=self.at[which],
            street=self.street[which],
            share=self.share[which],
            away=self.away[which],
        )


def nowhere(positions: Array) -> Snaps:
    """Positions that are infinitely far from any street."""
    count = len(positions)
    return Snaps(
        at=positions,
        street=np.zeros(count, np.int64),
        share=np.zeros(count),
        away=np.full(count, np.inf),
    )


class Snapper:
    """An index of points along the straight pieces of some streets."""

    def __init__(self, streets: Streets, usable: Array) -> None:
        chosen = np.flatnonzero(usable)
        counts = np.diff(streets.shape_start)[chosen] - 1
        first = ranges(streets.shape_start[chosen], counts)
        self._street = np.repeat(chosen, counts)
        self._metres = streets.metres
        self._start = in_space(streets.shape[first])
        self._step = in_space(streets.shape[first + 1]) - self._start
        self._length = np.maximum(np.linalg.norm(self._step, axis=1), 1e-6)
        along = np.cumsum(self._length) - self._length
        self._along = along - np.repeat(along[np.cumsum(counts) - counts], counts)
        samples = np.ceil(self._length / _SAMPLE_METRES).astype(np.int64)
        self._piece = np.repeat(np.arange(len(first)), samples)
        share = (ranges(np.zeros_like(samples), samples) + 0.5) / samples[self._piece]
        spots = self._start[self._piece] + share[:, None] * self._step[self._piece]
        self._tree = cKDTree(spots, balanced_tree=False, compact_nodes=False, leafsize=32)

    def snap(self, positions: Array) -> Snaps:
        """The nearest point to each position. With no streets at all, it is infinitely far away."""
        count = len(positions)
        if not len(self._piece):
            return nowhere(positions)
        points = in_space(positions)
        _, near = self._tree.query(points, k=list(range(1, min(_CANDIDATES, len(self._piece)) + 1)))
        pieces = self._piece[near]
        offset = points[:, None] - self._start[pieces]
        step = self._step[pieces]
        part = np.clip((offset * step).sum(axis=-1) / self._length[pieces] ** 2, 0, 1)
        away = np.linalg.norm(offset - part[..., None] * step, axis=-1)
        nearest = np.arange(count), away.argmin(axis=1)
        piece = pieces[nearest]
        along = self._along[piece] + part[nearest] * self._length[piece]
        street = self._street[piece]
        return Snaps(
            at=positions,
            street=street,
            share=np.clip(along / self._metres[street], 0, 1),
            away=away[nearest],
        )
