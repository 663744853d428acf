"""Excel workbooks, as the text that the table reader takes."""

from __future__ import annotations

import warnings
import zipfile
from pathlib import Path

from spanwise._support.errors import InputError
from spanwise._support.extras import require
from spanwise._support.memory import require_memory


def read_sheets(path: Path) -> list[list[list[str]]]:
    """The cells of each sheet. A formula gives the value that was saved with it."""
    openpyxl = require("openpyxl", "Reading an Excel workbook")
    try:
        with zipfile.ZipFile(path) as archive:
            require_memory(6 * sum(member.file_size for member in archive.infolist()), f"{path}: unpacking it")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and other things that are not read.
            sheets = []
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets:
                sheet.reset_dimensions()  # The size that a sheet declares may be far from true.
                sheets.append(
                    [["" if cell is None else str(cell) for cell in row] for row in sheet.iter_rows(values_only=True)]
                )
            return sheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its ZIP and XML parsers raise.
        raise InputError(f"{path}: this is not a whole .xlsx workbook ({error})") from error
