"""How far two sums of weights may differ and still count as equal. Each is a share, so none has a unit."""

__all__ = ["CHECK", "IMPROVEMENT", "PROOF", "ROUNDING", "TIE_BREAK"]

ROUNDING = 1e-12
"""What summing a path in another order can change it by. A method allows a path this much over its limit."""

TIE_BREAK = 1e-11
"""A discount that settles a tie between routes: it outweighs `ROUNDING`, and no check can see it."""

CHECK = 1e-9
"""What a check allows over a limit."""

IMPROVEMENT = 1e-9
"""The least gain for which a local search makes a move."""

PROOF = 1e-9
"""The widest gap between a cost and its lower bound at which the cost is called optimal. Whole weights allow none."""
