"""How close a lower bound must come to a cost to prove it, in any unit of weight."""

from __future__ import annotations

import math

import attrs
import numpy as np

from spanwise.tolerances import PROOF

FINEST_SHARE = 1e-13  # Of a cost: sums of doubles, and HiGHS, tell no smaller differences apart.
_SHARE_OF_CHEAPEST = 1e-3  # Beside one huge cost, PROOF alone would hide whole edges.


@attrs.frozen
class Precision:
    """The differences that count between solutions whose costs are sums of some terms.

    Attributes
    ----------
    step
        Every cost is a multiple of this, so that a proof is exact; 0 unless the terms are whole numbers.
    cheapest
        The least term above 0.
    """

    step: float = 0.0
    cheapest: float = math.inf

    @classmethod
    def of(cls, terms: np.ndarray, known_cost: float) -> Precision:
        """For the solutions that cost no more than a known one."""
        terms = terms[(terms > 0) & (terms <= known_cost)]
        is_whole = known_cost < 2**63 and not (terms % 1).any()
        step = float(np.gcd.reduce(terms.astype(np.int64))) if is_whole else 0.0
        return cls(step if step >= FINEST_SHARE * known_cost else 0.0, float(terms.min(initial=math.inf)))

    def least_gain(self, cost: float) -> float:
        """By how much a solution must be cheaper than ``cost`` to count as better."""
        return self.step or max(min(PROOF * cost, _SHARE_OF_CHEAPEST * self.cheapest), FINEST_SHARE * cost)

    def tightened(self, bound: float, cost: float) -> float:
        """A lower bound, raised to the next multiple of the step, or to ``cost`` if it leaves no room for better."""
        if bound > cost - self.least_gain(cost):
            return cost
        bound = max(bound, 0.0)
        return self.step * math.ceil(bound / self.step) if self.step else bound
