"""Files whose lines are a tag and some numbers, as in STP and DIMACS."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from spanwise import InputError
from spanwise.tables import read_text

_MOST_UNLISTED_VERTICES = 1_000_000


class TaggedLines:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, "\n" + read_text(path)

    def drop_sections_but(self, *names: str) -> None:
        """Blank out the other sections of an STP file, whose lines may look like anything."""
        other = rf"\n[ \t]*SECTION[ \t]+(?!{'|'.join(names)})\w.*?\n[ \t]*END\b"
        self.text = re.sub(other, lambda match: "\n" * match[0].count("\n"), self.text, flags=re.IGNORECASE | re.DOTALL)

    def count(self, tag: str) -> int | None:
        """The whole number that follows a tag, if there is such a line."""
        match = re.search(rf"\n[ \t]*{tag}[ \t]+(\d{{1,18}})\b", self.text, re.IGNORECASE)
        return None if match is None else int(match[1])

    def vertex_count(self, tag: str) -> int:
        size = self.count(tag)
        if size is None:
            raise InputError(f"{self.path}: no line gives the number of vertices")
        return self.plausible(size)

    def plausible(self, size: int) -> int:
        if size > _MOST_UNLISTED_VERTICES + len(self.text):
            raise InputError(f"{self.path}: it claims {size:,} vertices, far more than a file of its size can describe")
        return size

    def edges(self, tag: str, size: int, promised: int | None) -> np.ndarray:
        """Rows of two vertices and a weight."""
        rows = self.rows(tag, 3, size=size, vertex_columns=2, promised=promised)
        for row in np.flatnonzero(rows[:, 2] < 0)[:1]:
            raise self._fault(tag, row, "has a negative weight: weights must be at least 0")
        return rows

    def rows(self, tag: str, width: int, *, size: int, vertex_columns: int, promised: int | None = None) -> np.ndarray:
        """The numbers on every line with a tag. The first columns are vertices, from 1 to ``size``."""
        lines = self._pattern(tag).findall(self.text)
        if promised is not None and promised != len(lines):
            raise InputError(
                f"{self.path}: the header promises {promised:,} lines{f' tagged {tag}' * bool(tag)} but "
                f"{len(lines):,} follow: the file is cut short or the header is wrong"
            )
        try:
            rows = np.loadtxt(lines, comments=None, ndmin=2) if lines else np.zeros((0, width))
        except ValueError:
            rows = None
        if rows is None or rows.shape != (len(lines), width) or not np.isfinite(rows).all():
            row = next((row for row, line in enumerate(lines) if not _holds_numbers(line, width)), 0)
            raise self._fault(tag, row, f"should have {width} finite numbers")
        vertices = rows[:, :vertex_columns]
        for row in np.flatnonzero(((vertices < 1) | (vertices > size) | (vertices % 1 != 0)).any(axis=1))[:1]:
            raise self._fault(tag, row, f"names a vertex outside 1 to {size:,}")
        return rows

    def _pattern(self, tag: str) -> re.Pattern[str]:
        return re.compile(rf"\n[ \t]*{tag}[ \t]+(\S[^\n]*)" if tag else r"\n[ \t]*(\S[^\n]*)", re.IGNORECASE)

    def _fault(self, tag: str, row: int, cause: str) -> InputError:
        match = list(self._pattern(tag).finditer(self.text))[row]
        line = self.text.count("\n", 0, match.end())
        return InputError(f"{self.path}, line {line}: {match[0].strip()[:60]!r} {cause}")


def _holds_numbers(line: str, width: int) -> bool:
    try:
        return len(line.split()) == width and bool(np.isfinite([float(word) for word in line.split()]).all())
    except ValueError:
        return False
