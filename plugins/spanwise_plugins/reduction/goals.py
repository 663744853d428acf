"""What min-length aims for, the smallest network that could serve, and how it reports both."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spanwise import Distortion, InputError, Problem
from spanwise_plugins.common.forests import spanning_forest
from spanwise_plugins.reduction.closure import Link, place_count, rounded


class Goal(NamedTuple):
    max_links: int | None
    max_error: float | None

    def missed(self, links: int, error: float) -> InputError:
        within = "" if self.max_error is None else f" within an error of {self.max_error:g}"
        return InputError(
            f"no network of {self.max_links:,} links was found{within}: the smallest found has {links:,} links, "
            f"with an error of {error:.4g}, so allow at least that many"
        )


def curve_rows(problem: Problem, points: Iterable[tuple[int, float]]) -> list[dict[str, float]]:
    arcs_per_link = (1 if problem.network.directed else 2) / place_count(problem)
    return [{"links": size, "error": error, "arc_density": size * arcs_per_link} for size, error in points]


def skeleton_of(problem: Problem, distances: np.ndarray) -> list[Link] | None:
    """The fewest links that join each group of pairs: a star, or if directed a tour. None if no tour is possible.

    ``distances`` are between the terminals, by whose positions the links go.
    """
    asked = np.isfinite(problem.limits(Distortion(1.0), distances))
    labels = spanning_forest(len(distances), *np.nonzero(asked))[1]
    links: list[Link] = []
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label).tolist()
        lengths = rounded(distances[np.ix_(group, group)], distances)
        if not problem.network.directed:
            hub = group[lengths.sum(axis=1).argmin()]
            links += [(hub, leaf) for leaf in group if leaf != hub]
            continue
        if np.isinf(lengths).any():
            return None
        tour = [0]
        while len(tour) < len(group):
            lengths[:, tour[-1]] = np.inf
            tour.append(int(lengths[tour[-1]].argmin()))
        links += [(group[tail], group[head]) for tail, head in itertools.pairwise([*tour, 0])]
    return links
