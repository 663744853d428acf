"""Reading a network in the General Modeling Network Specification."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Problem, note
from spanwise.tables import Table, match_columns, read_table
from spanwise_plugins.formats.graphs.edge_lines import weighed_by_length, with_lines
from spanwise_plugins.formats.graphs.vertex_table import with_coordinates
from spanwise_plugins.formats.graphs.weight_choice import WEIGHT_HEADINGS, warn_of_rivals
from spanwise_plugins.formats.options import (
    coordinates_option,
    crs_option,
    directed_option,
    lengths_option,
    unweighted_option,
    weight_option,
)
from spanwise_plugins.formats.transport.gmns_units import minutes_per_unit
from spanwise_plugins.formats.transport.gmns_zones import BLANK, find_zones, texts, truths
from spanwise_plugins.formats.transport.model import (
    TIME_NAMES,
    own_demand_option,
    through_zones_option,
    with_demand,
    with_zones_as_sites,
)
from spanwise_plugins.formats.transport.reduced_links import as_numbers

CONFIG_FIELDS = ("dataset_name", "short_length", "long_length", "speed", "crs", "currency", "version_number")
_LINKS = {"source": ("from_node_id",), "target": ("to_node_id",), "directed": ("directed",), "geometry": ("geometry",)}
_NODES = {
    "node": ("node_id",), "x": ("x_coord",), "y": ("y_coord",), "zone": ("zone_id",), "node_type": ("node_type",),
    "is_centroid": ("is_centroid",), "pass_through": ("pass_through",),
}  # fmt: skip
_DEMAND = {
    "origin": ("o_zone_id", "orig_taz", "origin"),
    "destination": ("d_zone_id", "dest_taz", "destination"),
    "demand": ("volume", "total"),
}
# Tables that bear on routes or their costs.
_UNUSED = ("movement", "link_tod", "segment", "use_definition")


@attrs.frozen
class GmnsReader:
    """A GMNS folder with its demand, or its link.csv with node.csv beside it. Zones are the sites."""

    name: ClassVar[str] = "gmns"
    extensions: ClassVar[tuple[str, ...]] = (".gmns/",)

    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    coordinates: str | None = coordinates_option()
    crs: str | None = crs_option()
    lengths: Literal["ground", "map"] | None = lengths_option()
    own_demand: bool | None = own_demand_option()
    through_zones: bool | None = through_zones_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        return False

    @staticmethod
    def insists(path: Path, layer: str | None) -> bool:
        if path.is_dir():
            return (path / "link.csv").is_file()
        nodes = path.with_name("node.csv")
        return path.name == "link.csv" and _starts_with(path, b"from_node_id") and _starts_with(nodes, b"node_id")

    def read(self, path: Path) -> Problem:
        folder = path if path.is_dir() else path.parent
        files = {name: folder / f"{name}.csv" for name in ("link", "node", "config", "geometry", "zone", "demand")}
        files["link"] = files["link"] if path.is_dir() else path
        if not files["node"].is_file():
            raise InputError("a GMNS network needs node.csv: add it, or give link.csv itself as a table of edges")
        links = read_table(files["link"], _LINKS, [("source", "target")])
        nodes = read_table(files["node"], _NODES, [("node",)])
        if not len(links):
            raise InputError("link.csv has a header but no links")
        config = _config(files["config"])
        crs = self.crs or (f"EPSG:{code}" if (code := config.get("crs", "")).isdigit() else code or None)
        placed = with_coordinates(_rows_as_arcs(links, nodes, crs, path.is_dir()), self.coordinates, crs)
        assert isinstance(placed.network, EdgeList)
        rows = self._weighed(_with_geometry(placed.network, links, files["geometry"]), links, config)
        is_two_way = self._two_way(links, rows, path.is_dir())
        demand = files.pop("demand") if files["demand"].is_file() else None
        zones, closed = find_zones(nodes, rows, lambda: _demanded(demand))
        if self.through_zones is not None:
            closed = [] if self.through_zones else sorted({*closed, *zones})
        directed = (bool(closed) or not is_two_way.all()) if self.directed is None else self.directed
        arcs = _with_ways_back(rows, np.flatnonzero(is_two_way & directed))
        problem = with_zones_as_sites(arcs, zones, closed, directed=directed, may_open=not path.is_dir())
        if unused := [f"{name}.csv" for name in _UNUSED if (folder / f"{name}.csv").is_file()]:
            note("ignored", f"{', '.join(unused)}: not used, so every link and turn is open to all trips", warn=True)
        problem = attrs.evolve(problem, files=(*filter(Path.is_file, files.values()), *placed.files))
        return with_demand(problem, demand, self.own_demand, path.is_dir())

    def _two_way(self, links: Table, rows: EdgeList, is_folder: bool) -> np.ndarray:
        said = truths(links, "directed")
        if (is_blank := said == BLANK).any() and self.directed is None:
            ends = set(zip(*(column.tolist() for column in rows.ends(rows.edges())), strict=True))
            if not is_folder and is_blank.all() and not any((head, tail) in ends for tail, head in ends):
                note("direction", "no link has a direction or an opposite, so all are two-way: see `directed=True`")
                return is_blank
            flags = as_numbers(rows.edge_attributes.get("dir_flag", np.ones(len(links))))
            doubt = "; dir_flag is 0 for some, so set directed to false where that means two-way"
            is_doubtful = bool((flags[is_blank] == 0).any())
            assumed = f"{is_blank.sum():,} links do not say whether they are directed, and are each one arc"
            note("direction", assumed + doubt * is_doubtful, warn=is_doubtful)
        return said == 0

    def _weighed(self, rows: EdgeList, links: Table, config: dict[str, str]) -> EdgeList:
        columns = {name: values for name, values in rows.edge_attributes.items() if name != "geometry"}
        numeric = {name: own for name, values in columns.items() if not np.isnan(own := as_numbers(values)).all()}
        times = [name for name in numeric if name.casefold() in TIME_NAMES]
        if not times and {"length", "free_speed"} <= numeric.keys():
            speeds = np.where(numeric["free_speed"] > 0, numeric["free_speed"], np.nan)
            minutes = numeric["length"] / speeds * minutes_per_unit(rows, numeric["length"], config)
            times, numeric["free_flow_time"] = ["free_flow_time"], np.where(numeric["length"] == 0, 0, minutes)
            rows = rows.replace(edge_attributes={**rows.edge_attributes, "free_flow_time": numeric["free_flow_time"]})
        if self.unweighted:
            note("weights", "every link counts as 1")
            return rows
        wanted = (self.weight, *times * (self.weight.casefold() in TIME_NAMES)) if self.weight else None
        heading = match_columns(list(numeric), {"weight": wanted or ("weight", "length", *WEIGHT_HEADINGS)}).get(
            "weight"
        )
        if heading is None and not self.weight and rows.has_coordinates:
            note("weights", "links have no length, so the weights are the lengths of their lines")
            return weighed_by_length(rows, self.lengths)
        if heading is None:
            raise InputError(
                f"link.csv has no numbers under {self.weight or 'length'!r}: name one of "
                f"{', '.join(numeric) or '(none)'} with `weight=`, or count every link as 1 with `unweighted=True`"
            )
        if self.lengths:
            raise InputError("`lengths=` applies only to links that have no length")
        if not self.weight and heading != "weight":
            warn_of_rivals(heading, [name for name in numeric if name.casefold() == "cost" and numeric[name].any()])
        for row in np.flatnonzero(~(numeric[heading] >= 0))[:1]:
            raise InputError(
                f"{links.place(row)}: this link has no {heading} of at least 0: correct it, or choose another column "
                "with `weight=`"
            )
        return rows.replace(weights=numeric[heading])


def _starts_with(path: Path, heading: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return heading in file.readline(8192).replace(b"\0", b"").lower()


def _config(path: Path) -> dict[str, str]:
    if not path.is_file():
        return {}
    known = (*CONFIG_FIELDS, "geometry_field_format", "id_type")
    table = read_table(path, {name: (name,) for name in known}, [(name,) for name in known])
    config = {name: cell for name in CONFIG_FIELDS for cell in texts(table, name)[:1] if cell}
    note("config", config)
    return config


def _rows_as_arcs(links: Table, nodes: Table, crs: str | None, is_strict: bool) -> EdgeList:
    """An arc for each link, and a vertex for each node in the order of the rows."""
    ids, vertex_of = texts(nodes, "node"), dict[str, int]()
    for row, node in enumerate(ids):
        if not node or vertex_of.setdefault(node, row) != row:
            raise InputError(f"{nodes.place(row)}: every node needs a node_id of its own, and this has {node!r}")
    ends = [texts(links, role) for role in ("source", "target")]
    for row, node in ((row, node) for column in ends for row, node in enumerate(column) if node not in vertex_of):
        if is_strict or not node:
            raise InputError(f"{links.place(row)}: node.csv has no node {node!r}: add it, or remove the link")
        vertex_of[node] = len(vertex_of)
    points = np.column_stack([as_numbers(np.array(texts(nodes, axis), object)) for axis in "xy"])
    is_placed = len(vertex_of) == len(ids) and not np.isnan(points).any()
    if not is_placed and not np.isnan(points).all():
        note("coordinates", "not used, as node.csv does not give every node an x_coord and y_coord", warn=True)
    is_whole = all(
        node.removeprefix("-").isdecimal() and len(node) < 19 and str(int(node)) == node for node in vertex_of
    )
    others = {name: values for name, values in nodes.others().items() if isinstance(values, np.ndarray) or any(values)}
    others |= {"node_type": texts(nodes, "node_type")} if any(texts(nodes, "node_type")) else {}
    sources, targets = ([vertex_of[node] for node in column] for column in ends)
    return EdgeList(
        sources,
        targets,
        directed=True,
        vertex_names=np.array(list(map(int, vertex_of))) if is_whole else list(vertex_of),
        coordinates=points if is_placed else None,
        crs=crs,
        vertex_attributes=others if len(vertex_of) == len(ids) else None,
        edge_attributes=links.others(),
    )


def _with_geometry(rows: EdgeList, links: Table, shared: Path) -> EdgeList:
    """Lines are turned to fit their nodes, so ``dir_flag`` is not needed."""
    lines = texts(links, "geometry")
    if shared.is_file() and "geometry_id" in rows.edge_attributes and not all(lines):
        table = read_table(shared, {"id": ("geometry_id",), "line": ("geometry",)}, [("id", "line")])
        line_of = dict(zip(texts(table, "id"), texts(table, "line"), strict=True))
        ids = (str(own).removesuffix(".0") for own in rows.edge_attributes["geometry_id"].tolist())
        lines = [line or line_of.get(own, "") for line, own in zip(lines, ids, strict=True)]
    return with_lines(rows, lines) if any(lines) else rows


def _with_ways_back(rows: EdgeList, two_way: np.ndarray) -> EdgeList:
    """With a second arc for some links, named by the same row."""
    if not len(two_way):
        return rows
    (sources, targets), every = rows.ends(rows.edges()), np.r_[rows.edges(), two_way]
    columns: dict[str, Any] = {name: values[every] for name, values in rows.edge_attributes.items()}
    if rows.has_shapes:
        columns["geometry"] = [*rows.shapes(rows.edges()), *(line[::-1] for line in rows.shapes(two_way))]
    return rows.replace(
        sources=np.r_[sources, targets[two_way]],
        targets=np.r_[targets, sources[two_way]],
        weights=rows.weights(every),
        edge_names=every,
        edge_attributes=columns,
    )


def _demanded(path: Path | None) -> list[str]:
    """The zones that some demand names. Its faults are reported if it is used."""
    with suppress(InputError):
        if path is not None:
            table = read_table(path, _DEMAND, [("origin", "destination")])
            return texts(table, "origin") + texts(table, "destination")
    return []
