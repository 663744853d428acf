"""Numba building blocks over flat arrays, for plugins that write hot loops of their own.

Importing this package imports Numba, which takes about half a second: import it where the work starts,
not at the top of the module that registers a plugin.
"""

from spanwise.kernels.compiler import kernel
from spanwise.kernels.graphs import (
    Adjacency,
    Graph,
    Lattice,
    append_arc,
    arc,
    arc_slots,
    build_adjacency,
    other_end,
)
from spanwise.kernels.heap import heap_pop, heap_push
from spanwise.kernels.points import Arcs, Cloud, list_arcs, new_arcs
from spanwise.kernels.sets import find_set
from spanwise.kernels.shortest_paths import Steering, Workspace, dijkstra, new_workspace, trace
from spanwise.kernels.tradeoff import Lengths, Rooted, TreeGrower

__all__ = [
    "Adjacency",
    "Arcs",
    "Cloud",
    "Graph",
    "Lattice",
    "Lengths",
    "Rooted",
    "Steering",
    "TreeGrower",
    "Workspace",
    "append_arc",
    "arc",
    "arc_slots",
    "build_adjacency",
    "dijkstra",
    "find_set",
    "heap_pop",
    "heap_push",
    "kernel",
    "list_arcs",
    "new_arcs",
    "new_workspace",
    "other_end",
    "trace",
]
