"""A table of trade-offs, as CSV or as a plot."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from spanwise._exports.table_writing import write_table
from spanwise._support.errors import InputError
from spanwise._support.extras import require

Rows = Sequence[Mapping[str, Any]]
_FRACTIONS = ("error", "overhead", "gap")


def check_curve_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".png", ".svg"):
        raise InputError(f"cannot write {path}: a table or curve is written as .csv, .png or .svg")
    if path.suffix.lower() != ".csv":
        require("matplotlib", "Plotting a curve")


def write_curve(rows: Rows, x: str, ys: Sequence[str], title: str, path: Path, mark: float | None = None) -> None:
    """Write all columns as CSV, or plot the columns ``ys`` against ``x`` with a line at ``mark``."""
    if path.suffix.lower() == ".csv":
        names = dict.fromkeys([name for row in rows for name in row] or [x, *ys])
        write_table(path, {name: [row.get(name) for row in rows] for name in names})
        return
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure(figsize=(1.5 + 5 * len(ys), 4.5), layout="constrained")
    for axes, y in zip(figure.subplots(1, len(ys), squeeze=False)[0], ys, strict=True):
        known = [row for row in rows if row.get(y) is not None]
        axes.plot([row[x] for row in known], [row[y] for row in known], marker="o", markersize=3.5, color="#0b4f9e")
        axes.set(xlabel=x.replace("_", " "), ylabel=y.replace("_", " "))
        axes.grid(alpha=0.3)
        if y.endswith(_FRACTIONS):
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        if mark is not None:
            axes.axvline(mark, color="#d7301f", linewidth=1, label="chosen")
            axes.legend(frameon=False)
    figure.suptitle(title, parse_math=False)
    save_figure(figure, path)


def save_figure(figure: Any, path: Path) -> None:
    """Save a figure so that the same figure gives the same bytes: with no date and no random ids.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        What to save.
    path : Path
        A ``.png`` or ``.svg`` file.
    """
    is_svg = path.suffix.lower() == ".svg"
    figure.savefig(path, dpi=150, metadata={"Date": None} if is_svg else None)
    if is_svg:
        text = path.read_text(encoding="utf-8")
        for number, name in enumerate(dict.fromkeys(re.findall(r'id="((?:p|m|image|C\d+_\d+_)[0-9a-f]{10})"', text))):
            text = text.replace(name, f"shape{number}")
        path.write_text(text, encoding="utf-8")
