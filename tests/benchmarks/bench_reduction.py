"""Arcs per terminal on the roads of California, and how the time grows with the network."""

from functools import partial

import numpy as np

import spanwise
from measure import show, timed
from support import DATA

RUNS = {
    "condense": {},
    "min-size": {"stretch": 1},
    "min-length": {"max_error": 0.02},
    "star-tree": {"stars": 2},
}


def subdivided(network, pieces):
    """The same roads with ``pieces`` times the edges."""
    edges, count = network.edges(), network.vertex_count
    sources, targets = network.ends(edges)
    stops = np.column_stack([sources, count + np.arange(len(edges) * (pieces - 1)).reshape(len(edges), -1), targets])
    return spanwise.EdgeList(
        stops[:, :-1].ravel(), stops[:, 1:].ravel(), network.weights(edges).repeat(pieces) / pieces
    )


def main():
    if not DATA.is_dir():
        return
    roads = spanwise.read(DATA / "california/roads.csv")
    problems = [spanwise.as_problem(roads, DATA / f"california/terminals-{count}.csv") for count in (50, 75, 100)]
    for method, options in RUNS.items():
        spanwise.sparsify(roads, method, [0, 900, 9000, 15000, 20000], **options)
        runs = [timed(partial(spanwise.sparsify, problem, method, **options)) for problem in problems]
        figures = [result.evaluations["approximation-error"].figures for _, result in runs]
        show(
            f"{method}, 50, 75 and 100 terminals",
            "; ".join(
                f"{found['arc_density']:.2f} at {found['error']:.2%} in {run[0]:.1f} s"
                for found, run in zip(figures, runs, strict=True)
            ),
        )
    larger = subdivided(roads.network, 10)
    seconds = timed(lambda: spanwise.sparsify(larger, "min-length", problems[0].terminals))[0]
    show("min-length, 50 terminals, ten times the vertices", f"{seconds:.1f} s")
