"""Drawing a network before any method has run, with its pieces told apart."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colors, patches, transforms
from matplotlib.collections import LineCollection
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from spanwise import Network, PointCloud, Problem, Raster
from spanwise_plugins.formats.geometry import strokes
from spanwise_plugins.formats.map_style import are_named
from spanwise_plugins.formats.seams import Frame
from spanwise_plugins.formats.site_features import drop_lines

# For the largest piece, the next ones, and then all the rest. None is like the sites or a cost surface.
_COLOURS = colors.to_rgba_array(["#34506b", "#1fb0f0", "#009e73", "#9a4fd0", "#a6c400", "#1500ff", "#f032b4"])
_MOST_EDGES = 300_000
_MOST_POINTS = 500_000
_MOST_PIXELS = 2000
_MOST_RINGED = 500


def draw_input(axes: Any, problem: Problem, frame: Frame) -> None:
    """A raster's surface is there already."""
    network = problem.network
    if not network.vertex_count:
        return
    rank, sizes = _ranked_pieces(network)
    if isinstance(network, Raster):
        _tint_cells(axes, network, rank)
    else:
        _draw_graph(axes, network, rank, sizes, frame)
    if len(sizes) > 1:
        _ring_small_pieces(axes, network, rank, sizes, frame)
        _legend(axes, sizes, is_raster=isinstance(network, Raster))
    if axes.name != "3d":
        _draw_moves(axes, problem, frame)


def _ranked_pieces(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The rank by size of each vertex's piece, which is -1 for a barrier; and the sizes, largest first."""
    labels = network.components()
    if isinstance(network, Raster) and network.has_shapes:  # The cells of a region lie in its piece.
        labels = labels[network.hubs(np.arange(network.vertex_count))]
    labels = labels if isinstance(network, Raster) else np.unique(labels, return_inverse=True)[1]
    sizes = np.bincount(labels[labels >= 0])
    order = np.argsort(-sizes, kind="stable")
    return np.r_[np.argsort(order), -1].astype(np.int32)[labels.clip(min=-1)], sizes[order][: np.count_nonzero(sizes)]


def _colours(rank: np.ndarray) -> np.ndarray:
    return _COLOURS[rank.clip(0, len(_COLOURS) - 1)]


def _draw_graph(axes: Any, network: Network, rank: np.ndarray, sizes: np.ndarray, frame: Frame) -> None:
    points = frame.place(network.coordinates(np.arange(network.vertex_count)))
    if isinstance(network, PointCloud) or network.edge_count > _MOST_EDGES:
        step = 1 + len(points) // _MOST_POINTS
        size = float(np.clip(20_000 / len(points), 0.3, 16))
        axes.scatter(*points[::step].T, s=size, c=_colours(rank[::step]), linewidths=0, rasterized=len(points) > 20_000)
    elif network.grid is None or len(sizes) > 1:  # A grid's edges would hide its surface.
        edges = network.edges()
        shade = rank[network.ends(edges)[0]].clip(max=len(_COLOURS) - 1)
        width = 1.4 if len(edges) < 1000 else 0.8 if len(edges) < 10_000 else 0.5
        for own in np.unique(shade[shade >= (network.grid is not None)]):
            lines = strokes(network.shapes(edges[shade == own]), frame)
            collection = Line3DCollection if axes.name == "3d" else LineCollection
            axes.add_collection(collection(lines, colors=[_COLOURS[own]], linewidths=width * (1.6 if own else 1)))
        if len(points) <= 200:
            axes.scatter(*points.T, s=9, c=_colours(rank), linewidths=0)


def _ring_small_pieces(axes: Any, network: Network, rank: np.ndarray, sizes: np.ndarray, frame: Frame) -> None:
    """They may be no more than a dot."""
    is_small = sizes < 0.01 * sizes[0]
    if 0 < is_small.sum() <= _MOST_RINGED:
        vertices = np.flatnonzero(rank >= is_small.argmax())
        small = vertices[np.unique(rank[vertices], return_index=True)[1]]
        points = frame.place(network.coordinates(small))
        axes.scatter(*points.T, s=45, facecolors="none", edgecolors=_colours(rank[small]), linewidths=1)


def _tint_cells(axes: Any, raster: Raster, rank: np.ndarray) -> None:
    """The largest piece keeps the surface's own shades."""
    grid = raster.grid
    step = 1 + max(grid.height, grid.width) // _MOST_PIXELS
    shown = rank.reshape(grid.height, grid.width)[::step, ::step]
    if shown.max() > 0:
        tints = (255 * _COLOURS).astype(np.uint8)[shown.clip(0, len(_COLOURS) - 1)]
        tints[..., 3] = 190 * (shown > 0)
        a, b, c, d, e, f = grid.transform
        place = transforms.Affine2D.from_values(a, d, b, e, c, f) + axes.transData
        image = axes.imshow(tints, origin="lower", extent=(0, grid.width, 0, grid.height), transform=place)
        image.sticky_edges.x[:] = image.sticky_edges.y[:] = []
        axes.ignore_existing_data_limits = True  # They are now in cells.
        axes.set_autoscale_on(True)


def _legend(axes: Any, sizes: np.ndarray, *, is_raster: bool) -> None:
    one, many = ("cell", "cells") if is_raster else ("vertex", "vertices")
    labels = [f"{size:,} {one if size == 1 else many}" for size in sizes[: len(_COLOURS)]]
    if len(sizes) > len(_COLOURS):
        labels[-1] = f"{len(sizes) - len(_COLOURS) + 1:,} smaller pieces"
    handles = [patches.Patch(color=colour, label=label) for colour, label in zip(_COLOURS, labels, strict=False)]
    if is_raster:
        handles[0].set(facecolor="none", label=f"{labels[0]} (not tinted)")
    axes.figure.legend(
        handles=handles, title=f"{len(sizes):,} pieces that no route joins", loc="outside lower center",
        ncols=len(handles), fontsize=8, title_fontsize=9, frameon=False,
    )  # fmt: skip


def _draw_moves(axes: Any, problem: Problem, frame: Frame) -> None:
    """From where each site was given to the vertex that it moved to."""
    if len(moves := drop_lines(problem)[..., :2]):
        lines, scale = strokes(list(moves), frame), min(1.0, 20 / np.sqrt(len(moves)))
        axes.add_collection(
            LineCollection(lines, colors="#d7301f", linewidths=0.8 * scale, linestyles="dotted", zorder=4)
        )
        if are_named(problem):  # Otherwise the site's own marker is there.
            axes.scatter(*frame.place(moves[:, 0]).T, s=14, c="#d7301f", marker="x", linewidths=0.8, zorder=4)
