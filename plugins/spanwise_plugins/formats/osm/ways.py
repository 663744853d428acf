"""The ways that a profile uses, as arrays."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spanwise import InputError, note
from spanwise_plugins.formats.osm import profiles, speeds
from spanwise_plugins.formats.osm.extract import Extract, tags_of
from spanwise_plugins.formats.osm.profiles import Profile, Tags

_RULE_KEYS = profiles.KEYS | speeds.KEYS
_COLUMNS = ("highway", "name", "ref", "oneway", "maxspeed", "lanes", "surface", "bridge", "tunnel", "layer")
_WKB_HEADER = 9  # Bytes before the points of a line.


class Ways(NamedTuple):
    """Each has a row in `ids`, `sizes`, `kinds` and `columns`; its nodes follow each other in `nodes` and `places`."""

    ids: np.ndarray
    sizes: np.ndarray
    kinds: np.ndarray  # Positions in `tags`.
    columns: dict[str, np.ndarray]
    nodes: np.ndarray
    places: np.ndarray  # NaN where the file lacks the node.
    tags: list[Tags]  # The distinct sets of those that rules look at.
    barriers: np.ndarray  # The ids of nodes that cannot be passed.


def read_ways(extract: Extract, profile: Profile, directed: bool, without: Sequence[tuple[str, str]]) -> Ways:
    """``without`` has the keys and values of ways to leave out, where no value stands for any but "no"."""
    barriers = [node.id for node in extract.nodes("barrier") if profile.is_stopped_by(tags_of(node))]
    verdicts: dict[tuple[tuple[str, str], ...], int | str] = {}  # A kind of way, or why it is left out.
    kept: list[Tags] = []
    rows, nodes, places, cells = array("q"), array("q"), bytearray(), list[str | None]()
    left_out, texts, conditional = Counter[str](), dict[str | None, str | None](), 0
    for way in extract.ways("highway"):
        tags = tags_of(way)
        ruling = tuple([tag for tag in tags.items() if tag[0] in _RULE_KEYS])
        if (verdict := verdicts.get(ruling)) is None:
            verdict = verdicts[ruling] = _why_not(dict(ruling), profile, directed) or len(kept)
            if isinstance(verdict, int):
                kept.append(dict(ruling))
        if without and any(tags.get(key) == value if value else tags.get(key, "no") != "no" for key, value in without):
            verdict = verdict if isinstance(verdict, str) else "as asked"
        if isinstance(verdict, str):
            left_out[verdict] += 1
            continue
        line, before = extract.line_of(way), len(nodes)
        places += np.array(extract.places_of(way)).tobytes() if line is None else line[_WKB_HEADER:]
        nodes.extend([node.ref for node in way.nodes])
        rows.extend((way.id, len(nodes) - before, verdict))
        cells += [texts.setdefault(text, text) for text in map(tags.get, _COLUMNS)]
        conditional += ":conditional" in "".join(tags)
    if left_out:
        note("ways left out", dict(left_out.most_common()))
    if not rows:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in left_out.most_common())
        way_out = ": for every kind of way, use `profile='all'`" * bool(profile.modes)
        raise InputError(f"all its ways are left out ({reasons}){way_out}" if left_out else "it has no highway ways")
    if conditional and profile.modes:
        note("ways whose conditional tags are not used", conditional)
    table = np.array(cells, object).reshape(-1, len(_COLUMNS))
    columns = {key: column for key, column in zip(_COLUMNS, table.T, strict=True) if any(column)}
    ids, sizes, kinds = np.array(rows).reshape(-1, 3).T
    points = np.frombuffer(places).reshape(-1, 2)
    return Ways(ids, sizes, kinds, columns, np.array(nodes), points, kept, np.array(barriers, np.int64))


def _why_not(tags: Tags, profile: Profile, directed: bool) -> str | None:
    return profile.why_not(tags) or (
        "open in no fixed direction" if directed and not any(profile.directions(tags)) else None
    )
