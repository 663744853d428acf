"""Adjacency matrices in Matrix Market's formats."""

from __future__ import annotations

import re
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import InputError, Problem, note
from spanwise_plugins.formats.graphs.dimacs import ArcListReader, network_of_arcs
from spanwise_plugins.formats.graphs.tagged_lines import TaggedLines, plain_numbers
from spanwise_plugins.formats.graphs.vertex_table import with_coordinates

_BANNER = re.compile(
    r"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|complex|pattern)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)\s",
    re.IGNORECASE,
)
_AS_PATTERN = "give weights of at least 0, or count every entry as 1 with `unweighted=True`"
_SIZES = re.compile(r"\s*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?[ \t]*(?=\n|$)")


@attrs.frozen
class MatrixMarketReader(ArcListReader):
    """An adjacency matrix. Every entry is an edge, and vertices count from 1."""

    name: ClassVar[str] = "matrix-market"
    extensions: ClassVar[tuple[str, ...]] = (".mtx",)

    @staticmethod
    def recognises(head: bytes) -> bool:
        return head.lstrip().lower().startswith((b"%%matrixmarket", b"%matrixmarket"))

    def read(self, path: Path) -> Problem:
        file = TaggedLines(path)
        if (banner := _BANNER.match(file.text)) is None:
            raise InputError("expected a first line such as %%MatrixMarket matrix coordinate real general")
        layout, field, symmetry = map(str.lower, banner.groups())
        note("matrix", f"{layout} {field} {symmetry}")
        file.text = re.sub(r"%.*", "", file.text)
        sizes = _SIZES.match(file.text)
        if sizes is None or (sizes[3] is None) != (layout == "array"):
            raise InputError(
                "expected the numbers of rows, of columns and, unless an array, of entries below the comments"
            )
        if int(sizes[1]) != int(sizes[2]):
            raise InputError(f"an adjacency matrix must be square, but this is {sizes[1]} by {sizes[2]}")
        if symmetry == "skew-symmetric" and not self.unweighted:
            raise InputError(f"half the entries of a skew-symmetric matrix are negative: {_AS_PATTERN}")
        size, values = file.plausible(int(sizes[1])), {"pattern": 0, "complex": 2}.get(field, 1)
        file.text = "\n" * file.text.count("\n", 0, sizes.end()) + file.text[sizes.end() :]
        if layout == "array":
            entries = _array_entries(file.text, size, max(values, 1), symmetry)
        else:
            entries = file.rows("", 2 + values, size=size, vertex_columns=2, promised=int(sizes[3]))
        arcs = self._arcs(entries, size)
        if symmetry != "general":
            arcs = _mirrored(arcs, size)
        return with_coordinates(network_of_arcs(arcs, size, self.directed), self.coordinates, self.crs)

    def _arcs(self, entries: np.ndarray, size: int) -> np.ndarray:
        """A row, a column and a weight for each place that has any entry."""
        _, firsts, place = np.unique(_places(entries, size), return_index=True, return_inverse=True)
        order, is_pattern = np.argsort(firsts), self.unweighted or entries.shape[1] == 2
        if repeated := len(entries) - len(firsts):
            fate = "count once" if is_pattern else "are summed, as SciPy does: for parallel edges, use an edge table"
            note("duplicates", f"{repeated:,} duplicate entries {fate}", warn=not is_pattern)
        if is_pattern:
            note("weights", "every edge counts as 1")
            return np.column_stack([entries[firsts[order], :2], np.ones(len(firsts))])
        if entries[:, 3:].any():
            raise InputError(f"complex entries are no weights: {_AS_PATTERN}")
        arcs = np.column_stack([entries[firsts, :2], np.bincount(place, entries[:, 2])])[order]
        for row, column, weight in arcs[arcs[:, 2] < 0][:1]:
            raise InputError(f"row {row:.0f}, column {column:.0f} has the negative weight {weight:g}: {_AS_PATTERN}")
        if zeros := np.count_nonzero(arcs[:, 2] == 0):
            note("zeros", f"{zeros:,} listed zeros are edges that cost nothing")
        return arcs


def _places(entries: np.ndarray, size: int) -> np.ndarray:
    return entries[:, 0].astype(np.int64) * size + entries[:, 1].astype(np.int64)


def _mirrored(arcs: np.ndarray, size: int) -> np.ndarray:
    mirrors = arcs[arcs[:, 0] != arcs[:, 1]][:, [1, 0, 2]]
    both = np.concatenate([arcs, mirrors])
    if not np.isin(_places(mirrors, size), _places(arcs, size)).any():
        return both
    note("duplicates", "it is symmetric but lists both triangles: two equal entries are one edge", warn=True)
    return np.unique(both, axis=0)


def _array_entries(text: str, size: int, values: int, symmetry: str) -> np.ndarray:
    """An array runs down its columns, and if it has a symmetry, only through the lower triangle."""
    skipped = int(symmetry == "skew-symmetric")
    count = size * size if symmetry == "general" else (size - skipped) * (size - skipped + 1) // 2
    try:
        numbers = np.array(plain_numbers(text).split(), np.float64)
    except ValueError as error:
        raise InputError(f"the array holds something that is not a number: {error}") from None
    if len(numbers) != count * values:
        raise InputError(
            f"the array needs {count * values:,} numbers but has {len(numbers):,}: it is cut short or too long"
        )
    columns, rows = np.divmod(np.arange(count), size) if symmetry == "general" else np.triu_indices(size, skipped)
    table = numbers.reshape(count, values)
    note("zeros", "in an array, 0, inf and nan mean no edge")
    return np.column_stack([rows + 1, columns + 1, table])[table.any(axis=1) & np.isfinite(table).all(axis=1)]
