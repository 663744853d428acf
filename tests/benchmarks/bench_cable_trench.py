"""Cable-trench trees on the vessel data, and against the optimum on small graphs."""

from functools import partial

import numpy as np

import spanwise
from measure import show, timed
from support import DATA, random_case


def cost(result):
    return result.evaluations["cable-trench"].figures["cost"]


def vessels():
    for name, trenches in (("10001points.txt", (0.01, 1, 5, 10, 100)), ("25001points.txt", (10,))):
        problem = spanwise.as_problem(DATA / "vessels" / name, root=0, radius=2.2)
        for trench in trenches:
            run = partial(spanwise.sparsify, problem, "cable-trench", trench=trench)
            published, one_tree = run(algorithm="mod-prim"), timed(partial(run, algorithm="mod-prim", check=False))[0]
            seconds, ours = timed(run)
            show(
                f"{name}, trench {trench}",
                f"mod-prim {cost(published):,.1f} in {one_tree:.2f} s; default {cost(ours):,.1f} in {seconds:.1f} s",
            )


def small_graphs():
    for label, has_terminals in (("all vertices", False), ("8 terminals", True)):
        gaps = []
        for seed in range(20):
            case = random_case(seed, size=15 + seed * 15 // 19, degree=12)
            problem = spanwise.as_problem(case.network, case.terminals if has_terminals else None, root=0)
            run = partial(spanwise.sparsify, problem, "cable-trench", trench=(1, 5, 10, 100)[seed % 4])
            gaps.append(cost(run()) / cost(run(algorithm="exact")) - 1)
        show(f"20 graphs of 15 to 30 vertices, {label}", f"{np.mean(gaps):.3%} above the optimum")


def main():
    small_graphs()
    spanwise.sparsify(np.random.default_rng(0).random((50, 3)), "cable-trench", root=0, radius=1)
    if DATA.is_dir():
        vessels()
