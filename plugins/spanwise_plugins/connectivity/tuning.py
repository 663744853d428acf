"""The numbers that steer k-connected. None of them affects its guarantee."""

import attrs


@attrs.frozen
class Fans:
    """Building from fans of disjoint paths.

    Attributes
    ----------
    kept_share
        What a kept edge still costs, as a share of its weight, so that free paths stay short.
    edges_searched
        The number of orders tried is this over the number of edges and pairs.
    orders
        The fewest and the most orders.
    """

    kept_share: float = 1e-6
    edges_searched: int = 100_000
    orders: tuple[int, int] = (1, 6)


FANS = Fans()
