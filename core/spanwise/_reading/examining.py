"""Signs that a network, from whatever source, is not the one that its user meant."""

from __future__ import annotations

import numpy as np

from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._reading.written import folded
from spanwise._support.crs import LON_LAT, is_geographic, name_of
from spanwise._support.errors import InputError, MissingExtraError
from spanwise._support.ground import degrees_per_unit, distortion
from spanwise._support.notes import note

_MOST_DISTORTION = 0.05
_FINEST_CELL = 0.1  # A map in metres hardly has cells this small.
_MOST_EXAMPLES = 3


def examine(network: Network) -> None:
    if network.has_coordinates and network.vertex_count:
        _examine_coordinates(network)
    if isinstance(network, EdgeList):
        _examine_names(network)


def _examine_coordinates(network: Network) -> None:
    crs, is_cloud = network.crs, isinstance(network, PointCloud)
    is_measured = network.lengths is not None or is_cloud
    if crs is None and not is_measured:
        return
    points = network.grid.corners() if network.grid else network.coordinates(np.arange(network.vertex_count))
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    extent = f"x {low[0]:.8g} to {high[0]:.8g} and y {low[1]:.8g} to {high[1]:.8g}"
    if crs is None:
        if points.shape[1] == 2 and _look_like_degrees(network, low, high):
            way_out = "project them first" if is_cloud else f"add `crs={LON_LAT!r}`"
            note(
                "crs",
                f"it has no CRS, so lengths are in its own units, but it spans {extent}: if degrees, {way_out}",
                warn=True,
            )
        return
    try:
        in_degrees = is_geographic(crs)
    except MissingExtraError:
        return
    except InputError:
        if is_measured:
            raise
        note(
            "crs",
            f"{name_of(crs)!r} is no known CRS, so nothing can be placed by it: replace it with `crs=`",
            warn=True,
        )
        return
    if in_degrees:
        _examine_degrees(network, np.maximum(-low, high) * degrees_per_unit(crs), extent, is_measured)
    elif _look_like_degrees(network, low, high) and np.max(high - low) < 30 and (points[:, :2] % 1).any():
        note(
            "crs",
            f"its CRS is projected, but it spans {extent}: if those are degrees, add `crs={LON_LAT!r}`",
            warn=True,
        )
    elif (
        network.lengths == "map"
        and (off := distortion(np.array([low, high, (low + high) / 2, (low[0], high[1]), (high[0], low[1])]), crs))
        > _MOST_DISTORTION
    ):
        note(
            "lengths",
            f"lengths on this map are up to {off:.0%} off those on the ground: for the latter, add `lengths='ground'`",
            warn=True,
        )


def _examine_degrees(network: Network, reach: np.ndarray, extent: str, is_measured: bool) -> None:
    rim = 0 if network.grid is None else abs(network.grid.transform[4])  # A cell's centre may be on the pole.
    if reach[1] > 90 + rim + 1e-6 or reach[0] > 720:
        swapped = "if longitude and latitude are swapped, exchange them; or " * bool(reach[0] <= 90 and reach[1] <= 360)
        fault = f"its CRS is in degrees, but it spans {extent}: {swapped}name its true CRS with `crs=`"
        if is_measured:
            raise InputError(fault)
        note("crs", fault, warn=True)
    elif isinstance(network, PointCloud):
        note("lengths", "the distances between these points are in degrees: project them first", warn=True)


def _look_like_degrees(network: Network, low: np.ndarray, high: np.ndarray) -> bool:
    """Made-up and local coordinates start near 0; a place on the globe is small beside its distance from there."""
    if (low < (-180.5, -90.5)).any() or (high > (360.5, 90.5)).any():
        return False
    if network.grid is not None:
        cell = abs(network.grid.transform[0])
        if cell < _FINEST_CELL or (high[0] - low[0] == 360 and network.grid.transform[4] < 0):
            return True
        if cell > 1:
            return False
    return bool(np.maximum(low, -high).max() > np.max(high - low) or ((low < (-150, -45)) & (high > (150, 45))).all())


def _examine_names(network: EdgeList) -> None:
    names = network.arguments()["vertex_names"]
    if names is None or names.dtype.kind not in "OU":
        return
    firsts: dict[str, str] = {}
    alike = [
        (first, name)
        for name in names.tolist()
        if isinstance(name, str) and (first := firsts.setdefault(folded(name), name)) != name
    ]
    if alike:
        examples = ", ".join(f"{one!r} and {other!r}" for one, other in alike[:_MOST_EXAMPLES])
        note(
            "names",
            f"{len(alike):,} names differ from another only in case or spacing, and count as separate vertices: "
            f"{examples}. If they are one place, spell them alike",
            warn=True,
        )
