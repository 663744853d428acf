"""Files whose lines are a tag and some numbers, as in STP and DIMACS."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from spanwise import InputError, note
from spanwise.tables import read_text

_MOST_UNLISTED_VERTICES = 1_000_000
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+]?\d)")


class TaggedLines:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, "\n" + read_text(path)

    def drop_sections_but(self, *names: str) -> list[str]:
        """Blank out the other sections of an STP file, whose lines may look like anything, and give their names."""
        dropped = []

        def blank(match: re.Match[str]) -> str:
            dropped.append(match[1].strip()[:40])
            return "\n" * match[0].count("\n")

        other = rf"\n[ \t]*SECTION[ \t]+(?!{'|'.join(names)})(\w[^\n]*+).*?\n[ \t]*END\b"
        self.text = re.sub(other, blank, self.text, flags=re.IGNORECASE | re.DOTALL)
        return dropped

    def warn_of_tags_but(self, *known: str) -> None:
        others = re.findall(rf"\n[ \t]*(?!(?:{'|'.join(known)})(?!\S))([^\s#%]\S{{0,19}})", self.text, re.IGNORECASE)
        if others:
            tags = ", ".join(list(dict.fromkeys(others))[:5])
            note(
                "lines",
                f"{len(others):,} lines that start with {tags} are not used, so what they ask is not met",
                warn=True,
            )

    def width(self, tag: str, otherwise: int) -> int:
        """How many numbers the first line with a tag has."""
        first = self._pattern(tag).search(self.text)
        return len(plain_numbers(first[1]).split()) if first else otherwise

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

    def edges(self, tag: str, size: int, promised: int | None, weights: int = 1) -> np.ndarray:
        """Rows of two vertices and so many weights; with none, a weight of 1."""
        rows = self.rows(tag, 2 + weights, size=size, vertex_columns=2, promised=promised)
        if not weights:
            return np.column_stack([rows, np.ones(len(rows))])
        for row in np.flatnonzero((rows[:, 2:] < 0).any(axis=1))[:1]:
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
        rows = _loaded(lines) if lines else np.zeros((0, width))
        if rows is None:
            lines = list(map(plain_numbers, lines))
            rows = _loaded(lines)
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


def plain_numbers(line: str) -> str:
    """Without a comment at its end, and with Fortran's ``1.0D+00`` as Python writes it."""
    return _FORTRAN_EXPONENT.sub("e", re.sub(r"(?<=.)[#%].*", "", line))


def _loaded(lines: list[str]) -> np.ndarray | None:
    try:
        return np.loadtxt(lines, comments=None, ndmin=2)
    except ValueError:
        return None


def _holds_numbers(line: str, width: int) -> bool:
    try:
        return len(line.split()) == width and bool(np.isfinite([float(word) for word in line.split()]).all())
    except ValueError:
        return False
