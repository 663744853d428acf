"""Finding the centroids of a GMNS network, which the specification leaves to each model."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from spanwise import EdgeList, InputError, note
from spanwise.tables import Table

_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), 1) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "0.0"), 0
)
BLANK = -1


def texts(table: Table, role: str) -> list[str]:
    """An optional column, with all that GMNS counts as missing left empty, and ``7.0`` as ``7``."""
    cells = table.texts(role, blank="") if role in table else [""] * len(table)
    return ["" if cell.casefold() in ("nan", "null") else cell.removesuffix(".0") for cell in cells]


def truths(table: Table, role: str) -> np.ndarray:
    """An optional column as 1, 0 or `BLANK`."""
    cells = [cell.casefold() for cell in texts(table, role)]
    for row, cell in enumerate(cells):
        if cell and cell not in _TRUTHS:
            raise InputError(f"{table.place(row)}: {table.heading(role)!r} must be true, false or empty, not {cell!r}")
    return np.array([_TRUTHS.get(cell, BLANK) for cell in cells], np.int64)


def find_zones(nodes: Table, arcs: EdgeList, demanded: Callable[[], Iterable[str]]) -> tuple[dict[int, str], list[int]]:
    """The zone of each centroid, and the centroids that no route passes. Row ``i`` of ``nodes`` is vertex ``i``."""
    ids, labels, passes = texts(nodes, "node"), texts(nodes, "zone"), truths(nodes, "pass_through")
    is_centroid = np.array(["centroid" in kind.casefold() for kind in texts(nodes, "node_type")], bool)
    is_centroid |= truths(nodes, "is_centroid") == 1
    if marked := np.flatnonzero(is_centroid | (passes != BLANK)).tolist():
        rows: dict[str, int] = {}
        for row in marked:
            if rows.setdefault(zone := labels[row] or ids[row], row) != row:
                note("zones", f"zone {zone} has several centroids, and its trips use node {ids[rows[zone]]}", warn=True)
        note("zones", f"the {len(rows):,} nodes that are marked as centroids")
        return {row: zone for zone, row in rows.items()}, [row for row in marked if passes[row] != 1]
    members: dict[str, list[int]] = {}
    for row, zone in enumerate(labels):
        members.setdefault(zone, []).append(row)
    members.pop("", None)
    if len(members.get("0", ())) > 1:  # Many tools write 0 for no zone.
        del members["0"]
    row_of = {node: row for row, node in enumerate(ids)}
    if 2 * sum(zone in row_of and labels[row_of[zone]] == zone for zone in members) > len(members):
        # External stations are in the demand, though in no zone's area.
        rows = {zone: row_of[zone] for zone in (*members, *demanded()) if zone in row_of}
        rule = "nodes that have a zone's number"
    else:
        rows, rule = {}, "nodes that are alone in their zone"
    taken = set(rows.values())
    rows |= {
        zone: own[0] for zone, own in members.items() if zone not in rows and len(own) == 1 and own[0] not in taken
    }
    closed = sorted(rows.values())
    if closed and _needs_passing(arcs, closed):
        note(
            "zones", "no node is marked as a centroid and some zones lie behind others, so routes pass them", warn=True
        )
        closed = []
    elif closed:
        note("zones", f"no node is marked as a centroid, so the {len(closed):,} {rule} are taken as such")
    taken = set(rows.values())
    areas = {zone: free for zone, own in members.items() if zone not in rows and (free := sorted(set(own) - taken))}
    if areas:
        note(
            "zones",
            f"{len(areas):,} zones have several nodes and no centroid, so their trips use the middlemost: to choose, "
            "give a node the node_type centroid",
            warn=True,
        )
    rows |= {zone: _middlemost(arcs, own) for zone, own in areas.items()}
    return dict(sorted((row, zone) for zone, row in rows.items())), closed


def _needs_passing(arcs: EdgeList, centroids: list[int]) -> bool:
    """Whether some centroids that the network joins would have no street in common, as where zones are junctions."""
    ends = np.column_stack(arcs.ends(arcs.edges()))
    is_closed, whole = np.isin(ends, centroids), arcs.components()
    streets = EdgeList(*ends[~is_closed.any(axis=1)].T, vertex_count=arcs.vertex_count).components()
    reached: dict[int, set[int]] = {vertex: set() for vertex in ends[is_closed].tolist()}
    for pair, closed in zip(ends.tolist(), is_closed.tolist(), strict=True):
        if closed[0] != closed[1]:
            reached[pair[closed[1]]].add(streets[pair[closed[0]]])
    common: dict[int, set[int]] = {}
    for centroid, pieces in reached.items():
        common[whole[centroid]] = common.get(whole[centroid], pieces) & pieces
    return not all(common.values())


def _middlemost(arcs: EdgeList, rows: list[int]) -> int:
    if not arcs.has_coordinates:
        return rows[0]
    points = arcs.coordinates(np.array(rows))
    return rows[int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
