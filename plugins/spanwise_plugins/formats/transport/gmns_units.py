"""The units of a GMNS network, and the times that follow from them."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from spanwise import EdgeList, SpanwiseError, note

_METRES = {"mile": 1609.344, "km": 1000.0, "meter": 1.0, "foot": 0.3048}
_SPELLINGS = {"mile": r"mi|mph", "km": r"k", "meter": r"met|m$|m/|mps", "foot": r"f"}
_MOST_DETOUR = 1.3  # Links are longer than their lines, but hardly by more: the nearest two units are 1.6 apart.
_SAMPLE = 500


def minutes_per_unit(network: EdgeList, lengths: np.ndarray, config: Mapping[str, str]) -> float:
    """The minutes that one unit of length takes at a speed of 1."""
    stated, speed = _unit(config.get("long_length", "")), config.get("speed", "")
    unit, drawn = stated, _unit_as_drawn(network, lengths)
    if drawn is not None and drawn != stated:
        unit = drawn
        said = f"config.csv gives lengths by the {stated}, but " if stated else ""
        note("lengths", f"{said}by the coordinates they are by the {drawn}, which times assume", warn=bool(stated))
    per_hour = _unit(speed) or {"foot": "mile", "meter": "km"}.get(unit or "", unit)
    if unit is None or per_hour is None:
        note("times", "no units are given, so speeds are taken as lengths an hour")
        return 60.0
    if not _unit(speed):
        note("times", f"no unit of speed is given, so it is taken as a {per_hour} an hour")
    return (1 / 60 if re.search(r"/s|ps$|sec", speed.casefold()) else 60) * _METRES[unit] / _METRES[per_hour]


def _unit(text: str) -> str | None:
    return next((unit for unit, start in _SPELLINGS.items() if re.match(start, text.casefold())), None)


def _unit_as_drawn(network: EdgeList, lengths: np.ndarray) -> str | None:
    edges = network.edges()[:: 1 + network.edge_count // _SAMPLE]
    try:
        metres = network.metres(edges)
    except SpanwiseError:  # An unknown CRS is reported elsewhere, and without PROJ the file is believed.
        return None
    if metres is None or not (usable := (metres > 0) & (lengths[edges] > 0)).any():
        return None
    size = np.median(metres[usable] / lengths[edges][usable])
    return next((unit for unit, own in _METRES.items() if 1 / _MOST_DETOUR < size / own < 1.1), None)
