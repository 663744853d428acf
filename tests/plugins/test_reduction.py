import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify
from spanwise_plugins.reduction.closure import Closure
from spanwise_plugins.reduction.dual_ascent import DualAscent
from support import Case, cases, random_case, rows_of


def linked(case, result):
    """The logical network, once each link is shown to be a walk over the input's edges."""
    for link in result.links:
        for edge, step in zip(link.edges, itertools.pairwise(link.vertices), strict=True):
            assert case.edges[edge][:2] in ([step] if case.directed else [step, step[::-1]])
        assert link.weight == pytest.approx(case.weight(link.edges))
    return case._replace(edges=[(link.source, link.target, link.weight) for link in result.links])


def between_sites(case):
    return case.distances()[np.ix_(*[sorted(set(case.terminals))] * 2)]


def error_of(result):
    return result.evaluations["approximation-error"].figures["error"]


def every_logical_network(case, sizes):
    distances = case.distances()
    pairs = (itertools.permutations if case.directed else itertools.combinations)(range(case.size), 2)
    links = [(*pair, distances[pair]) for pair in pairs]
    return (case._replace(edges=list(kept)) for size in sizes for kept in itertools.combinations(links, size))


@given(cases(directed=None, most_edges=20))
def test_condense_changes_no_distance_and_leaves_nothing_to_bypass(case):
    reduced = linked(case, sparsify(case.network, "condense", case.terminals, check=False))
    np.testing.assert_allclose(between_sites(reduced), between_sites(case))
    assert len(reduced.edges) <= len(case.edges)
    if not case.directed:
        assert all(degree > 3 or not degree or vertex in case.terminals for vertex, degree in reduced.graph().degree)


@given(
    cases(directed=None, most_edges=16),
    st.randoms(use_true_random=False),
    st.sampled_from(["condense", "min-size", "min-length"]),
)
def test_a_table_of_pairs_is_served(case, random, method):
    distances = case.distances()
    pairs = [pair for pair in itertools.permutations(range(case.size), 2) if distances[pair] < np.inf]
    pairs = random.sample(pairs, min(4, len(pairs)))
    options = {"condense": {}, "min-size": {"effort": 0.1}, "min-length": {"effort": 0.1, "max_error": 0}}[method]
    reduced = linked(case, sparsify(case.network, method, pairs=pairs, **options)).distances()
    assert [reduced[pair] for pair in pairs] == pytest.approx([distances[pair] for pair in pairs])


def test_folded_terminals_merge_their_pairs_and_come_back():
    star = Case(6, [(0, 2, 1), (1, 2, 2), (2, 3, 5), (3, 4, 1), (3, 5, 1)], [0, 1, 4, 5])
    result = sparsify(star.network, "condense", star.terminals)
    assert result.details["core"]["pairs"] == 0
    assert {end for link in result.links for end in (link.source, link.target)} >= {0, 1, 4, 5}


@given(cases(directed=None), st.sampled_from([1, 1.2, 2]))
def test_min_size_holds_its_stretch_on_the_links_themselves(case, stretch):
    reduced = linked(case, sparsify(case.network, "min-size", case.terminals, stretch=stretch, effort=0.2, check=False))
    assert (between_sites(reduced) <= stretch * between_sites(case) * (1 + 1e-9)).all()


@settings(max_examples=30)
@given(cases(directed=None))
def test_min_length_meets_every_budget_down_to_a_tree(case):
    count = len(set(case.terminals))
    for budget in (count - 1 + (case.directed and count > 1), count + 1):
        if between_sites(case).any() or count < 2:
            reduced = linked(case, sparsify(case.network, "min-length", case.terminals, max_links=budget, effort=0.1))
            assert len(reduced.edges) <= budget and np.isfinite(between_sites(reduced)).all()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_both_integer_programs_match_brute_force(seed, directed):
    case = random_case(seed, size=4 if directed else 5, terminals=3 if directed else 4, degree=2, directed=directed)
    shortest = between_sites(case)
    fewest = next(net for net in every_logical_network(case, range(9)) if (between_sites(net) <= 1.1 * shortest).all())
    assert len(sparsify(case.network, "min-size", case.terminals, stretch=1.1, algorithm="exact").links) == len(
        fewest.edges
    )
    least = min(between_sites(net).sum() for net in every_logical_network(case, [3])) / shortest.sum() - 1
    assert error_of(
        sparsify(case.network, "min-length", case.terminals, max_links=3, algorithm="exact")
    ) == pytest.approx(least, abs=1e-9)
    assert (
        len(sparsify(case.network, "min-length", case.terminals, max_error=least + 1e-6, algorithm="exact").links) == 3
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_heuristics_are_near_the_optimum_and_the_bound_is_below_it(seed):
    case = random_case(seed, size=12, terminals=6)
    found, best = (
        sparsify(case.network, "min-size", case.terminals, stretch=1.05, algorithm=name)
        for name in ("local-search", "exact")
    )
    assert len(best.links) <= len(found.links) <= len(best.links) + 1
    found, best = (
        sparsify(case.network, "min-length", case.terminals, max_links=6, algorithm=name)
        for name in ("local-search", "exact")
    )
    assert (
        found.details["error_lower_bound"] - 1e-9 <= error_of(best) <= error_of(found) + 1e-9 <= error_of(best) + 0.01
    )


@pytest.mark.parametrize("link_cost", [0.01, 0.1, 1])
def test_dual_ascent_is_a_close_lower_bound_and_connects_every_pair(link_cost):
    case = random_case(1, size=5, terminals=4)
    closure = Closure.of(spanwise.as_problem(case.network, case.terminals), spanwise.Context())
    bound, paid_for = DualAscent(closure, list(itertools.combinations(range(5), 2))).solve(link_cost)
    optimum = min(
        link_cost * len(net.edges) + between_sites(net).sum() / between_sites(case).sum()
        for net in every_logical_network(case, range(3, 7))
    )
    assert max(1 + link_cost, 0.6 * optimum) < bound <= optimum + 1e-9
    assert set(range(4)) <= nx.node_connected_component(nx.Graph(paid_for), 0)


@pytest.mark.parametrize(
    "options", [{"method": "min-length", "max_error": 0.03}, {"method": "min-size", "stretch": 1.1}]
)
def test_the_unit_of_length_changes_nothing(options):
    case = random_case(5, size=150, terminals=12)
    scaled = (
        case._replace(edges=[(u, v, weight * unit) for u, v, weight in case.edges]) for unit in (1, 1609.344, 1e-7)
    )
    results = [sparsify(other.network, terminals=case.terminals, **options) for other in scaled]
    assert len({tuple(link.vertices for link in result.links) for result in results}) == 1


def test_an_impossible_budget_says_the_smallest_found():
    case = random_case(0)
    with pytest.raises(spanwise.InputError, match="smallest found has 7 links"):
        sparsify(case.network, "min-length", case.terminals, max_links=6, effort=0.1)


@pytest.mark.parametrize("stars", [1, 2])
def test_star_trees_are_the_best_of_their_shape(stars):
    case = random_case(2, size=20, terminals=6)
    distances, totals = case.distances(), []
    for hubs in itertools.combinations(case.terminals, stars):
        leaves = [site for site in case.terminals if site not in hubs]
        for choice in itertools.product(hubs, repeat=len(leaves)):
            links = [(hubs[0], hubs[-1]), *zip(choice, leaves, strict=True)]
            totals.append(between_sites(case._replace(edges=[(*link, distances[link]) for link in links])).sum())
    result = sparsify(case.network, "star-tree", case.terminals, stars=stars)
    assert between_sites(linked(case, result)).sum() == pytest.approx(min(totals))


def test_the_command_writes_the_curve_and_routes_from_separate_coordinates(cli, write, tmp_path):
    case = random_case(3, size=40)
    write("roads.txt", "# from, to, length\n" + "".join(f"{u} {v} {weight}\n" for u, v, weight in case.edges))
    write("nodes.csv", "id,lon,lat\n" + "".join(f"{vertex},{vertex / 10},{vertex % 7}\n" for vertex in range(40)))
    write("sites.csv", "vertex\n" + "\n".join(map(str, case.terminals)))
    outputs = ["--curve", "c.csv", "--curve", "c.png", "-o", "l.geojson", "-o", "l.csv"]
    cli(
        "run",
        "min-length",
        "roads.txt",
        "--coordinates",
        "nodes.csv",
        "--terminals",
        "sites.csv",
        "--max-links",
        9,
        *outputs,
    )
    sizes, errors = zip(*((int(row["links"]), float(row["error"])) for row in rows_of("c.csv")), strict=True)
    assert sizes[0] == 7 and list(sizes) == sorted(set(sizes)) and list(errors) == sorted(errors, reverse=True)
    assert errors[-1] == pytest.approx(0, abs=1e-9) and len(rows_of("l.csv")) == 9 and (tmp_path / "c.png").exists()


def test_dimacs_keeps_one_way_streets_and_finds_its_coordinates(write):
    write("a.co", "p aux sp co 3\nv 1 -73500000 41000000\nv 2 -73600000 41000000\nv 3 -73600000 41100000\n")
    ring = write("a.gr", "c a ring\np sp 3 3\na 1 2 1\na 2 3 1\na 3 1 1\n")
    result = sparsify(ring, "min-size", pairs=[(2, 1)])
    assert result.links[0].vertices == (2, 3, 1) and result.network.coordinates(np.array([0])).tolist() == [[-73.5, 41]]
    two_way = spanwise.read(write("b.gr", "p sp 2 2\na 1 2 5\na 2 1 5\n")).network
    assert (two_way.directed, two_way.edge_count) == (False, 1)


@pytest.mark.slow
def test_california_and_rome(data):
    roads = spanwise.as_problem(data / "california/roads.csv", data / "california/terminals-50.csv")
    assert len(sparsify(roads, "min-size").links) == 120  # The optimum.
    assert len(sparsify(roads, "min-length", max_error=0.02).links) <= 70
    rome = sparsify(data / "directed/rome99.gr", "min-length", range(100, 3000, 200), effort=0.3)
    assert rome.network.directed and rome.verified
