import itertools
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spanwise
from support import cases, random_case


def disjoint_paths(case, pair, kept=None):
    graph = nx.Graph(case.graph(kept))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return nx.connectivity.local_node_connectivity(graph, *pair)


def is_k_connected(case, k, kept=None):
    return all(disjoint_paths(case, pair, kept) >= k for pair in itertools.combinations(set(case.terminals), 2))


@given(cases(most_vertices=8, most_edges=40), st.integers(1, 3))
def test_it_connects_or_names_a_pair_that_cannot_be(case, k):
    if is_k_connected(case, k):
        assert is_k_connected(case, k, spanwise.sparsify(case.network, "k-connected", case.terminals, k=k).edges)
        return
    with pytest.raises(spanwise.InputError) as caught:
        spanwise.sparsify(case.network, "k-connected", case.terminals, k=k)
    count, *pair = map(int, re.search(r"only (\d+) .* '(\d+)' and '(\d+)'", str(caught.value)).groups())
    assert disjoint_paths(case, pair) == count < k


@given(cases(most_vertices=8, most_edges=24), st.integers(1, 3))
def test_the_evaluator_agrees_with_networkx(case, k):
    result = spanwise.Result(
        problem=spanwise.as_problem(case.network, case.terminals), edges=np.arange(len(case.edges)), method="all"
    )
    assert spanwise.evaluate(result, "k-connectivity", k=k).passed == is_k_connected(case, k)


@pytest.mark.parametrize("k", [2, 3])
def test_every_link_is_needed(k):
    case = random_case(4, size=40, terminals=7, degree=9)
    result = spanwise.sparsify(case.network, "k-connected", case.terminals, k=k)
    assert not any(is_k_connected(case, k, set(result.edges) - set(link.edges)) for link in result.links)
