"""A 4-ary min-heap in two caller-owned arrays. The caller keeps the size and provides the room."""

import numpy as np

from spanwise.kernels.compiler import kernel


@kernel(allocates=False)
def heap_push(keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> int:
    """Add an item and return the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 2
        if keys[parent] <= key:
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@kernel(allocates=False)
def heap_pop(keys: np.ndarray, items: np.ndarray, size: int) -> tuple[float, np.int64, int]:
    """Remove the least item and return its key, the item and the new size."""
    least_key, least_item = keys[0], items[0]
    size -= 1
    key, item = keys[size], items[size]
    hole = 0
    while 4 * hole + 1 < size:
        first_child = 4 * hole + 1
        child, child_key = first_child, keys[first_child]
        for sibling in range(first_child + 1, min(first_child + 4, size)):
            if keys[sibling] < child_key:
                child, child_key = sibling, keys[sibling]
        if key <= child_key:
            break
        keys[hole], items[hole] = child_key, items[child]
        hole = child
    keys[hole], items[hole] = key, item
    return least_key, np.int64(least_item), size
