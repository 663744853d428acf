"""Point clouds, as tables or SWC."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Network, PointCloud, Problem, Result, measure_for, note, option, reproject
from spanwise.tables import PLACE_COLUMNS, read_table
from spanwise_plugins.formats.geometry import need_coordinates
from spanwise_plugins.formats.graphs.swc_table import SWC_COLUMNS, looks_like_swc, parent_rows, read_swc
from spanwise_plugins.formats.options import crs_option, neighbours_option
from spanwise_plugins.formats.seams import LON_LAT

_EQUATOR, _POLE = 6378137.0, 6356752.314245  # The radii of WGS 84, in metres.
_COLUMNS = {role: PLACE_COLUMNS[role] for role in ("x", "y", "z", "lon", "lat")} | {"radius": ("radius", "r")}
# A header that has one of each is that of an edge table, whatever coordinates it also has.
_ENDS = (
    rb"\b(source|from|src|tail|start|orig(in)?|u|(node|vertex) ?1)(node)?(id)?\b",
    rb"\b(target|to|dst|head|end|dest(ination)?|v|(node|vertex) ?2)(node)?(id)?\b",
)


@attrs.frozen
class _PointReader:
    radius: float | None = option(None, at_least=0, help="Join points this near.  [default: a tenth of their diameter]")
    neighbours: int | None = neighbours_option()

    def _join(self, points: np.ndarray, attributes: dict[str, Any], crs: str | None = None) -> PointCloud | EdgeList:
        if self.neighbours is None:
            return PointCloud(points, self.radius, attributes=attributes, crs=crs)
        if self.radius is not None:
            raise InputError("points are joined by `radius` or by `neighbours`: give one")
        return PointCloud(points, 0, attributes=attributes, crs=crs).nearest(self.neighbours)


@attrs.frozen
class PointTableReader(_PointReader):
    """A table of x, y and optionally z and radius, which needs no header; or of lon and lat."""

    name: ClassVar[str] = "points"
    extensions: ClassVar[tuple[str, ...]] = (".xyz", ".pts")

    crs: str | None = crs_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        """A header with coordinates, or numbers alone with fractions where an edge list would have vertices."""
        if looks_like_swc(head):
            return False
        lines = [line for line in head.lower().splitlines()[:40] if line.strip()]
        for line in lines[:5]:
            words = set(re.findall(rb"[a-z]+", line))
            if all(re.search(end, line.replace(b"_", b" ")) for end in _ENDS):
                break
            if {b"x", b"y"} <= words and not words & {b"source", b"from", b"u", b"ncols"}:
                return True
            has_degrees = words & {b"lat", b"latitude"} and words & {b"lon", b"long", b"lng", b"longitude"}
            if has_degrees and not re.search(rb"[<{=#%\0]", line):
                return True
        rows = [line for line in lines if not line.lstrip().startswith((b"#", b"%"))]
        if not all(re.fullmatch(rb"[-+.,;\d\se]+", line) for line in rows):
            return False
        cells = (re.split(rb"[;\s]+" if re.search(rb";|\d\s+[-\d]", line) else rb",", line.strip()) for line in rows)
        return any(re.search(rb"[.,]", cell) for row in cells for cell in row[:2])

    def read(self, path: Path) -> Network:
        headless = [("x", "y"), ("x", "y", "z"), ("x", "y", "z", "radius")]
        table = read_table(path, _COLUMNS, [("x", "y"), ("lon", "lat")], headless=headless)
        if not len(table):
            raise InputError(f"{path}: the table has a header but no points")
        radii = {"radius": table.numbers("radius")} if "radius" in table else {}
        is_xy = "x" in table and "y" in table
        axes, crs = (("x", "y"), self.crs) if is_xy else (("lon", "lat"), self.crs or LON_LAT)
        on_ground = measure_for(crs, None) == "ground"
        used = (*axes, *"z" * ("z" in table and not on_ground))
        unused = [table.heading(role) for role in _COLUMNS if role in table and role not in (*used, "radius")]
        if ignored := [*unused, *table.others()]:
            note("ignored", ignored)
        if "z" in table and on_ground:
            note("lengths", "heights are not used with degrees or Mercator: project the points first", warn=True)
        if crs and on_ground:
            return self._join_on_ground(table.points(*used), radii, crs)
        return self._join(table.points(*used), radii, crs)

    def _join_on_ground(self, points: np.ndarray, attributes: dict[str, Any], crs: str) -> EdgeList:
        """Neighbours are found in space, where a radius is in metres, and their edges measured on the ground."""
        degrees = reproject(points, crs, LON_LAT)
        for point in points[~(np.abs(degrees) <= (360, 90)).all(axis=1)][:1].tolist():
            raise InputError(f"{tuple(point)} is not on the globe: check the order of the columns, and `crs=`")
        lon, lat = np.radians(degrees).T
        reduced = np.arctan2(_POLE * np.sin(lat), _EQUATOR * np.cos(lat))
        ring = _EQUATOR * np.cos(reduced)
        joined = self._join(
            np.column_stack([ring * np.cos(lon), ring * np.sin(lon), _POLE * np.sin(reduced)]), attributes
        )
        if isinstance(joined, PointCloud):
            if np.ptp(joined.components()):
                note("radius", joined.why_cut_off(), warn=True)
            joined = joined.expanded()
        network = joined.replace(coordinates=points, crs=crs, lengths="ground")
        return network.replace(weights=network.metres(network.edges()))


@attrs.frozen
class SwcReader(_PointReader):
    """The points and radii of an SWC file, rooted as it is. Its own links are used only when it is evaluated."""

    name: ClassVar[str] = "swc"
    extensions: ClassVar[tuple[str, ...]] = (".swc",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return looks_like_swc(head) and re.search(rb"[\s,;]-1(\.0*(e\+0+)?)?(?![\d.])", head) is not None

    def read(self, path: Path) -> Problem:
        table = read_swc(path)
        parents = parent_rows(table)
        attributes = {name: table.numbers(name) for name in ("radius", "type")} | {"parent_row": parents}
        network = self._join(table.points(*"xyz"), attributes)
        note("links", "its own are not used: its points are joined anew")
        declared = np.flatnonzero(table.numbers("parent") < 0)
        roots = (declared if len(declared) else np.flatnonzero(parents < 0)).tolist()
        if len(roots) > 1:
            note(
                "root",
                f"it has {len(roots):,} roots, and the first is taken: for the next, add `root={roots[1]}`",
                warn=True,
            )
        return Problem(network, root=roots[0] if roots else None)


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
            file.write(f"# {' '.join(SWC_COLUMNS)}\n")
            file.writelines(
                " ".join(map(str, row)) + "\n" for row in zip(*(column.tolist() for column in columns), strict=True)
            )
