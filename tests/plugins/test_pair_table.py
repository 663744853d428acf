import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spanwise_plugins.common.pair_table import PairTable
from support import cases


@given(cases(directed=None), st.randoms(use_true_random=False), st.booleans())
def test_distances_and_totals_follow_every_change(case, random, nearsighted):
    terminals = np.array(sorted(set(case.terminals)))
    pairs, asked = np.ix_(terminals, terminals), ~np.eye(len(terminals), dtype=bool)
    limits = np.where(asked, 2.05 * case.distances()[pairs], np.inf)
    table, handles = PairTable(terminals, limits, np.ones_like(limits), case.directed, nearsighted=nearsighted), {}
    horizon = limits.max(axis=1, where=asked, initial=0, keepdims=True) * (1 + 1e-12) if nearsighted else np.inf
    for edge in [*range(len(case.edges)), *random.choices(range(len(case.edges)), k=25)]:
        if edge in handles:
            was_feasible, detour = not table.violations, table.detour
            cost = table.cost_of_removing(handles[edge])
            table.remove([handles.pop(edge)])
            if was_feasible:
                assert cost == (np.inf if table.violations else pytest.approx(table.detour - detour, abs=1e-6))
        else:
            handles[edge] = table.add(*case.edges[edge])
        expected = case.distances(list(handles))[pairs]
        np.testing.assert_allclose(table.distances, np.where(expected <= horizon, expected, np.inf))
        assert table.violations == (expected > limits * (1 + 1e-12)).sum()
        assert table.detour == pytest.approx(np.minimum(expected, limits)[asked].sum(), abs=1e-6)
