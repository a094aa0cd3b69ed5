"""Random numbers that are looked up by name and day, not drawn in turn.

So every traveller who uses a street gets the same days on it, and any few components of any few
days can be made without making the rest.
"""

import hashlib
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from dayweave.kernels.jit import inlined, kernel

Keys = NDArray[np.uint64]
Whole = NDArray[np.int64]
_TABLE_BITS = 14


def keys_of(names: Iterable[str]) -> Keys:
    """A number for each name, the same on every machine."""
    digests = b"".join(hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, "<u8").copy()


def counters(seed: int, stream: int, days: Whole, slots: int) -> Keys:
    """A scrambled number for each of so many slots of each day."""
    start = keys_of([f"{seed}:{stream}"])[0]
    return _scrambled(start + (days[:, None] * 1024 + np.arange(slots)).astype(np.uint64).ravel())


def uniforms(keys: Keys, at: Keys) -> NDArray[np.float64]:
    """By key and counter."""
    mixed = _scrambled((keys[:, None] + at).ravel())
    return (((mixed >> np.uint64(12)) + 0.5) / 2**52).reshape(len(keys), len(at))


def normals(groups: list[Keys], at: Keys) -> NDArray[np.float32]:
    """By group and counter: standard normals that correlate as far as their groups share keys."""
    found = np.zeros((len(groups), len(at)), np.float32)
    table = normal_table()
    for row, keys in zip(found, groups, strict=True):
        _add_normals(keys, at, table, row)
    return found


@cache
def normal_table() -> NDArray[np.float32]:
    """What `normal` looks its numbers up in."""
    quantiles = ndtri((np.arange(2**_TABLE_BITS) + 0.5) / 2**_TABLE_BITS)
    return np.asarray(quantiles / quantiles.std(), np.float32)


@inlined
def mix(value: np.uint64) -> np.uint64:
    """The finaliser of SplitMix64."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inlined
def normal(key: np.uint64, counter: np.uint64, table: NDArray[np.float32]) -> np.float32:
    """The standard normal of a key and a counter."""
    value: np.float32 = table[mix(key + counter) >> np.uint64(64 - _TABLE_BITS)]
    return value


@kernel
def _scrambled(values: Keys) -> Keys:
    for index in range(len(values)):
        values[index] = mix(values[index])
    return values


@kernel
def _add_normals(
    keys: Keys, at: Keys, table: NDArray[np.float32], row: NDArray[np.float32]
) -> None:
    scale = np.float32(len(keys) ** -0.5)
    for key in keys:
        for index in range(len(at)):
            row[index] += scale * normal(key, at[index], table)
