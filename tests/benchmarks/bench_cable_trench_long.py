"""Cable-trench trees on a million points."""

import resource
from functools import partial

import numpy as np

import spanwise
from measure import show, timed


def main():
    points = np.random.default_rng(0).random((10**6, 3)) * 100
    for joining in ({"radius": 2.2}, {"neighbours": 10}):
        seconds, result = timed(partial(spanwise.sparsify, points, "cable-trench", root=0, trench=10, **joining))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        show(
            f"a million points, {joining}",
            f"{seconds:.0f} s, peak {peak:.1f} GB; {result.evaluations['cable-trench'].summary}",
        )
        del result
