"""A binary heap in two arrays, for kernels. The caller keeps its size."""

import numpy as np

from dayweave.kernels.arrays import Array
from dayweave.kernels.jit import inlined


@inlined
def push(keys: Array, items: Array, size: int, key: float, item: int | np.int64) -> int:
    """Add an item, and return the new size."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], items[at] = keys[parent], items[parent]
        at = parent
    keys[at], items[at] = key, item
    return size + 1


@inlined
def pop(keys: Array, items: Array, size: int) -> int:
    """Remove the item at position 0, which has the least key, and return the new size."""
    size -= 1
    at, child = 0, 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[at], items[at] = keys[child], items[child]
        at, child = child, 2 * child + 1
    keys[at], items[at] = keys[size], items[size]
    return size
