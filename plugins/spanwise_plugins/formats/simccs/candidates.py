"""SimCCS's CandidateNetwork.txt."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Network, Result, collapse
from spanwise.tables import read_text

if TYPE_CHECKING:
    from spanwise.search import Route

_HEADINGS = ("Vertex1", "Vertex2", "Cost", "ConCost", "ROWCost", "CellRoute")


@attrs.frozen
class CandidateReader:
    """A SimCCS candidate network: links between cells, each with its route."""

    name: ClassVar[str] = "simccs-candidates"
    extensions: ClassVar[tuple[str, ...]] = ()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head.startswith(b"Vertex1") and b"CellRoute" in head[:80]

    def read(self, path: Path) -> EdgeList:
        header, *lines = read_text(path).rstrip().split("\n")
        route_start, rows, routes = 5 if "ConCost" in header else 3, [], []
        for number, words in enumerate(map(str.split, lines), 2):
            try:
                route, costs = tuple(map(int, words[route_start:])), list(map(float, words[2:route_start]))
                is_whole = {route[0], route[-1]} == {int(words[0]), int(words[1])} and all(map(math.isfinite, costs))
            except (ValueError, IndexError):
                is_whole = False
            if not is_whole:
                raise InputError(
                    f"{path}, line {number}: expected two cells, their costs, and a route from one to the other"
                )
            rows.append([*costs, costs[0], 0.0][:3])
            routes.append(route)
        weights, construction, right_of_way = np.array(rows).reshape(-1, 3).T
        return EdgeList.from_names(
            [route[0] for route in routes],
            [route[-1] for route in routes],
            weights,
            edge_attributes={"construction": construction, "right_of_way": right_of_way, "route": routes},
        )


@attrs.frozen
class CandidateWriter:
    """A CandidateNetwork.txt for SimCCS, with construction and right-of-way costs apart."""

    name: ClassVar[str] = "simccs-candidates"
    extensions: ClassVar[tuple[str, ...]] = (".txt",)

    def check(self, network: Network) -> None:
        grid = network.grid
        if (
            grid is None
            or network.directed
            or (network.crs and (grid.transform[4] > 0 or grid.transform[1] or grid.transform[3]))
        ):
            raise InputError(
                "a .txt is a SimCCS candidate network, which needs an undirected north-up grid: write a .csv"
            )

    def write(self, result: Result, path: Path) -> None:
        network, lines = result.network, ["\t".join(_HEADINGS)]
        assert network.grid is not None
        for vertices, edges in _without_parallels(result):
            cells = [1 + (network.grid.cell_at(x, y) or 0) for x, y in network.coordinates(vertices).tolist()]
            cost = float(network.weights(edges).sum())
            parts = [
                float(network.edge_attributes[name][edges].sum()) if name in network.edge_attributes else otherwise
                for name, otherwise in (("construction", cost), ("right_of_way", 0.0))
            ]
            lines.append("\t".join(map(str, [cells[0], cells[-1], cost, *parts, *cells])))
        path.write_text("\n".join(lines) + "\n", encoding="ascii")


def _without_parallels(result: Result) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """SimCCS keys a link by its ends, so a parallel one is split at an inner cell, and a ring at two."""
    routes: list[Route] = list(collapse(result.network, result.edges, result.problem.anchors).routes())
    seen = set()
    for vertices, edges in sorted(routes, key=lambda route: len(route.edges) > 1):
        ends = frozenset(vertices[[0, -1]].tolist())
        pieces = min(3 if len(ends) == 1 else 2 if ends in seen else 1, len(edges))
        seen.add(ends)
        for first, last in itertools.pairwise(len(edges) * piece // pieces for piece in range(pieces + 1)):
            yield vertices[first : last + 1], edges[first:last]
