"""A table that has been read: its columns as text, names or numbers."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from spanwise._reading.degrees import parse_degrees
from spanwise._reading.numbers import NumberError, parse_numbers
from spanwise._support.errors import InputError

_FORMULA_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")


class Table:
    """Rows of text under recognised headings, as `read_table` gives them. Errors cite the file, line and column.

    Parameters
    ----------
    path : Path
        The file.
    header : list of str
        Its headings.
    positions : dict
        Where each recognised column is.
    rows : list of list of str
        The cells.
    lines : list of int
        The line of each row.
    delimiter : str
        What parted the cells, which tells the likely decimal mark.
    """

    def __init__(
        self,
        path: Path,
        header: list[str],
        positions: dict[str, int],
        rows: list[list[str]],
        lines: list[int],
        delimiter: str,
    ) -> None:
        self.path, self.header = path, header
        self._positions, self._rows, self._lines, self._delimiter = positions, rows, lines, delimiter

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self._positions

    def place(self, row: int) -> str:
        """Where a row is.

        Parameters
        ----------
        row : int
            Its position.

        Returns
        -------
        str
            The file and line, to start a message with.
        """
        return f"{self.path}, line {self._lines[row]}"

    def texts(self, column: str, blank: str | None = None) -> list[str]:
        """A column as text.

        Parameters
        ----------
        column : str
            Its role.
        blank : str, optional
            What stands in for an empty cell, which is otherwise an error.

        Returns
        -------
        list of str
            The cells, trimmed.
        """
        position = self._positions[column]
        cells = [row[position].strip() for row in self._rows]
        if not all(cells):
            if blank is None:
                raise InputError(f"{self.place(cells.index(''))}: the column {self.header[position]!r} is empty")
            cells = [cell or blank for cell in cells]
        return [_FORMULA_GUARD.sub("", cell) if cell.startswith("'") else cell for cell in cells]

    def names(self, *columns: str) -> list[np.ndarray] | list[list[str]]:
        """Columns of identifiers.

        Parameters
        ----------
        *columns : str
            Their roles.

        Returns
        -------
        list
            Each column: as integers if all are written like ``7`` or ``7.0``, and otherwise as text, as ``007`` is.
        """
        texts = [self.texts(column) for column in columns]
        whole = [[cell.removesuffix(".0") for cell in cells] for cells in texts]
        try:
            numbers = [list(map(int, cells)) for cells in whole]
            if [list(map(str, values)) for values in numbers] == whole:
                return [np.array(values, np.int64) for values in numbers]
        except (ValueError, OverflowError):
            pass
        return texts

    def numbers(self, column: str, blank: float | None = None, about: Callable[[int], str] | None = None) -> np.ndarray:
        """A column as finite numbers.

        Parameters
        ----------
        column : str
            Its role.
        blank : float, optional
            What stands in for an empty cell, which is otherwise an error.
        about : callable, optional
            Says what a row stands for, should a message need it.

        Returns
        -------
        ndarray
            The numbers.
        """
        cells = self.texts(column, None if blank is None else "")
        filled = np.flatnonzero(list(map(bool, cells)))
        values = np.full(len(cells), blank or 0.0)
        try:
            values[filled] = self._parse(column, list(filter(None, cells)))
        except NumberError as error:
            row, heading = int(filled[error.index]), self.header[self._positions[column]]
            subject = f" ({about(row)})" if about else ""
            raise InputError(f"{self.place(row)}, column {heading!r}{subject}: {error}") from None
        return values

    def _parse(self, column: str, cells: list[str]) -> np.ndarray:
        if column in ("lon", "lat") and any(
            re.search(r"[°º˚NSWnsw:]|[Ee]$|^E|\d[ -]\d{1,2}\b", cell) for cell in cells
        ):
            return parse_degrees(cells, column)
        return parse_numbers(cells, self._delimiter)

    def others(self) -> dict[str, Any]:
        """The columns that were not asked for.

        Returns
        -------
        dict
            By heading: as numbers where all are, and otherwise as text.
        """
        taken = self._positions.values()
        return {heading: self._values(at) for at, heading in enumerate(self.header) if heading and at not in taken}

    def values(self, column: str) -> np.ndarray | list[str]:
        """A column of whatever it holds.

        Parameters
        ----------
        column : str
            Its role.

        Returns
        -------
        ndarray or list of str
            Numbers if all its cells are, and otherwise text.
        """
        return self._values(self._positions[column])

    def heading(self, column: str) -> str:
        """What the file calls a column.

        Parameters
        ----------
        column : str
            Its role.

        Returns
        -------
        str
            Its heading.
        """
        return self.header[self._positions[column]]

    def _values(self, position: int) -> np.ndarray | list[str]:
        cells = [row[position].strip() for row in self._rows]
        try:
            is_code = any(re.match(r"0\d|\d{16}", cell) for cell in cells)
            return cells if is_code else parse_numbers(cells, self._delimiter)
        except NumberError:
            return cells

    def points(self, *columns: str) -> np.ndarray:
        """Columns of numbers, side by side.

        Parameters
        ----------
        *columns : str
            Their roles.

        Returns
        -------
        ndarray
            A row for each of the table's.
        """
        return np.column_stack([self.numbers(column) for column in columns])
