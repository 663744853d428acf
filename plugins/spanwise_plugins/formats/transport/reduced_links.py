"""What a link of a result inherits from the links of the input that it stands for."""

from __future__ import annotations

import itertools
import logging
import math
import re
from typing import Any

import numpy as np

from spanwise import Chains, Problem, Result
from spanwise_plugins.formats.transport.model import TIME_NAMES

logger = logging.getLogger("spanwise")

_SUMMED = re.compile(r"(^|_)(length|distance|time|ftime|fftt|toll|cost|weight)(_|\d*$)")
_SPEEDS = re.compile(r"(^|_)speed(_|$)")
_OF_THE_BOTTLENECK = re.compile(r"capacity|lanes|b|power|vdf_(alpha|beta|cap|plf)\d*")
# What describes a row of the input rather than a road.
_NOT_INHERITED = {
    "link_id", "from_node_id", "to_node_id", "directed", "dir_flag", "geometry", "geometry_id", "parent_link_id",
    "route", "member_links", "member_nodes", "shared_by", "load", "level",
}  # fmt: skip


def as_numbers(column: np.ndarray) -> np.ndarray:
    """NaN stands for whatever is no finite number."""
    if column.dtype.kind in "iuf":
        return column.astype(np.float64)
    return np.array([_number(cell) for cell in column.tolist()], np.float64)


def _number(cell: Any) -> float:
    try:
        return float(cell) if math.isfinite(float(cell)) else math.nan
    except (TypeError, ValueError):
        return math.nan


def tidy(value: Any) -> Any:
    """A cell: whole numbers without a point, which fields of integers need, and NaN as nothing."""
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else int(value) if value.is_integer() and abs(value) < 2**53 else value


def noted(problem: Problem, topic: str) -> Any:
    """What the reader recorded of the network's own file."""
    return next((note.value for note in problem.reading if note.topic == topic and not note.is_warning), None)


def inherited(result: Result, chains: Chains) -> dict[str, list[Any]]:
    """The input's columns for each chain, then its members, and how many chains share the most shared of those.

    Lengths, times and tolls add up, and speeds agree with them. Capacity, and all that goes with it, is that of the
    member with the least over all its lanes. Anything else is that of the longest member.
    """
    network, edges, starts = result.network, chains.edges, chains.starts[:-1]
    spans = list(itertools.pairwise(chains.starts.tolist()))
    columns = {
        name: own[edges] for name, own in network.edge_attributes.items() if name.casefold() not in _NOT_INHERITED
    }
    numbers = {name.casefold(): as_numbers(values) for name, values in columns.items()}
    portions = np.ones(len(edges)) if network.portions is None else network.portions[edges]
    lengths = numbers.get("length", np.full(len(edges), np.nan)) * portions
    lengths = np.where(np.isnan(lengths), network.weights(edges), lengths)
    lanes = numbers.get("lanes", np.ones(len(edges)))
    capacities = numbers.get("capacity", np.ones(len(edges))) * np.where(lanes > 0, lanes, 1)
    owner = np.repeat(np.arange(len(starts)), np.diff(chains.starts))
    longest, narrowest = (np.lexsort((key, owner))[starts] for key in (-lengths, capacities))

    def total(values: np.ndarray) -> np.ndarray:
        sums, known = (np.bincount(owner, own, len(starts)) for own in (np.nan_to_num(values), ~np.isnan(values)))
        return np.where(known > 0, sums, np.nan)

    def mean(values: np.ndarray, weights: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        means = total(values * weights) / total(weights)
        is_even = np.bincount(owner, values != values[starts][owner], len(starts)) == 0
        return np.where(is_even | ~np.isfinite(means), otherwise, means)

    table: dict[str, list[Any]] = {}
    for name, values in columns.items():
        key = name.casefold()
        own, is_numeric = numbers[key], not np.isnan(numbers[key]).all()
        with np.errstate(divide="ignore", invalid="ignore"):
            if is_numeric and _SPEEDS.search(key):  # The mean over time is the length over the time.
                cells = mean(own, np.where(own > 0, lengths / own, np.nan), own[longest]).tolist()
            elif is_numeric and _SUMMED.search(key):
                cells = total(own * portions).tolist()
            elif is_numeric and key == "grade":
                cells = mean(own, lengths, own[longest]).tolist()
            elif key == "allowed_uses":
                cells = [_common_uses(values[start:stop].tolist()) for start, stop in spans]
            else:
                cells = values[narrowest if _OF_THE_BOTTLENECK.fullmatch(key) else longest].tolist()
        table[name] = list(map(tidy, cells))
    ids = network.edge_attributes.get("link_id")
    members = [str(tidy(name)) for name in (network.edge_names(edges) if ids is None else ids[edges].tolist())]
    heads, sources = (list(map(str, network.vertex_names(ends))) for ends in (chains.heads, chains.sources))
    table["member_links"] = [";".join(members[start:stop]) for start, stop in spans]
    table["member_nodes"] = [
        ";".join([first, *heads[slice(*span)]]) for first, span in zip(sources, spans, strict=True)
    ]
    _, same, counts = np.unique(edges, return_inverse=True, return_counts=True)
    table["shared_by"] = [int(counts[same[start:stop]].max()) for start, stop in spans]
    if overlapping := sum(count > 1 for count in table["shared_by"]):
        logger.warning(
            "%s links overlap others (see the column shared_by). Each is written with the whole capacity of the roads "
            "that they share, so an assignment will understate congestion there",
            f"{overlapping:,}",
        )
    return table


def column_of(table: dict[str, list[Any]], *names: str) -> np.ndarray | None:
    """The first of some columns that holds any numbers."""
    columns = (as_numbers(np.array(table[own], object)) for name in names for own in table if own.casefold() == name)
    return next((column for column in columns if not np.isnan(column).all()), None)


def times_of(table: dict[str, list[Any]]) -> np.ndarray | None:
    return column_of(table, *TIME_NAMES, "travel_time")


def _common_uses(cells: list[Any]) -> str:
    """Those that every member allows. A member that lists none allows all."""
    listed = [re.split(r"\s*[,;]\s*", str(cell)) for cell in cells if cell]
    common = [use for use in (listed or [[]])[0] if all(use in own for own in listed)]
    separator = ";" if any(";" in str(cell) for cell in cells) else ","
    return separator.join(common) or "none" * bool(listed)
