"""Tables of walks between numbered points, which can be chained and merged."""

from typing import NamedTuple

import numpy as np

from dayweave.city.geometry import Array, ranges
from dayweave.kernels.arrays import ByLink, Float64, Int64

_MOST_POINTS = 2**31


class Links(NamedTuple):
    """One-way walks. The same two points may be joined more than once."""

    origin: Int64[ByLink]
    goal: Int64[ByLink]
    minutes: Float64[ByLink]
    metres: Float64[ByLink]

    def only(self, rows: Array) -> "Links":
        """Some of them."""
        return Links._make(column[rows] for column in self)

    def backwards(self) -> "Links":
        """With their ends swapped."""
        return self._replace(origin=self.goal, goal=self.origin)

    def among(self, others: "Links") -> Array:
        """For each, whether one of the others has the same ends."""
        return np.isin(self._pairs(), others._pairs())

    def then(self, others: "Links") -> "Links":
        """Each followed by each of the others that starts where it ends."""
        others = others.only(np.argsort(others.origin, kind="stable"))
        starts = np.searchsorted(others.origin, self.goal)
        counts = np.searchsorted(others.origin, self.goal, side="right") - starts
        first = self.only(np.repeat(np.arange(len(counts)), counts))
        second = others.only(ranges(starts, counts))
        return Links(
            origin=first.origin,
            goal=second.goal,
            minutes=first.minutes + second.minutes,
            metres=first.metres + second.metres,
        )

    def _pairs(self) -> Array:
        return self.origin * _MOST_POINTS + self.goal


def on_foot(pairs: Array, metres: Array, kmh: float) -> Links:
    """Walks of these lengths, between the points of [link, 2]."""
    origin, goal = pairs.astype(np.int64).reshape(-1, 2).T
    metres = metres.astype(float)
    return Links(origin=origin, goal=goal, minutes=0.06 * metres / kmh, metres=metres)


def standing(points: Array) -> Links:
    """From each of some points to itself."""
    nothing = np.zeros(len(points))
    return Links(origin=points, goal=points, minutes=nothing, metres=nothing)


def quickest(*tables: Links) -> Links:
    """The quickest link for each pair of points, in order of origin and goal."""
    links = Links._make(map(np.concatenate, zip(*tables, strict=True)))
    links = links.only(np.lexsort((links.minutes, links._pairs())))
    return links.only(np.diff(links._pairs(), prepend=-1) > 0)
