"""GIS layers: lines as a network, and points as sites."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Site, ground_lengths, option
from spanwise_plugins.formats import layers
from spanwise_plugins.formats.attributed import as_floats
from spanwise_plugins.formats.options import crs_option, directed_option, unweighted_option, weight_option

_SAME_PLACE = 1e-9  # Of the layer's width: ends this near differ only by rounding.


@attrs.frozen
class LineLayerReader:
    """Lines in a GeoPackage, GeoJSON or Shapefile, joined where they share an end. The weight is their length."""

    name: ClassVar[str] = "lines"
    extensions: ClassVar[tuple[str, ...]] = layers.EXTENSIONS

    layer: str | None = option(None, help="The layer to read, if a file has several of lines.")
    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    crs: str | None = crs_option()

    recognises = staticmethod(layers.is_layer)

    def read(self, path: Path) -> EdgeList:
        shapes, feature, fields, crs = layers.read_layer(path, "LineString", self.layer, "with `layer=`")
        crs, name = self.crs or crs, self.weight or next((name for name in fields if name.casefold() == "weight"), None)
        weights = np.array([ground_lengths(shape, crs).sum() for shape in shapes])
        if name is not None and not self.unweighted:
            if name not in fields:
                raise InputError(
                    f"there is no field {name!r}: name one of {', '.join(fields) or '(none)'} with `weight=`"
                )
            values = fields.pop(name)
            totals = as_floats(values)
            for index in np.flatnonzero(~(np.isfinite(totals) & (totals >= 0)))[:1]:
                raise InputError(
                    f"feature {index + 1} has {name} {values[index]}: weights must be numbers of at least 0"
                )
            shares = np.where(weights > 0, weights, 1e-300)  # The parts of one feature share its weight by length.
            weights = totals[feature] * (shares / np.bincount(feature, shares)[feature])
        places, ends = _join(np.array([point for shape in shapes for point in (shape[0], shape[-1])]))
        columns = {
            key: column[feature] if isinstance(column, np.ndarray) else [column[at] for at in feature]
            for key, column in fields.items()
        }
        return EdgeList(
            ends[::2],
            ends[1::2],
            None if self.unweighted else weights,
            directed=bool(self.directed),
            edge_names=feature,
            coordinates=places,
            crs=crs,
            edge_attributes={**columns, "geometry": shapes},
        )


@attrs.frozen
class PointLayerReader:
    """Points in a GeoPackage, GeoJSON or Shapefile, with optional fields name and level."""

    name: ClassVar[str] = "point-layer"
    extensions: ClassVar[tuple[str, ...]] = layers.EXTENSIONS

    layer: str | None = None

    recognises = staticmethod(layers.is_layer)

    def read_sites(self, path: Path) -> list[Site]:
        shapes, feature, fields, crs = layers.read_layer(path, "Point", self.layer, "with `sites_layer=`")

        def field(*names: str) -> list[Any]:
            values = next((fields[key] for name in names for key in fields if key.casefold() == name), None)
            return [None if values is None or values[at] != values[at] else values[at] for at in feature]

        return [
            Site(
                xy=tuple(shape[0].tolist()),
                crs=crs,
                name=None if name is None else str(name),
                level=1 if level is None else as_floats([level])[0],
            )
            for shape, name, level in zip(
                shapes, field("name", "site", "label", "id"), field("level", "priority"), strict=True
            )
        ]


def _join(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct places among some points, in order of first appearance, and each point's place."""
    from scipy.spatial import cKDTree

    from spanwise_plugins.common.forests import spanning_forest

    if np.abs(points).max() > 1e100:
        raise InputError("its coordinates are too large to be a map's")
    distinct, firsts, inverse = np.unique(points, axis=0, return_index=True, return_inverse=True)
    near = firsts[cKDTree(distinct).query_pairs(_SAME_PLACE * np.ptp(points, axis=0).max(), output_type="ndarray")]
    earliest = spanning_forest(len(points), near[:, 0], near[:, 1])[1][firsts[inverse.ravel()]]
    kept, number = np.unique(earliest, return_inverse=True)
    return points[kept], number
