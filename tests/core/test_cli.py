import json
import sys

import numpy as np
import pytest

from spanwise_plugins.formats.layers.geojson import GeoJsonWriter
from support import rows_of


@pytest.fixture
def job(tmp_path, write):
    np.save(tmp_path / "costs.npy", np.random.default_rng(0).uniform(1, 9, (40, 50)))
    write("sites.csv", "name,x,y\nA,1,1\nB,45,3\nC,20,38\nD,25,15\n$E_{,48,39\n")
    return ("run", "gss", "costs.npy", "--terminals", "sites.csv")


def test_a_run_writes_links_edges_and_report_that_agree(cli, job, tmp_path):
    outcome = cli(*job, "--stretch", 1.2, "--no-skip", "-o", "links.csv", "--edges", "edges.csv", "--report", "r.json")
    links, edges, report = (
        rows_of("links.csv"),
        rows_of("edges.csv"),
        json.loads((tmp_path / "r.json").read_text()),
    )
    size = report["evaluations"]["size"]
    assert list(links[0])[:3] == list(edges[0])[:3] == ["source", "target", "weight"]
    assert (len(links), len(edges)) == (size["links"], size["edges"])
    for rows in (links, edges):
        assert sum(float(row["weight"]) for row in rows) == pytest.approx(size["weight"], rel=1e-13)
    assert report["parameters"]["skip"] is False and report["guarantee"]["verified"]
    assert "within stretch 1.2 (checked)" in outcome.stdout


def test_any_number_of_workers_writes_the_same_bytes(cli, job, tmp_path):
    pytest.importorskip("pyogrio")
    written = []
    for workers in (1, 3):
        cli(*job, "--workers", workers, "-o", "o.csv", "-o", "o.gpkg", "-o", "o.png", "--report", "o.json")
        written.append([path.read_bytes() for path in sorted(tmp_path.glob("o.*"))])
    assert written[0] == written[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "sites.csv"], "never written over"),
        (["-o", "alias.csv"], "never written over"),
        (["-o", "a.csv", "--edges", "./a.csv"], "twice"),
        (["-o", "a.doc"], "extension must be one of"),
        (["-o", "nowhere/a.csv"], "no folder nowhere"),
        (["--stretch", "0.5"], "at least 1"),
        (["--directed"], "--directed does not apply"),
        (["--terminals", "absent.csv"], "absent.csv: No such file"),
        (["--evaluate", "sise"], "did you mean 'size'"),
    ],
)
def test_bad_usage_exits_with_2_and_touches_nothing(cli, job, tmp_path, arguments, message):
    (tmp_path / "alias.csv").symlink_to("sites.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert message in cli(*job, *arguments, status=2).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_failed_write_leaves_earlier_outputs_whole(cli, job, write, tmp_path, monkeypatch):
    def fill_disk(self, result, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(GeoJsonWriter, "write", fill_disk)
    earlier = write("links.csv", "earlier")
    assert "cannot write b.geojson: No space" in cli(*job, "-o", "links.csv", "-o", "b.geojson", status=2).stderr
    assert earlier.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 3


def test_a_missing_extra_gives_its_install_command(cli, job, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install 'spanwise[plot]'" in cli(*job, "-o", "map.png", status=2).stderr


def test_the_demo_leaves_a_map_and_a_geopackage(cli, tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    assert "(checked)" in cli("demo").stdout
    assert (tmp_path / "spanwise-demo/map.png").read_bytes().startswith(b"\x89PNG")
    assert pyogrio.read_info(tmp_path / "spanwise-demo/network.gpkg", layer="sites")["features"] == 24
