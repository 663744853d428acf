"""A Steiner problem as plain arrays."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from spanwise import EdgeList
from spanwise.kernels import Adjacency, build_adjacency

_SAMPLED_WEIGHTS = 2048


@attrs.frozen(eq=False, slots=False)
class Instance:
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray
    is_terminal: np.ndarray

    @classmethod
    def of(cls, tails: np.ndarray, heads: np.ndarray, weights: np.ndarray, terminals: np.ndarray) -> Instance:
        """The instance of some edges, with the vertices that are in use numbered anew."""
        ends = np.concatenate([tails, heads, terminals])
        number = np.cumsum(np.bincount(ends) > 0) - 1
        is_terminal = np.zeros(number[-1] + 1, np.bool_)
        is_terminal[number[terminals]] = True
        return cls(number[tails], number[heads], np.array(weights, np.float64), is_terminal)

    @property
    def size(self) -> int:
        return len(self.is_terminal)

    @functools.cached_property
    def terminals(self) -> np.ndarray:
        return np.flatnonzero(self.is_terminal)

    @functools.cached_property
    def graph(self) -> Adjacency:
        return build_adjacency(self.size, self.tails, self.heads, self.weights)

    @property
    def weight_sample(self) -> np.ndarray:
        """Enough of the weights to size a search's queue by."""
        return self.weights[:: 1 + len(self.weights) // _SAMPLED_WEIGHTS]

    def part(self, edges: np.ndarray) -> Instance:
        return Instance.of(self.tails[edges], self.heads[edges], self.weights[edges], self.terminals)

    def network(self) -> EdgeList:
        return EdgeList(self.tails, self.heads, self.weights, vertex_count=self.size)

    def vertices_of(self, edges: np.ndarray) -> np.ndarray:
        """A mask of the terminals and the ends of some edges."""
        chosen = self.is_terminal.copy()
        chosen[self.tails[edges]] = chosen[self.heads[edges]] = True
        return chosen
