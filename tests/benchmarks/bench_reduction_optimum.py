"""The fewest links that keep all distances on the roads of California, by an integer program of its own.

Only pairs with no terminal between them need a path, a link can only join vertices of one shortest path, and a
junction can slide to a fork of the roads. That leaves a model small enough to solve outright.
"""

import itertools

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

import spanwise
from measure import show
from spanwise_evaluators.distances import to_matrix
from support import DATA


def fewest_links(matrix, terminals, tolerance=1e-9):
    distance, is_stop = dijkstra(matrix, indices=terminals), np.zeros(matrix.shape[0], bool)
    is_stop[terminals] = True
    corridors = []
    for one, other in itertools.combinations(range(len(terminals)), 2):
        on_path = distance[one] + distance[other] <= distance[one, terminals[other]] * (1 + tolerance)
        if on_path[terminals].sum() == 2:
            corridors.append((one, on_path))
    used = np.any([on_path for _, on_path in corridors], axis=0)
    is_stop |= used & ((matrix > 0).astype(int) @ used > 2)
    stops = np.flatnonzero(is_stop)
    between = dijkstra(matrix, indices=stops)[:, stops]

    columns, entries, bounds = {}, [], []

    def add_row(terms, lower, upper):
        entries.extend((len(bounds), columns.setdefault(name, len(columns)), value) for name, value in terms)
        bounds.append((lower, upper))

    for pair, (origin, on_path) in enumerate(corridors):
        along = distance[origin, stops]
        nodes = sorted(np.flatnonzero(on_path[stops]), key=along.__getitem__)
        slack = tolerance * along[nodes[-1]]
        arcs = [(a, b) for a, b in itertools.combinations(nodes, 2) if along[a] + between[a, b] <= along[b] + slack]
        for arc in arcs:
            add_row([(("flow", pair, arc), 1), (("link", frozenset(arc)), -1)], -1, 0)
        for node in nodes:
            supply = int(node == nodes[0]) - int(node == nodes[-1])
            add_row([(("flow", pair, arc), 1 if arc[0] == node else -1) for arc in arcs if node in arc], supply, supply)
    rows, variables, values = zip(*entries, strict=True)
    is_link = np.array([name[0] == "link" for name in columns], float)
    model = LinearConstraint(coo_matrix((values, (rows, variables))), *np.array(bounds).T)
    return round(milp(is_link, constraints=model, integrality=is_link, bounds=(0, 1)).fun)


def main():
    for count in (50, 75, 100) if DATA.is_dir() else ():
        problem = spanwise.as_problem(DATA / "california/roads.csv", DATA / f"california/terminals-{count}.csv")
        optimum = fewest_links(to_matrix(problem.network), problem.terminals)
        show(
            f"{count} terminals",
            f"optimum {optimum} links, min-size {len(spanwise.sparsify(problem, 'min-size').links)}",
        )
