"""Drawing a result on Matplotlib axes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colors, patheffects, ticker, transforms
from matplotlib.collections import LineCollection

from spanwise import Network, PointCloud, Result, is_geographic
from spanwise.tables import for_people
from spanwise_plugins.formats.geometry import is_read_downward, outline, strokes, y_scale
from spanwise_plugins.formats.pictures.drawing_3d import draw_in_space
from spanwise_plugins.formats.pictures.drawing_input import draw_input
from spanwise_plugins.formats.pictures.shading import shade
from spanwise_plugins.formats.seams import Frame, frame_of

_ROUTE_COLOUR, _SITE_COLOUR = "#0b4f9e", "#d7301f"
_LEVEL_COLOURS = colors.LinearSegmentedColormap.from_list("levels", ["#2aa889", "#1f63c4", "#1b0c41"])
_MOST_PIXELS = 2000
_MOST_BACKGROUND_EDGES = 300_000
_MOST_LABELS = 150
_LABEL_POINTS = 7.5


def map_aspect(network: Network) -> float:
    """The height of the map over its width."""
    if network.coordinates(np.zeros(0, np.int64)).shape[1] == 3:
        return 0.85
    extent = np.ptp(outline(network), axis=0)
    return float(extent[1] * y_scale(network) / extent[0]) if extent.all() else 1.0


def draw_map(figure: Any, result: Result, label: str | None = None) -> None:
    """Fill a figure or subfigure with one map, in space if the vertices have three coordinates.

    A result of no method stands for its input alone.
    """
    network = result.network
    is_flat = network.coordinates(np.zeros(0, np.int64)).shape[1] == 2
    axes = figure.add_subplot(projection=None if is_flat else "3d")
    axes.set_title(_title(result, label or result.method), loc="left", fontsize=9 if label else 11, parse_math=False)
    is_input, frame = not (label or result.method), frame_of(network, together=True) if is_flat else Frame()
    if is_flat and not _draw_surface(axes, network) and not is_input:
        _draw_background(axes, network, frame)
    if is_input:
        draw_input(axes, result.problem, frame)
    if not is_flat:
        draw_in_space(axes, result)
        return
    _draw_routes(axes, result, frame)
    axes.update_datalim(outline(network))
    axes.margins(0.02)
    axes.autoscale_view()
    axes.set_aspect(y_scale(network))
    if is_read_downward(network):
        axes.invert_yaxis()
    names = ("longitude", "latitude") if is_geographic(network.crs) else ("x", "y")
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.ticklabel_format(useOffset=False, style="plain")
    if is_geographic(network.crs) and frame.width and np.abs(axes.get_xlim()).max() > 180:
        axes.xaxis.set_major_formatter(
            lambda x, _: f"{x if abs(x) <= 180 else (x + 180) % 360 - 180:.9g}".replace("-", "\N{MINUS SIGN}")
        )
    axes.tick_params(labelsize=8)
    if result.problem.root is not None:
        root = frame.place(network.coordinates(np.array([result.problem.root])))
        axes.scatter(*root.T, s=220, c=_SITE_COLOUR, marker="*", edgecolors="white", linewidths=0.8, zorder=6)
    _draw_sites(axes, result, frame)


def _title(result: Result, label: str) -> str:
    if not label:  # An input alone.
        network, sites = result.network, len(result.problem.sites or ())
        return f"{network.vertex_count:,} vertices, {network.edge_count:,} edges and {sites:,} site{'s' * (sites != 1)}"
    title = f"{label}: {len(result.chains.sources):,} links, weight {for_people(result.weight)}"
    return f"{title}\n{result.guarantee} (checked)" if result.verified else title


def _draw_background(axes: Any, network: Network, frame: Frame) -> None:
    if isinstance(network, PointCloud):
        axes.scatter(*outline(network).T, s=2, c="#c9c9c9", linewidths=0)
    elif network.edge_count <= _MOST_BACKGROUND_EDGES:
        lines = strokes(network.shapes(network.edges()), frame)
        axes.add_collection(LineCollection(lines, colors="#c9c9c9", linewidths=0.5))


def _draw_surface(axes: Any, network: Network) -> bool:
    """Whether there is one."""
    surface = network.surface()
    if surface is None or network.grid is None:
        return False
    shown, shades, scale = shade(surface, _MOST_PIXELS)
    a, b, c, d, e, f = network.grid.transform
    image = axes.imshow(
        shown,
        cmap=shades,
        norm=scale,
        origin="lower",
        extent=(0, surface.shape[1], 0, surface.shape[0]),
        transform=transforms.Affine2D.from_values(a, d, b, e, c, f) + axes.transData,
    )
    image.sticky_edges.x[:] = image.sticky_edges.y[:] = []
    axes.ignore_existing_data_limits = True  # imshow has set them in cells, not in map units.
    axes.update_datalim(network.grid.corners())
    axes.set_autoscale_on(True)
    label = "cost" + " (grey: nodata)" * bool(np.isnan(shown).any())
    bar = axes.figure.colorbar(
        image, ax=axes, shrink=0.6, pad=0.015, label=label, format=ticker.FormatStrFormatter("%g")
    )
    bar.ax.tick_params(labelsize=8)
    return True


def _draw_routes(axes: Any, result: Result, frame: Frame) -> None:
    lines = result.lines()
    width = 1.7 if len(lines) < 1000 else 0.9 if len(lines) < 10_000 else 0.3
    levels = result.link_levels
    if levels is None:
        lines = strokes(lines, frame)
        axes.add_collection(LineCollection(lines, colors=_ROUTE_COLOUR, linewidths=width, capstyle="round", zorder=2))
        return
    present = np.unique(levels)
    for level, height in zip(present[::-1], np.linspace(1, 0, len(present)), strict=True):
        routes = LineCollection(
            strokes([lines[link] for link in np.flatnonzero(levels == level)], frame),
            colors=[_LEVEL_COLOURS(height)], linewidths=width * (0.8 + 1.3 * height), capstyle="round",
            zorder=2 + height, label=f"level {level}",
        )  # fmt: skip
        axes.add_collection(routes)
    if len(present):
        axes.legend(loc="upper left", bbox_to_anchor=(0, -0.05), ncols=min(len(present), 8), fontsize=8, frameon=False)


def _draw_sites(axes: Any, result: Result, frame: Frame) -> None:
    problem = result.problem
    if not problem.sites:
        return
    points = frame.place(problem.network.coordinates(problem.terminals)[:, :2])
    few = len(points) <= _MOST_LABELS
    sizes = np.full(len(points), 34.0 if few else 7.0)
    if result.levels is not None:
        highest = {site.vertex: site.level for site in sorted(problem.sites, key=lambda site: site.level)}
        sizes *= [0.4 + 1.8 * highest[vertex] / len(result.levels.costs) for vertex in problem.terminals.tolist()]
    axes.scatter(*points.T, s=sizes, c=_SITE_COLOUR, edgecolors="white", linewidths=0.8 * few, zorder=5)
    if few:
        _label(axes, points, [problem.describe(vertex) for vertex in problem.terminals.tolist()])


def _label(axes: Any, points: np.ndarray, names: list[str]) -> None:
    """Put each name at the corner of its point where it covers least and stays on the map."""
    axes.figure.canvas.figure.draw_without_rendering()
    to_points = 72 / axes.figure.dpi
    places = axes.transData.transform(points) * to_points
    frame = axes.bbox.extents * to_points
    taken = np.hstack([places - 3, places + 3])
    for point, place, name in zip(points, places, names, strict=True):
        text = name if len(name) <= 40 else name[:39] + "…"
        size = np.array([0.58 * _LABEL_POINTS * len(text), _LABEL_POINTS + 1])
        sides = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])
        corners = place + 3 * sides
        boxes = np.hstack([np.minimum(corners, corners + sides * size), np.maximum(corners, corners + sides * size)])
        best = int(np.argmin([_overlap(box, taken) - 2 * _overlap(box, frame[None]) for box in boxes]))
        taken = np.vstack([taken, boxes[best]])
        axes.annotate(
            text, point, xytext=3 * sides[best], textcoords="offset points",
            ha="left" if sides[best, 0] > 0 else "right", va="bottom" if sides[best, 1] > 0 else "top",
            fontsize=_LABEL_POINTS, parse_math=False, zorder=6, in_layout=False,
            path_effects=[patheffects.withStroke(linewidth=2.2, foreground="white")],
        )  # fmt: skip


def _overlap(box: np.ndarray, others: np.ndarray) -> float:
    sides = np.minimum(box[2:], others[:, 2:]) - np.maximum(box[:2], others[:, :2])
    return round(float(sides.clip(min=0).prod(axis=1).sum()), 3)
