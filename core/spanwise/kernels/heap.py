"""A 4-ary min-heap in two caller-owned arrays. The caller keeps the size and provides the room."""

from typing import Any

import numpy as np

from spanwise._support.errors import InputError
from spanwise.kernels.arguments import NUMBERS, real_number, require_array, whole_number
from spanwise.kernels.compiler import guarded, kernel


def _room(keys: np.ndarray, items: np.ndarray) -> int:
    return min(
        require_array("`keys`", keys, NUMBERS, written=True), require_array("`items`", items, NUMBERS, written=True)
    )


def _guard_push(push: Any, keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> int:
    room = _room(keys, items)
    if (size := whole_number("size", size, room + 1)) == room:
        raise InputError(f"the heap is full: its arrays have room for {room:,} items")
    return push(keys, items, size, _entry("key", key, keys), _entry("item", item, items))


def _entry(name: str, value: Any, array: np.ndarray) -> float:
    """A number that the array can hold. Integers are kept as they are: a float would round a large one."""
    number = real_number(name, value)
    if array.dtype.kind == "f":
        return number
    limits = np.iinfo(array.dtype)
    if not number.is_integer() or not limits.min <= int(value) <= limits.max:
        raise InputError(f"`{name}` must be a whole number that fits in {array.dtype}, not {value!r}")
    return int(value)


def _guard_pop(pop: Any, keys: np.ndarray, items: np.ndarray, size: int) -> tuple[float, np.int64, int]:
    if not (size := whole_number("size", size, _room(keys, items) + 1)):
        raise InputError("the heap is empty")
    return pop(keys, items, size)


@guarded(_guard_push)
@kernel(allocates=False)
def heap_push(keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> int:
    """Add an item to a min-heap that lives in two arrays.

    Parameters
    ----------
    keys : numpy.ndarray
        Room for the keys.
    items : numpy.ndarray
        Room for the items, which are integers.
    size : int
        How many items the heap holds now.
    key : float
        The priority of the new item: the least comes out first.
    item : int
        The new item.

    Returns
    -------
    int
        The new size.

    Raises
    ------
    InputError
        If the heap is full or an argument is unfit. A call from a kernel is not checked.

    Examples
    --------
    >>> import numpy as np
    >>> from spanwise.kernels import heap_pop, heap_push
    >>> keys, items = np.empty(4), np.empty(4, np.int32)
    >>> size = heap_push(keys, items, 0, 2.5, 7)
    >>> size = heap_push(keys, items, size, 1.5, 8)
    >>> print(*heap_pop(keys, items, size))
    1.5 8 1
    """
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 2
        if keys[parent] <= key:
            break
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item
    return size + 1


@guarded(_guard_pop)
@kernel(allocates=False)
def heap_pop(keys: np.ndarray, items: np.ndarray, size: int) -> tuple[float, np.int64, int]:
    """Remove the item with the least key from a heap that `heap_push` filled.

    Parameters
    ----------
    keys : numpy.ndarray
        Room for the keys.
    items : numpy.ndarray
        Room for the items, which are integers.
    size : int
        How many items the heap holds now.

    Returns
    -------
    key : float
        The least key.
    item : int
        Its item.
    size : int
        The new size.

    Raises
    ------
    InputError
        If the heap is empty or an argument is unfit. A call from a kernel is not checked.
    """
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
