"""The key under a map."""

from __future__ import annotations

from typing import Any

from matplotlib.lines import Line2D

from spanwise.tables import for_people
from spanwise_plugins.formats.map_style import LoadScale

_MOST_COLUMNS = 9


def load_key(scale: LoadScale, colour: str = "#666666") -> list[Any]:
    """Grey, where colour has a meaning of its own."""
    samples = scale.samples()
    return [Line2D([], [], linewidth=0, label=f"{scale.title}:")] + [
        Line2D([], [], color=colour, linewidth=width, solid_capstyle="butt", label=for_people(load))
        for load, width in zip(samples, scale.widths(samples), strict=True)
    ]


def draw_key(axes: Any, entries: list[Any]) -> None:
    """It belongs to the figure, as a tall map is narrower than its key."""
    if entries:
        columns = min(len(entries), _MOST_COLUMNS)
        by_column = [entry for column in range(columns) for entry in entries[column::columns]]  # So it reads by row.
        axes.figure.legend(
            handles=by_column, loc="outside lower center", ncols=columns, fontsize=8, frameon=False,
            columnspacing=1.2, handlelength=1.6, handletextpad=0.5,
        )  # fmt: skip
