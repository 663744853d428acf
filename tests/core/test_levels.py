import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import sparsify, sparsify_levels
from spanwise._levels import costs, refine
from support import cases, random_case, rows_of

STRATEGIES = ["top-down", "bottom-up", "powers-of-two", "best-rounding", "composite", "refine"]


def graded(case, top=3):
    return {vertex: 1 + index % top for index, vertex in enumerate(dict.fromkeys(case.terminals))}


def cost(result):
    return result.evaluations["level-cost"].figures["cost"]


def serves(case, levels, level, kept, stretch):
    sites = [vertex for vertex in levels if levels[vertex] >= level]
    if stretch is None:
        return np.isfinite(case.distances(kept)[np.ix_(sites, sites)]).all()
    return case.is_within(kept, stretch, among=sites)


@settings(max_examples=40)
@given(
    cases(),
    st.sampled_from(["gss", "steiner", "metric-closure", "delaunay"]),
    st.sampled_from(["linear", "constant", [1, 1, 7]]),
)
def test_every_strategy_serves_each_level_and_refine_leads(case, method, level_cost):
    levels, stretch, found = graded(case), 1.5 if method in ("gss", "metric-closure") else None, {}
    options = {"effort": 0.05} if method == "gss" else {}
    for strategy in STRATEGIES:
        result = sparsify_levels(case.network, method, levels, strategy=strategy, level_cost=level_cost, **options)
        assert all(serves(case, levels, level, result.level(level).edges, stretch) for level in set(levels.values()))
        found[strategy] = cost(result)
        assert found[strategy] == pytest.approx(
            sum(link.weight * result.levels.costs[link.level - 1] for link in result.links)
        )
    assert found.pop("refine") <= found["composite"] + 1e-9 and found["composite"] <= min(found.values()) + 1e-9


@settings(max_examples=15)
@given(cases(most_vertices=5, most_edges=6), st.sampled_from([None, 1.5]))
def test_the_exact_strategy_matches_brute_force(case, stretch):
    levels, edges = graded(case, 2), range(len(case.edges))
    subsets = [set(subset) for size in range(7) for subset in itertools.combinations(edges, size)]
    lower, upper = ([kept for kept in subsets if serves(case, levels, level, kept, stretch)] for level in (1, 2))
    optimum = min(case.weight(low) + 2 * case.weight(high) for low in lower for high in upper if high <= low)
    method, options = ("steiner", {}) if stretch is None else ("gss", {"stretch": stretch})
    result = sparsify_levels(case.network, method, levels, strategy="exact", level_cost=[1, 3], **options)
    assert cost(result) == pytest.approx(optimum) and result.details["optimal"]


@pytest.mark.parametrize(("method", "strategy"), [("steiner", "top-down"), ("exact-spanner", "top-down")])
def test_the_exact_strategy_improves_on_a_poor_start(method, strategy, monkeypatch):
    from spanwise._levels.refine import Refine

    case = random_case(0, size=25, terminals=9)
    levels = graded(case)
    optimum = cost(sparsify_levels(case.network, method, levels, strategy="exact"))
    poor = spanwise.Registry().get("strategy", strategy)
    monkeypatch.setattr(Refine, "plan", poor.plan)
    result = sparsify_levels(case.network, method, levels, strategy=strategy)
    assert optimum < cost(result) <= result.details["bounds"]["worst_case"] * optimum
    assert cost(sparsify_levels(case.network, method, levels, strategy="exact")) == pytest.approx(optimum)


def test_bottom_up_with_the_metric_closure_is_algorithm_4():
    case = random_case(7, size=60, terminals=15)
    levels = graded(case)
    result = sparsify_levels(case.network, "metric-closure", levels, strategy="bottom-up")
    lowest = sparsify(case.network, "metric-closure", case.terminals).edges
    assert result.edges.tolist() == lowest.tolist()
    for level in (2, 3):
        pairs = itertools.combinations([vertex for vertex in levels if levels[vertex] >= level], 2)
        paths = (nx.shortest_path(case.graph(lowest), *pair, weight="weight") for pair in pairs)
        expected = {tuple(sorted(step)) for path in paths for step in itertools.pairwise(path)}
        assert {case.edges[edge][:2] for edge in result.level(level).edges} == expected


def test_the_bounds_are_the_papers():
    linear = np.arange(1.0, 101)
    assert costs.composite_ratio(linear) == pytest.approx(2.351, abs=5e-4)
    assert costs.composite_ratio(linear[:2]) == pytest.approx(4 / 3)
    assert costs.rounding_bounds([1], linear)["AB"] == 100
    assert costs.rounding_bounds(range(1, 101), linear)["AB"] == 50.5
    assert 3.5 < costs.rounding_bounds([1, 2, 4, 8, 16, 32], linear[:63])["AB"] < 4
    powers = [costs.rounding_bounds([1 << n for n in range(top.bit_length())], linear[:top]) for top in range(1, 101)]
    assert max(bounds["worst_case"] for bounds in powers) < 4 < max(bounds["AB"] for bounds in powers) < 6


@given(st.lists(st.integers(0, 50), min_size=5, max_size=5))
def test_the_best_rounding_set_is_the_least_of_all(weights):
    def bound(rounding):
        return sum((stop - 1) * weights[level - 1] for level, stop in itertools.pairwise([*rounding, 6]))

    sets = ([1, *rest] for size in range(5) for rest in itertools.combinations(range(2, 6), size))
    assert bound(costs.cheapest_rounding(weights, np.arange(1.0, 6))) == min(map(bound, sets))


def test_composite_solves_each_level_once_and_says_when_it_cannot_try_every_set(caplog):
    calls = []

    class Counted(spanwise.Registry().get("sparsifier", "steiner")):
        def sparsify(self, problem, context):
            calls.append(len(problem.terminals))
            return super().sparsify(problem, context)

    case = random_case(2, size=40, terminals=26)
    result = sparsify_levels(case.network, Counted(algorithm="mehlhorn"), graded(case, 13), strategy="composite")
    assert sorted(calls) == list(range(2, 27, 2)) and result.details["rounding_sets_tried"] == "some"
    assert "too many rounding sets" in caplog.text


def test_each_level_may_have_its_own_method_and_levels_may_be_skipped():
    case, registry = random_case(1, size=50, terminals=12), spanwise.Registry()
    levels = {vertex: 1 + 4 * (index % 2) for index, vertex in enumerate(case.terminals)}
    result = sparsify_levels(case.network, {1: "steiner", 4: registry.create("sparsifier", "gss", stretch=1.1)}, levels)
    assert (
        serves(case, levels, 5, result.level(5).edges, 1.1)
        and result.level(1).guarantee == spanwise.Guarantee.connected()
    )


def test_a_merge_that_breaks_a_level_is_caught():
    class Forgetful:
        name = "forgetful"

        def merge(self, problem, higher, lower):
            return lower

    case = random_case(3, size=60, terminals=15)
    with pytest.raises(spanwise.PluginError, match="forgetful dropped"):
        sparsify_levels(case.network, "gss", graded(case), strategy="top-down", merge=Forgetful())

    class Felling(Forgetful):
        def merge(self, problem, higher, lower):
            return spanwise.Registry().create("merge_operator", "tree").merge(problem, higher, lower)

    with pytest.raises(spanwise.GuaranteeError, match="over the limit"):
        sparsify_levels(case.network, "gss", graded(case), strategy="top-down", merge=Felling(), stretch=1.05)
    declared = sparsify_levels(case.network, "gss", graded(case), strategy="top-down", merge="tree", stretch=1.05)
    assert str(declared.guarantee) == "on each level, every pair of terminals is connected"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"level_cost": [3, 2, 1]}, "must not fall"),
        ({"level_cost": "1,2"}, "3 levels but 2"),
        ({"level_cost": "steep"}, "linear, constant"),
        ({"rounding": [2, 3]}, "holds 1"),
        ({"rounding": [1], "strategy": "refine"}, "one or the other"),
        ({"strategy": "exact", "method": "delaunay"}, "choose another strategy"),
    ],
)
def test_bad_settings_are_refused(arguments, message):
    case = random_case(0)
    with pytest.raises(spanwise.InputError, match=message):
        sparsify_levels(case.network, terminals=graded(case), **arguments)


def test_the_command_writes_levels(cli, write, tmp_path):
    np.save(tmp_path / "costs.npy", np.ones((9, 9)))
    write("sites.csv", "x,y,level\n0,0,3\n8,0,3\n4,8,1\n")
    cli(
        "levels",
        "steiner",
        "costs.npy",
        "--terminals",
        "sites.csv",
        "--rounding",
        "1,3",
        "-o",
        "l.csv",
        "-o",
        "m.png",
        "--edges",
        "e.csv",
    )
    assert list(rows_of("l.csv")[0]) == ["source", "target", "weight", "level"]
    assert sum(float(row["weight"]) for row in rows_of("e.csv") if row["level"] == "3") == 8


def test_refine_improves_on_composite_by_prices(monkeypatch):
    monkeypatch.setattr(refine, "_demote", lambda tiers, layers: layers)
    gains = []
    for method in ("steiner", "delaunay"):  # One is told prices, and the other sees them as weights.
        case = random_case(5, size=80, terminals=15)
        result = sparsify_levels(case.network, method, graded(case))
        gains.append(result.details["composite_cost"] - cost(result))
    assert min(gains) > 1e-6


def test_refine_lowers_links_that_a_level_can_do_without():
    class Lavish:
        name, traits, guarantee = "lavish", spanwise.Traits(), spanwise.Guarantee.within(2)

        def sparsify(self, problem, context):
            return problem.network.edges()

    result = sparsify_levels(([0, 1, 0, 2], [1, 2, 2, 3], [1, 1, 1.5, 1]), Lavish, {0: 2, 1: 2, 2: 2, 3: 1})
    assert result.level(2).weight == 2 and cost(result) == 5


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_levels_keep_shortest_cables(strategy):
    case = random_case(3, size=60, terminals=15)
    result = sparsify_levels(case.network, "cable-trench", graded(case), root=0, trench=0, strategy=strategy)
    assert case.distances(result.edges)[0, case.terminals] == pytest.approx(case.distances()[0, case.terminals])


def test_rooted_trees_merge_along_their_ways_to_the_root():
    problem = spanwise.as_problem(([0, 0, 1, 2], [1, 2, 2, 3], [9, 5, 1, 1]), [1, 2, 3], root=0)
    merged = {
        name: spanwise.Registry().create("merge_operator", name).merge(problem, np.array([0]), np.array([1, 2, 3]))
        for name in ("tree", "rooted-tree")
    }
    assert (merged["tree"].tolist(), merged["rooted-tree"].tolist()) == ([0, 2, 3], [0, 1, 3])


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_logical_links_stay_whole_on_every_level(strategy, tmp_path):
    surface, sites = np.random.default_rng(0).uniform(1, 9, (9, 9)), {0: 3, 8: 3, 40: 2, 72: 1, 80: 1, 4: 2}
    result = sparsify_levels(surface, "min-size", sites, stretch=1.2, effort=0.2, strategy=strategy)
    result.write(tmp_path / "r.spanwise")
    assert result.has_logical_links and spanwise.load(tmp_path / "r.spanwise").level(2).links == result.level(2).links
    for level in (1, 2, 3):
        graph, part = nx.MultiGraph(), result.level(level)
        graph.add_weighted_edges_from(
            (own.source, own.target, own.weight) for own in result.links if own.level >= level
        )
        assert graph.number_of_edges() == len(part.links) and len(result.by_edge().links) == len(result.edges)
        lengths = nx.floyd_warshall(graph)
        after = np.array([[lengths[a][b] for b in part.problem.terminals] for a in part.problem.terminals])
        assert (after <= 1.2 * part.problem.distances() + 1e-9).all()
    assert result.details["objective"] == sum(link.level for link in result.links)


def test_levels_keep_to_a_budget_of_links():
    case = random_case(6, size=40, terminals=9)
    result = sparsify_levels(case.network, "min-length", graded(case), max_links=9, effort=0.1)
    assert len(result.links) <= 9 and "at most 9 links" in str(result.level(1).guarantee)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_guarantee_given_at_run_time_is_claimed_on_each_level(strategy):
    class Measured:
        name, traits, guarantee = "measured", spanwise.Traits(), None

        def sparsify(self, problem, context):
            tree = spanwise.solve(problem, "steiner", context)
            worst = spanwise.evaluate(tree, "stretch").figures["worst"]
            return spanwise.Selection(tree.edges, guarantee=spanwise.Guarantee.within(max(worst, 1)))

    case = random_case(1, size=50, terminals=12)
    result = sparsify_levels(case.network, Measured, graded(case), strategy=strategy)
    for level, promise in enumerate(result.levels.guarantees, 1):
        assert serves(case, graded(case), level, result.level(level).edges, promise.distortion.stretch)


def test_a_root_is_on_every_level():
    result = sparsify_levels(([0, 1, 2], [1, 2, 3]), "steiner", {0: 1, 2: 2, 3: 2}, root=0)
    assert result.level(2).weight == 3
