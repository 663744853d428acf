"""GIS layers of lines as networks."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

from spanwise import EdgeList, InputError, ground_lengths, measure_for, note, option
from spanwise.tables import is_named, match_columns
from spanwise_plugins.formats import one_way
from spanwise_plugins.formats.graphs.attributed import as_floats
from spanwise_plugins.formats.layers import junctions, node_ids, opening
from spanwise_plugins.formats.layers.gaps import NO_JOINTS, Joints, Survey
from spanwise_plugins.formats.layers.junctions import Noded
from spanwise_plugins.formats.layers.levels import LEVEL_COLUMNS, levels_of, storeys_by_field
from spanwise_plugins.formats.layers.ruler import Ruler
from spanwise_plugins.formats.layers.shapes import Layer
from spanwise_plugins.formats.options import (
    WEIGHT_NAMES,
    crs_option,
    directed_option,
    lengths_option,
    unweighted_option,
    weight_option,
)
from spanwise_plugins.formats.seams import are_degrees

_TOLERANCE = 0.05  # Metres: more than rounding to seven decimals of a degree leaves, and less than any real gap.
_TAGS = ("oneway", "junction", "bridge", "tunnel", "layer")


@attrs.frozen
class LineLayerReader:
    """Lines in a GIS layer, joined where they meet on one level. The weight is their length."""

    name: ClassVar[str] = "lines"
    extensions: ClassVar[tuple[str, ...]] = opening.EXTENSIONS

    layer: str | None = option(None, help="The layer to read, if a file has several of lines.")
    weight: str | None = weight_option()
    unweighted: bool = unweighted_option()
    directed: bool | None = directed_option()
    crs: str | None = crs_option()
    lengths: Literal["ground", "map"] | None = lengths_option()
    join: Literal["ids", "vertices", "ends"] | None = option(
        None,
        help="Join lines by their node ids, at any shared vertex, or only at shared ends.  "
        "[default: ids if there are any, else vertices]",
    )
    tolerance: float | None = option(
        None, at_least=0, help=f"Join the end of a line to any other within so many metres.  [default: {_TOLERANCE}]"
    )

    recognises = staticmethod(opening.is_layer)

    def read(self, path: Path) -> EdgeList:
        layer = opening.read_layer(path, ("LineString",), self.layer, "layer")._replace(geometries=())
        crs, fields = self._crs(layer), _with_tags(layer.fields)
        if np.abs(layer.shapes.points[:, :2]).max() > 1e100:
            raise InputError("its coordinates are too large to be a map's")
        chosen = self._columns(list(fields))
        ways = one_way.ways_of(fields, chosen, self.directed)
        noded, joints, named = self._joined(layer._replace(fields=fields), chosen, crs)
        measure, heading = measure_for(crs, self.lengths), chosen.get("weight")
        edges = _Edges(noded, joints, layer.shapes.feature, crs, measure, named and named.is_backwards)
        back_heading = one_way.reverse_heading(fields, chosen)
        back = None
        if heading is None:
            weights = edges.shares(edges.line) if self.unweighted else edges.lengths
        else:
            totals, back = _weights(fields, heading, back_heading, ways, layer.shapes.feature)
            weights = totals[edges.feature] * edges.portions
            back = None if back is None else back[edges.feature] * edges.portions
        columns = {
            key: column[edges.feature]
            if isinstance(column, np.ndarray)
            else [column[at] for at in edges.feature.tolist()]
            for key, column in layer.fields.items()
            if key != heading
        }
        is_at_grade = storeys_by_field(fields, chosen, edges.feature) == 0
        network = EdgeList(
            edges.sources,
            edges.targets,
            weights,
            vertex_names=named and named.names,
            edge_names=edges.feature,
            coordinates=noded.places,
            crs=crs,
            lengths=None if self.unweighted or heading else measure,
            edge_attributes={**columns, "geometry": edges.shapes},
            snap_to="line",
            frontage=None if is_at_grade.all() else is_at_grade,
            portions=None if (edges.portions == 1).all() else edges.portions,
        )
        if ways is None and not self.directed:
            return network
        if ways is None and not edges.is_joint.any():
            return network.replace(directed=True)
        as_drawn = np.ones(layer.feature_count, bool)
        forward, backward, field = (ways or one_way.Ways(as_drawn, ~as_drawn, "")).of(edges.feature)
        open_joints = one_way.Ways(forward | edges.is_joint, backward | edges.is_joint, field)
        arcs = one_way.following(network, open_joints, back, self.directed)
        return arcs if ways else arcs.replace(streets=None)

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

    def _columns(self, headings: list[str]) -> dict[str, str]:
        roles: dict[str, tuple[str, ...]] = {} if self.unweighted else {"weight": (self.weight or "weight",)}
        roles |= node_ids.id_columns(headings) if self.join in (None, "ids") else {}
        chosen = match_columns(headings, roles | one_way.DIRECTION_COLUMNS | LEVEL_COLUMNS)
        if "weight" in chosen or self.unweighted:
            return chosen
        if self.weight:
            listed = ", ".join(headings) or "(none)"
            raise InputError(f"there is no field {self.weight!r}: name one of {listed} with `weight=`")
        for unused in (own for own in headings if own.casefold() in WEIGHT_NAMES):
            # A field of lengths says what the geometry does; one of costs says something else.
            advice = f"lines weigh their length, not their field {unused!r}: to use that, add `weight={unused!r}`"
            note("weights", advice, warn=unused.casefold() == "cost")
        return chosen

    def _joined(
        self, layer: Layer, chosen: dict[str, str], crs: str | None
    ) -> tuple[Noded, Joints, node_ids.Named | None]:
        shapes, ruler = layer.shapes, Ruler(layer.shapes.points, crs, wraps=self.lengths != "map")
        wants_ids = self.join == "ids" or any(is_named(end, chosen.get(end, "")) for end in ("source", "target"))
        named = None
        if "source" in chosen and "target" in chosen:
            named = node_ids.by_ids(layer, (chosen["source"], chosen["target"]), ruler, wants_ids)
        elif wants_ids:
            raise InputError("name the fields with the ids of both ends, as in `column={'source': 'a', 'target': 'b'}`")
        if named or self.join == "ends":
            if self.tolerance:
                raise InputError("lines that are joined by ids or ends take no `tolerance=`: add `join='vertices'`")
            return named.noded if named else junctions.at_ends(shapes, ruler.turn), NO_JOINTS, named
        is_in_metres = ruler.is_known or not are_degrees(shapes.points)  # Unknown units may be degrees.
        usual = _TOLERANCE * is_in_metres
        tolerance = usual if self.tolerance is None else self.tolerance
        note("joined", f"at shared vertices, and across gaps of up to {ruler.say(tolerance)}")
        levels = levels_of(shapes, layer.fields, chosen, ruler)
        noded = junctions.at_shared_vertices(shapes, levels, ruler, min(tolerance, usual))
        return *Survey(noded, levels, ruler).closed(tolerance, is_in_metres), None


class _Edges:
    """The stretches of lines between vertices, and then the joints, which are no part of any feature's weight."""

    def __init__(
        self,
        noded: Noded,
        joints: Joints,
        feature: np.ndarray,
        crs: str | None,
        measure: Literal["ground", "map"],
        is_backwards: np.ndarray | None,
    ) -> None:
        firsts, lasts = noded.spans()
        # A line's first edge has its number.
        order = np.argsort(np.diff(noded.line[firsts], prepend=-1) == 0, kind="stable")
        crossings = noded.places[np.column_stack(joints[:2])]
        flat = np.concatenate([noded.points[:, :2], crossings.reshape(-1, 2)])
        steps, added = ground_lengths(flat, crs, measure), np.arange(len(noded.points), len(flat), 2)
        steps[np.flatnonzero(np.diff(noded.line))] = 0  # From the end of one line to the start of the next.
        self.lengths = np.r_[np.add.reduceat(steps[: len(noded.points) - 1], firsts)[order], steps[added]]
        firsts, lasts = firsts[order], lasts[order]
        self.line, self.is_joint = np.r_[noded.line[firsts], joints.line], np.arange(len(self.lengths)) >= len(firsts)
        self.sources, self.targets = (
            np.r_[noded.vertex[firsts], joints.sources],
            np.r_[noded.vertex[lasts], joints.targets],
        )
        spans = zip(np.r_[firsts, added].tolist(), np.r_[lasts + 1, added + 2].tolist(), strict=True)
        self.shapes = np.fromiter((flat[start:stop] for start, stop in spans), object, len(self.line))
        for edge in () if is_backwards is None else np.flatnonzero(is_backwards[self.line]).tolist():
            self.shapes[edge] = self.shapes[edge][::-1]
            self.sources[edge], self.targets[edge] = self.targets[edge], self.sources[edge]
        self.feature = feature[self.line]
        self.portions = self.shares(self.feature)

    def shares(self, whole: np.ndarray) -> np.ndarray:
        """How much each edge is of some whole, by length."""
        sizes = np.where(self.is_joint, 0, np.where(self.lengths > 0, self.lengths, 1e-300))
        return sizes / np.bincount(whole, sizes)[whole]


def _with_tags(fields: dict[str, Any]) -> dict[str, Any]:
    """GDAL puts the tags of OpenStreetMap that have no field of their own into one text."""
    packed, found = fields.get("other_tags", ()), {}
    for tag in _TAGS if len(packed) else ():
        pattern = re.compile(f'"{tag}"=>"([^"]*)"')
        values = [match[1] if isinstance(text, str) and (match := pattern.search(text)) else None for text in packed]
        if any(values) and one_way.heading_like(fields, tag) is None:
            found[tag] = values
    return fields | found


def _weights(
    fields: dict[str, Any], heading: str, back_heading: str | None, ways: one_way.Ways | None, features: np.ndarray
) -> tuple[np.ndarray, np.ndarray | None]:
    """The weight of each feature, and that of its way back if it has one of its own."""
    totals, back = as_floats(fields[heading]), None if back_heading is None else as_floats(fields[back_heading])
    totals = one_way.either_way(totals, back, ways)
    for at in features[~(np.isfinite(totals) & (totals >= 0))[features]][:1]:
        raise InputError(f"feature {at + 1} has {heading} {fields[heading][at]}: weights must be numbers of at least 0")
    return totals, back
