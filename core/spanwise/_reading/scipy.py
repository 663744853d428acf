"""SciPy sparse matrices as networks."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._support.errors import InputError
from spanwise._support.notes import note


def to_network(matrix: Any, directed: bool | None, coordinates: Any) -> EdgeList:
    """Every stored entry is an edge, an explicit zero too, as in `scipy.sparse.csgraph`.

    Unless ``directed`` says, a symmetric matrix is undirected and any other directed. Read as undirected,
    two entries that mirror each other are one edge. Edges are named ``(row, column)``.
    """
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    listed = entries.nnz
    entries.sum_duplicates()
    if entries.nnz < listed:
        note("duplicates", f"{listed - entries.nnz:,} repeated entries are summed, as SciPy does")
    if entries.dtype.kind == "c" and entries.data.imag.any():
        raise InputError("the matrix has complex entries, which are no weights: pass its abs() or its real part")
    if zeros := np.count_nonzero(entries.data == 0):
        note("zeros", f"{zeros:,} stored zeros are edges that cost nothing; eliminate_zeros() removes them")
    size = matrix.shape[0]
    order = np.lexsort((entries.col, entries.row))
    rows, columns, weights = (
        entries.row[order].astype(np.int64),
        entries.col[order].astype(np.int64),
        entries.data[order].real,
    )
    keys, mirror_keys = rows * size + columns, columns * size + rows
    mirror = np.searchsorted(keys, mirror_keys).clip(max=len(keys) - 1)
    mirrored = (keys[mirror] == mirror_keys) & (weights[mirror] == weights)
    if directed is None:
        directed = not mirrored.all()
        note("direction", "directed, as it is not symmetric" if directed else "undirected, as it is symmetric")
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
