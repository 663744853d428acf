"""The experiment of Ahmed et al. (2019, appendix B), at sizes that the exact model can finish.

Prints each strategy's mean cost over the exact multi-level optimum, and draws the paper's box plots.
"""

import argparse
import itertools
import math

import numpy as np
from matplotlib.figure import Figure

import spanwise

# The paper's bottom-up solves the lowest level and the highest.
STRATEGIES = ("bottom-up", "top-down", "composite", "refine")
SOLVERS = ("exact-spanner", "metric-closure", "gss")
FACTORS = ("vertices", "levels", "stretch")


def instance(size: int, levels: int, random: np.random.Generator) -> spanwise.Problem:
    """A connected ER(n, 2 ln n / n) graph with weights from 1 to 10, and levels that thin out linearly."""
    while True:
        sources, targets = np.nonzero(np.triu(random.random((size, size)) < 2 * math.log(size) / size, 1))
        network = spanwise.EdgeList(sources, targets, random.integers(1, 11, len(sources)), vertex_count=size)
        if not network.components().any():
            break
    order = random.permutation(size).tolist()
    counts = {level: size * (levels - level + 1) // (levels + 1) for level in range(1, levels + 1)}
    return spanwise.as_problem(network, {vertex: level for level in counts for vertex in order[: counts[level]]})


def ratios(problem: spanwise.Problem, levels: int, stretch: float, seconds: float) -> dict[tuple[str, str], float]:
    """Empty if the optimum was not proved in time."""

    def cost(result: spanwise.Result) -> float:
        return result.evaluations["level-cost"].figures["cost"]

    exact = spanwise.sparsify_levels(problem, "exact-spanner", strategy="exact", stretch=stretch, time_limit=seconds)
    found = {}
    for solver, strategy in itertools.product(SOLVERS, STRATEGIES) if exact.details["optimal"] else ():
        how = {"rounding": {1, levels}} if strategy == "bottom-up" else {"strategy": strategy}
        found[solver, strategy] = cost(spanwise.sparsify_levels(problem, solver, stretch=stretch, **how)) / cost(exact)
    return found


def draw(trials: list[tuple[tuple[float, ...], dict[tuple[str, str], float]]], path: str) -> None:
    figure = Figure(figsize=(13, 10), layout="constrained")
    grid = figure.subplots(len(SOLVERS), len(FACTORS), sharey=True)
    for (row, solver), (column, factor) in itertools.product(enumerate(SOLVERS), enumerate(FACTORS)):
        axes, values = grid[row, column], sorted({setting[column] for setting, _ in trials})
        for shift, strategy in enumerate(STRATEGIES):
            groups = [[found[solver, strategy] for at, found in trials if at[column] == value] for value in values]
            style = {"boxprops": {"facecolor": f"C{shift}"}, "medianprops": {"color": "black"}, "patch_artist": True}
            boxes = axes.boxplot(
                groups, positions=np.arange(len(values)) + 0.2 * shift - 0.3, widths=0.16, whis=(0, 100), **style
            )
            boxes["boxes"][0].set_label(strategy)
        axes.set_xticks(range(len(values)), [f"{value:g}" for value in values])
        axes.set(xlabel=factor, ylabel="" if column else f"{solver}: cost over optimum")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(STRATEGIES))
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, nargs="+", default=[10, 15, 20])
    parser.add_argument("--levels", type=int, nargs="+", default=[2, 3, 4])
    parser.add_argument("--stretch", type=float, nargs="+", default=[1.2, 1.4, 2, 4])
    parser.add_argument("--trials", type=int, default=1, help="graphs for each setting; the paper drew 3")
    parser.add_argument("--seconds", type=float, default=20, help="for each proof of an optimum")
    parser.add_argument("--output", default="erdos-renyi.png")
    options, random = parser.parse_args(), np.random.default_rng(0)
    settings = list(itertools.product(options.vertices, options.levels, options.stretch)) * options.trials
    trials = [(at, ratios(instance(*at[:2], random), *at[1:], options.seconds)) for at in settings]
    proved = [trial for trial in trials if trial[1]]
    print(f"{len(proved)} of {len(trials)} optima proved. Mean cost above them:")
    for solver in SOLVERS if proved else ():
        means = (np.mean([found[solver, strategy] for _, found in proved]) - 1 for strategy in STRATEGIES)
        print(f"{solver:<16}", *(f"{name} {mean:.1%} " for name, mean in zip(STRATEGIES, means, strict=True)))
    if proved:
        draw(proved, options.output)


if __name__ == "__main__":
    main()
