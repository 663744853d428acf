"""What a method promises about its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from spanwise._support.errors import InputError


@attrs.frozen
class Distortion:
    """The longest path allowed for a distance. Call it with an array of distances.

    Parameters
    ----------
    stretch, additive : float
        A distance ``d`` allows ``stretch * d + additive``.
    function : callable, optional
        Instead, a distance ``d`` allows ``function(d)``.
    """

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
            return f"stretch {self.stretch:.12g}"
        return f"+{self.additive:.12g}" if self.stretch == 1 else f"stretch {self.stretch:.12g} + {self.additive:.12g}"


@attrs.frozen
class Guarantee:
    """A promise, and how it is checked. Two are equal if they are checked alike.

    Parameters
    ----------
    statement : str
        The promise in words. In a result, an evaluator that ``states`` what it checks has the last word.
    evaluator : str
        The registered evaluator that gives the verdict.
    parameters : mapping
        What that evaluator is built with.
    """

    statement: str = attrs.field(eq=False)
    evaluator: str
    parameters: Mapping[str, Any] = attrs.field(factory=dict, hash=False)

    @classmethod
    def within(cls, distortion: Distortion | float, *, all_vertices: bool = False) -> Guarantee:
        """Promise that distances stay within a bound.

        Parameters
        ----------
        distortion : float or Distortion
            A stretch, or any other bound.
        all_vertices : bool
            Whether it holds for every pair of vertices, rather than for the pairs that are asked for.

        Returns
        -------
        Guarantee
            The promise.
        """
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
        """Promise that every pair that is asked for has a path.

        Returns
        -------
        Guarantee
            The promise.
        """
        return cls("every pair of terminals is connected", "connectivity")

    @classmethod
    def tree(cls) -> Guarantee:
        """Promise a tree that connects the terminals and any root, and has no other leaves.

        Returns
        -------
        Guarantee
            The promise.
        """
        return cls("a tree connects the terminals, and has no other leaves", "tree")

    @classmethod
    def _of_each_level(cls, statement: str) -> Guarantee:
        return cls(statement, "levels")

    @property
    def distortion(self) -> Distortion | None:
        """The bound on distances, if that is what is promised."""
        if self.evaluator != "stretch":
            return None
        given = self.parameters
        return Distortion(given.get("stretch", 1.0), given.get("additive", 0.0), given.get("distortion"))

    def __str__(self) -> str:
        return self.statement
