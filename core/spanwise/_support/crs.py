"""Coordinate reference systems, held as text that pyproj understands."""

import functools
import re
from typing import Any

import numpy as np

from spanwise._support.errors import InputError
from spanwise._support.extras import require

LON_LAT = "EPSG:4326"
_EQUATORIAL_RADIUS = 6378137.0  # WGS 84, in metres
_ECCENTRICITY_SQUARED = 6.69437999014e-3


@functools.lru_cache(maxsize=32)
def is_geographic(crs: str | None) -> bool:
    """Whether coordinates are degrees. The usual spellings are answered without pyproj.

    Parameters
    ----------
    crs : str or None
        A reference system.

    Returns
    -------
    bool
        False for None.
    """
    if crs is None or re.match(r"\s*PROJC(S|RS)\[", crs):
        return False
    if crs.upper() == LON_LAT or re.match(r"\s*GEOGC(S|RS)\[", crs):
        return True
    return bool(parsed(crs).is_geographic)


@functools.lru_cache(maxsize=32)
def parsed(crs: str) -> Any:
    pyproj = require("pyproj", "Reading a coordinate reference system")
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{crs[:60]!r} is not a coordinate reference system, such as EPSG:4326") from error


def reproject(points: np.ndarray, source: str, target: str) -> np.ndarray:
    """Move points to another reference system.

    Parameters
    ----------
    points : ndarray
        Rows of ``x, y`` or ``lon, lat``.
    source, target : str
        The two systems.

    Returns
    -------
    ndarray
        The same rows; infinite where there is no image.
    """
    if source == target:
        return points
    transformer = _transformer(source, target)
    moved = np.array(points, np.float64)
    moved[:, 0], moved[:, 1] = transformer.transform(moved[:, 0].tolist(), moved[:, 1].tolist())
    return moved


@functools.lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Any:
    pyproj = require("pyproj", "Reprojecting coordinates")
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"cannot reproject from {source[:60]} to {target[:60]}: {error}") from error


def metres_per_degree(latitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ground length of a degree eastward and northward."""
    angle = np.radians(latitude)
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(angle) ** 2
    east = _EQUATORIAL_RADIUS * np.abs(np.cos(angle)) / np.sqrt(flattening)
    north = _EQUATORIAL_RADIUS * (1 - _ECCENTRICITY_SQUARED) / flattening**1.5
    return np.radians(east), np.radians(north)


def name_of(crs: str) -> str:
    """Something short to call a system by."""
    named = re.match(r'\s*[A-Z_]+\[(?:SOURCECRS\[\s*[A-Z]+\[)?"([^"]+)"', crs)
    return named[1] if named else crs if len(crs) <= 60 else crs[:57] + "..."


def unwrapped(longitudes: np.ndarray) -> np.ndarray:
    """Move longitudes by whole turns so that they lie together, as those on both sides of 180 degrees do not.

    Parameters
    ----------
    longitudes : ndarray
        In degrees.

    Returns
    -------
    ndarray
        The same places, within the narrowest range that holds them.
    """
    if len(longitudes) < 2 or np.ptp(longitudes) <= 180:
        return longitudes
    around = np.sort(longitudes % 360)
    gaps = np.diff(around, append=around[0] + 360)
    if gaps.max() <= 360 - np.ptp(longitudes) + 1e-9:
        return longitudes
    west = around[(gaps.argmax() + 1) % len(around)]
    return longitudes - 360 * np.floor((longitudes - west + 1e-9) / 360)
