"""Reading TNTP networks and trips."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Problem, note
from spanwise.tables import match_columns, read_table
from spanwise_plugins.formats.graphs.vertex_table import with_coordinates
from spanwise_plugins.formats.options import (
    coordinates_option,
    crs_option,
    directed_option,
    unweighted_option,
    weight_option,
)
from spanwise_plugins.formats.transport.model import (
    TIME_NAMES,
    own_demand_option,
    through_zones_option,
    with_demand,
    with_zones_as_sites,
)
from spanwise_plugins.formats.transport.tntp_text import LINK_FIELDS, TntpFile, find_companion

COST_FACTORS = {"DISTANCE FACTOR": "length", "TOLL FACTOR": "toll"}


@attrs.frozen
class TntpReader:
    """A TNTP _net file with its nodes, or its folder with the trips too. Zones are the sites."""

    name: ClassVar[str] = "tntp"
    extensions: ClassVar[tuple[str, ...]] = (".tntp",)

    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    coordinates: str | None = coordinates_option()
    crs: str | None = crs_option()
    own_demand: bool | None = own_demand_option()
    through_zones: bool | None = through_zones_option()

    @staticmethod
    def recognises(head: bytes) -> bool:
        tag = rb"\s*(~.*\s+)*<(NUMBER OF (ZONES|NODES|LINKS)|FIRST THRU NODE|TOTAL OD FLOW)>"
        return re.match(tag, head.removeprefix(b"\xef\xbb\xbf"), re.IGNORECASE) is not None

    @staticmethod
    def insists(path: Path, layer: str | None) -> bool:
        if not path.is_file():
            return bool(_networks_in(path))
        with path.open("rb") as file:  # Other readers would take a .txt file by its name.
            return TntpReader.recognises(file.read(4096))

    def read_pairs(self, path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return TntpFile(path).trips()

    def read(self, path: Path) -> Problem:
        found = _networks_in(path) if path.is_dir() else [path]
        if len(found) != 1:
            raise InputError(
                f"name one network in this folder: {', '.join(net.name for net in found) or 'it has none'}"
            )
        net = found[0]
        file = TntpFile(net)
        ends, columns = _links(file)
        zone_count, first_through = int(file.number("NUMBER OF ZONES")), int(file.number("FIRST THRU NODE", 1))
        names = np.unique(ends)
        # Some files number their nodes freely, and make every one a zone.
        is_all_zones = zone_count == len(names) == file.number("NUMBER OF NODES")
        nodes = (
            None if self.coordinates else find_companion(net, "_node.tntp", "_nodes.tntp", ".node.tntp", "_node.txt")
        )
        places = {} if nodes is None else _places(nodes, names)
        if not is_all_zones:
            if zone_count > max(names[-1], 1_000_000):
                raise InputError(f"<NUMBER OF ZONES> is {zone_count:,}, but the highest node is {names[-1]:,}")
            unlinked = [zone for zone in range(1, zone_count + 1) if not places or zone in places]
            names = np.union1d(names, np.array(unlinked, np.int64))
        arcs = EdgeList(
            names.searchsorted(ends[:, 0]),
            names.searchsorted(ends[:, 1]),
            self._weights(file, columns, ends),
            directed=True,
            vertex_names=names,
            edge_names=np.arange(1, len(ends) + 1),
            coordinates=[places[name] for name in names.tolist()] if places else None,
            crs=self.crs if places else None,
            edge_attributes=columns | _routes(find_companion(net, "_members.csv"), ends),
        )
        placed = with_coordinates(arcs, self.coordinates, self.crs)
        assert isinstance(placed.network, EdgeList)
        zones = {at: str(name) for at, name in enumerate(names.tolist()) if is_all_zones or 1 <= name <= zone_count}
        closed = np.flatnonzero(names < first_through).tolist() if first_through > 1 else []
        if self.through_zones is not None:
            closed = [] if self.through_zones else sorted({*closed, *zones})
        note("zones", f"{len(zones):,}; " + (f"no route passes {len(closed):,} nodes" if closed else "routes may pass"))
        problem = with_zones_as_sites(placed.network, zones, closed, directed=self.directed is not False)
        problem = attrs.evolve(problem, files=(net, *placed.files, *filter(None, [nodes])))
        trips = find_companion(net, "_trips.tntp", ".trips.tntp", "_trips.txt")
        return with_demand(problem, trips, self.own_demand, path.is_dir())

    def _weights(self, file: TntpFile, columns: dict[str, np.ndarray], ends: np.ndarray) -> np.ndarray | None:
        if self.unweighted:
            note("weights", "every link counts as 1")
            return None
        choices, factors = dict(columns), {tag: file.number(tag) for tag in COST_FACTORS if file.number(tag)}
        if factors:
            note("cost factors", factors)
            extras = (factor * columns.get(COST_FACTORS[tag], 0) for tag, factor in factors.items())
            choices["cost"] = columns["free_flow_time"] + sum(extras)
        usual = "cost" if factors else "free_flow_time" if columns["free_flow_time"].any() else "length"
        wanted = self.weight or file.tags.get("WEIGHT") or usual
        wanted = "free_flow_time" if wanted.casefold() in TIME_NAMES else wanted
        heading = match_columns(list(choices), {"weight": (wanted,)}).get("weight")
        if heading is None:
            raise InputError(f"links have no field {wanted!r}: name one of {', '.join(choices)} with `weight=`")
        for row in np.flatnonzero(~(choices[heading] >= 0) | np.isinf(choices[heading]))[:1]:
            raise InputError(
                f"the link from {ends[row, 0]} to {ends[row, 1]} has {heading} {choices[heading][row]:g}: weights must "
                "be finite and at least 0, so correct it or choose another field with `weight=`"
            )
        return choices[heading]


def _networks_in(folder: Path) -> list[Path]:
    return [file for file in sorted(folder.glob("*")) if re.search(r"(?i)[_.]net\.tntp(\.gz|\.xz|\.bz2)?$", file.name)]


def _links(file: TntpFile) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    if "TOTAL OD FLOW" in file.tags or (file.lines and file.lines[0][1].casefold().startswith("origin")):
        raise InputError("these are trips: give the _net file as the input, and this one with `pairs=`")
    table, _ = file.rows(("init_node", "term_node", *LINK_FIELDS), needed=5, ids=2)
    if not len(table):
        raise InputError("the file has no links")
    promised = int(file.number("NUMBER OF LINKS", len(table)))
    if promised > len(table):
        raise InputError(f"<NUMBER OF LINKS> is {promised:,}, but the file has {len(table):,}: it may be cut short")
    if promised < len(table):
        note("links", f"<NUMBER OF LINKS> is {promised:,}, but the file has {len(table):,}: all are used", warn=True)
    columns = {
        name: column for name, column in zip(LINK_FIELDS, table.T[2:], strict=True) if not np.isnan(column).all()
    }
    return table[:, :2].astype(np.int64), columns


def _places(path: Path, linked: np.ndarray) -> dict[int, list[float]]:
    table, _ = TntpFile(path).rows(("node", "x", "y"), needed=3, ids=1)
    places = dict(zip(table[:, 0].astype(np.int64).tolist(), table[:, 1:].tolist(), strict=True))
    if missing := [name for name in linked.tolist() if name not in places]:
        note("coordinates", f"{path.name} is not used, as it lacks node {missing[0]}: add every node", warn=True)
        return {}
    note("coordinates", path.name)
    return places


def _routes(path: Path | None, ends: np.ndarray) -> dict[str, Any]:
    """The routes of a reduced network's links, if their list still fits it."""
    if path is None:
        return {}
    roles = ("init_node", "term_node", "member_nodes")
    table = read_table(path, {role: (role,) for role in roles}, [roles])
    if np.array_equal(table.points(*roles[:2]), ends):
        return {"member_nodes": table.texts("member_nodes")}
    note("ignored", [path.name])
    return {}
