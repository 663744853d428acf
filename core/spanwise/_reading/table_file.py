"""The one reader of delimited tables and workbooks."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from spanwise._reading.headings import Columns, note_choice, positions_of, refuse_if_ambiguous
from spanwise._reading.table import Table
from spanwise._reading.text import as_text, read_bytes, read_head
from spanwise._reading.workbook import read_sheets
from spanwise._support.errors import InputError, prefixed
from spanwise._support.notes import about, note

Needs = Sequence[Sequence[str]]
Records = Iterator[tuple[int, list[str]]]  # Rows, each with its line number.

_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_SEARCH_ROWS = 30


def read_table(path: Path, columns: Columns, needs: Needs, headless: Needs = ()) -> Table:
    """Read a table of text or a workbook.

    The delimiter is whichever yields a header that will do. Lines above that and blank lines are skipped.

    Parameters
    ----------
    path : Path
        The file.
    columns : mapping
        For each role, the headings that it may have, the preferred one first. See `match_columns`.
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
    with about(path):
        file = TableFile(path)
        table = file.table(columns, needs, headless)
        if table is None:
            raise file.no_header(columns, needs)
        return table


class TableFile:
    """A file of text or a workbook, which may be searched for more than one kind of table."""

    def __init__(self, path: Path) -> None:
        self.path, is_workbook = path, read_head(path).startswith(b"PK\x03\x04")
        self._sheets = read_sheets(path) if is_workbook else None
        self._text = "" if is_workbook else as_text(read_bytes(path), path, has_names=True)

    def readings(self) -> Iterator[tuple[Records, str]]:
        """Each way to part it into rows of cells, with its delimiter."""
        if self._sheets is None:
            yield from ((_records(self.path, self._text, delimiter), delimiter) for delimiter in _DELIMITERS)
        for number, sheet in enumerate(self._sheets or (), 1):
            width, self._sheet = max(map(len, sheet), default=0), number
            yield ((line, _fit(row, width, "")) for line, row in enumerate(sheet, 1) if "".join(row).strip()), ","

    def table(self, columns: Columns, needs: Needs, headless: Needs = ()) -> Table | None:
        if headless and self._text and (table := _read_headless(self.path, self._text, headless)) is not None:
            note("columns", f"no header, so taken as {', '.join(table.header)}")
            return table
        for records, delimiter in self.readings():
            if (found := _find_header(records, columns, needs)) is not None:
                note_choice(*found, columns)
                if self._sheets and sum(map(bool, self._sheets)) > 1:
                    note("sheet", f"{self._sheet} of {len(self._sheets)}, the first with these columns")
                return _fill(self.path, *found, records, delimiter)
        return None

    def no_header(self, columns: Columns, needs: Needs) -> InputError:
        """Why there is no such table, and how to name the columns of the likeliest header."""
        header = max(
            (row for records, _ in self.readings() for _, row in first_rows(records)), key=_wordiness, default=[]
        )
        with prefixed(f"{self.path}: "):
            for need in needs:
                refuse_if_ambiguous(header, columns, need)
        wanted = ", or ".join(" and ".join(need) for need in needs)
        if _wordiness(header) < 2:
            first = next((line for line in self._text[:4096].splitlines() if line.strip()), None)
            seen = (
                "no sheet has one"
                if self._sheets
                else f"its first line is {first[:80]!r}"
                if first
                else "the file is empty"
            )
            return InputError(f"{self.path}: expected a header with the columns {wanted}, but {seen}")
        roles = max(needs, key=lambda need: (len(positions_of(header, columns).keys() & need), len(need) == 2))
        return InputError(
            f"{self.path}: expected a header with the columns {wanted}, but it has "
            f"{', '.join(filter(None, map(str.strip, header)))[:300]}: name each with "
            f"`column={dict.fromkeys(roles, 'HEADING')!r}`"
        )


def first_rows(records: Records) -> list[tuple[int, list[str]]]:
    """Those that a header could be among."""
    rows = []
    with suppress(InputError):  # Quoting that is wrong for this delimiter may be right for the next.
        for record in itertools.islice(records, _HEADER_SEARCH_ROWS):
            rows.append(record)
    return rows


def _wordiness(row: list[str]) -> int:
    return sum(bool(re.search(r"[^\W\d]", cell)) for cell in row)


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


def _fill(path: Path, header: list[str], positions: dict[str, int], records: Records, delimiter: str) -> Table:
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


def _records(path: Path, text: str, delimiter: str) -> Records:
    """The rows that hold anything, each with its line number."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if row and (row[0].strip() or "".join(row).strip()):
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}: check the quotation marks") from None


def _find_header(records: Records, columns: Columns, needs: Needs) -> tuple[list[str], dict[str, int]] | None:
    try:
        for _, row in itertools.islice(records, _HEADER_SEARCH_ROWS):
            positions = positions_of(row, columns)
            if any(all(column in positions for column in need) for need in needs):
                return row, positions
    except InputError:  # Quoting that is wrong for this delimiter may be right for the next.
        pass
    return None


def _fit(row: list[str], width: int, place: str) -> list[str]:
    if "".join(row[width:]).strip():
        raise InputError(
            f"{place}: {len(row)} values under {width} headings: put quotation marks round a value that "
            "holds the delimiter, such as a decimal comma"
        )
    return row[:width] + [""] * (width - len(row))
