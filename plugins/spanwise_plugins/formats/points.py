"""Point clouds, as tables or SWC."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import InputError, Network, PointCloud, Problem, Result, option
from spanwise.tables import PLACE_COLUMNS, read_table
from spanwise_plugins.formats.geometry import need_coordinates
from spanwise_plugins.formats.options import neighbours_option

_SWC_COLUMNS = ("sample", "type", "x", "y", "z", "radius", "parent")


@attrs.frozen
class _PointReader:
    radius: float | None = option(None, at_least=0, help="Join points this near.  [default: a tenth of their diameter]")
    neighbours: int | None = neighbours_option()

    def _join(self, points: np.ndarray, attributes: dict[str, Any]) -> Network:
        if self.neighbours is None:
            return PointCloud(points, self.radius, attributes=attributes)
        if self.radius is not None:
            raise InputError("points are joined by `radius` or by `neighbours`: give one")
        return PointCloud(points, 0, attributes=attributes).nearest(self.neighbours)


@attrs.frozen
class PointTableReader(_PointReader):
    """A table of x, y and optionally z and radius, which needs no header."""

    name: ClassVar[str] = "points"
    extensions: ClassVar[tuple[str, ...]] = (".xyz", ".pts")

    @staticmethod
    def recognises(head: bytes) -> bool:
        """A header with x and y, or numbers alone with fractions where an edge list would have vertices."""
        lines = [line for line in head.lower().splitlines()[:40] if line.strip()]
        for words in (set(re.findall(rb"[a-z]+", line)) for line in lines[:5]):
            if {b"x", b"y"} <= words and not words & {b"source", b"from", b"u", b"ncols"}:
                return True
        rows = [line for line in lines if not line.lstrip().startswith((b"#", b"%"))]
        if not all(re.fullmatch(rb"[-+.,;\d\se]+", line) for line in rows):
            return False
        cells = (re.split(rb"[;\s]+" if re.search(rb";|\d\s+[-\d]", line) else rb",", line.strip()) for line in rows)
        return any(re.search(rb"[.,]", cell) for row in cells for cell in row[:2])

    def read(self, path: Path) -> Network:
        columns = {**PLACE_COLUMNS, "radius": ("radius", "r")}
        table = read_table(
            path, columns, [("x", "y")], headless=[("x", "y"), ("x", "y", "z"), ("x", "y", "z", "radius")]
        )
        if not len(table):
            raise InputError(f"{path}: the table has a header but no points")
        radii = {"radius": table.numbers("radius")} if "radius" in table else {}
        return self._join(table.points(*"xyz"[: 2 + ("z" in table)]), radii)


@attrs.frozen
class SwcReader(_PointReader):
    """The points and radii of an SWC file, rooted as it is. Its own links are not used."""

    name: ClassVar[str] = "swc"
    extensions: ClassVar[tuple[str, ...]] = (".swc",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return re.search(rb"\A(\s*#.*\n)*\s*\d+[ \t]+\d+([ \t]+\S+){4}[ \t]+-1\s", head) is not None

    def read(self, path: Path) -> Problem:
        table = read_table(path, {name: (name,) for name in _SWC_COLUMNS}, [_SWC_COLUMNS], headless=[_SWC_COLUMNS])
        network = self._join(table.points(*"xyz"), {name: table.numbers(name) for name in ("radius", "type")})
        roots = np.flatnonzero(table.numbers("parent") < 0)
        return Problem(network, root=int(roots[0]) if len(roots) else None)


@attrs.frozen
class SwcWriter:
    """A tree as SWC, numbered from its root down."""

    name: ClassVar[str] = "swc"
    extensions: ClassVar[tuple[str, ...]] = (".swc",)

    def check(self, network: Network) -> None:
        need_coordinates(network)

    def write(self, result: Result, path: Path) -> None:
        from scipy.sparse import coo_matrix, csgraph

        problem = result.problem
        tree, vertices = result.network.subnetwork(result.edges, problem.anchors)
        size = tree.vertex_count
        links = coo_matrix((np.ones(tree.edge_count), tree.ends(tree.edges())), shape=(size, size)).tocsr()
        root = vertices.searchsorted(problem.anchors[0 if problem.root is None else -1]) if size else 0
        order, parents = csgraph.breadth_first_order(links, root, directed=False) if size else (vertices, vertices)
        if len(order) != size or tree.edge_count != size - 1:
            raise InputError(f"cannot write {path.name}: SWC holds one tree, and this result is not one")
        number = np.append(np.argsort(order) + 1, -1)
        kinds = tree.vertex_attributes.get("type", np.zeros(size))
        columns = [
            number[order],
            kinds[order].astype(int) if kinds.dtype.kind in "fiu" else np.zeros(size, int),
            *np.pad(tree.coordinates(order), ((0, 0), (0, 1)))[:, :3].T,
            tree.vertex_attributes.get("radius", np.ones(size))[order],
            number[parents[order].clip(min=-1)],
        ]
        with path.open("w", encoding="ascii", newline="\n") as file:
            file.write(f"# {' '.join(_SWC_COLUMNS)}\n")
            file.writelines(
                " ".join(map(str, row)) + "\n" for row in zip(*(column.tolist() for column in columns), strict=True)
            )
