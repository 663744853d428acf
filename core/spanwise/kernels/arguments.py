"""Checks of what Python hands to a kernel, which itself checks no index. None reads more than it is asked to copy."""

import operator
import threading
from typing import Any

import numpy as np

from spanwise._support.errors import InputError

# Sets of NumPy's type codes.
INTEGERS = "bhilqBHILQ"
NUMBERS = INTEGERS + "fd"

_users: dict[int, int] = {}  # For each array that a kernel is working in just now, the thread that called it.


def whole_number(name: str, value: Any, stop: int) -> int:
    """A number from 0 to just below ``stop``, as an ``int``."""
    try:
        number = operator.index(value)
    except TypeError:
        number = int(value) if isinstance(value, float | np.floating) and value.is_integer() else -1
    if not 0 <= number < stop:
        raise InputError(f"`{name}` must be a whole number from 0 to {stop - 1}, not {value!r}")
    return number


def real_number(name: str, value: Any) -> float:
    """Any number but NaN, as a ``float``."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if number != number:
        raise InputError(f"`{name}` must be a number, not {value!r}")
    return number


def whole_numbers(name: str, values: Any, stop: int) -> np.ndarray:
    """A copy of one or more numbers from 0 to just below ``stop``, as a flat array of int64."""
    if (type(values) is int or isinstance(values, np.integer)) and 0 <= values < stop:
        return np.array([values], np.int64)
    numbers = _flat_copy(values)
    if numbers is not None and not len(numbers):
        return np.empty(0, np.int64)
    if numbers is not None and numbers.dtype.kind in "iu":
        numbers = numbers.astype(np.int64, copy=False)
        if int(numbers.view(np.uint64).max()) < stop:  # Seen as unsigned, a negative number is too large as well.
            return numbers
    elif numbers is not None and numbers.dtype.kind in "fO":
        numbers = real_numbers(name, numbers)
        if ((numbers >= 0) & (numbers < stop) & (numbers == np.floor(numbers))).all():
            return numbers.astype(np.int64)
    raise InputError(f"`{name}` must be a flat list of whole numbers from 0 to {stop - 1}")


def real_numbers(name: str, values: Any) -> np.ndarray:
    """A copy of one or more numbers, as a flat array of float64."""
    numbers = _flat_copy(values, np.float64)
    if numbers is None:
        raise InputError(f"`{name}` must be a flat list of numbers")
    return numbers


def _flat_copy(values: Any, dtype: Any = None) -> np.ndarray | None:
    try:
        array = np.array(values, dtype, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        return None
    return array if array.ndim == 1 else None


def require_array(name: str, array: Any, codes: str, least: int = 0, *, axes: int = 1, written: bool = False) -> int:
    """The length of an array, which must have a type among ``codes`` and a length of ``least`` or more."""
    if not (
        isinstance(array, np.ndarray) and array.ndim == axes and array.dtype.char in codes and array.dtype.isnative
    ):
        kind = {INTEGERS: "integers", NUMBERS: "numbers"}.get(codes) or np.dtype(codes[0]).name
        raise InputError(f"{name} must be a {axes}-dimensional NumPy array of {kind}")
    if len(array) < least:
        raise InputError(f"{name} must have at least {least:,} entries, not {len(array):,}")
    if written and not array.flags.writeable:
        raise InputError(f"{name} is read-only, and must be written to")
    return len(array)


def require_record(name: str, value: Any, *kinds: type) -> None:
    if not isinstance(value, kinds):
        choices = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"`{name}` must be of type {choices}, not {type(value).__name__}")


class SoleUse:
    """Keeps a second thread out of the work arrays of one ``owner``, which are known by any one ``array`` of them."""

    __slots__ = ("_key", "_owner")

    def __init__(self, array: np.ndarray, owner: str) -> None:
        self._key, self._owner = id(array), owner

    def __enter__(self) -> None:
        thread = threading.get_ident()
        if _users.setdefault(self._key, thread) != thread:
            raise InputError(f"another thread is using this {self._owner}: make one for each thread")

    def __exit__(self, *_: object) -> None:
        _users.pop(self._key, None)
