"""SimCCS's CandidateNetwork.txt."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, Grid, InputError, Network, Problem, Raster, Result, collapse, is_geographic, reproject
from spanwise.tables import read_text

if TYPE_CHECKING:
    from spanwise.search import Route

_HEADINGS = ("Vertex1", "Vertex2", "Cost", "ConCost", "ROWCost", "CellRoute")
_MOST_DRIFT = 0.01  # Cells count as square if taking them so shifts the last row by less than this share of a cell.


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
        if network.crs and not is_geographic(network.crs):
            raise InputError(
                "SimCCS finds a site's cell from its longitude and latitude, but this grid is projected: "
                "warp it to EPSG:4326, or write a .csv"
            )
        across, down = abs(grid.transform[0]), abs(grid.transform[4])
        if abs(across - down) * grid.height > _MOST_DRIFT * down:
            raise InputError(
                f"SimCCS finds a site's cell by one cell size, but these cells are {across:.8g} by {down:.8g}: "
                "resample them to squares, or write a .csv"
            )

    def check_problem(self, problem: Problem) -> None:
        """SimCCS finds each site's cell again, and lets a source that is not on the network capture with no pipe."""
        network, grid = problem.network, problem.network.grid
        assert grid is not None
        if isinstance(network, Raster) and network.has_shapes:
            raise InputError("a site of SimCCS is one cell, not a region: give the sites as points, or write a .csv")
        for site in problem.sites or ():
            (own,) = _cells(network, np.array([site.vertex]))
            found = own
            if site.place is not None and grid.transform[4] < 0:
                place = np.array([site.place[:2]])
                found = _simccs_cell(grid, *reproject(place, network.crs or "EPSG:4326", "EPSG:4326")[0].tolist())
            if found != own or site.moved:
                x, y = network.coordinates(np.array([site.vertex]))[0, :2]
                cause = "was snapped to" if site.moved else "lies on the boundary of"
                raise InputError(
                    f"SimCCS would not find the site {site.name!r}, which {cause} cell {own}: "
                    f"move it to {x:.10g}, {y:.10g} in its own file, or write a .csv"
                )

    def write(self, result: Result, path: Path) -> None:
        self.check_problem(result.problem)
        network, lines, ends = result.network, ["\t".join(_HEADINGS)], set()
        for vertices, edges in _without_parallels(result):
            cells, parts = _cells(network, vertices), network.edge_attributes
            # Routing costs only steer a route: what it costs is its construction and its right of way.
            construction = float(
                (parts["construction"][edges] if "construction" in parts else network.weights(edges)).sum()
            )
            right_of_way = float(parts["right_of_way"][edges].sum()) if "right_of_way" in parts else 0.0
            costs = [construction + right_of_way, construction, right_of_way]
            lines.append("\t".join(map(str, [cells[0], cells[-1], *costs, *cells])))
            ends.update(vertices[[0, -1]].tolist())
        for site in result.problem.sites or ():
            if ends and site.vertex not in ends:
                raise InputError(
                    f"SimCCS would not find the site {site.name!r}, which no link reaches: "
                    "leave it out of the sites, or write a .csv"
                )
        path.write_text("\n".join(lines) + "\n", encoding="ascii")


def _cells(network: Network, vertices: np.ndarray) -> list[int]:
    assert network.grid is not None
    return [1 + (network.grid.cell_at(x, y) or 0) for x, y in network.coordinates(vertices).tolist()]


def _simccs_cell(grid: Grid, lon: float, lat: float) -> int:
    """SimCCS's own arithmetic, from the shortest yllCorner that gives this grid."""
    across, _, west, _, down, north = grid.transform
    height = grid.height * -down
    fitting = [south for digits in range(18) if (south := round(north - height, digits)) + height == north]
    row = grid.height - int((lat - [*fitting, north - height][0]) / -down)
    return (row - 1) * grid.width + int((lon - west) / across) + 1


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
