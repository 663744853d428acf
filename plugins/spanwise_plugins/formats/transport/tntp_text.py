"""The text of TNTP files: metadata, then rows of links, nodes or trips."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from spanwise import InputError, note
from spanwise.tables import for_people, read_text

LINK_FIELDS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_TAG = re.compile(r"\s*<([^<>]+)>([^~]*)")
_ORIGIN = re.compile(r"origin\s*:?\s*(\d+)", re.IGNORECASE)
_ROUNDING = 1e-3  # Published totals are those of the trips before they were rounded.


class TntpFile:
    """Its ``tags``, and the other ``lines`` with their numbers, without comments."""

    def __init__(self, path: Path) -> None:
        self.path, self.tags, self.lines = path, dict[str, str](), list[tuple[int, str]]()
        for number, line in enumerate(read_text(path).split("\n"), 1):
            if tag := _TAG.match(line):
                self.tags[" ".join(tag[1].upper().split())] = tag[2].strip()
            elif text := line.partition("~")[0].strip():
                self.lines.append((number, text))

    def number(self, tag: str, default: float = 0) -> float:
        try:
            value = float(self.tags.get(tag) or default)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise InputError(f"{self.path}: <{tag}> must be a number of at least 0, not {self.tags[tag]!r:.40}")
        return value

    def rows(self, fields: tuple[str, ...], needed: int, ids: int) -> tuple[np.ndarray, list[int]]:
        """Rows that start with ``ids`` node numbers, with NaN for fields that are left off; and their lines."""
        lines = [(number, cells) for number, text in self.lines if (cells := text.replace(";", " ").split())]
        if lines and not re.match(r"[-+.\d]", lines[0][1][0]):
            del lines[0]  # A header need not be marked as a comment.
        table = np.full((len(lines), len(fields)), np.nan)
        for row, (number, cells) in enumerate(lines):
            try:
                values = list(map(float, cells[: len(fields)]))
            except ValueError:
                values = []
            if len(values) < needed or not all(value % 1 == 0 <= value < 2**53 for value in values[:ids]):
                raise InputError(
                    f"{self.path}, line {number}: expected numbers for {', '.join(fields[:needed])}, "
                    f"not {' '.join(cells)!r:.100}"
                )
            table[row, : len(values)] = values
        if any(len(cells) > len(fields) for _, cells in lines):
            note("ignored", [f"the columns of {self.path.name} after {fields[-1]}"])
        return table, [number for number, _ in lines]

    def trips(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The origin, destination and flow of each entry above 0."""
        origin, rows = None, list[tuple[int, int, float]]()
        for number, line in self.lines:
            text = line
            if start := _ORIGIN.match(line):
                origin, text = int(start[1]), line[start.end() :]
            cells = text.replace(";", " ").replace(":", " ").split()
            try:
                entries = list(zip(map(int, cells[::2]), map(float, cells[1::2]), strict=True))
            except ValueError:
                entries = None
            if origin is None or entries is None or not all(0 <= flow < math.inf for _, flow in entries):
                raise InputError(
                    f"{self.path}, line {number}: expected 'Origin 1', and then entries such as '2 : 10.5;' with flows "
                    f"of at least 0, not {line!r:.80}"
                )
            rows += [(origin, destination, flow) for destination, flow in entries if flow]
        if not rows:
            raise InputError(f"{self.path}: this file has no trips")
        origins, destinations, flows = np.array(rows).T
        total = self.number("TOTAL OD FLOW", flows.sum())
        if not math.isclose(total, flows.sum(), rel_tol=_ROUNDING):
            sums = f"its trips add up to {for_people(flows.sum())}, but <TOTAL OD FLOW> is {for_people(total)}"
            note("demand", f"{sums}: check that the file is whole", warn=True)
        return origins.astype(np.int64), destinations.astype(np.int64), flows


def companion(path: Path, ending: str) -> Path:
    """The file such as ``x_trips.tntp`` that goes with ``x_net.tntp``."""
    return path.with_name(re.sub(r"(?i)([_.]net)?\.\w+(\.gz|\.xz|\.bz2)?$", "", path.name) + ending)


def find_companion(path: Path, *endings: str) -> Path | None:
    """The same in any case, and compressed or not, if it exists."""
    wanted = [companion(path, ending).name.casefold() for ending in endings]
    files = (file for file in sorted(path.parent.iterdir()) if file.is_file())
    return next((file for file in files if re.sub(r"\.(gz|xz|bz2)$", "", file.name.casefold()) in wanted), None)
