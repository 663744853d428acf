"""The one reader of delimited tables."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spanwise._reading.numbers import NumberError, parse_numbers
from spanwise._reading.text import as_text, read_bytes, read_head
from spanwise._reading.workbook import read_sheets
from spanwise._support.errors import InputError

Columns = Mapping[str, Sequence[str]]
Needs = Sequence[Sequence[str]]

_DELIMITERS = (",", ";", "\t", "|", " ")
# The headings under which a table may say where something is.
PLACE_COLUMNS: Columns = {
    "vertex": ("vertex", "vertexid", "node", "nodeid", "terminal", "cell", "cellid", "osmid"),
    "x": ("x", "easting", "east", "xcoord", "xcoordinate", "pointx"),
    "y": ("y", "northing", "north", "ycoord", "ycoordinate", "pointy"),
    "z": ("z",),
    "lon": ("lon", "long", "lng", "longitude", "xlon"),
    "lat": ("lat", "latitude", "ylat"),
}
_HEADER_SEARCH_ROWS = 30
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
            values[filled] = parse_numbers(list(filter(None, cells)), self._delimiter)
        except NumberError as error:
            row, heading = int(filled[error.index]), self.header[self._positions[column]]
            subject = f" ({about(row)})" if about else ""
            raise InputError(f"{self.place(row)}, column {heading!r}{subject}: {error}") from None
        return values

    def others(self) -> dict[str, Any]:
        """The columns that were not asked for.

        Returns
        -------
        dict
            By heading: as numbers where all are, and otherwise as text.
        """
        columns: dict[str, Any] = {}
        for position, heading in enumerate(self.header):
            if heading and position not in self._positions.values():
                cells = [row[position].strip() for row in self._rows]
                try:
                    is_code = any(re.match(r"0\d", cell) for cell in cells)
                    columns[heading] = cells if is_code else parse_numbers(cells, self._delimiter)
                except NumberError:
                    columns[heading] = cells
        return columns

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


def read_table(path: Path, columns: Columns, needs: Needs, headless: Needs = ()) -> Table:
    """Read a table of text or a workbook.

    The delimiter is whichever yields a header that will do. Lines above that and blank lines are skipped.

    Parameters
    ----------
    path : Path
        The file.
    columns : mapping
        For each role, the headings that it may have, the preferred one first. Case, punctuation and a unit in brackets
        are ignored.
    needs : sequence of sequence of str
        Sets of roles, of which the header must have at least one whole.
    headless : sequence of sequence of str
        Layouts for a file that has only numbers, and comments after ``#`` or ``%``. That with as many roles as the file
        has columns is taken.

    Returns
    -------
    Table
        The rows.

    Raises
    ------
    InputError
        If there is no such header, or a row does not fit it.
    """
    if read_head(path).startswith(b"PK\x03\x04"):
        return _read_workbook(path, columns, needs)
    text = as_text(read_bytes(path), path, has_names=True)
    if headless and (table := _read_headless(path, text, headless)) is not None:
        return table
    for delimiter in _DELIMITERS:
        records = _records(path, text, delimiter)
        if (found := _find_header(records, columns, needs)) is not None:
            return _fill(path, *found, records, delimiter)
    first = next((line for line in text[:4096].splitlines() if line.strip()), None)
    seen = "the file is empty" if first is None else f"its first line is {first[:80]!r}"
    raise _no_header(path, needs, seen)


def _read_workbook(path: Path, columns: Columns, needs: Needs) -> Table:
    """The first sheet that has such a header."""
    for sheet in read_sheets(path):
        width = max(map(len, sheet), default=0)
        records = ((line, _fit(row, width, "")) for line, row in enumerate(sheet, 1) if "".join(row).strip())
        if (found := _find_header(records, columns, needs)) is not None:
            return _fill(path, *found, records, ",")
    raise _no_header(path, needs, "no sheet has one")


def _no_header(path: Path, needs: Needs, seen: str) -> InputError:
    wanted = ", or ".join(" and ".join(need) for need in needs)
    return InputError(f"{path}: expected a header with the columns {wanted}, but {seen}")


def _read_headless(path: Path, text: str, layouts: Needs) -> Table | None:
    if min(map(len, layouts)) > 1:  # A lone number above the rows is a count or a code.
        text = re.sub(r"\A(\s*)-?\d+[ \t]*(?=\n)", r"\1", text)
    first = re.search(r"^[ \t]*[^#%\s].*", text, re.MULTILINE)
    if first is None or re.search(r"[^-+.,;|\d\seE]", first[0]) or not re.search(r"\d", first[0]):
        return None
    delimiter = next((mark for mark in ";|" if mark in first[0]), "," if re.match(r"\s*[^\s,]+\s*,", first[0]) else " ")
    text = re.sub(r"^[ \t]*[#%].*|[ \t]+$", "", text, flags=re.MULTILINE).replace("\t", " ")
    width = len(next(_records(path, text, delimiter), (0, []))[1])
    for layout in layouts:
        if len(layout) == width:
            positions = {column: index for index, column in enumerate(layout)}
            return _fill(path, list(layout), positions, _records(path, text, delimiter), delimiter)
    return None


def _fill(
    path: Path, header: list[str], positions: dict[str, int], records: Iterator[tuple[int, list[str]]], delimiter: str
) -> Table:
    for position in positions.values():
        if header.count(header[position]) > 1:
            raise InputError(f"{path}: two columns are headed {header[position].strip()!r}: rename one")
    rows: list[list[str]] = []
    lines = []
    for line, row in records:
        if len(row) != len(header):
            row = _fit(row, len(header), f"{path}, line {line}")
        # A header may go on in a second row, and tables that were pasted together repeat it.
        if row != header and (rows or any(row[position].strip() for position in positions.values())):
            rows.append(row)
            lines.append(line)
    return Table(path, [heading.strip() for heading in header], positions, rows, lines, delimiter)


def _records(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line number."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()):
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}: check the quotation marks") from None


def _find_header(
    records: Iterator[tuple[int, list[str]]], columns: Columns, needs: Needs
) -> tuple[list[str], dict[str, int]] | None:
    try:
        for _, row in itertools.islice(records, _HEADER_SEARCH_ROWS):
            positions = _match(row, columns)
            if any(all(column in positions for column in need) for need in needs):
                return row, positions
    except InputError:  # Quoting that is wrong for this delimiter may be right for the next.
        pass
    return None


def _match(header: list[str], columns: Columns) -> dict[str, int]:
    """Where each recognised column is."""
    exact, loose = [cell.strip() for cell in header], [_simplified(cell) for cell in header]
    positions = {}
    for column, headings in columns.items():
        for heading in headings:
            if heading in exact or _simplified(heading) in loose:
                positions[column] = exact.index(heading) if heading in exact else loose.index(_simplified(heading))
                break
    return positions


def _simplified(heading: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]\s*$|[\s_.#-]", "", heading.casefold())


def _fit(row: list[str], width: int, place: str) -> list[str]:
    if "".join(row[width:]).strip():
        raise InputError(
            f"{place}: {len(row)} values under {width} headings: put quotation marks round a value that "
            "holds the delimiter, such as a decimal comma"
        )
    return row[:width] + [""] * (width - len(row))
