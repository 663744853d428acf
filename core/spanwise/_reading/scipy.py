"""SciPy sparse matrices as networks."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._support.errors import InputError


def to_network(matrix: Any, directed: bool | None, coordinates: Any) -> EdgeList:
    """Every stored entry is an edge, an explicit zero too, as in `scipy.sparse.csgraph`.

    Unless ``directed`` says, a symmetric matrix is undirected and any other directed. Read as undirected,
    two entries that mirror each other are one edge. Edges are named ``(row, column)``.
    """
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    size = matrix.shape[0]
    order = np.lexsort((entries.col, entries.row))
    rows, columns, weights = (
        entries.row[order].astype(np.int64),
        entries.col[order].astype(np.int64),
        entries.data[order],
    )
    keys, mirror_keys = rows * size + columns, columns * size + rows
    mirror = np.searchsorted(keys, mirror_keys).clip(max=len(keys) - 1)
    mirrored = (keys[mirror] == mirror_keys) & (weights[mirror] == weights)
    directed = not mirrored.all() if directed is None else directed
    kept = np.ones(len(rows), bool) if directed else (rows <= columns) | ~mirrored
    rows, columns = rows[kept], columns[kept]
    return EdgeList(
        rows,
        columns,
        weights[kept],
        vertex_count=size,
        directed=directed,
        edge_names=np.rec.fromarrays([rows, columns]),
        coordinates=coordinates,
        origin=matrix,
    )
