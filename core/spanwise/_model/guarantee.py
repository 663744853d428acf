"""What a method promises about its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from spanwise._support.errors import InputError


@attrs.frozen
class Distortion:
    """The longest path allowed for a distance ``d``: ``stretch * d + additive``, or ``function(d)``."""

    stretch: float = 1.0
    additive: float = 0.0
    function: Callable[[float], float] | None = None

    def __call__(self, distances: np.ndarray) -> np.ndarray:
        if self.function is None:
            return self.stretch * distances + self.additive
        allowed = np.full_like(distances, np.inf)
        finite = np.isfinite(distances)
        allowed[finite] = [self.function(distance) for distance in distances[finite].tolist()]
        if not (fits := allowed >= distances).all():
            distance, limit = distances[~fits][0], allowed[~fits][0]
            raise InputError(f"the distortion turns {distance:g} into {limit:g}: no path is that short")
        return allowed

    def __str__(self) -> str:
        if self.function is not None:
            return f"{getattr(self.function, '__name__', 'f')}(distance)"
        if not self.additive:
            return f"stretch {self.stretch:g}"
        return f"+{self.additive:g}" if self.stretch == 1 else f"stretch {self.stretch:g} + {self.additive:g}"


@attrs.frozen
class Guarantee:
    """A promise in words, and the registered evaluator that checks it when built with ``parameters``."""

    statement: str
    evaluator: str
    parameters: Mapping[str, Any] = attrs.field(factory=dict, hash=False)

    @classmethod
    def within(cls, distortion: Distortion | float, *, all_vertices: bool = False) -> Guarantee:
        """Every pair of terminals, or of all vertices, stays within a stretch or other distortion."""
        if not isinstance(distortion, Distortion):
            distortion = Distortion(distortion)
        parameters: dict[str, Any] = {"stretch": distortion.stretch, "all_vertices": all_vertices}
        if distortion.additive:
            parameters["additive"] = distortion.additive
        if distortion.function is not None:
            parameters["distortion"] = distortion.function
        scope = "vertices" if all_vertices else "terminals"
        return cls(f"every pair of {scope} is within {distortion}", "stretch", parameters)

    @classmethod
    def connected(cls) -> Guarantee:
        """Every pair of terminals has a path."""
        return cls("every pair of terminals is connected", "connectivity")

    @classmethod
    def tree(cls) -> Guarantee:
        """The edges form a tree that connects the terminals, and has no other leaves."""
        return cls("a tree connects the terminals, and has no other leaves", "tree")

    @property
    def distortion(self) -> Distortion | None:
        """The bound on distances, if that is what is promised."""
        if self.evaluator != "stretch":
            return None
        given = self.parameters
        return Distortion(given.get("stretch", 1.0), given.get("additive", 0.0), given.get("distortion"))

    def __str__(self) -> str:
        return self.statement
