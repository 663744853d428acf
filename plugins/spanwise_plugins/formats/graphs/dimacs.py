"""Graphs of the DIMACS challenges: road networks, and plain lists of edges."""

from __future__ import annotations

import re
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, Problem, note
from spanwise_plugins.formats.graphs.tagged_lines import TaggedLines
from spanwise_plugins.formats.graphs.vertex_table import with_coordinates
from spanwise_plugins.formats.options import coordinates_option, crs_option, directed_option, unweighted_option


@attrs.frozen
class ArcListReader:
    """The options of formats that list arcs between numbered vertices."""

    directed: bool | None = directed_option()
    unweighted: bool = unweighted_option()
    coordinates: str | None = coordinates_option()
    crs: str | None = crs_option()


@attrs.frozen
class DimacsReader(ArcListReader):
    """A DIMACS shortest-path graph, with the coordinates of a .co file beside it."""

    name: ClassVar[str] = "dimacs"
    extensions: ClassVar[tuple[str, ...]] = (".gr",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return re.search(rb"^[ \t]*p\s+(sp|edges?|col)\s+\d", head, re.MULTILINE) is not None

    def read(self, path: Path) -> Problem:
        file = TaggedLines(path)
        lists_arcs = file.count(r"p[ \t]+(?:edges?|col)") is None
        tag, kind = ("a", r"p[ \t]+sp") if lists_arcs else ("e", r"p[ \t]+(?:edges?|col)")
        size = file.vertex_count(kind)
        weights = 0 if not lists_arcs and file.width(tag, 2) == 2 else 1
        arcs = file.edges(tag, size, file.count(rf"{kind}[ \t]+\d+"), weights)
        file.warn_of_tags_but(r"c\S*", "p", tag)
        if self.unweighted or not weights:
            arcs[:, 2] = 1
            note("weights", "every edge counts as 1")
        network = network_of_arcs(arcs, size, self.directed if lists_arcs else bool(self.directed))
        stem = path.with_name(path.name.removesuffix(".gz")).with_suffix("")
        beside = [stem.with_name(stem.name + ending) for ending in (".co", ".co.gz")]
        return with_coordinates(network, self.coordinates or next(filter(Path.is_file, beside), None), self.crs)


def network_of_arcs(arcs: np.ndarray, size: int, directed: bool | None) -> EdgeList:
    """From rows of two vertices, counted from 1, and a weight. Unless told, arcs that all have their mirror image are
    the two ways of undirected edges."""
    forward, backward = arcs[arcs[:, 0] < arcs[:, 1]], arcs[arcs[:, 0] > arcs[:, 1]][:, [1, 0, 2]]
    is_mirrored = np.array_equal(forward[np.lexsort(forward.T)], backward[np.lexsort(backward.T)])
    if directed is None:
        directed = not is_mirrored
        note("direction", f"{'directed, as not ' if directed else 'undirected, as '}every arc has its mirror image")
    arcs = arcs[arcs[:, 0] <= arcs[:, 1]] if is_mirrored and not directed else arcs
    tails, heads = (arcs[:, :2].astype(np.int64) - 1).T
    return EdgeList(tails, heads, arcs[:, 2], directed=directed, vertex_names=np.arange(1, size + 1))
