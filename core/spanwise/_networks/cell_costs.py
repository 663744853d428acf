"""A raster's raw values as costs and barriers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from spanwise._networks.network import MOST_WEIGHT
from spanwise._support.errors import InputError
from spanwise._support.memory import require_memory
from spanwise._support.notes import note

_FLOAT32_LIMIT = (3.3999e38, 3.403e38)  # As it is written, to anything from 2 digits to 17.
_NO_REAL_COST = 1e19
_USUAL_MARKS = (255, 9999, 32767, 65535, 99999, 999999, 2**31 - 1, 2**32 - 1)
_APART = 0.9  # A usual mark is suspect if all other values are below this share of it.


def cell_costs(costs: ArrayLike, nodata: float | Sequence[float] | None, scale: float, offset: float) -> np.ndarray:
    """A float64 copy of the costs with NaN at every barrier."""
    raw = np.ma.getdata(costs)
    if raw.ndim != 2 or not raw.size or raw.dtype.kind not in "biuf":
        raise InputError(f"a cost raster is a 2D array of numbers; this one has shape {raw.shape} and type {raw.dtype}")
    if not np.isfinite([scale, offset]).all():
        raise InputError(f"a raster's scale and offset must be finite, not {scale} and {offset}")
    require_memory(14 * raw.size, f"a raster of {raw.shape[1]:,} by {raw.shape[0]:,}")
    marks = [] if nodata is None else np.ravel(nodata).tolist()
    surface = np.array(raw, np.float64, order="C")
    barrier = np.ma.getmaskarray(np.asanyarray(costs)) | ~np.isfinite(surface)
    for mark in marks:
        barrier |= _is_marked(raw, mark)
    surface[barrier] = np.nan
    if (scale, offset) != (1, 0):
        with np.errstate(over="ignore"):
            surface *= scale
            surface += offset
    _refuse_absurd(surface, raw)
    _notice_undeclared(raw, ~barrier, has_marks=bool(marks))
    return surface


def _is_marked(raw: np.ndarray, mark: float) -> np.ndarray:
    if raw.dtype.kind != "f":
        return raw == mark
    low, high = _FLOAT32_LIMIT
    with np.errstate(over="ignore"):
        if low <= abs(mark) <= high and raw.itemsize >= 4:
            return (raw >= low) & (raw <= high) if mark > 0 else (raw <= -low) & (raw >= -high)
        is_marked = raw == raw.dtype.type(mark)
        # Values that have been through float32 hold the mark rounded, whatever their type now.
        if (rounded := float(np.float32(mark))) not in (mark, 0) and not 2**24 < abs(mark) < 2**32:
            is_marked |= raw == rounded
    return is_marked


def _refuse_absurd(surface: np.ndarray, raw: np.ndarray) -> None:
    if not (absurd := (surface < 0) | (surface > MOST_WEIGHT)).any():
        return
    row, column = divmod(int(absurd.argmax()), surface.shape[1])
    value = raw[row, column].item()
    way_out = (
        f"correct it or, if that value marks a barrier, add `nodata={value!r}`"
        if _is_marked(raw[absurd], value).all()
        else f"correct it and the {int(absurd.sum()) - 1:,} other such cells, or make them all nodata"
    )
    raise InputError(
        f"the cell at row {row}, column {column} has cost {surface[row, column]:g}: costs must be from "
        f"0 to {MOST_WEIGHT:g}, so {way_out}"
    )


def _notice_undeclared(raw: np.ndarray, passable: np.ndarray, has_marks: bool) -> None:
    top = raw.max(where=passable, initial=0).item()
    if top < _NO_REAL_COST and (has_marks or top not in _USUAL_MARKS):
        return
    is_top = passable & (raw == top)
    others = passable & ~is_top
    if others.any() and (top >= _NO_REAL_COST or raw.max(where=others, initial=0) < _APART * top):
        note(
            "nodata",
            f"{top:g} often stands for nodata, but is taken as a cost in {int(is_top.sum()):,} of the cells: if it "
            f"marks barriers, add `nodata={top!r}`",
            warn=True,
        )
