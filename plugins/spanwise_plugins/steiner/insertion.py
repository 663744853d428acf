"""Vertex insertion: would the spanning tree be lighter with one more vertex?"""

from __future__ import annotations

import numpy as np

from spanwise.kernels import Adjacency, kernel
from spanwise.tolerances import IMPROVEMENT
from spanwise_plugins.steiner.bottlenecks import Bottlenecks, bottlenecks, heaviest_between
from spanwise_plugins.steiner.trees import Tree


def insert_vertices(graph: Adjacency, tree: Tree) -> np.ndarray:
    """A mask of the tree's vertices and of others that each make it lighter, by displacing different edges."""
    count = len(tree.vertex)
    line = bottlenecks(count, np.arange(1, count), tree.parent[1:], tree.weight[1:])
    chosen = tree.position >= 0
    _mark_gains(graph, tree.position, line, chosen)
    return chosen


@kernel
def _mark_gains(graph: Adjacency, position: np.ndarray, line: Bottlenecks, chosen: np.ndarray) -> None:
    count = len(line.place)
    places, spokes, ranks = np.empty(count, np.int64), np.empty(count), np.empty(count, np.int64)
    claimed = np.zeros(count, np.bool_)
    for vertex in range(len(position)):
        if position[vertex] >= 0:
            continue
        neighbours = 0
        for slot in range(graph.first[vertex], graph.stop[vertex]):
            if position[graph.head[slot]] >= 0:  # Insertion sort by place. There are no parallel edges.
                place, index = line.place[position[graph.head[slot]]], neighbours
                while index and places[index - 1] > place:
                    places[index], spokes[index] = places[index - 1], spokes[index - 1]
                    index -= 1
                places[index], spokes[index] = place, graph.weight[slot]
                neighbours += 1
        if neighbours < 2:
            continue
        # The neighbours form a path of bottlenecks, with a spoke from each to the vertex. Each further spoke
        # closes one cycle, and the heaviest edge of that cycle goes.
        gain, way_back, way_back_rank, displaced = -spokes[0], spokes[0], -1, 0
        for index in range(1, neighbours):
            rank = heaviest_between(line, places[index - 1], places[index])
            if line.weight[rank] > way_back:
                heavier, heavier_rank = line.weight[rank], rank
            else:
                heavier, heavier_rank = way_back, way_back_rank
            if spokes[index] < heavier:
                gain += heavier - spokes[index]
                if heavier_rank >= 0:
                    ranks[displaced] = heavier_rank
                    displaced += 1
                way_back, way_back_rank = spokes[index], -1
            else:
                way_back, way_back_rank = heavier, heavier_rank
        is_free = gain > IMPROVEMENT * spokes[0]
        for rank in ranks[:displaced]:
            is_free &= not claimed[rank]
        if is_free:
            chosen[vertex] = True
            for rank in ranks[:displaced]:
                claimed[rank] = True
