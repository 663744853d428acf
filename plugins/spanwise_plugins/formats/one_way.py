"""Which ways the rows of a table or layer may be travelled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from spanwise import EdgeList, InputError, note
from spanwise_plugins.formats.graphs.attributed import as_floats

DIRECTION_COLUMNS = {
    "oneway": ("oneway", "isoneway", "dirtravel"),
    "directed": ("directed", "isdirected"),
    "reverse_cost": ("reversecost", "revcost", "rcost", "reverseco"),  # A Shapefile keeps ten characters.
}
YES, NO = ("yes", "true", "1", "y", "t"), ("no", "false", "0", "n", "f")

_CLOSED, _FORWARD, _BACKWARD, _BOTH, _UNSAID = range(5)
_BOOLEAN = dict.fromkeys(YES, _FORWARD) | dict.fromkeys(NO, _BOTH) | {"": _UNSAID}
_ONE_WAY = (
    _BOOLEAN
    | dict.fromkeys(("ft", "forward"), _FORWARD)
    | dict.fromkeys(("tf", "-1", "reverse", "backward"), _BACKWARD)
    | dict.fromkeys(("b", "both", "alternating"), _BOTH)
)
_IMPLIED = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}
_MOST_NAMED = 5
_MOST_TRIED = 8  # Of parallel edges, in the search for the way back.


class Ways(NamedTuple):
    """For each row, whether it runs from its source to its target and back; and the field that says so."""

    forward: np.ndarray
    backward: np.ndarray
    heading: str

    def of(self, rows: np.ndarray) -> Ways:
        return Ways(self.forward[rows], self.backward[rows], self.heading)


def spellings(values: Any) -> tuple[list[str], np.ndarray]:
    """The distinct values of a field as plain lower-case words, and each row's position among them."""
    seen: dict[str, int] = {}
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        distinct, rows = np.unique(values, return_inverse=True)
        texts = list(map(str, distinct.tolist()))
    else:
        rows = np.array([seen.setdefault(str(value), len(seen)) for value in values], np.int64)
        texts = list(seen)
    words = [text.strip().casefold().removesuffix(".0") for text in texts]
    return ["" if word in ("none", "nan", "null", "<na>") else word for word in words], rows


def heading_like(fields: Mapping[str, Any], name: str) -> str | None:
    return next((heading for heading in fields if heading.casefold() == name), None)


def ways_of(fields: Mapping[str, Any], chosen: Mapping[str, str], directed: bool | None) -> Ways | None:
    """What the fields say of direction, if that is to be followed. ``chosen`` has the heading for each role."""
    ways = _by_costs(fields, chosen) or _by_flag(fields, chosen, directed)
    if ways is not None and directed is False:
        note("direction", f"undirected, as asked, whatever {ways.heading!r} says")
        return None
    if ways is not None:
        return ways
    if directed:
        return _by_one_way(fields, chosen["oneway"]) if "oneway" in chosen else None
    if "oneway" in chosen:
        words = spellings(fields[chosen["oneway"]])[0]
        unused = f"the one-way field {chosen['oneway']!r} is not used: to follow it, add `directed=True`"
        matters = not set(words) <= {"", "no", "false", "0", "n", "b", "both"}
        note("direction", unused, warn=matters and directed is None)
    return None


def cost_heading(fields: Mapping[str, Any], chosen: Mapping[str, str]) -> str | None:
    """The field of which ``reverse_cost`` is the reverse."""
    return (heading_like(fields, "cost") or chosen.get("weight")) if "reverse_cost" in chosen else None


def reverse_heading(fields: Mapping[str, Any], chosen: Mapping[str, str]) -> str | None:
    """The field with the weights of the way back, if they have one of their own."""
    if "weight" not in chosen or "reverse_cost" not in chosen:
        return None
    if chosen["weight"] == cost_heading(fields, chosen):
        return chosen["reverse_cost"]
    return heading_like(fields, f"reverse_{chosen['weight'].casefold()}")


def either_way(weights: np.ndarray, back: np.ndarray | None, ways: Ways | None) -> np.ndarray:
    """The weights, with that of the way back where a row has only that, and 0 where it is known to be closed."""
    if back is not None:
        weights = np.where((weights < 0) & (back >= 0), back, weights)
    return weights if ways is None else np.where(ways.forward | ways.backward, weights, 0)


def _by_costs(fields: Mapping[str, Any], chosen: Mapping[str, str]) -> Ways | None:
    """As in pgRouting, a negative cost means that there is no such way."""
    if "reverse_cost" not in chosen:
        return None
    heading, cost = chosen["reverse_cost"], cost_heading(fields, chosen)
    back = as_floats(fields[heading])
    if np.isnan(back).all():
        note("direction", f"{heading!r} has no numbers, so it is not used", warn=any(spellings(fields[heading])[0]))
        return None
    if count := int(np.isnan(back).sum()):
        note("direction", f"{count:,} rows have no number in {heading!r}, so they have no way back", warn=True)
    forward = np.ones(len(back), bool) if cost is None else ~(as_floats(fields[cost]) < 0)
    return Ways(forward, (back >= 0) & np.isfinite(back), heading)


def _by_flag(fields: Mapping[str, Any], chosen: Mapping[str, str], directed: bool | None) -> Ways | None:
    if "directed" not in chosen:
        return None
    heading = chosen["directed"]
    codes = _codes(heading, *spellings(fields[heading]), _BOOLEAN)
    if (codes == _UNSAID).all():
        return None
    codes[codes == _UNSAID] = _FORWARD if directed else _BOTH
    return Ways(np.ones(len(codes), bool), codes == _BOTH, heading)


def _by_one_way(fields: Mapping[str, Any], heading: str) -> Ways:
    (words, rows), meanings = spellings(fields[heading]), dict(_ONE_WAY)
    if {"ft", "tf"} & {*words}:  # Esri's
        meanings["n"] = _CLOSED
    if {"f", "t"} & {*words}:  # Geofabrik's and HERE's, unless they stand for false and true as in PostgreSQL
        is_sure = "b" in words or heading_like(fields, "fclass") is not None
        if is_sure or any(value in ("F", "T") for value in fields[heading]):
            meanings |= {"f": _FORWARD, "t": _BACKWARD}
            doubt = f"in {heading!r}, F is read as forward and T as backward: for false and true, write no and yes"
            note("direction", doubt, warn=not is_sure)
    codes = _codes(heading, words, rows, meanings)
    for name, implying in _IMPLIED.items():
        if (other := heading_like(fields, name)) is not None:
            words, rows = spellings(fields[other])
            codes[(codes == _UNSAID) & np.isin(words, implying)[rows]] = _FORWARD
    codes[codes == _UNSAID] = _BOTH
    return Ways(codes & _FORWARD > 0, codes & _BACKWARD > 0, heading)


def _codes(heading: str, words: list[str], rows: np.ndarray, meanings: Mapping[str, int]) -> np.ndarray:
    if unknown := [word for word in words if word not in meanings]:
        count, listed = np.isin(words, unknown)[rows].sum(), ", ".join(repr(own[:30]) for own in unknown[:_MOST_NAMED])
        note(
            "direction",
            f"{count:,} rows have a value of {heading!r} that is not understood ({listed}), and count as blank: "
            "write yes or no",
            warn=True,
        )
    return np.array([meanings.get(word, _UNSAID) for word in words])[rows]


def following(network: EdgeList, ways: Ways, back: np.ndarray | None, directed: bool | None) -> EdgeList:
    """The network with an arc for each way that an edge runs, unless all are alike both ways and none are asked for.

    ``back`` has the weights of the ways back, if they differ. Second arcs come after all the first ones.
    """
    old, edges = network.arguments(), network.edges()
    back = old["weights"] if back is None else back
    is_two_way = ways.forward & ways.backward
    if not directed and is_two_way.all() and np.array_equal(back, old["weights"]):
        note("direction", f"undirected, as {ways.heading!r} says")
        return network
    is_open = ways.forward | ways.backward
    if not is_open.any():
        raise InputError(f"{ways.heading!r} closes every edge both ways: correct it, or add `directed=False`")
    streets = _streets(network, ways, back)
    firsts, seconds = edges[is_open], edges[is_two_way & (np.bincount(streets)[streets] == 1)]
    rows, is_back = np.r_[firsts, seconds], np.r_[~ways.forward[firsts], np.ones(len(seconds), bool)]
    counts = {"one-way": is_open & ~is_two_way, "two-way": is_two_way, "closed": ~is_open}
    listed = ", ".join(f"{own.sum():,} {kind}" for kind, own in counts.items() if own.any())
    note("direction", f"as {ways.heading!r} says: {listed}" if ways.heading else "as the lines are drawn")
    columns = {name: column[rows] for name, column in network.edge_attributes.items()}
    if network.has_shapes:
        turned = (shape[::-1] for shape in columns["geometry"][is_back])
        columns["geometry"][is_back] = np.fromiter(turned, object, is_back.sum())
    sources, targets = network.ends(rows)
    return network.replace(
        sources=np.where(is_back, targets, sources),
        targets=np.where(is_back, sources, targets),
        weights=np.where(is_back, back[rows], old["weights"][rows]),
        directed=True,
        streets=streets[rows],
        frontage=None if network.frontage is None else network.frontage[rows],
        portions=None if network.portions is None else network.portions[rows],
        edge_names=rows if old["edge_names"] is None else old["edge_names"][rows],
        edge_attributes=columns,
    )


def _streets(network: EdgeList, ways: Ways, back: np.ndarray) -> np.ndarray:
    """A number for each edge. Two rows share one if they are the two ways of a street, as OSMnx lists them."""
    streets = network.edges()
    (sources, targets), weights = network.ends(streets), network.weights(streets)
    rows = streets[ways.forward & (~ways.backward | (back == weights))]
    # Lengths that were summed from opposite ends differ in their last bits.
    rough = weights.clip(max=np.finfo(np.float32).max).astype(np.float32)
    keys = [own[rows] for own in (rough, ways.backward, np.maximum(sources, targets), np.minimum(sources, targets))]
    order = np.lexsort(keys)
    is_alike = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    bounds, rows = np.flatnonzero(np.r_[True, ~is_alike, True]), rows[order]
    shapes = network.edge_attributes["geometry"] if network.has_shapes else None

    def mirrors(one: int, other: int) -> bool:
        return sources[one] == targets[other] and (shapes is None or np.array_equal(shapes[one], shapes[other][::-1]))

    for group in np.flatnonzero(np.diff(bounds) > 1).tolist():
        waiting: list[int] = []
        for row in rows[bounds[group] : bounds[group + 1]].tolist():
            if (twin := next((other for other in waiting[-_MOST_TRIED:] if mirrors(row, other)), None)) is None:
                waiting.append(row)
            else:
                streets[row] = twin
                waiting.remove(twin)
    return streets
