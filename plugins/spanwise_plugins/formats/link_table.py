"""Links as CSV."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import attrs

from spanwise import Network, Result
from spanwise.tables import write_table
from spanwise_plugins.formats.site_features import asks_for_drops, drop_columns


@attrs.frozen
class CsvWriter:
    """A table of source, target and weight; or of the drops, if named like ``plan.drops.csv``."""

    name: ClassVar[str] = "csv"
    extensions: ClassVar[tuple[str, ...]] = (".csv",)

    def check(self, network: Network) -> None:
        """Any network will do."""

    def write(self, result: Result, path: Path) -> None:
        write_table(path, drop_columns(result) if asks_for_drops(path) else result.columns())
