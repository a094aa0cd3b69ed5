"""Lines on the map as encoded polylines, to five decimals. A position is (latitude, longitude)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_EARTH_METRES = 6_371_000.0


def encode(positions: NDArray[np.float64]) -> str:
    """The text for some positions."""
    steps = np.asarray(np.diff(np.rint(positions * 1e5), axis=0, prepend=0), np.int64).ravel()
    rest = np.where(steps < 0, ~(steps << 1), steps << 1)[:, None] >> (5 * np.arange(7))
    used = rest > 0
    used[:, 0] = True
    return np.asarray((rest & 31) + 32 * (rest > 31) + 63, np.uint8)[used].tobytes().decode("ascii")


def joined(texts: Sequence[str], backwards: bool = False) -> str:
    """Lines that follow each other, as one."""
    return encode(np.vstack(list(map(decode, texts)))[:: -1 if backwards else 1])


def metres(text: str) -> float:
    """A line's length."""
    lat, lon = np.radians(decode(text)).T
    across = np.cos(lat[:-1]) * np.cos(lat[1:]) * np.sin(np.diff(lon) / 2) ** 2
    haversine = np.minimum(np.sin(np.diff(lat) / 2) ** 2 + across, 1)
    return float(2 * _EARTH_METRES * np.arcsin(np.sqrt(haversine)).sum())


def decode(text: str) -> NDArray[np.float64]:
    """The positions in a valid text."""
    codes = np.frombuffer(text.encode("ascii"), np.uint8).astype(np.int64) - 63
    ends = np.flatnonzero(codes < 32) + 1
    starts = np.append(0, ends[:-1])
    values = np.add.reduceat(
        (codes & 31) << 5 * (np.arange(len(codes)) - np.repeat(starts, ends - starts)), starts
    )
    return np.where(values & 1, ~(values >> 1), values >> 1).reshape(-1, 2).cumsum(axis=0) / 1e5
