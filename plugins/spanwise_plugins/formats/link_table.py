"""Links as CSV."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import attrs

from spanwise import Network, Result
from spanwise.tables import write_table


@attrs.frozen
class CsvWriter:
    """A table of source, target and weight."""

    name: ClassVar[str] = "csv"
    extensions: ClassVar[tuple[str, ...]] = (".csv",)

    def check(self, network: Network) -> None:
        """Any network will do."""

    def write(self, result: Result, path: Path) -> None:
        write_table(path, result.columns())
