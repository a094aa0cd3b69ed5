"""A binary heap in two arrays, for kernels. The caller keeps its size."""

import numpy as np

from dayweave.kernels.arrays import ByItem, Float64, Int32, Int64
from dayweave.kernels.jit import inlined

Items = Int32[ByItem] | Int64[ByItem]


@inlined
def push(keys: Float64[ByItem], items: Items, size: int, key: float, item: int | np.int64) -> int:
    """Add an item, and return the new size."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at] = keys[parent]
        items[at] = items[parent]
        at = parent
    keys[at] = key
    items[at] = item
    return size + 1


@inlined
def pop(keys: Float64[ByItem], items: Items, size: int) -> int:
    """Remove the item at position 0, which has the least key, and return the new size."""
    size -= 1
    at = 0
    child = 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[at] = keys[child]
        items[at] = items[child]
        at = child
        child = 2 * child + 1
    keys[at] = keys[size]
    items[at] = items[size]
    return size
