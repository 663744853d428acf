"""Maps and curves as inline SVG."""

from __future__ import annotations

import base64
import importlib.util
import io
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from spanwise import Network, PointCloud, Result
from spanwise.tables import for_people
from spanwise_plugins.formats.geometry import is_read_downward, outline, y_scale
from spanwise_plugins.formats.seams import frame_of

_SIZE = 10_000  # Of the map's longer side. One decimal then resolves a hundred thousand cells.
_MOST_PIXELS = 1500
_MOST_BACKGROUND_EDGES = 60_000
_MOST_LINKS_WITH_TIPS = 30_000
_MOST_LABELS = 150
_LOWEST, _HIGHEST = np.array([42, 168, 137]), np.array([27, 12, 101])  # The colours of levels.


class Canvas:
    """A network's map coordinates, from above, as page coordinates."""

    def __init__(self, network: Network) -> None:
        self._network, self._frame = network, frame_of(network, together=True)
        flip = np.array([1, y_scale(network) * (1 if is_read_downward(network) else -1)])
        points = outline(network) * flip if network.vertex_count else np.zeros((1, 2))
        zoom = _SIZE / (np.ptp(points, axis=0).max() or 1)
        self._scale, self._shift, self._extent = flip * zoom, -points.min(axis=0) * zoom, np.ptp(points, axis=0) * zoom

    def shared(self) -> str:
        """The background, which every map on the page refers to."""
        return f'<svg class="shared"><defs><g id="background">{self._background()}</g></defs></svg>'

    def map(self, result: Result) -> str:
        margin = _SIZE / 25
        box = " ".join(f"{value:.0f}" for value in (-margin, -margin, *(self._extent + 2 * margin)))
        content = f'<use href="#background"/>{self._links(result)}{self._sites(result)}'
        return f'<svg class="map" viewBox="{box}">{content}</svg>'

    def _background(self) -> str:
        network, surface = self._network, self._network.surface()
        if surface is not None and network.grid is not None and importlib.util.find_spec("matplotlib"):
            from matplotlib.image import imsave

            from spanwise_plugins.formats.pictures.shading import shade

            shown, shades, scale = shade(surface, _MOST_PIXELS)
            imsave(
                file := io.BytesIO(),
                shades(scale(np.ma.masked_invalid(shown)), bytes=True),
                format="png",
                origin="upper",
            )
            a, b, c, d, e, f = network.grid.transform
            matrix = np.r_[(a, d) * self._scale, (b, e) * self._scale, (c, f) * self._scale + self._shift]
            return (
                f'<image width="{surface.shape[1]}" height="{surface.shape[0]}" preserveAspectRatio="none" '
                f'transform="matrix({" ".join(map(str, matrix.tolist()))})" '
                f'href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
            )
        if network.grid is not None or isinstance(network, PointCloud) or network.edge_count > _MOST_BACKGROUND_EDGES:
            return ""
        return f'<path class="input" d="{"".join(self._paths(network.shapes(network.edges())))}"/>'

    def _links(self, result: Result) -> str:
        problem, chains, paths = result.problem, result.chains, self._paths(result.lines())
        levels = np.zeros(len(paths), int) if result.link_levels is None else result.link_levels
        weights, groups, present = chains.weights(result.network), [], np.unique(levels)
        for level, height in zip(present, np.linspace(0, 1, len(present)), strict=True):
            links = np.flatnonzero(levels == level)
            if len(paths) > _MOST_LINKS_WITH_TIPS:
                drawn = f'<path d="{"".join(paths[link] for link in links)}"/>'
            else:
                ends = zip(links, chains.sources[links].tolist(), chains.targets[links].tolist(), strict=True)
                drawn = "".join(
                    f'<path d="{paths[link]}" data-tip="{escape(problem.describe(source))} to '
                    f"{escape(problem.describe(target))}: {for_people(weights[link])}"
                    f'{f", level {level}" * bool(level)}"/>'
                    for link, source, target in ends
                )
            colour = (
                "#{:02x}{:02x}{:02x}".format(*(_LOWEST + height * (_HIGHEST - _LOWEST)).astype(int))
                if level
                else "#0b4f9e"
            )
            width = (2.5 + 2.5 * height) * (1 if len(paths) < 1000 else 0.4)
            groups.append(
                f'<g class="links" data-level="{level}" stroke="{colour}" stroke-width="{width:.1f}">{drawn}</g>'
            )
        return "".join(groups)

    def _sites(self, result: Result) -> str:
        problem = result.problem
        vertices = np.unique(problem.anchors) if problem.sites else problem.anchors[len(problem.terminals) :]
        marks, points = [], self._frame.place(self._network.coordinates(vertices))
        for vertex, (x, y) in zip(vertices.tolist(), self._place(points), strict=True):
            name = escape(problem.describe(vertex))
            marks.append(f'<path d="M{x:.1f} {y:.1f}h0" data-tip="{name}"/>')
            if len(vertices) <= _MOST_LABELS:
                marks.append(f'<text x="{x:.1f}" y="{y:.1f}" dx=".5em" dy="-.5em">{name}</text>')
        return f'<g class="sites">{"".join(marks)}</g>'

    def _place(self, points: np.ndarray) -> list[list[float]]:
        return (points[:, :2] * self._scale + self._shift).tolist()

    def _paths(self, lines: list[np.ndarray]) -> list[str]:
        return ["".join(map(self._path, pieces)) for pieces in self._frame.cut(lines)]

    def _path(self, line: np.ndarray) -> str:
        return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in self._place(line))


def curve_svg(rows: Sequence[Mapping[str, Any]], x: str, y: str) -> str:
    """One column against another, with the range of each marked and every point's values on hover."""
    known = [row for row in rows if row.get(y) is not None]
    if not known:
        return ""
    is_numeric = all(isinstance(row[x], int | float) for row in known)
    points = np.array([(row[x] if is_numeric else index, row[y]) for index, row in enumerate(known)], float)
    low, span = np.array([points[:, 0].min(), 0]), np.array([np.ptp(points[:, 0]) or 1, points[:, 1].max() or 1])
    places = ((points - low) / span * (360, -200) + (70, 220)).round(1).tolist()
    shown = "{:.1%}".format if y.endswith(("overhead", "error")) else "{:,.5g}".format
    marks = "".join(
        f'<circle cx="{across}" cy="{down}" r="3.5" data-tip="{escape(f"{x} {row[x]}: {shown(row[y])}")}"/>'
        for row, (across, down) in zip(known, places, strict=True)
    )
    first, last = (escape(str(known[index][x])) for index in (points[:, 0].argmin(), points[:, 0].argmax()))
    return (
        f'<svg class="curve" viewBox="0 0 460 260"><path class="axes" d="M70 20V220H430"/>'
        f'<polyline points="{" ".join(f"{across},{down}" for across, down in places)}"/>{marks}'
        f'<text x="64" y="24" class="left">{shown(span[1])}</text><text x="64" y="224" class="left">0</text>'
        f'<text x="70" y="238">{first}</text><text x="430" y="238">{last}</text>'
        f'<text x="250" y="252">{escape(x)}</text>'
        f'<text x="250" y="12">{escape(y.replace("_", " "))}</text></svg>'
    )
