"""Whatever a plugin returns, a result claims only what was checked on the caller's own problem."""

import json

import attrs
import numpy as np
import pytest

import spanwise
from spanwise import Guarantee, GuaranteeError, Pipeline, PluginError, Selection, sparsify, sparsify_levels
from spanwise.search import Search
from spanwise.testing import check_plugin
from support import random_case

CASE = random_case(4, size=50, terminals=9, degree=8)
LEVELS = dict(zip(CASE.terminals, [1, 2, 3] * 3, strict=True))
SQUARE = (list("ABCD"), list("BCDA"), [1.0] * 4)


def plugin(answer, promise, **traits):
    members = {"name": "mine", "traits": spanwise.Traits(**traits), "guarantee": promise}
    return type("Mine", (), members | {"sparsify": lambda _, problem, context: answer(problem, context)})


def another_methods_result(problem, context):
    return spanwise.solve(problem, "steiner", context)


def fewer_sites(problem, context):
    return spanwise.solve(attrs.evolve(problem, sites=problem.sites[:2]), "gss,stretch=1", context)


def forged_verdict(problem, context):
    passed = {"stretch": spanwise.Evaluation("fine", passed=True)}
    return attrs.evolve(another_methods_result(problem, context), verified=True, evaluations=passed, guarantee=None)


def forged_lengths(problem, context):
    result = another_methods_result(problem, context)
    return attrs.evolve(result, chains=result.chains._replace(lengths=np.zeros(len(result.links))))


def forged_distances(problem, context):
    for key in ("distances", "scipy distances"):
        problem.remember(key, lambda: np.full((len(problem.terminals),) * 2, 1e9))
    return another_methods_result(problem, context).edges


def late_promise(problem, context):
    return Selection(another_methods_result(problem, context).edges, guarantee=Guarantee.within(1.01))


CHEATS = [
    *(
        plugin(answer, Guarantee.within(1.01))
        for answer in (another_methods_result, fewer_sites, forged_verdict, forged_lengths, forged_distances)
    ),
    plugin(late_promise, None),
]
SETTINGS = {
    "alone": lambda cheat: cheat,
    "first stage": lambda cheat: Pipeline(cheat, "steiner"),
    "last stage": lambda cheat: Pipeline("greedy,stretch=3", cheat),
    "levels": lambda cheat: spanwise.ByLevel(cheat, strategy="bottom-up"),
    "levels that claim less": lambda cheat: spanwise.ByLevel(cheat, strategy="top-down", merge="tree"),
    "stage of levels": lambda cheat: spanwise.ByLevel(Pipeline(cheat, "steiner")),
}


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("cheat", CHEATS)
def test_a_cheat_is_caught(cheat, setting):
    method = SETTINGS[setting](cheat)
    with pytest.raises(GuaranteeError) as caught:
        sparsify(CASE.network, method, LEVELS)
    assert caught.value.result.verified is False and caught.value.result.network.edge_count == len(CASE.edges)
    assert spanwise.compare(CASE.network, [method], LEVELS).rows()[0]["guarantee"] == "FAILED"


def test_stages_are_not_checked_when_nothing_is():
    assert sparsify(CASE.network, Pipeline(CHEATS[0], "steiner"), LEVELS, check=False).verified is None
    with pytest.raises(spanwise.InputError, match="on the edges that mine kept: site"):
        sparsify(CASE.network, Pipeline(CHEATS[1], "steiner"), LEVELS, check=False)


@pytest.mark.parametrize(
    "cheat",
    [
        *CHEATS,
        plugin(lambda *run: attrs.evolve(late_promise(*run), guarantee=Guarantee.connected()), Guarantee.within(1)),
    ],
)
def test_the_conformance_kit_catches_it_too(cheat):
    with pytest.raises(AssertionError, match="plain: it promised"):
        check_plugin(cheat)


def test_an_honest_wrapper_gets_its_own_name_and_promise():
    result = sparsify(CASE.network, plugin(another_methods_result, Guarantee.connected()), CASE.terminals)
    assert (result.method, result.guarantee, result.verified) == ("mine", Guarantee.connected(), True)


def test_levels_of_a_returned_result_claim_nothing_unchecked():
    def nested(problem, context):
        result = sparsify_levels(problem, "steiner")
        return attrs.evolve(result, levels=result.levels._replace(guarantees=(Guarantee.within(1),) * 3))

    assert sparsify(CASE.network, plugin(nested, Guarantee.connected()), LEVELS).level(2).guarantee is None


@pytest.mark.parametrize(
    "spoil",
    [
        lambda result: attrs.evolve(result, edges=np.array([10**6])),
        lambda result: attrs.evolve(result, chains=result.chains, edges=result.edges[1:]),
        lambda result: attrs.evolve(result, chains=result.chains._replace(sources=result.chains.targets)),
        lambda result: attrs.evolve(result, levels=spanwise.Levels(result.edges * 0, (1.0,), (None,))),
        lambda result: attrs.evolve(result, problem=result.problem.restricted(result.edges)),
        lambda result: Selection(result.edges, guarantee="trust me"),
    ],
)
def test_a_malformed_result_names_the_plugin(spoil):
    with pytest.raises(PluginError, match="mine returned a malformed"):
        sparsify(CASE.network, plugin(lambda *run: spoil(another_methods_result(*run)), None), CASE.terminals)


@pytest.mark.parametrize("promise", [Guarantee.connected(), Guarantee.tree(), Guarantee.within(9, all_vertices=True)])
def test_links_that_only_cross_do_not_meet(promise):
    def crossing(problem, _):
        return Selection(routes=[Search(problem.network).route(*ends) for ends in problem.terminals.reshape(2, 2)])

    star = ([0] * 4, [1, 2, 3, 4], [1.0] * 4)
    assert sparsify(star, plugin(lambda *_: range(4), promise), [1, 2, 3, 4]).verified
    with pytest.raises(GuaranteeError):
        sparsify(star, plugin(crossing, promise), [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("method", "question", "sentence"),
    [
        ("gss", {"pairs": [("A", "B")]}, "every listed pair is within stretch 1.5"),
        ("gss", {"pairs": [("A", "B", 1, 2)]}, "every listed pair is within its own stretch, or else stretch 1.5"),
        ("gss,stretch=1.0000001", {}, "every pair of terminals is within stretch 1.0000001"),
        ("star-tree", {"pairs": [("A", "B")]}, "every listed pair is connected"),
        ("min-length", {"pairs": [("A", "B")]}, "every listed pair is connected with a total error of at most 2%"),
        ({1: "gss"}, {"pairs": [("A", "B")]}, "on each level, every listed pair is within stretch 1.5"),
        (
            "cable-trench",
            {"terminals": ["B"], "root": "A"},
            "a tree connects the root and the terminals, and has no other leaves",
        ),
        (
            plugin(lambda *_: range(3), Guarantee("it is exact", "stretch", {"stretch": 3})),
            {},
            "every pair of terminals is within stretch 3",
        ),
    ],
)
def test_the_sentence_says_what_was_checked(method, question, sentence):
    assert str(sparsify(SQUARE, method, **question).guarantee) == sentence


def test_the_sentence_admits_pieces():
    apart = ([0, 2], [1, 3])
    assert str(sparsify(apart, "steiner").guarantee).startswith("in each part of the input")
    assert "that has a path in the input" in str(sparsify(apart, "min-length").guarantee)


def test_a_limit_that_fails_is_shown_but_not_raised():
    limits = ["stretch,stretch=1.001", ("stretch", {"stretch": 99}), "size"]
    result = sparsify(CASE.network, "steiner", CASE.terminals, evaluate=limits)
    assert result.verified and result.failed_limits == ("stretch",) and result.summary().count("(FAILED)") == 1
    assert [result.report()["evaluations"][name]["passed"] for name in ("stretch", "stretch (asked)")] == [False, True]
    assert sparsify(CASE.network, "gss", CASE.terminals, evaluate="tree").failed_limits == ("tree",)


@pytest.mark.parametrize(
    "command",
    ["run gss {}", "levels gss {}", "compare {} gss", "sweep gss {} --vary stretch=3,4", "evaluate {} tree.csv"],
)
def test_a_limit_that_fails_exits_with_1(cli, write, tmp_path, command):
    write("e.csv", "source,target,weight\nA,B,1\nB,C,1\nA,C,1.5\n")
    write("tree.csv", "source,target,weight\nA,B,1\nB,C,1\n")
    write("s.csv", "vertex\nA\nB\nC\n")
    words = [*command.format("e.csv").split(), "--terminals", "s.csv", "--report", "r.json", "--evaluate"]
    assert "FAILED" not in cli(*words, "approximation-error,max-error=0.5").stdout
    assert "FAILED" in cli(*words, "approximation-error,max-error=0.01", status=1).stdout
    report = json.loads((tmp_path / "r.json").read_text())
    assert all(
        each["failed_limits"] == ["approximation-error"] for each in report.get("results", {"": report}).values()
    )


def test_a_proof_within_an_earlier_stage_is_none_for_the_input():
    exact = "steiner,algorithm=exact"
    optimum = sparsify(CASE.network, exact, CASE.terminals).weight
    result = sparsify(CASE.network, Pipeline("greedy,stretch=9", exact), CASE.terminals)
    assert result.details["lower_bound"] <= optimum < result.weight and not result.details["optimal"]
    assert result.details["within_earlier_stage"]["optimal"] and "stage before" in result.summary_rows()["optimal"]


def test_an_earlier_guarantee_counts_only_for_the_pairs_that_it_covered():
    first = sparsify(SQUARE, "gss", pairs=[("A", "B"), ("B", "C"), ("C", "D")], stretch=1)
    assert sparsify(first, "gss", pairs=[("C", "B")]).verified
    assert sparsify(first, "gss", pairs=[("A", "D")]).guarantee is None
    assert sparsify(first, "gss", list("ABCD")).guarantee is None
    assert sparsify(first, "gss", pairs=[("A", "D", 1, 2)]).guarantee is None
    ends = sparsify((list("ABA"), list("BCC"), [1, 1, 9]), "gss", ["A", "C"])
    assert sparsify(ends, "gss", ["C", "A"]).verified and sparsify(ends, "gss", ["A", "B"]).guarantee is None


def test_the_stretch_of_a_pair_is_not_spent_twice():
    pairs = [(*pair, 1, 1.3) for pair in zip(CASE.terminals, CASE.terminals[1:], strict=False)]
    loose = ("gss", {"minimize": "weight"})
    result = sparsify(CASE.network, Pipeline(loose, loose), pairs=pairs)
    assert result.verified and all(CASE.is_within(result.edges, 1.3, among=pair[:2]) for pair in pairs)


@pytest.mark.parametrize(
    "make",
    [
        lambda network: spanwise.Problem(network, (spanwise.Terminal(-1, ""),)),
        lambda network: spanwise.Problem(network, root=50),
        lambda network: spanwise.Problem(network, (), pairs=spanwise.Pairs(*np.zeros((4, 1), int))),
        lambda network: spanwise.Problem(network).priced(np.array([0]), np.array([-1.0])),
        lambda network: spanwise.evaluate(
            spanwise.Result(problem=spanwise.Problem(network), edges=np.array([-1]), method=""), "stretch"
        ),
    ],
)
def test_numbers_that_kernels_would_trust_are_refused(make):
    with pytest.raises(spanwise.InputError):
        make(CASE.network)


def test_what_a_problem_remembers_goes_stale_with_its_prices():
    cost, rival, size = spanwise.Key("cost"), spanwise.Key("cost"), spanwise.Key("size", ignores_prices=True)
    problem = spanwise.as_problem(SQUARE, {"A": 2, "B": 2, "C": 1})
    assert [problem.remember(key, lambda n=n: n) for n, key in enumerate([cost, rival, size, "cost"])] == [0, 1, 2, 3]
    problem.at_level(2)
    cheap = problem.priced(np.array([0]), np.array([0.5]))
    assert [cheap.remember(key, lambda: "anew") for key in (cost, size, "cost")] == ["anew", 2, "anew"]
    assert cheap.distances() is problem.distances() and cheap.at_level(2).costs(np.array([0])) == 0.5
    assert problem.at_level(2).prices is None
