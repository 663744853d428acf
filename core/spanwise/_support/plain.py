"""Turning values into data that strict JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np


def plain(value: Any) -> Any:
    """Nested dicts, lists, text and finite numbers. Any other number becomes None, any other object text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if attrs.has(type(value)):
        return {"name": getattr(value, "name", None), **plain(attrs.asdict(value, recurse=False))}
    return getattr(value, "__name__", None) or str(value)
