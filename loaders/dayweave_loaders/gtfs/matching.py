"""Finds where along a shape a trip's stops lie."""

import numpy as np
from scipy.spatial.distance import cdist

from dayweave.city.geometry import Array, in_space

FURTHEST_METRES = 200  # of a stop from its shape
# Ties between two passes of a stop go to the stated distance, then to the ends of the shape.
_HINT_WEIGHT = 0.2
_HINT_METRES = 500
_END_WEIGHT = 0.5
_END_METRES = 50


class Shape:
    """A line on the map. `stated` is each point's shape_dist_traveled, in any unit, or NaN."""

    def __init__(self, positions: Array, stated: Array) -> None:
        self._positions = positions.copy()
        self._positions[:, 1] = np.unwrap(positions[:, 1], period=360)
        self._stated = stated
        self._points = in_space(positions)
        self._lengths = np.maximum(np.linalg.norm(np.diff(self._points, axis=0), axis=1), 1e-6)
        self._along = np.append(0, np.cumsum(self._lengths))

    def at(self, along: Array) -> Array:
        """The positions at so many metres from the start. Longitudes run on past the date line."""
        return np.stack([np.interp(along, self._along, axis) for axis in self._positions.T], -1)

    def between(self, marks: Array) -> list[Array]:
        """The positions from each of some rising distances to the next."""
        ends = self.at(marks)
        cuts = np.searchsorted(self._along, marks)
        return [
            np.vstack([ends[n], self._positions[cuts[n] : cuts[n + 1]], ends[n + 1]])
            for n in range(len(marks) - 1)
        ]

    def away(self, stops: Array, along: Array) -> Array:
        """The metres between each stop and a distance along the shape."""
        return np.asarray(np.linalg.norm(in_space(stops) - in_space(self.at(along)), axis=1))

    def locate(self, stops: Array, stated: Array) -> Array:
        """The metres along the shape, never falling, that keep the stops nearest to it in all."""
        starts = self._points[:-1] - self._points[0]
        heading = np.diff(self._points, axis=0) / self._lengths[:, None]
        points = in_space(stops) - self._points[0]
        # By stop and straight piece of the shape.
        ahead = points @ heading.T - (starts * heading).sum(axis=1)
        within = np.clip(ahead, 0, self._lengths)
        squared = cdist(points, starts, "sqeuclidean") - within * (2 * ahead - within)
        along = self._along[:-1] + within
        cost = np.minimum(np.sqrt(np.maximum(squared, 0)), 2 * FURTHEST_METRES)
        cost[0] += _END_WEIGHT * np.minimum(along[0], _END_METRES)
        cost[-1] += _END_WEIGHT * np.minimum(self._along[-1] - along[-1], _END_METRES)
        if (hint := self._hint(stops, stated)) is not None:
            cost += _HINT_WEIGHT * np.minimum(abs(along - hint[:, None]), _HINT_METRES)
        return np.maximum.accumulate(along[np.arange(len(stops)), _cheapest_pieces(cost, along)])

    def _hint(self, stops: Array, stated: Array) -> Array | None:
        """Where the stops' own shape_dist_traveled puts them, if that is near where they are."""
        if not (np.diff(stated) >= 0).all() or stated[-1] <= 0:
            return None
        hints = [stated / stated[-1] * self._along[-1], stated, 1000 * stated]
        if (np.diff(self._stated) >= 0).all():
            hints.insert(0, np.interp(stated, self._stated, self._along))
        return next((h for h in hints if self.away(stops, h).max() <= FURTHEST_METRES), None)


def _cheapest_pieces(cost: Array, along: Array) -> Array:
    """A piece for each stop, never an earlier one. Going back within a piece costs its metres."""
    back = np.maximum(along[:-1] - along[1:], 0)
    total = cost.copy()
    for stop in range(1, len(cost)):
        before = total[stop - 1]
        earlier = np.append(np.inf, np.minimum.accumulate(before)[:-1])
        total[stop] += np.minimum(earlier, before + back[stop - 1])
    pieces = np.full(len(cost), total[-1].argmin())
    for stop in range(len(cost) - 2, -1, -1):
        piece = pieces[stop + 1]
        total[stop, piece] += back[stop, piece]
        pieces[stop] = total[stop, : piece + 1].argmin()
    return pieces
