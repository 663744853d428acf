"""Geometry of point sets."""

import numpy as np

_MOST_CANDIDATES = 3000


def diameter(points: np.ndarray) -> float:
    """The greatest distance between two points. If thousands could be its ends, as on a sphere, the outermost stand
    for them."""
    from scipy.spatial.distance import pdist

    end = points[0]
    for _ in range(3):
        gaps = np.linalg.norm(points - end, axis=1)
        centre, end, known = (end + points[gaps.argmax()]) / 2, points[gaps.argmax()], gaps.max()
    reach = np.linalg.norm(points - centre, axis=1)
    outermost = np.argsort(-reach, kind="stable")[
        : min(np.count_nonzero(reach + reach.max() >= known), _MOST_CANDIDATES)
    ]
    return float(pdist(points[outermost]).max(initial=known))


def connecting_radius(points: np.ndarray, groups: np.ndarray) -> float:
    """The least radius that joins some groups of points into one, by Boruvka's algorithm."""
    from scipy.sparse import coo_matrix, csgraph
    from scipy.spatial import cKDTree

    radius, groups = 0.0, np.unique(groups, return_inverse=True)[1]
    while (count := int(groups.max()) + 1) > 1:
        # Two groups differ in some bit, so searching across each bit finds every point's nearest stranger.
        gap, stranger = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
        for bit in range((count - 1).bit_length()):
            sides = [np.flatnonzero(groups >> bit & 1 == value) for value in (0, 1)]
            for here, there in (sides, sides[::-1]):
                distance, index = cKDTree(points[there]).query(points[here])
                nearer = distance < gap[here]
                gap[here[nearer]], stranger[here[nearer]] = distance[nearer], there[index[nearer]]
        order = np.lexsort((gap, groups))
        closest = order[groups[order].searchsorted(np.arange(count))]
        radius = max(radius, float(gap[closest].max()))
        joins = coo_matrix((np.ones(count), (np.arange(count), groups[stranger[closest]])), shape=(count, count))
        groups = csgraph.connected_components(joins, directed=False)[1][groups]
    return radius
