"""Distances and lines on the globe.

A position is (latitude, longitude) in degrees, along an array's last axis.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
LatLon = tuple[float, float]

_EARTH_METRES = 6_371_000.0


class Box(NamedTuple):
    """An area of the map, in degrees."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, lat: Any, lon: Any) -> Any:
        """Whether a position, or each of an array of them, lies inside."""
        return (self.south <= lat) & (lat <= self.north) & (self.west <= lon) & (lon <= self.east)


def in_space(positions: ArrayLike) -> Array:
    """Metres from the centre of the earth, in which nearness works at any latitude and across the
    date line.
    """
    angles = np.radians(np.asarray(positions, dtype=float))
    lat = angles[..., 0]
    lon = angles[..., 1]
    return _EARTH_METRES * np.stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1
    )


def metres_between(one: ArrayLike, other: ArrayLike) -> Array:
    """Distances as the crow flies, broadcast."""
    chord = np.linalg.norm(in_space(one) - in_space(other), axis=-1)
    return np.asarray(2 * _EARTH_METRES * np.arcsin(np.minimum(chord / (2 * _EARTH_METRES), 1)))


def ranges(starts: Array, counts: Array) -> Array:
    """`range(start, start + count)` for each pair, end to end."""
    return np.asarray(
        np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    )


def offsets(counts: ArrayLike) -> Array:
    """Where each run of these lengths starts when they lie end to end, and where the
    last one ends.
    """
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
