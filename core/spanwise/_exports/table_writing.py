"""Writing CSV that is safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_table(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """Write UTF-8 CSV, with floats at full precision and None as an empty cell.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which `read_table` removes.

    Parameters
    ----------
    path : Path
        The file.
    columns : mapping of sequence
        The values under each heading.
    """
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_as_text(list(columns)))
        writer.writerows(zip(*map(_as_text, columns.values()), strict=True))


def _as_text(values: Sequence[Any]) -> list[Any]:
    return [
        f"'{value}" if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
        for value in values
    ]
