"""The geometry of a layer as flat arrays, whatever file it came from."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from spanwise import InputError

KINDS = ("Point", "LineString", "Polygon")  # By their number of dimensions.


class Shapes(NamedTuple):
    """Single points, lines and polygons. A feature of several parts has a shape for each, and an empty one has none."""

    points: np.ndarray  # Rows of x, y, z, where z may be NaN. A polygon's rings follow one another.
    offsets: np.ndarray  # Shape i has points[offsets[i] : offsets[i + 1]].
    kind: np.ndarray  # By shape, a position in KINDS.
    feature: np.ndarray  # By shape, in rising order.

    @property
    def owner(self) -> np.ndarray:
        """The shape of each point."""
        return np.repeat(np.arange(len(self.kind)), np.diff(self.offsets))

    def where(self, is_kept: np.ndarray) -> Shapes:
        if is_kept.all():
            return self
        sizes = np.diff(self.offsets)
        points = self.points[np.repeat(is_kept, sizes)]
        return Shapes(points, _offsets(sizes[is_kept]), self.kind[is_kept], self.feature[is_kept])

    def flat_lines(self) -> list[np.ndarray]:
        """The ``x, y`` of each shape, as views of one array."""
        flat = np.ascontiguousarray(self.points[:, :2])
        return [flat[start:stop] for start, stop in itertools.pairwise(self.offsets.tolist())]


class Layer(NamedTuple):
    shapes: Shapes
    feature_count: int
    fields: dict[str, Any]  # An array or a list, by feature.
    crs: str | None
    crs_is_assumed: bool = False  # The file names none, and its format implies degrees.
    crs_link: str | None = None  # Where the file says that its CRS is to be found.


def from_shapely(geometries: np.ndarray) -> Shapes:
    import shapely

    parts, feature = geometries, np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():  # Collections may be nested.
        parts, whole = shapely.get_parts(parts, return_index=True)
        feature = feature[whole]
    sizes = shapely.get_num_coordinates(parts)
    parts, feature = parts[sizes > 0], feature[sizes > 0]
    points = shapely.get_coordinates(parts, include_z=True)
    return Shapes(points, _offsets(sizes[sizes > 0]), shapely.get_dimensions(parts), feature)


def from_mappings(geometries: list[Any]) -> Shapes:
    """From geometries as GeoJSON writes them, without Shapely."""
    points: list[tuple[float, float, float]] = []
    rows = []
    for index, geometry in enumerate(geometries):
        try:
            for kind, positions in _parts(geometry):
                if len(positions) >= 1 + (kind != "Point"):
                    points += map(_position, positions)
                    rows.append((len(positions), KINDS.index(kind), index))
        except (LookupError, TypeError, ValueError, OverflowError, AttributeError, RecursionError):
            raise bad_coordinates(index) from None
    sizes, kinds, feature = np.array(rows, np.int64).reshape(-1, 3).T
    return Shapes(np.array(points, np.float64).reshape(-1, 3), _offsets(sizes), kinds, feature)


def as_fields(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row.get(name) for row in rows] for name in dict.fromkeys(name for row in rows for name in row)}


def bad_coordinates(feature: int) -> InputError:
    return InputError(f"feature {feature + 1} has coordinates that make no shape: correct or remove it")


def choose_layer(kinds: dict[str, str], kind: str, asked: str | None, option: str) -> str:
    """The layer that was asked for, or else the only one that may hold shapes of some kind."""
    fitting = (
        [name for name, own in kinds.items() if kind in own]
        or [name for name, own in kinds.items() if not any(known in own for known in KINDS)]
        or list(kinds)
    )
    if asked in kinds or (asked is None and len(fitting) == 1):
        return asked or fitting[0]
    listed = ", ".join(f"{name} ({own})" for name, own in kinds.items())
    raise InputError(f"choose a layer of {kind} features with `{option}=`: it has {listed or 'none'}")


def _parts(geometry: Any) -> Iterator[tuple[str, Any]]:
    if not geometry:
        return
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _parts(member)
        return
    kind, coordinates = geometry["type"].removeprefix("Multi"), geometry["coordinates"]
    for part in filter(None, [coordinates] if kind == geometry["type"] else coordinates or ()):
        yield kind, [part] if kind == "Point" else list(itertools.chain(*part)) if kind == "Polygon" else part


def _position(values: Any) -> tuple[float, float, float]:
    if isinstance(values, str):
        raise TypeError
    return float(values[0]), float(values[1]), np.nan if len(values) < 3 or values[2] is None else float(values[2])


def _offsets(sizes: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
