import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify
from support import cases, random_case, rows_of


@settings(max_examples=30)
@given(
    cases(directed=None, most_vertices=6, most_edges=8),
    st.sampled_from([(1, 0), (1.5, 0), (1, 1), (2, 0.2)]),
    st.booleans(),
)
def test_exact_spanner_matches_brute_force(case, bound, everywhere):
    subsets = (subset for size in range(9) for subset in itertools.combinations(range(len(case.edges)), size))
    among = range(case.size) if everywhere else case.terminals
    lightest = next(kept for kept in sorted(subsets, key=case.weight) if case.is_within(kept, *bound, among=among))
    result = sparsify(case.network, "exact-spanner", None if everywhere else among, stretch=bound[0], additive=bound[1])
    assert result.weight == pytest.approx(case.weight(lightest)) and result.details.get("optimal", True)


@pytest.mark.parametrize("method", ["gss", "metric-closure", "exact-spanner"])
def test_any_distortion_holds(method):
    case = random_case(3, size=20, terminals=6)
    assert case.is_within(sparsify(case.network, method, case.terminals, additive=0.1).edges, 1, 0.1)
    result = sparsify(
        case.network, method, case.terminals, distortion=lambda distance: distance + math.sqrt(distance) / 9
    )
    before, after = (case.distances(kept)[np.ix_(case.terminals, case.terminals)] for kept in (None, result.edges))
    assert (after <= before + np.sqrt(before) / 9 + 1e-9).all() and result.verified
    with pytest.raises(spanwise.InputError, match="no path is that short"):
        sparsify(case.network, method, case.terminals, distortion=lambda distance: distance / 2)


def test_a_time_limit_returns_the_best_so_far_with_its_gap():
    case = random_case(0, size=80, terminals=30, degree=10)
    result = sparsify(case.network, "exact-spanner", case.terminals, stretch=2.5, time_limit=0.01)
    assert result.verified and not result.details["optimal"] and 0 < result.details["gap"] <= 1


def test_a_model_that_is_too_large_is_refused():
    with pytest.raises(spanwise.InputError, match="variables.*gss"):
        sparsify(np.ones((200, 200)), "exact-spanner", range(0, 40_000, 997))


@pytest.mark.slow
def test_published_optima(data):
    for row in rows_of(data / "subset-spanner/best-known.csv")[:2]:
        result = sparsify(data / "subset-spanner" / row["file"], "exact-spanner", stretch=2)
        assert result.weight == pytest.approx(float(row["weight"]))


@given(cases(weights=st.just(1.0), most_vertices=16), st.sampled_from([2, 4, 6]))
def test_additive_spanners_hold(case, additive):
    assert case.is_within(
        sparsify(case.network, "additive", case.terminals, additive=additive, check=False).edges, 1, additive
    )


def test_additive_thins_a_dense_graph_and_refuses_weights():
    assert len(sparsify(nx.gnp_random_graph(100, 0.4, seed=1), "additive", range(30)).edges) < 60
    with pytest.raises(spanwise.InputError, match="unweighted=True"):
        sparsify(random_case(0).network, "additive")
