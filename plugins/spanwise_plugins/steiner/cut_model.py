"""The directed cut formulation on HiGHS, with cuts added as they are found (Koch and Martin, 1998)."""

from __future__ import annotations

import time

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from spanwise import Context
from spanwise_plugins.common.milp import INTEGRALITY, Model
from spanwise_plugins.common.precision import Precision
from spanwise_plugins.steiner.dual_ascent import Ascent
from spanwise_plugins.steiner.instance import Instance
from spanwise_plugins.steiner.trees import span
from spanwise_plugins.steiner.tuning import EXACT

_UNIT = 1_000_000  # SciPy's maximum flow takes whole capacities.


def solve_by_cuts(
    instance: Instance,
    ascent: Ascent,
    usable: np.ndarray,
    ceiling: float,
    precision: Precision,
    deadline: float,
    context: Context,
) -> tuple[np.ndarray | None, float]:
    """The lightest tree of the usable arcs, or None, and a lower bound: infinite if all are above ``ceiling``."""
    arcs, root = np.flatnonzero(usable), ascent.root
    edges = arcs % len(instance.weights)
    tails, heads = np.r_[instance.tails, instance.heads][arcs], np.r_[instance.heads, instance.tails][arcs]
    model = Model(ascent.bound, context, precision)
    used = model.variables(instance.weights[edges])
    _add_degree_rows(model, instance, root, used, tails, heads, edges)
    bound, is_integer = ascent.bound, False
    while True:
        solution = model.solve(deadline)
        bound = max(bound, solution.bound)
        if bound > ceiling or bound == np.inf:
            return None, np.inf
        if solution.values is None:
            return None, bound
        values = solution.values[used]
        cuts = _violated_cuts(instance, root, tails, heads, values, deadline, context)
        if time.monotonic() > deadline:
            return None, bound
        if cuts:
            rows = np.repeat(np.arange(len(cuts)), [len(cut) for cut in cuts])
            model.constrain(len(cuts), (rows, used[np.concatenate(cuts)], 1), lower=1)
        elif is_integer or np.abs(values - values.round()).max() < INTEGRALITY:
            chosen = instance.vertices_of(edges[values > 0.5])
            return span(instance.graph, instance.is_terminal, chosen, root).edges, bound
        else:
            model.make_integer(used)
            is_integer = True


def _add_degree_rows(
    model: Model,
    instance: Instance,
    root: int,
    used: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    edges: np.ndarray,
) -> None:
    """A terminal is entered once. Another vertex is left if entered, and an edge is used only from an entered end."""
    size, vertices = instance.size, np.arange(instance.size)
    entered = model.variables(np.zeros(size))
    model.constrain(
        size,
        (heads, used, 1),
        (vertices, entered, -1),
        lower=-1.0 * (vertices == root),
        upper=-1.0 * (vertices == root),
    )
    model.constrain(
        len(instance.terminals), (np.arange(len(instance.terminals)), entered[instance.terminals], 1), lower=1
    )
    model.constrain(size, (tails, used, 1), (vertices, entered, -1), lower=np.where(instance.is_terminal, -1, 0))
    every_edge = np.arange(len(instance.weights))
    for ends in (instance.tails, instance.heads):
        model.constrain(len(every_edge), (edges, used, 1), (every_edge, entered[ends], -1), upper=0)


def _violated_cuts(
    instance: Instance,
    root: int,
    tails: np.ndarray,
    heads: np.ndarray,
    values: np.ndarray,
    deadline: float,
    context: Context,
) -> list[np.ndarray]:
    """Sets of arcs that part a terminal from the root and carry less than 1, found from both sides."""
    cuts: dict[bytes, np.ndarray] = {}
    # A little on every arc makes the search prefer cuts of few arcs.
    base = (values.clip(0, 1) * _UNIT).astype(np.int32) + 1
    for terminal in context.track(instance.terminals[instance.terminals != root].tolist(), "Finding cuts"):
        capacity = base.copy()
        for _ in range(EXACT.nested_cuts):
            matrix = csr_matrix(
                (capacity, (tails.astype(np.int32), heads.astype(np.int32))), shape=(instance.size,) * 2
            )
            flow = csgraph.maximum_flow(matrix, int(root), terminal)
            if flow.flow_value >= EXACT.violated_below * _UNIT or time.monotonic() > deadline:
                break
            residual = (matrix - flow.flow) > 0
            near_root, near_terminal = np.zeros((2, instance.size), bool)
            near_root[csgraph.breadth_first_order(residual, root, return_predecessors=False)] = True
            near_terminal[csgraph.breadth_first_order(residual.T, terminal, return_predecessors=False)] = True
            for side in (near_root, ~near_terminal):
                cut = np.flatnonzero(side[tails] & ~side[heads])
                cuts[cut.tobytes()], capacity[cut] = cut, _UNIT
    return list(cuts.values())
