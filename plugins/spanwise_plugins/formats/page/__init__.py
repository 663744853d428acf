"""A report as one web page that needs nothing else."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import ClassVar

import attrs

from spanwise import Comparison, Network, Result
from spanwise_plugins.formats.page.svg import Canvas, curve_svg

_MOST_LINKS_LISTED = 500
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


@attrs.frozen
class PageWriter:
    """The figures and a map to explore, in one page that works offline."""

    name: ClassVar[str] = "html"
    extensions: ClassVar[tuple[str, ...]] = (".html",)

    def check(self, network: Network) -> None:
        """Without coordinates, the page lists the links instead of mapping them."""

    def write(self, result: Result, path: Path) -> None:
        title, *_ = result.summary().splitlines()
        settings = ", ".join(
            f"{name} {value}" for name, value in result.report()["parameters"].items() if value is not None
        )
        rows = [*result.summary_rows().items(), ("parameters", settings), ("seed", str(result.seed))]
        parts = [_table(rows, "figures")]
        if result.network.has_coordinates:
            canvas = Canvas(result.problem)
            parts += [canvas.shared(), _level_switches(result), canvas.map(result), _HINT]
        else:
            columns = result.columns()
            listed = [list(columns), *zip(*(values[:_MOST_LINKS_LISTED] for values in columns.values()), strict=True)]
            parts += [
                f"<h2>Links{f', the first {_MOST_LINKS_LISTED}' * (len(listed) > _MOST_LINKS_LISTED)}</h2>",
                _table(listed, "rows"),
            ]
        if curve := result.details.get("curve"):
            parts.append(curve_svg(curve, "links", "error"))
        _write_page(path, title, parts)

    def write_comparison(self, comparison: Comparison, path: Path) -> None:
        problem, parts = next(iter(comparison.results.values())).problem, [_table(comparison.cells(), "rows")]
        if comparison.varied is not None:
            parts += [curve_svg(comparison.rows(), comparison.varied, column) for column in comparison.curve_columns()]
        if problem.network.has_coordinates:
            canvas = Canvas(problem)
            maps = (
                f"<section><h2>{escape(label)}</h2>{canvas.map(result)}</section>"
                for label, result in comparison.results.items()
            )
            parts += [canvas.shared(), f'<div class="side-by-side">{"".join(maps)}</div>', _HINT]
        _write_page(path, f"A sweep of {comparison.varied}" if comparison.varied else "Methods compared", parts)


_HINT = '<p class="hint">Drag to pan, scroll to zoom, double-click to reset. Point at a link for its figures.</p>'


def _table(rows: Iterable[Iterable[object]], style: str) -> str:
    cells = ("".join(f"<td>{escape('' if cell is None else str(cell))}</td>" for cell in row) for row in rows)
    return f'<table class="{style}">{"".join(f"<tr>{row}</tr>" for row in cells)}</table>'


def _level_switches(result: Result) -> str:
    present = [] if result.link_levels is None else sorted(set(result.link_levels.tolist()), reverse=True)
    boxes = (f'<label><input type="checkbox" data-level="{level}" checked> level {level}</label>' for level in present)
    return f'<p class="levels">{"".join(boxes)}</p>'


def _write_page(path: Path, title: str, parts: list[str]) -> None:
    style, script = (files(__name__).joinpath(name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    page = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(title)}</title><style>{style}</style><h1>{escape(title)}</h1>",
        *parts,
        f'<div id="tip" hidden></div><script>{script}</script></html>\n',
    ]
    path.write_text("\n".join(page), encoding="utf-8")
