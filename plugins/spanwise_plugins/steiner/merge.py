"""Merging trees into a tree."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, MergeTraits, Problem, prune


@attrs.frozen
class TreeMerge:
    """Extends the higher level's tree by the lightest edges of the lower one's, and prunes what is not needed."""

    name: ClassVar[str] = "tree"
    traits: ClassVar[MergeTraits] = MergeTraits(keeps_edges=False, preserves=("tree",))

    def refusal(self, problem: Problem, context: Context) -> str | None:
        if problem.network.directed:
            return (
                f'the merge operator {self.name} ignores direction, and this network is directed: use `merge="union"`'
            )
        return None

    def merge(self, problem: Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        from spanwise_plugins.common.forests import forest_of

        network, offered = problem.network, np.concatenate([higher, self._in_order(problem, higher, lower)])
        return np.union1d(higher, prune(network, forest_of(network, offered), problem.anchors))

    def _in_order(self, problem: Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        from spanwise_plugins.common.ties import cheapest_first

        return lower[cheapest_first(problem.network, lower, problem.network.weights(lower))]


@attrs.frozen
class RootedTreeMerge(TreeMerge):
    """Like tree, but each vertex keeps its own way to the root until that meets the higher level's tree."""

    name: ClassVar[str] = "rooted-tree"

    def _in_order(self, problem: Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        from spanwise.search import Search

        if problem.root is None:
            return super()._in_order(problem, higher, lower)
        part, vertices = problem.network.subnetwork(lower, problem.anchors)
        search = Search(part)
        search.run(vertices.searchsorted(problem.root))
        outside = search.reached[~np.isin(vertices[search.reached], np.concatenate(problem.network.ends(higher)))]
        toward_root = search.via[outside]
        return np.concatenate([lower[toward_root[toward_root >= 0]], super()._in_order(problem, higher, lower)])
