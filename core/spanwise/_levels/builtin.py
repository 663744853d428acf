"""The strategies and the merge operator that come with the engine, registered as any plugin's are."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise._levels.refine import Refine
from spanwise._levels.rounding import BestRounding, BottomUp, Composite, PowersOfTwo, TopDown
from spanwise._model.problem import Problem
from spanwise._plugins.protocols import MergeOperator, Strategy
from spanwise._plugins.traits import MergeTraits
from spanwise.hookspecs import hookimpl


@attrs.frozen
class Union:
    """Keeps the edges of both levels."""

    name: ClassVar[str] = "union"
    traits: ClassVar[MergeTraits] = MergeTraits(keeps_edges=True)

    def merge(self, problem: Problem, higher: np.ndarray, lower: np.ndarray) -> np.ndarray:
        return np.union1d(higher, lower)


@hookimpl
def spanwise_merge_operators() -> list[type[MergeOperator]]:
    return [Union]


@hookimpl
def spanwise_strategies() -> list[type[Strategy]]:
    return [Refine, Composite, BestRounding, PowersOfTwo, TopDown, BottomUp]
