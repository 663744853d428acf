import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import PointCloud, Site, sparsify
from spanwise_plugins.cable_trench import locality
from support import cases, random_case

ALGORITHMS = ["local-search", "mod-prim", "semi-greedy", "stochastic", "best-prim", "exact"]
DEMANDS = st.lists(st.sampled_from([0, 0.1, 0.5, 1, 1, 3, 40]), min_size=8, max_size=8)
TRIANGLE = (["CO", "A", "CO"], ["A", "B", "B"], [10, 2, 11])


def figures(result):
    return result.evaluations["cable-trench"].figures


def sites_of(vertices, demands, levels=None):
    rows = zip(vertices, demands, levels or itertools.repeat(1), strict=False)
    return [Site(vertex, demand=demand, level=level) for vertex, demand, level in rows]


@settings(max_examples=60)
@given(cases(most_vertices=6, most_edges=8), DEMANDS, st.sampled_from(ALGORITHMS), st.sampled_from([0, 0.3, 1, 7]))
def test_costs_and_bounds_match_brute_force(case, demands, algorithm, trench):
    root, sites = case.terminals[-1], sites_of(case.terminals, demands)

    def cost(kept):
        paths = case.distances(kept)[root, case.terminals]
        return paths @ demands[: len(paths)] + trench * case.weight(kept) if np.isfinite(paths).all() else np.inf

    optimum = min(cost(kept) for size in range(6) for kept in itertools.combinations(range(len(case.edges)), size))
    result = sparsify(case.network, "cable-trench", sites, root=root, trench=trench, algorithm=algorithm, passes=3)
    assert result.verified and figures(result)["cost"] == pytest.approx(cost(result.edges))
    assert max(figures(result)["lower_bound"], result.details.get("lower_bound", 0)) <= optimum + 1e-9
    if algorithm in ("exact", "local-search"):
        assert figures(result)["cost"] == pytest.approx(optimum)
        assert result.details.get("optimal", True)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("at_b", [[1] * 100, [100], [99.5, 0.5, 0]])
def test_a_block_of_flats_draws_the_trench_to_itself(algorithm, at_b):
    sites = [Site("A"), *sites_of("B" * 100, at_b)]
    assert figures(sparsify(TRIANGLE, "cable-trench", sites, root="CO", algorithm=algorithm))["cost"] == 1126


@pytest.mark.parametrize("seed", range(3))
def test_the_default_is_near_the_optimum_in_any_unit_of_demand(seed):
    case = random_case(seed, size=25, terminals=(10, 18, 25)[seed], degree=8)
    demands = np.random.default_rng(seed).choice([0, 0.2, 1, 12], 25)

    def cost(unit, algorithm):
        sites = sites_of(case.terminals, (demands * unit).tolist())
        options = {"cable": 1 / unit, "trench": 8, "algorithm": algorithm}
        return figures(sparsify(case.network, "cable-trench", sites, root=0, **options))["cost"]

    best = cost(1, "exact")
    for unit in (1, 1e-9, 1e20):
        assert best * (1 - 1e-9) <= cost(unit, "local-search") <= best * 1.005


def test_demand_follows_its_vertex_when_a_cloud_is_renumbered(monkeypatch):
    random = np.random.default_rng(0)
    cloud, sites = PointCloud(random.random((80, 2)), 0.4), sites_of(range(80), random.choice([0.01, 30], 80).tolist())
    plain = figures(sparsify(cloud, "cable-trench", sites, root=3, trench=9))
    assert plain["lower_bound"] <= plain["cost"] <= 1.2 * plain["lower_bound"]
    monkeypatch.setattr(locality, "_FITS_THE_CACHE", 0)
    assert figures(sparsify(cloud, "cable-trench", sites, root=3, trench=9))["cost"] == pytest.approx(
        plain["cost"], 0.002
    )


def test_each_level_pays_for_the_cables_of_its_own_sites(tmp_path):
    result = spanwise.sparsify_levels(TRIANGLE, "cable-trench", sites_of("AB", [1, 100], [1, 2]), root="CO")
    assert result.verified and result.details["objective"] == 1126 + 1111
    assert result.link_loads.tolist() == [{"A": 1}.get(min(link.source, link.target), 101) for link in result.links]
    assert result.level(2).link_loads.tolist() == [100]
    result.write(tmp_path / "tree.spanwise")
    assert spanwise.load(tmp_path / "tree.spanwise").columns() == result.columns()
