"""Array helpers."""

from typing import Any

import numpy as np


def frozen(values: Any, dtype: Any = None) -> np.ndarray:
    """A read-only copy, which neither the caller nor a plugin can change behind the model's back."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def sorted_unique(values: Any) -> np.ndarray:
    """`numpy.unique` for integers, by sorting: recent NumPy hashes, which is many times slower on these."""
    ordered = np.sort(np.asarray(values, np.int64), axis=None)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]
