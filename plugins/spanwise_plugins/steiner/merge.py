"""Merging trees into a tree."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Problem, prune


@attrs.frozen
class TreeMerge:
    """Extends the higher level's tree by the lightest edges of the lower one's, and prunes what is not needed."""

    name: ClassVar[str] = "tree"

    def merge(self, problem: Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        from spanwise_plugins.common.forests import forest_of

        network = problem.network
        offered = np.concatenate([higher, lower[np.argsort(network.weights(lower), kind="stable")]])
        return np.union1d(higher, prune(network, forest_of(network, offered), problem.anchors))
