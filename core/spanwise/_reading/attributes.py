"""Rules that the adapters of attributed graphs share."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from spanwise._reading.headings import PLACE_COLUMNS, is_named, match_columns
from spanwise._support.crs import LON_LAT, is_geographic
from spanwise._support.errors import InputError, suggest
from spanwise._support.notes import note

_AXES = {role: PLACE_COLUMNS[role] for role in ("x", "y", "lon", "lat")}


def weight_name(asked: str | None, present: Collection[str], what: str) -> str | None:
    """The attribute to take weights from, or None for unit weights. One that was asked for must exist."""
    if asked is not None and asked not in present:
        raise InputError(f"the graph has no {what} {asked!r} to use as weight: {suggest(asked, present)}")
    name = match_columns(sorted(present), {"weight": (asked or "weight",)}).get("weight")
    if asked and name != asked:
        raise InputError(f"`weight={asked!r}` and `column={{'weight': {name!r}}}` disagree: give one")
    if name is None:
        advice = f": to use one of {', '.join(sorted(present))}, name it with `weight=`" * bool(present)
        note("weights", f"every edge counts as 1{advice}", warn=bool(present))
    return name


def check_direction(is_directed: bool, asked: bool | None) -> bool:
    """A directed graph may be read as undirected on request, but direction cannot be made up."""
    if asked and not is_directed:
        raise InputError("`directed=True` was given, but the graph is undirected: convert it first")
    if is_directed and asked is False:
        note("direction", "arcs are read as edges, as asked")
    return is_directed if asked is None else asked


def places(
    present: Collection[str], values_of: Callable[[str], Any], positions: Any, crs: str | None
) -> tuple[Any, str | None]:
    """Coordinates and their system: from attributes that the user named, or else from ``positions``, or else from
    attributes with the usual names."""
    chosen = match_columns(sorted(present), _AXES)
    whole = [axes for axes in (("x", "y"), ("lon", "lat")) if set(axes) <= chosen.keys()]
    named = [axes for axes in whole if any(is_named(axis, chosen[axis]) for axis in axes)]
    if positions is not None and not named:
        note("coordinates", "pos")
        return positions, crs
    for axes in named or whole:
        names = [chosen[axis] for axis in axes]
        try:
            points = np.column_stack([np.array(values_of(name), np.float64) for name in names])
        except (TypeError, ValueError):
            points = np.array([[np.nan]])
        if points.shape[1] == 2 and np.isfinite(points).all():
            note("coordinates", names)
            return points, crs if axes[0] == "x" or is_geographic(crs) else LON_LAT
        note("coordinates", f"{' and '.join(names)} are not used: give every vertex a number for each", warn=True)
    return None, crs
