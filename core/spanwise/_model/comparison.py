"""Results side by side."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from spanwise._exports.notebook import notebook_html
from spanwise._exports.reporting import REPORT_VERSION, VERDICTS
from spanwise._exports.writing import ComparisonOutputs
from spanwise._model.result import Result
from spanwise._support.plain import plain

if TYPE_CHECKING:
    from spanwise._plugins.registry import Registry

# The figures of the built-in evaluators that belong in a table. Any other evaluator gives all its numbers.
_HEADLINES: dict[str, dict[str, str]] = {
    "size": {"links": "links", "junctions": "junctions", "edges": "edges", "weight": "weight"},
    "stretch": {"worst": "worst_stretch", "mean": "mean_stretch"},
    "steiner-cost": {"overhead": "steiner_overhead"},
    "approximation-error": {"error": "error", "arc_density": "arc_density"},
    "cable-trench": {"cost": "cable_trench_cost"},
    "level-cost": {"cost": "level_cost"},
    "tree": {},
    "k-connectivity": {},
}
_QUALITIES = ("steiner_overhead", "error", "cable_trench_cost", "mean_stretch", "weight")


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """Results of one problem by label. ``varied`` is the parameter of a sweep."""

    results: Mapping[str, Result]
    varied: str | None = None

    def rows(self) -> list[dict[str, Any]]:
        """One row of figures for each result, all with the same columns."""
        rows = []
        for label, result in self.results.items():
            row: dict[str, Any] = (
                {"method": label} if self.varied is None else {self.varied: result.parameters[self.varied]}
            )
            for name, found in result.evaluations.items():
                numbers = {
                    key: f"{name}_{key}" for key, value in plain(found.figures).items() if type(value) in (int, float)
                }
                row |= {column: plain(found.figures.get(key)) for key, column in _HEADLINES.get(name, numbers).items()}
            verdict = VERDICTS[result.verified]
            rows.append(row | {"guarantee": verdict if result.guarantee else "none"})
        columns = sorted(dict.fromkeys(column for row in rows for column in row), key=lambda name: name == "guarantee")
        return [{column: row.get(column) for column in columns} for row in rows]

    def cells(self) -> list[list[str]]:
        """The table as text for people, headings first."""
        rows = self.rows()
        return [
            [name.replace("_", " ") for name in rows[0]],
            *([_shown(*cell) for cell in row.items()] for row in rows),
        ]

    def summary(self) -> str:
        cells = self.cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells)

    def curve_columns(self) -> list[str]:
        """What a sweep plots: the size, and the best measure of quality at hand."""
        row = self.rows()[0]
        return ["links", *[name for name in _QUALITIES if name in row][:1]]

    def report(self) -> dict[str, Any]:
        """Every result's report, as plain data."""
        reports = {label: result.report() for label, result in self.results.items()}
        return {"format": "spanwise-comparison", "version": REPORT_VERSION, "varied": self.varied, "results": reports}

    def write(self, *paths: str | Path, report: str | Path | None = None, registry: Registry | None = None) -> None:
        """Write the table (``.csv``), the maps or a sweep's curves (``.png``, ``.svg``), or a page (``.html``)."""
        ComparisonOutputs(paths, [report] if report else [], self.varied is not None, registry).write(self)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.results)}>"

    def _repr_html_(self) -> str:
        return notebook_html(self, list(self.results.values()))


def _shown(column: str, value: Any) -> str:
    if not isinstance(value, int | float) or isinstance(value, bool):
        return "" if value is None else str(value)
    if column.endswith(("overhead", "error")):
        return f"{value:.2%}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.5g}"
