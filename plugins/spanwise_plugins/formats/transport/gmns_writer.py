"""Writing a result as a GMNS folder."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import Network, Problem, Result
from spanwise.tables import write_table
from spanwise_plugins.formats.transport.model import ZONE
from spanwise_plugins.formats.transport.reduced_links import column_of, inherited, noted, tidy
from spanwise_plugins.formats.transport.written_zones import Zones, trips_of, zones_of

logger = logging.getLogger("spanwise")

_TABLES = ("link", "node", "zone", "config", "demand", "geometry")
_DEMAND_HEADINGS = {"origin": "o_zone_id", "destination": "d_zone_id", "demand": "volume"}


@attrs.frozen
class GmnsWriter:
    """A GMNS folder: links with their members, nodes, zones, units and any demand."""

    name: ClassVar[str] = "gmns"
    extensions: ClassVar[tuple[str, ...]] = (".gmns",)
    is_folder: ClassVar[bool] = True

    @staticmethod
    def sidecars(path: Path) -> list[Path]:
        return [path / f"{table}.csv" for table in _TABLES]

    def check(self, network: Network) -> None:
        """Any network will do."""

    def write(self, result: Result, path: Path) -> None:
        problem, zones = result.problem, zones_of(result.problem)
        names = _zone_ids(problem, zones)
        links, config = _links(result)
        tables = {"link": links, "node": _nodes(result, zones, names)}
        tables["config"] = {name: [value] for name, value in config.items()}
        if names:
            tables["zone"] = {"zone_id": list(names.values())}
        if trips := trips_of(problem, zones):
            rows = [(names[origin], names[destination], tidy(flow)) for origin, destination, flow in trips]
            tables["demand"] = dict(zip(_demand_headings(problem), map(list, zip(*rows, strict=True)), strict=True))
        path.mkdir()
        for name, columns in tables.items():
            write_table(path / f"{name}.csv", columns)


def _zone_ids(problem: Problem, zones: Zones) -> dict[int, str]:
    names, taken = dict(zones.of_input), set(zones.of_input.values())
    unnamed = {vertex: problem.describe(vertex) for vertex in sorted(zones.closed - names.keys())}
    for vertex, wanted in (unnamed | zones.of_sites).items():
        name = wanted
        while name in taken:
            name = f"site {name}"
        taken.add(names.setdefault(vertex, name))
    return names


def _links(result: Result) -> tuple[dict[str, list[Any]], dict[str, Any]]:
    """The table of links, and the units that it is in."""
    network, chains, own = result.network, result.chains, result.columns()
    count, weights = len(chains.sources), chains.weights(network)
    table, config = inherited(result, chains), dict(noted(result.problem, "config") or {})
    if noted(result.problem, "format") == "tntp":
        table = {{"speed": "free_speed"}.get(name, name): values for name, values in table.items()}
    if column_of(table, "length") is None:
        table = {name: values for name, values in table.items() if name.casefold() != "length"}
        table["length"] = own.get("length_m", weights.tolist())
        config |= {"long_length": "meter"} if "length_m" in own else {}
    lengths = column_of(table, "length")
    table = {name: values for name, values in table.items() if name.casefold() != "weight"}
    if lengths is None or not np.allclose(lengths, weights, rtol=1e-12, atol=0):
        table["weight"] = weights.tolist()  # The reader prefers it, so the distances are the same on reading back.
    links = {
        "link_id": list(range(1, count + 1)),
        "from_node_id": own["source"],
        "to_node_id": own["target"],
        "directed": ["true" if network.directed else "false"] * count,
        **table,
    }
    if result.levels is not None:
        links["level"] = own["level"]
    if "load" in own and "load" not in network.edge_attributes:
        links["load"] = own["load"]
    if network.has_coordinates:
        points = (", ".join(f"{x!r} {y!r}" for x, y in line[:, :2].tolist()) for line in result.lines())
        links |= {"dir_flag": [1] * count, "geometry": [f"LINESTRING ({line})" for line in points]}
    if network.crs is not None and network.crs != f"EPSG:{config.get('crs')}":
        config["crs"] = network.crs
    return links, config | {"geometry_field_format": "wkt"}


def _nodes(result: Result, zones: Zones, names: dict[int, str]) -> dict[str, list[Any]]:
    network, chains = result.network, result.chains
    used = np.unique(zones.node[np.r_[chains.sources, chains.targets, np.array(list(names), np.int64)]])
    if not network.has_coordinates:
        logger.warning("the network has no coordinates, so x_coord and y_coord, which GMNS asks for, are left empty")
    points = network.coordinates(used).T.tolist() if network.has_coordinates else [[None] * len(used)] * 2
    table = {"node_id": network.vertex_names(used)} | dict(zip(("x_coord", "y_coord", "z_coord"), points, strict=False))
    for name, column in network.vertex_attributes.items():
        if name not in (ZONE, "parent_node_id", "zone_id", "pass_through", "is_centroid"):
            table.setdefault(name, list(map(tidy, column[used].tolist())))
    kinds = zip(used.tolist(), table.get("node_type", [None] * len(used)), strict=True)
    return table | {
        "node_type": ["centroid" if node in zones.closed else kind for node, kind in kinds],
        "zone_id": [names.get(node) for node in used.tolist()],
        "pass_through": [str(node not in zones.closed).lower() if node in names else None for node in used.tolist()],
    }


def _demand_headings(problem: Problem) -> list[str]:
    """GMNS does not fix them, so a model gets back those that it wrote."""
    chosen = [note.value for note in problem.reading if note.topic == "columns" and isinstance(note.value, dict)]
    own = [roles for roles in chosen if roles.keys() >= _DEMAND_HEADINGS.keys()]
    headings = own[-1] if own and noted(problem, "format") == "gmns" else _DEMAND_HEADINGS
    return [headings[role] for role in _DEMAND_HEADINGS]
