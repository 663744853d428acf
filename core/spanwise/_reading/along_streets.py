"""The edges of a street network that some lines run along, though they were drawn apart from it."""

from __future__ import annotations

from typing import Any

import numpy as np

from spanwise._networks.cutting import cut, street_numbers
from spanwise._networks.edge_list import EdgeList
from spanwise._networks.network import Network
from spanwise._reading.line_index import LineIndex
from spanwise._support.crs import is_geographic
from spanwise._support.figures import for_people
from spanwise._support.ground import lengths_between, measure_for, unit_of
from spanwise._support.notes import note

_USUAL_METRES = 10.0  # A duct lies under the pavement, and its street is drawn down the middle.
_USUAL_SHARE = 0.005  # Of the map's width, where its unit is unknown.
_STATIONS = np.linspace(0.05, 0.95, 7)  # Where along an edge it is compared with the lines.
_LEAST_STATIONS = 6
_LEAST_COSINE = 0.8
_MOST_SLANT = 0.6  # The sine of the same angle.
_NEARER = 0.02  # Of the tolerance: by how much another street must be nearer to take a line for itself.


def edges_along_streets(
    network: Network, lines: Any, tolerance: float | None, *, may_cut: bool, tell: bool = False
) -> tuple[Network, np.ndarray]:
    """The network, cut where ``lines`` end or turn off, and its edges that they follow.

    A line follows an edge that is near it and parallel to it all along, unless another such edge is nearer.
    """
    import shapely

    index, streets = _indexed(network)
    per_unit = _length_per_unit(network, index)
    tolerance = tolerance or _usual_tolerance(network, index)
    reach, flat = tolerance / per_unit, shapely.transform(lines, index.flattened)
    if may_cut and isinstance(network, EdgeList):
        turns = shapely.get_coordinates(shapely.simplify(flat, reach / 2))
        feet = index.feet(shapely.points(index.unflattened(np.unique(turns, axis=0))))
        is_near = feet.lengths <= tolerance
        divided = cut(network, feet.edges[is_near], feet.positions[is_near])[0] if is_near.any() else network
        if divided is not network:
            network, (index, streets) = divided, _indexed(divided)
            flat = shapely.transform(lines, index.flattened)
    followed = _followed(index.lines, flat, reach)
    if tell:
        note("existing", f"a line is taken to follow a street within {for_people(tolerance)}")
        _note_strays(flat, index, followed, reach, per_unit)
    return network, np.flatnonzero(np.isin(streets, streets[index.edges[followed]]))


def _indexed(network: Network) -> tuple[LineIndex, np.ndarray]:
    """An index with one edge of each street, and each edge's street."""
    streets = street_numbers(network) if isinstance(network, EdgeList) else network.edges()
    return LineIndex(network, np.sort(np.unique(streets, return_index=True)[1])), streets


def _length_per_unit(network: Network, index: LineIndex) -> float:
    """From the index's plane to the network's lengths."""
    import shapely

    step = index.unflattened(shapely.get_coordinates(index.lines[0])[:1] + np.array([[0, 0], [1, 0]]))
    return float(lengths_between(step[:1], step[1:], network.crs, measure_for(network.crs, network.lengths))[0])


def _usual_tolerance(network: Network, index: LineIndex) -> float:
    import shapely

    if network.crs is None:
        return min(_USUAL_METRES, _USUAL_SHARE * np.ptp(shapely.total_bounds(index.lines).reshape(2, 2), axis=0).max())
    is_in_metres = is_geographic(network.crs) or measure_for(network.crs, network.lengths) == "ground"
    return _USUAL_METRES / (1.0 if is_in_metres else unit_of(network.crs)[1] or 1.0)


def _followed(streets: Any, lines: Any, reach: float) -> np.ndarray:
    """Positions in ``streets``."""
    import shapely

    segments = _segments(lines)
    tree = shapely.STRtree(shapely.linestrings(segments))
    near = np.unique(tree.query(streets, "dwithin", reach)[0])
    if not len(near):
        return near

    def stations(shift: float) -> np.ndarray:
        return shapely.line_interpolate_point(streets[near, None], _STATIONS + shift, normalized=True).ravel()

    points = stations(0)
    ahead = shapely.get_coordinates(stations(0.01)) - shapely.get_coordinates(stations(-0.01))
    station, segment = tree.query(points, "dwithin", reach)
    one, other = ahead[station], np.diff(segments[segment], axis=1)[:, 0]
    is_parallel = np.abs((one * other).sum(axis=1)) >= _LEAST_COSINE * np.hypot(*one.T) * np.hypot(*other.T)
    station, segment = station[is_parallel], segment[is_parallel]

    def agreeing(stations: np.ndarray) -> np.ndarray:
        return near[np.bincount(np.unique(stations) // len(_STATIONS), minlength=len(near)) >= _LEAST_STATIONS]

    ties = shapely.shortest_line(tree.geometries[segment], points[station])
    gaps, on_line = shapely.length(ties), shapely.get_point(ties, 0)
    # Past the end of a line there is nothing to follow, however near it is.
    aside = np.diff(shapely.get_coordinates(ties).reshape(-1, 2, 2), axis=1)[:, 0]
    is_beside = np.abs((aside * one[is_parallel]).sum(axis=1)) <= np.hypot(*one[is_parallel].T) * (
        _MOST_SLANT * gaps + 1e-6 * reach
    )
    if not len(rivals := agreeing(station[is_beside])):
        return rivals
    least = shapely.STRtree(streets[rivals]).query_nearest(on_line, return_distance=True, all_matches=False)[1]
    return agreeing(station[is_beside & (_LEAST_COSINE * gaps <= least + _NEARER * reach)])


def _segments(lines: Any) -> np.ndarray:
    import shapely

    points, owner = shapely.get_coordinates(lines, return_index=True)
    inner = np.flatnonzero((owner[:-1] == owner[1:]) & (points[:-1] != points[1:]).any(axis=1))
    return np.stack([points[inner], points[inner + 1]], axis=1)


def _note_strays(lines: Any, index: LineIndex, followed: np.ndarray, reach: float, per_unit: float) -> None:
    import shapely

    if not len(followed):
        return
    pieces = _segments(shapely.segmentize(lines, max(reach, shapely.length(lines).sum() / 1e6)))
    middles = pieces.mean(axis=1)
    is_stray = np.ones(len(pieces), bool)
    is_stray[shapely.STRtree(index.lines[followed]).query(shapely.points(middles), "dwithin", reach)[0]] = False
    if is_stray.any():
        length = per_unit * np.hypot(*np.diff(pieces[is_stray], axis=1)[:, 0].T).sum()
        x, y = index.unflattened(middles[is_stray][:1])[0]
        note(
            "existing",
            f"a length of {for_people(length)} of the existing lines follows no street, as at {x:.9g}, {y:.9g}, and is "
            "not used: add it to the network, or allow more distance with `existing_tolerance=`",
            warn=True,
        )
