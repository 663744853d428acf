"""Every algorithm runs with Numba switched off, as under a debugger, and gives what it gives compiled."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import spanwise
from spanwise_plugins.cable_trench import annealer
from spanwise_plugins.cable_trench import search as cable_search
from spanwise_plugins.cable_trench.tuning import Annealing, Search
from spanwise_plugins.steiner import exact, subset_program


def runs():
    random = np.random.default_rng(0)
    ends = np.r_[:16, random.integers(16, size=24)], np.r_[1:16, 0, random.integers(16, size=24)]
    graph, costs, sites = (*ends, random.uniform(1, 2, 40)), random.uniform(1, 9, (5, 5)), [0, 3, 7, 10, 12, 15]
    for network in (graph, costs):
        for method in ("metric-closure", "greedy", "baswana-sen", "k-connected", "condense", "star-tree"):
            yield network, method, sites, {}
        yield network, "gss", sites, {"effort": 0.1}
        for method in ("min-size", "min-length"):
            yield network, method, sites[:4], {"effort": 0.1}
        for algorithm in ("local-search", "kou", "mehlhorn", "shortest-path", "exact"):
            yield network, "steiner", sites, {"algorithm": algorithm}
        for terminals in (None, sites[:4]):
            yield network, "cable-trench", terminals, {"root": 0, "trench": 5}
    yield costs, "delaunay", sites, {}
    yield (*ends, np.ones(40)), "additive", sites[:4], {}
    yield graph, "exact-spanner", sites[:3], {}
    for method in ("min-size", "min-length"):
        yield costs[:2, :3], method, [0, 2, 4], {"algorithm": "exact"}
    cloud = spanwise.PointCloud(random.random((12, 3)), 0.9)
    for algorithm in ("local-search", "mod-prim", "semi-greedy", "stochastic", "best-prim", "exact"):
        yield cloud, "cable-trench", None, {"root": 0, "algorithm": algorithm, "passes": 2}
    arcs = spanwise.EdgeList(*random.integers(10, size=(2, 60)), np.ones(60), directed=True)
    for algorithm in ("local-search", "greedy", "combo", "stars"):
        yield arcs, "directed-spanner", None, {"algorithm": algorithm, "effort": 0.02, "thin": "lp"}


def weights():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subset_program, "is_instant", lambda _: False)  # Reach the local search on small inputs,
        patch.setattr(exact, "useful_arcs", lambda rest, *_: np.ones(2 * len(rest.weights), bool))  # and the program.
        patch.setattr(annealer, "ANNEALING", Annealing(fewest_moves=1))
        patch.setattr(cable_search, "SEARCH", Search(most_rounds=1, builds=(1, 1)))
        return [spanwise.sparsify(*arguments, **options).weight for *arguments, options in runs()]


@pytest.mark.slow
def test_every_algorithm_runs_as_plain_python():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", __file__], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == pytest.approx(weights())


if __name__ == "__main__":
    json.dump(weights(), sys.stdout)
