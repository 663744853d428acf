"""The dynamic program over subsets of terminals (Dreyfus and Wagner, 1971; Erickson et al., 1987)."""

from __future__ import annotations

import time

import numpy as np

from spanwise import Context
from spanwise.kernels import kernel
from spanwise.search import Search
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.trees import span
from spanwise_plugins.steiner.tuning import EXACT, MULTISTART

_HOPELESS_TERMINALS = 40  # Counting no further keeps the estimates finite.


def is_instant(instance: Instance) -> bool:
    """Whether it takes no longer than the local search would."""
    searches = 2.0 ** min(len(instance.terminals) - 1, _HOPELESS_TERMINALS)
    return searches * (len(instance.weights) + MULTISTART.search_overhead) <= MULTISTART.instant_edges_searched


def is_affordable(instance: Instance) -> bool:
    others = min(len(instance.terminals) - 1, _HOPELESS_TERMINALS)
    return 3.0**others * instance.size <= EXACT.most_additions and 2.0**others * instance.size <= EXACT.most_table_cells


def solve_by_subsets(instance: Instance, deadline: float, context: Context) -> tuple[np.ndarray | None, float]:
    """The lightest tree and its weight; or, at the deadline, None and a lower bound."""
    root, others = instance.terminals[0], instance.terminals[1:]
    search, everywhere = Search(instance.network()), np.arange(instance.size)
    # [subset, vertex]: the weight of the lightest tree that joins those terminals and that vertex.
    table = np.zeros((1 << len(others), instance.size))

    def spread(subset: int) -> np.ndarray:
        if subset.bit_count() == 1:
            return search.run(others[subset.bit_length() - 1])
        return search.run(everywhere, head_starts=_best_forks(table, subset))

    for subset in context.track(range(1, len(table)), "Joining subsets of terminals"):
        table[subset] = spread(subset)
        if time.monotonic() > deadline:
            return None, float(table[: subset + 1, root].max())

    chosen, pending = instance.is_terminal.copy(), [(len(table) - 1, root)]
    while pending:
        subset, vertex = pending.pop()
        spread(subset)
        path = search.route_to(vertex).vertices
        chosen[path], fork = True, path[0]
        if subset.bit_count() > 1:
            parts = [part for part in range(1, subset) if part & subset == part]
            part = min(parts, key=lambda part: table[part, fork] + table[subset ^ part, fork])
            pending += [(part, fork), (subset ^ part, fork)]
    return span(instance.graph, instance.is_terminal, chosen, root).edges, float(table[-1, root])


@kernel
def _best_forks(table: np.ndarray, subset: int) -> np.ndarray:
    """For each vertex, the lightest two trees that meet there and share the subset between them."""
    best = np.full(table.shape[1], np.inf)
    rest = subset & (subset - 1)  # The lowest terminal stays on one side, so that each split comes once.
    part = rest
    while part:
        one, other = table[part], table[subset ^ part]
        for vertex in range(len(best)):
            best[vertex] = min(best[vertex], one[vertex] + other[vertex])
        part = (part - 1) & rest
    return best
