"""Length-bounded flows, the building block of spanner models."""

from __future__ import annotations

import numpy as np

from spanwise import Network
from spanwise.search import Search
from spanwise.tolerances import ROUNDING
from spanwise_plugins.common.milp import Model

NO_LIMIT = 1e300  # Finite, so that a pair with this limit still counts as asked for.


class FlowArcs:
    """A network's edges as arcs."""

    def __init__(self, network: Network) -> None:
        self.edges = network.edges()
        tails, heads = network.ends(self.edges)
        self.position = np.arange(len(self.edges))  # of each arc's edge among `edges`
        if not network.directed:
            tails, heads, self.position = np.r_[tails, heads], np.r_[heads, tails], np.tile(self.position, 2)
        self.tails, self.heads, self.weights = tails, heads, network.weights(self.edges)[self.position]
        self.forward, self._backward = Search(network), Search(network, reverse=True)

    def usable(self, origin: int, destination: int, limit: float) -> np.ndarray:
        """The arcs on some walk within the limit."""
        limit *= 1 + ROUNDING
        before, after = self.forward.run(origin, limit=limit), self._backward.run(destination, limit=limit)
        is_forward = (self.heads != origin) & (self.tails != destination) & (self.tails != self.heads)
        return np.flatnonzero((before[self.tails] + self.weights + after[self.heads] <= limit) & is_forward)

    def add_flow(
        self, model: Model, gates: np.ndarray, usable: np.ndarray, origin: int, destination: int, limit: float
    ) -> None:
        """One unit over the usable arcs, within the limit on average. Arcs with one gate share its capacity."""
        flow = model.variables(np.zeros(len(usable)))
        vertices, ends = np.unique(np.r_[self.tails[usable], self.heads[usable]], return_inverse=True)
        supply = 1.0 * (vertices == origin) - (vertices == destination)
        model.constrain(len(vertices), (ends.reshape(2, -1), flow, [[1], [-1]]), lower=supply, upper=supply)
        columns, rows = np.unique(gates, return_inverse=True)
        model.constrain(len(columns), (rows, flow, 1), (np.arange(len(columns)), columns, -1), upper=0)
        if 0 < limit < NO_LIMIT:
            model.constrain(1, (0, flow, self.weights[usable] / limit), upper=1 + ROUNDING)
