import json
import zipfile

import networkx as nx
import numpy as np
import pytest

import spanwise
from spanwise import ByLevel, Pipeline, sparsify
from support import ROOT, random_case, rows_of

CASE = random_case(1, size=70, terminals=10, degree=10)
LEVELS = dict(zip(CASE.terminals, [1, 2] * 5, strict=True))
JOB = (
    'version = 1\n[input]\npath = "e.csv"\nterminals = "s.csv"\n[[stage]]\nmethod = "gss"\n[output]\nlinks = "o.csv"\n'
)


@pytest.fixture
def files(write):
    write("e.csv", "source,target,weight\n" + "".join(f"{u},{v},{weight}\n" for u, v, weight in CASE.edges))
    write("s.csv", "vertex,level\n" + "".join(f"{vertex},{level}\n" for vertex, level in LEVELS.items()))
    return ["e.csv", "--terminals", "s.csv"]


def test_stretches_multiply_and_routes_lead_to_the_first_input():
    result = sparsify(
        CASE.network,
        Pipeline(("greedy", {"stretch": 1.2}), Pipeline("condense", ("min-size", {"stretch": 1.25}))),
        CASE.terminals,
    )
    assert str(result.guarantee) == "every pair of terminals is within stretch 1.5" and result.verified
    assert CASE.is_within(result.edges, 1.5)
    assert all(link.weight == pytest.approx(CASE.weight(link.edges)) for link in result.links)


def test_what_else_the_stages_add_up_to():
    class Unsure:
        name, traits, guarantee = "unsure", spanwise.Traits(), None

        def sparsify(self, problem, context):
            return problem.network.edges()

    assert sparsify(CASE.network, Pipeline(Unsure, "gss"), CASE.terminals).guarantee is None
    assert Pipeline("gss", "steiner").guarantee == spanwise.Guarantee.tree()
    assert (
        Pipeline("delaunay", "gss").guarantee
        == Pipeline("gss", "min-length").guarantee
        == spanwise.Guarantee.connected()
    )
    assert Pipeline("condense", "min-length").guarantee.evaluator == "approximation-error"
    assert str(Pipeline(("gss", {"additive": 2}), ("gss", {"stretch": 3})).guarantee.distortion) == "stretch 3 + 6"


def test_each_level_has_its_own_composed_stretch():
    by_level = ByLevel({1: ("gss", {"stretch": 2}), 2: ("metric-closure", {"stretch": 1})})
    result = sparsify(CASE.network, Pipeline(("greedy", {"stretch": 1.1}), by_level), LEVELS)
    assert [guarantee.distortion.stretch for guarantee in result.levels.guarantees] == [2.2, 1.1] and result.verified
    assert CASE.is_within(result.level(2).edges, 1.1, among=CASE.terminals[1::2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "version = 1"),
        ("[[stage]]", "[stage]", "heading [[stage]]"),
        ("[output]", '[[stage]]\nmethod = "gss"\nstretch = 0.5\n[output]', "stage 2: gss: stretch must be at least 1"),
        ("[output]", '[[stage]]\nmethod = "delaunay"\n[output]', "needs the coordinates"),
        ("[output]", "[stage.levels.3]\nstretch = 2\n[output]", "stage 1: methods are needed"),
        ("[output]", "[stage.levels]\nlevel_cost = [1]\n[output]", "2 levels but 1"),
        ("[output]", '[[evaluate]]\nname = "strech"\n[output]', "evaluator 1: there is no evaluator"),
        ("links", "link", "[output]: there is no setting 'link'"),
        ("o.csv", "s.csv", "never written over"),
        ("e.csv", "absent.csv", "[input]: absent.csv"),
        ('"gss"', "gss", "line 6"),
    ],
)
def test_a_faulty_file_is_refused_before_any_work(cli, write, files, old, new, message):
    write("job.toml", JOB.replace(old, new))
    assert message in cli("pipeline", "job.toml", "--dry-run", status=2).stderr


def saved_results():
    graph = nx.MultiDiGraph([((0, "a"), 1.5, {"weight": 2, "kind": "rail"}), (1.5, "é", {"weight": 0})])
    raster = spanwise.Raster([[1, np.nan], [2, 3]], transform=(1, 0, 9, 0, -1, 50), crs="EPSG:4326")
    yield sparsify(graph, "min-length", pairs=[((0, "a"), "é", 3)])
    yield spanwise.sparsify_levels(CASE.network, "steiner", LEVELS)
    yield sparsify(raster, Pipeline("greedy", "gss"), [spanwise.Site(0, name="A"), 3])
    yield sparsify(spanwise.PointCloud(np.eye(3), 2, attributes={"radius": [1, 2, 3]}), "cable-trench", root=1)


def test_a_result_saves_and_loads_whole(tmp_path):
    for result in saved_results():
        result.write(tmp_path / "a.spanwise")
        loaded = spanwise.load(tmp_path / "a.spanwise")
        assert (loaded.links, loaded.report(), loaded.columns()) == (result.links, result.report(), result.columns())
        assert loaded.problem.sites == result.problem.sites and sparsify(loaded, "greedy").edges.size
        loaded.write(tmp_path / "b.spanwise")
        assert (tmp_path / "a.spanwise").read_bytes() == (tmp_path / "b.spanwise").read_bytes()


@pytest.mark.parametrize("number", range(4))
def test_files_of_version_1_still_open(number):
    result = spanwise.load(ROOT / f"tests/fixtures/version-1/{number}.spanwise")
    assert [len(result.links), result.verified] == [[1, 12, 1, 2][number], True]
    assert spanwise.evaluate(result, result.guarantee.evaluator, **result.guarantee.parameters).passed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 99', "later release"),
        ('"Raster"', '"eval"', "not a whole"),
        ('["vertex", 3]', '["vertex", 99]', "not on its network"),
    ],
)
def test_a_strange_archive_is_refused(tmp_path, old, new, message):
    with (
        zipfile.ZipFile(ROOT / "tests/fixtures/version-1/2.spanwise") as good,
        zipfile.ZipFile(tmp_path / "bad.spanwise", "w") as bad,
    ):
        for name in good.namelist():
            bad.writestr(name, good.read(name).replace(old.encode(), new.encode()))
    with pytest.raises(spanwise.InputError, match=message):
        spanwise.load(tmp_path / "bad.spanwise")


def test_a_function_is_not_saved(tmp_path):
    with pytest.raises(spanwise.InputError, match="only numbers"):
        sparsify(CASE.network, "gss", CASE.terminals, distortion=lambda distance: 2 * distance).write(
            tmp_path / "a.spanwise"
        )
    assert not list(tmp_path.iterdir())


def test_compare_and_sweep_tabulate_what_single_runs_give(cli, files, tmp_path):
    cli(
        "compare",
        *files,
        "gss,improve=false",
        "steiner",
        "--stretch",
        1.1,
        "-o",
        "t.csv",
        "--report",
        "r.json",
        "-o",
        "p.html",
    )
    alone = sparsify(tmp_path / "e.csv", "gss", tmp_path / "s.csv", stretch=1.1, improve=False)
    first, second = rows_of("t.csv")
    assert (int(first["links"]), float(first["weight"])) == (len(alone.links), alone.weight) and float(
        second["worst_stretch"]
    ) > 1.1
    assert json.loads((tmp_path / "r.json").read_text())["version"] == 1
    cli("sweep", "gss", *files, "--vary", "stretch=1.1,3", "--no-improve", "-o", "c.csv", "-o", "c.svg", "-o", "c.html")
    assert rows_of("c.csv")[0]["links"] == first["links"] and [row["stretch"] for row in rows_of("c.csv")] == [
        "1.1",
        "3.0",
    ]
    assert "did you mean 'stretch'" in cli("sweep", "gss", *files, "--vary", "strech=1", status=2).stderr


@pytest.mark.parametrize("given", ["links.csv", "edges.csv"])
def test_evaluate_measures_links_or_edges_as_their_maker_did(cli, files, tmp_path, given):
    cli(
        "run",
        "gss",
        *files,
        "--stretch",
        2,
        "-o",
        "links.csv",
        "--edges",
        "edges.csv",
        "--report",
        "own.json",
        "-o",
        "r.spanwise",
    )
    cli("evaluate", *files, given, "--report", "judged.json")
    own, judged = (json.loads((tmp_path / name).read_text())["evaluations"] for name in ("own.json", "judged.json"))
    assert (
        judged["stretch"]["mean"] == pytest.approx(own["stretch"]["mean"])
        and judged["size"]["links"] == own["size"]["links"]
    )
    assert "over the limit" in cli("evaluate", *files, given, "--stretch", 1.01, status=1).stderr
    assert "stretch 2 (checked)" in cli("evaluate", "r.spanwise").stdout


def test_a_link_gets_no_credit_for_a_route_it_does_not_take(caplog):
    problem = spanwise.as_problem(np.ones((1, 9)), [0, 4, 8])
    judged = spanwise.as_result(problem, ([0, 4], [4, 8], [6, 1]))
    assert [link.weight for link in judged.links] == [6, 4] and "less than any route" in caplog.text


def test_a_stage_that_needs_redundancy_adds_it_from_the_input(caplog):
    result = sparsify(CASE.network, Pipeline("steiner", "k-connected"), CASE.terminals)
    assert result.verified and result.guarantee.evaluator == "k-connectivity" and "kept too little" in caplog.text
    assert result.problem.prices is None and result.method == "steiner then k-connected"
