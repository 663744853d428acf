"""Writing a result as TNTP files."""

from __future__ import annotations

import itertools
import logging
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import Chains, Network, Result
from spanwise.tables import write_table
from spanwise_plugins.formats.transport.reduced_links import column_of, inherited, noted, tidy, times_of
from spanwise_plugins.formats.transport.tntp_text import LINK_FIELDS, companion
from spanwise_plugins.formats.transport.written_zones import Zones, trips_of, zones_of

logger = logging.getLogger("spanwise")

# For what the input does not say: the usual curve of delay, on a road that never fills.
_DEFAULTS = {"capacity": 999_999, "b": 0.15, "power": 4, "speed": 0, "toll": 0, "link_type": 1}
_MOST_NUMBERS_PER_NODE = 10  # Models size their arrays by the highest number, so sparser ones are not kept.
_TRIPS_PER_LINE = 5


@attrs.frozen
class TntpWriter:
    """A TNTP _net file, and beside it the nodes, the trips and each link's members."""

    name: ClassVar[str] = "tntp"
    extensions: ClassVar[tuple[str, ...]] = (".tntp",)

    @staticmethod
    def sidecars(path: Path) -> list[Path]:
        return [companion(path, ending) for ending in ("_node.tntp", "_trips.tntp", "_members.csv")]

    def check(self, network: Network) -> None:
        """Any network will do."""

    def write(self, result: Result, path: Path) -> None:
        network, zones = result.network, zones_of(result.problem)
        chains = _without_parallels(result, zones)
        table = inherited(result, chains)
        fields, tags = _fields(result, chains, table)
        ends = zones.node[np.column_stack([chains.sources, chains.targets])]
        numbers, zone_count = _numbering(network, zones, np.unique(ends).tolist())
        links = [(numbers[tail], numbers[head], row, 1) for row, (tail, head) in enumerate(ends.tolist())]
        links += [(head, tail, row, -1) for tail, head, row, _ in links if not network.directed]
        links.sort()  # Some models need the links of a node together.
        node_count = max([zone_count, *(number for link in links for number in link[:2])])
        first_through = 1 + max((numbers[node] for node in zones.closed), default=0)
        sizes = {"NUMBER OF ZONES": zone_count, "NUMBER OF NODES": node_count, "FIRST THRU NODE": first_through}
        lines = _metadata(sizes | {"NUMBER OF LINKS": len(links)} | tags)
        lines += [""] * max(8 - len(lines), 1)  # Scripts skip eight lines to the header, as published files allow.
        lines.append("~" + _row("init_node", "term_node", *LINK_FIELDS))
        _write(path, lines + [_row(tail, head, *fields[row]) for tail, head, row, _ in links])

        node_file, trip_file, member_file = self.sidecars(path)
        members: dict[str, list[Any]] = {"link": list(range(1, len(links) + 1))}
        members |= {"init_node": [link[0] for link in links], "term_node": [link[1] for link in links]}
        for name in ("member_links", "member_nodes"):
            members[name] = [";".join(table[name][row].split(";")[::way]) for *_, row, way in links]
        write_table(member_file, members | {"shared_by": [table["shared_by"][link[2]] for link in links]})
        if network.has_coordinates:
            nodes = sorted((node for node in numbers if numbers[node] <= node_count), key=numbers.__getitem__)
            places = zip(nodes, network.coordinates(np.array(nodes, np.int64))[:, :2].tolist(), strict=True)
            _write(node_file, ["Node\tX\tY\t;", *(_row(numbers[node], *place)[1:] for node, place in places)])
        if trips := trips_of(result.problem, zones):
            _write(trip_file, _trip_lines(sorted((numbers[a], numbers[b], flow) for a, b, flow in trips), zone_count))


def _without_parallels(result: Result, zones: Zones) -> Chains:
    """Many models key links by their ends, so a loop or a second link between two nodes keeps an inner node."""
    chains, seen, cuts = result.chains, set[tuple[int, ...]](), list[int]()
    if result.has_logical_links:  # A path could then change links at that node.
        return chains
    sizes, ends = np.diff(chains.starts), zones.node[np.column_stack([chains.sources, chains.targets])].tolist()
    for link in np.argsort(sizes, kind="stable").tolist():
        key, start = tuple(ends[link] if result.network.directed else sorted(ends[link])), chains.starts[link]
        if key[0] == key[1]:
            cuts += range(start + 1, start + min(sizes[link], 3))
        elif key in seen:
            cuts.append(start + 1)
        seen.add(key)
    starts = np.union1d(chains.starts, np.array(cuts, np.int64))
    tails = np.roll(chains.heads, 1)
    tails[chains.starts[:-1]] = chains.sources
    return Chains(starts, chains.edges, chains.heads, tails[starts[:-1]])


def _fields(result: Result, chains: Chains, table: dict[str, list[Any]]) -> tuple[list[list[float]], dict[str, Any]]:
    """The numbers of each link, and the metadata by which they give its weight again."""
    weights, tags = chains.weights(result.network), dict(noted(result.problem, "cost factors") or {})
    found = {name: column_of(table, name) for name in LINK_FIELDS} | {"free_flow_time": times_of(table)}
    for name, other in (("b", "vdf_alpha"), ("power", "vdf_beta"), ("speed", "free_speed")):
        found[name] = column_of(table, name, other)
    if found["capacity"] is not None and (lanes := column_of(table, "lanes")) is not None:
        found["capacity"] = found["capacity"] * np.where(lanes > 0, lanes, 1)
    if missing := [name for name in LINK_FIELDS[:3] if found[name] is None and len(weights)]:
        filled = (f"{name} as {_DEFAULTS.get(name, 'the weight')}" for name in missing)
        logger.warning("TNTP needs fields that the input lacks, so it gets %s", ", ".join(filled))
    columns = {name: np.broadcast_to(_DEFAULTS.get(name, weights), len(weights)) for name in LINK_FIELDS}
    columns |= {name: np.where(np.isnan(own), columns[name], own) for name, own in found.items() if own is not None}
    cost = columns["free_flow_time"] + tags.get("DISTANCE FACTOR", 0) * columns["length"]
    choices = {"": cost + tags.get("TOLL FACTOR", 0) * columns["toll"], **columns}
    same = next((name for name, own in choices.items() if np.allclose(own, weights, rtol=1e-12, atol=0)), None)
    if same is None:
        logger.warning("TNTP has no field for these weights, so they are written in place of the lengths")
        same, columns["length"] = "length", weights
    return np.column_stack(list(columns.values())).tolist(), tags | ({"WEIGHT": same} if same else {})


def _numbering(network: Network, zones: Zones, linked: list[int]) -> tuple[dict[int, int], int]:
    """A number for each node, and that of the last zone. Nodes that no route passes come first, then other zones.

    Zones keep their numbers where that order allows, and so do the other nodes.
    """
    first = sorted(zones.closed | zones.of_input.keys())
    names = dict(zip(first, map(str, network.vertex_names(np.array(first, np.int64))), strict=True)) | zones.of_input
    numbers = _own_numbers(names, 0, len(names))
    if numbers is None or max(map(numbers.__getitem__, zones.closed), default=0) > min(
        (number for node, number in numbers.items() if node not in zones.closed), default=np.inf
    ):
        numbers = dict(zip(sorted(first, key=lambda node: node not in zones.closed), itertools.count(1)))
    sites = [node for node in zones.of_sites if node not in numbers]
    if sorted(zones.of_sites[node] for node in sites) == sorted(str(len(numbers) + 1 + at) for at in range(len(sites))):
        sites.sort(key=lambda node: int(zones.of_sites[node]))
    numbers |= zip(sites, itertools.count(1 + max(numbers.values(), default=0)))
    zone_count, last = (
        max((numbers[node] for node in (*zones.of_input, *zones.of_sites)), default=0),
        max([0, *numbers.values()]),
    )
    # Published files list nodes that no link uses too, so those of a model keep their place.
    rest = [node for node in (np.unique(zones.node).tolist() if zones.of_input else linked) if node not in numbers]
    others = dict(zip(rest, map(str, network.vertex_names(np.array(rest, np.int64))), strict=True))
    kept = _own_numbers(others, last, len(numbers) + len(rest))
    numbers |= kept or dict(zip((node for node in linked if node not in numbers), itertools.count(last + 1)))
    if any(str(numbers[node]) != name for node, name in (names | zones.of_sites).items()):
        logger.warning("TNTP numbers its zones from 1, so they are renumbered: the _members.csv file has the old nodes")
    return numbers, zone_count


def _own_numbers(names: dict[int, str], after: int, count: int) -> dict[int, int] | None:
    numbers = {node: int(name) for node, name in names.items() if name.isdecimal()}
    most = _MOST_NUMBERS_PER_NODE * max(count, 1000)
    fit = len(set(numbers.values())) == len(names) and all(after < number <= most for number in numbers.values())
    return numbers if fit else None


def _trip_lines(trips: list[tuple[int, int, float]], zone_count: int) -> list[str]:
    lines = [*_metadata({"NUMBER OF ZONES": zone_count, "TOTAL OD FLOW": sum(trip[2] for trip in trips)}), ""]
    for origin, own in itertools.groupby(trips, lambda trip: trip[0]):
        entries = [f"{destination:5} : {flow!r};" for _, destination, flow in own]
        lines += ["", f"Origin {origin}"]
        lines += [" ".join(entries[at : at + _TRIPS_PER_LINE]) for at in range(0, len(entries), _TRIPS_PER_LINE)]
    return lines


def _metadata(tags: dict[str, Any]) -> list[str]:
    return [*(f"<{tag}> {value}" for tag, value in tags.items()), "<END OF METADATA>"]


def _row(*cells: Any) -> str:
    return "".join(f"\t{tidy(cell)}" for cell in cells) + "\t;"


def _write(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")
