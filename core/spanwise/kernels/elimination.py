"""Distances between many cells of a raster without a search from each: nested dissection, with minimum and plus in
place of plus and times.

A box of cells is summed up by the distances, through the box, between the cells around it and the sites inside it.
Two boxes and the line between them give the summary of a larger one. That is dense arithmetic, which a processor
does many times faster than it searches, and its cost hardly depends on the number of sites.
"""

from typing import NamedTuple

import numpy as np

from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import Lattice, arc, arc_slots

Box = tuple[int, int, int, int]  # top, bottom, left, right; bottom and right are exclusive

_LEAF_CELLS = 16
_PANEL = 32  # Pivots applied in one pass over a matrix: their rows should stay in the cache.


class Summary(NamedTuple):
    """Distances in the upper triangle of a matrix. A node is a cell, or a site numbered on from the last cell."""

    nodes: np.ndarray
    distances: np.ndarray


@kernel
def halves(box: Box) -> tuple[Box, Box, Box]:
    """Two boxes, and the line of cells that parts them."""
    top, bottom, left, right = box
    if bottom - top > right - left:
        middle = (top + bottom) // 2
        return (top, middle, left, right), (middle + 1, bottom, left, right), (middle, middle + 1, left, right)
    middle = (left + right) // 2
    return (top, bottom, left, middle), (top, bottom, middle + 1, right), (top, bottom, middle, middle + 1)


@kernel
def summarise(graph: Lattice, site_at: np.ndarray, position: np.ndarray, whole: Box) -> Summary:
    """Sum up a box. ``site_at`` has each cell's site or -1, and ``position`` is room for a number for each node."""
    nothing = Summary(np.zeros(0, np.int64), np.zeros((0, 0)))
    pending, done = [(whole, False)], [nothing]
    while pending:
        box, halves_done = pending.pop()
        first, second, line = halves(box)
        if halves_done:
            done.append(join(graph, site_at, position, box, line, done.pop(), done.pop()))
        elif (box[1] - box[0]) * (box[3] - box[2]) <= _LEAF_CELLS:
            done.append(join(graph, site_at, position, box, box, nothing, nothing))
        else:
            pending.extend([(box, True), (first, False), (second, False)])
    return done[-1]


@kernel
def join(
    graph: Lattice, site_at: np.ndarray, position: np.ndarray, box: Box, line: Box, one: Summary, other: Summary
) -> Summary:
    """The summary of a box from those of two parts, and the ``line`` of cells that neither covers."""
    pivots = (line[1] - line[0]) * (line[3] - line[2])
    nodes = _list_nodes(graph, site_at, position, box, line, one, other)
    count = len(nodes)
    for index in range(count):
        position[nodes[index]] = index
    matrix = np.full((count, count), np.inf)
    _take_in(matrix, position, one)
    _take_in(matrix, position, other)
    for pivot in range(pivots):
        cell = nodes[pivot]
        if site_at[cell] >= 0:
            matrix[pivot, position[len(site_at) + site_at[cell]]] = 0.0
        first, stop = arc_slots(graph, cell)
        for slot in range(first, stop):
            head, weight, _ = arc(graph, cell, slot)
            column = position[head]  # Left over from another box unless the node there is this one.
            if pivot < column < count and nodes[column] == head:
                matrix[pivot, column] = min(matrix[pivot, column], weight)
    _eliminate(matrix, pivots)
    return Summary(nodes[pivots:], matrix[pivots:, pivots:].copy())


@kernel
def _list_nodes(
    graph: Lattice, site_at: np.ndarray, position: np.ndarray, box: Box, line: Box, one: Summary, other: Summary
) -> np.ndarray:
    """The cells of the line, then the passable cells around the box, then the sites inside it."""
    top, bottom, left, right = box
    cells, width = len(site_at), graph.width
    nodes = [row * width + column for row in range(line[0], line[1]) for column in range(line[2], line[3])]
    sites = [cells + site_at[cell] for cell in nodes if site_at[cell] >= 0]  # A region is the site of many cells.
    for row in range(max(top - 1, 0), min(bottom + 1, cells // width)):
        for column in range(left - 1, right + 1, right - left + 1 if top <= row < bottom else 1):
            if 0 <= column < width and graph.allowed[row * width + column]:
                nodes.append(row * width + column)
    for part in (one, other):
        sites.extend([node for node in part.nodes if node >= cells])
    for site in sites:
        position[site] = -1
    for site in sites:
        if position[site] < 0:
            position[site] = len(nodes)
            nodes.append(site)
    return np.array(nodes)


@kernel(allocates=False)
def _take_in(matrix: np.ndarray, position: np.ndarray, part: Summary) -> None:
    for row in range(len(part.nodes)):
        here = np.uint32(position[part.nodes[row]])
        for column in range(row + 1, len(part.nodes)):
            there = np.uint32(position[np.uint64(part.nodes[np.uint64(column)])])
            low, high = min(here, there), max(here, there)
            matrix[low, high] = min(matrix[low, high], part.distances[row, np.uint64(column)])


@kernel(allocates=False)
def _eliminate(matrix: np.ndarray, pivots: int) -> None:
    """Let the paths between later nodes pass through each of the first ``pivots``."""
    for start in range(0, pivots, _PANEL):
        for row in range(start + 1, len(matrix) - 1):
            last = min(start + _PANEL, pivots, row) - 1
            for pivot in range(start, last + 1, 4):
                _shorten(matrix, row, pivot, min(pivot + 1, last), min(pivot + 2, last), min(pivot + 3, last))


@kernel
def pass_through(table: np.ndarray, pivots: np.ndarray) -> None:
    """Let the paths of a full table of distances pass through some of its nodes."""
    for pivot in pivots:
        onward = table[pivot].copy()
        for row in table:
            to_pivot = row[pivot]
            for column in range(np.uint64(len(row))):
                row[column] = _least(to_pivot + onward[column], row[column])


@kernel(allocates=False, inline=True)
def _shorten(matrix: np.ndarray, row: int, a: int, b: int, c: int, d: int) -> None:
    """Offer a row the paths through four pivots at once, which saves loading and storing it for each."""
    to_a, to_b, to_c, to_d = matrix[a, row], matrix[b, row], matrix[c, row], matrix[d, row]
    if min(to_a, to_b, to_c, to_d) < np.inf:
        for column in range(np.uint64(row + 1), np.uint64(len(matrix))):
            matrix[row, column] = _least(
                _least(_least(to_a + matrix[a, column], to_b + matrix[b, column]), matrix[row, column]),
                _least(to_c + matrix[c, column], to_d + matrix[d, column]),
            )


@kernel(allocates=False, inline=True)
def _least(one: float, other: float) -> float:
    """Unlike `min`, this compiles to a single vector instruction."""
    return one if one < other else other
