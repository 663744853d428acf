"""How long things on a map are on the ground."""

from __future__ import annotations

import functools
import re
from typing import Any, Literal

import numpy as np

from spanwise._support.crs import LON_LAT, is_geographic, metres_per_degree, parsed
from spanwise._support.errors import InputError, MissingExtraError

Measure = Literal["ground", "map"]

_TRUE_ENOUGH = 0.01  # A map that distorts less than this gives lengths in its own metres, as a GIS would.
_MEAN_RADIUS = 6_371_008.8
_LONGEST_STEP = 0.25  # In degrees. Over more, the length of a degree changes enough to matter.


def ground_lengths(line: np.ndarray, crs: str | None, lengths: Measure | None = None) -> np.ndarray:
    """Measure a line.

    Parameters
    ----------
    line : ndarray
        Rows of ``x, y``.
    crs : str or None
        Their reference system.
    lengths : {"ground", "map"}, optional
        Whether to measure in metres on the ground, or in the map's own units. By default, degrees and Mercator
        projections are measured on the ground.

    Returns
    -------
    ndarray
        The length of each segment. One in degrees goes the short way round the globe.
    """
    return lengths_between(line[:-1], line[1:], crs, measure_for(crs, lengths))


def measure_for(crs: str | None, asked: str | None = None) -> Measure:
    """How lengths are taken in a reference system.

    Parameters
    ----------
    crs : str or None
        The system.
    asked : {"ground", "map"}, optional
        The user's choice.

    Returns
    -------
    {"ground", "map"}
        That choice; or else the ground for degrees and Mercator projections, and the map for all others.

    Raises
    ------
    InputError
        If ground lengths are asked for without a system.
    """
    if asked not in (None, "ground", "map"):
        raise InputError(f"`lengths` must be ground or map, not {asked!r}")
    if asked == "ground" and crs is None:
        raise InputError("ground lengths need a CRS, and the input has none: name it with `crs=`")
    return "ground" if asked == "ground" or (asked is None and (is_geographic(crs) or _is_mercator(crs))) else "map"


def lengths_between(starts: np.ndarray, ends: np.ndarray, crs: str | None, measure: Measure) -> np.ndarray:
    """The length from each of some points to the matching one of others."""
    starts, ends = (np.asarray(points, np.float64)[:, :2] for points in (starts, ends))
    if measure == "map" or crs is None:
        return np.hypot(*(ends - starts).T)
    if is_geographic(crs):
        return _metres_in_degrees(starts * degrees_per_unit(crs), ends * degrees_per_unit(crs))
    if (projection := projection_of(crs)) is None:  # A local system, which is flat.
        return np.hypot(*(ends - starts).T) * (unit_of(crs)[1] or 1.0)
    to_degrees, ellipsoid = projection
    corners = [np.array(axis) for points in (starts, ends) for axis in to_degrees.transform(*points.T.tolist())]
    return np.array(ellipsoid.inv(*(axis.tolist() for axis in corners))[2])


def metres_between(starts: np.ndarray, ends: np.ndarray, crs: str | None, measure: str | None) -> np.ndarray | None:
    """The same in metres, or None if the ground is not known. ``measure`` is how the network was measured."""
    if crs is None or (metres_per_unit := unit_of(crs)[1]) is None:
        return None
    sample = starts[:: 1 + len(starts) // 64]
    if measure == "ground" or is_geographic(crs) or _is_mercator(crs) or not distortion(sample, crs) <= _TRUE_ENOUGH:
        metres = lengths_between(starts, ends, crs, "ground")
        return metres if np.isfinite(metres).all() else None
    return lengths_between(starts, ends, crs, "map") * metres_per_unit


def distortion(points: np.ndarray, crs: str | None) -> float:
    """The largest share by which a map's lengths are off at some points; NaN if they are not on the globe."""
    if crs is None or is_geographic(crs) or not len(points) or (metres_per_unit := unit_of(crs)[1]) is None:
        return 0.0
    steps = np.array([(1, 0), (0, 1), (0.5**0.5, 0.5**0.5), (0.5**0.5, -(0.5**0.5))]) / metres_per_unit
    starts = np.repeat(points[:, :2], len(steps), axis=0)
    metres = lengths_between(starts, starts + np.tile(steps, (len(points), 1)), crs, "ground")
    metres = metres[np.isfinite(metres) & (metres > 0)]
    return float(np.abs(1 / metres - 1).max()) if len(metres) else np.nan


@functools.lru_cache(maxsize=32)
def unit_of(crs: str) -> tuple[str, float | None]:
    """What a system's coordinates count, and how many metres that is if lengths can be told in metres at all."""
    if crs.upper() == LON_LAT:
        return "degree", 1.0
    try:
        axis = parsed(crs).axis_info[0]
    except (MissingExtraError, InputError, IndexError):
        return ("degree", 1.0) if re.match(r"\s*GEOGC(S|RS)\[", crs) else ("unit", None)
    return axis.unit_name, 1.0 if is_geographic(crs) else float(axis.unit_conversion_factor)


def degrees_per_unit(crs: str) -> float:
    """For a geographic system, some of which count grads."""
    return 0.9 if unit_of(crs)[0].casefold() in ("grad", "gon") else 1.0


@functools.lru_cache(maxsize=32)
def _is_mercator(crs: str | None) -> bool:
    """Transverse and oblique ones are true to scale where they are used, and do not count."""
    if crs is None or is_geographic(crs):
        return False
    try:
        system = _horizontal(parsed(crs))
    except MissingExtraError:  # Well-known text names its projection.
        return re.search(r'(PROJECTION|METHOD)\["(Popular.Visualisation.Pseudo.)?Mercator', crs) is not None
    method = system.coordinate_operation.method_name if system.coordinate_operation else ""
    return re.match(r"(Popular Visualisation Pseudo |PROJ )?(web)?Merc", method, re.IGNORECASE) is not None


@functools.lru_cache(maxsize=32)
def projection_of(crs: str) -> tuple[Any, Any] | None:
    """The way from a projected system to degrees on its own ellipsoid, which needs no change of datum."""
    system = _horizontal(parsed(crs))
    if not system.is_projected:
        return None
    import pyproj

    degrees = (
        pyproj.crs.GeographicCRS(datum=system.datum)
        if system.geodetic_crs.axis_info[0].unit_name != "degree"
        else system.geodetic_crs
    )
    return pyproj.Transformer.from_crs(system, degrees, always_xy=True), system.get_geod()


def _horizontal(system: Any) -> Any:
    while system.is_bound or system.is_compound:
        system = system.source_crs if system.is_bound else system.sub_crs_list[0]
    return system


def _metres_in_degrees(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Along the line that is straight in longitude and latitude."""
    steps = ends - starts
    steps[:, 0] = (steps[:, 0] + 180) % 360 - 180

    def measured_at(share: float, rows: Any = slice(None)) -> np.ndarray:
        per_degree = metres_per_degree(starts[rows, 1] + share * steps[rows, 1])
        return np.hypot(*(steps[rows] * np.column_stack(per_degree)).T)

    metres = measured_at(0.5)
    if (is_long := np.abs(steps[:, 1]) > _LONGEST_STEP).any():
        nodes, weights = np.polynomial.legendre.leggauss(8)
        metres[is_long] = sum(
            weight / 2 * measured_at((1 + at) / 2, is_long) for at, weight in zip(nodes, weights, strict=True)
        )
    return metres


def on_sphere(points: np.ndarray) -> np.ndarray:
    """Longitudes and latitudes as points in space, in metres from the centre of the globe."""
    lon, lat = np.radians(points[:, :2]).T
    return _MEAN_RADIUS * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
