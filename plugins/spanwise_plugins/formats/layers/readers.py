"""GIS layers of lines as networks."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar, Literal

import attrs
import numpy as np

from spanwise import EdgeList, InputError, ground_lengths, measure_for, note, option
from spanwise.tables import match_columns
from spanwise_plugins.formats.graphs.attributed import as_floats
from spanwise_plugins.formats.layers import opening
from spanwise_plugins.formats.layers.shapes import Layer, Shapes
from spanwise_plugins.formats.options import (
    WEIGHT_NAMES,
    crs_option,
    directed_option,
    lengths_option,
    unweighted_option,
    weight_option,
)
from spanwise_plugins.formats.seams import are_degrees, world_width

_SAME_PLACE = 1e-9  # Of the layer's width: ends this near differ only by rounding.


@attrs.frozen
class LineLayerReader:
    """Lines in a GIS layer, joined where they share an end. The weight is their length."""

    name: ClassVar[str] = "lines"
    extensions: ClassVar[tuple[str, ...]] = opening.EXTENSIONS

    layer: str | None = option(None, help="The layer to read, if a file has several of lines.")
    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    crs: str | None = crs_option()
    lengths: Literal["ground", "map"] | None = lengths_option()

    recognises = staticmethod(opening.is_layer)

    def read(self, path: Path) -> EdgeList:
        layer = opening.read_layer(path, ("LineString",), self.layer, "layer")
        shapes, feature, crs = layer.shapes, layer.shapes.feature, self._crs(layer)
        if np.abs(shapes.points[:, :2]).max() > 1e100:
            raise InputError("its coordinates are too large to be a map's")
        measure, heading = measure_for(crs, self.lengths), self._weight_field(layer)
        weights = None if self.unweighted else _lengths(shapes, crs, measure)
        if weights is not None and heading is not None:
            weights = _shared_by_length(layer, heading, weights)
        tips = np.column_stack([shapes.offsets[:-1], shapes.offsets[1:] - 1]).ravel()
        places, ends = _join(shapes.points[tips, :2], None if self.lengths == "map" else world_width(crs))
        columns = {
            key: column[feature] if isinstance(column, np.ndarray) else [column[at] for at in feature.tolist()]
            for key, column in layer.fields.items()
            if key != heading
        }
        return EdgeList(
            ends[::2],
            ends[1::2],
            weights,
            directed=bool(self.directed),
            edge_names=feature,
            snap_to="line",
            coordinates=places,
            crs=crs,
            lengths=None if self.unweighted or heading else measure,
            edge_attributes={**columns, "geometry": shapes.flat_lines()},
        )

    def _crs(self, layer: Layer) -> str | None:
        if self.crs:
            note("crs", f"{self.crs}, as asked")
            return self.crs
        if layer.crs_link:
            raise InputError(f"it only links to its CRS ({layer.crs_link}), which is not fetched: name it with `crs=`")
        if layer.crs_is_assumed and self.lengths == "map" and not are_degrees(layer.shapes.points):
            return None
        opening.note_crs(layer)
        return layer.crs

    def _weight_field(self, layer: Layer) -> str | None:
        headings = list(layer.fields)
        heading = match_columns(headings, {} if self.unweighted else {"weight": (self.weight or "weight",)}).get(
            "weight"
        )
        if heading is not None or self.unweighted:
            return heading
        if self.weight:
            listed = ", ".join(headings) or "(none)"
            raise InputError(f"there is no field {self.weight!r}: name one of {listed} with `weight=`")
        for unused in (own for own in headings if own.casefold() in WEIGHT_NAMES):
            # A field of lengths says what the geometry does; one of costs says something else.
            advice = f"lines weigh their length, not their field {unused!r}: to use that, add `weight={unused!r}`"
            note("weights", advice, warn=unused.casefold() == "cost")
        return None


def _lengths(shapes: Shapes, crs: str | None, measure: Literal["ground", "map"]) -> np.ndarray:
    steps = ground_lengths(shapes.points[:, :2], crs, measure)
    steps[shapes.offsets[1:-1] - 1] = 0  # From the end of one line to the start of the next.
    return np.add.reduceat(steps, shapes.offsets[:-1])


def _shared_by_length(layer: Layer, heading: str, lengths: np.ndarray) -> np.ndarray:
    """The parts of one feature share its weight."""
    values, feature = layer.fields[heading], layer.shapes.feature
    totals = as_floats(values)[feature]
    for at in feature[~(np.isfinite(totals) & (totals >= 0))][:1]:
        raise InputError(f"feature {at + 1} has {heading} {values[at]}: weights must be numbers of at least 0")
    shares = np.where(lengths > 0, lengths, 1e-300)
    return totals * (shares / np.bincount(feature, shares)[feature])


def _join(points: np.ndarray, turn: float | None) -> tuple[np.ndarray, np.ndarray]:
    """The distinct places among some points, in order of first appearance, and each point's place.

    Points that are a whole ``turn`` of the globe apart in x are one place.
    """
    from scipy.spatial import cKDTree

    from spanwise_plugins.common.forests import spanning_forest

    # As complex numbers, rows sort many times faster.
    _, firsts, inverse = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True, return_inverse=True)
    distinct, extent, box = points[firsts], np.ptp(points, axis=0), None
    if turn is not None and extent[0] > 0.99 * turn and (turn != 360 or are_degrees(points)):
        distinct[:, 0], box = distinct[:, 0] % turn % turn, (turn, 0)  # Once may round up to a whole turn.
    tree = cKDTree(distinct, boxsize=box, balanced_tree=False)
    near = firsts[tree.query_pairs(_SAME_PLACE * extent.max(), output_type="ndarray")]
    earliest = spanning_forest(len(points), near[:, 0], near[:, 1])[1][firsts[inverse]]
    kept, number = np.unique(earliest, return_inverse=True)
    return points[kept], number
