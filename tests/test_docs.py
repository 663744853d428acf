"""The manual's examples run as they are printed."""

import importlib
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run(page, write, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(write("example.py", "\n".join(blocks(page, "python")))))
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def run_example(name, *arguments, folder):
    done = subprocess.run(
        [sys.executable, ROOT / "docs/examples" / name, *arguments], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_erdos_renyi_experiment_runs(tmp_path):
    printed = run_example(
        "erdos_renyi.py", "--vertices", "8", "--levels", "2", "--stretch", "1.4", "2", folder=tmp_path
    )
    assert "2 of 2 optima proved" in printed and (tmp_path / "erdos-renyi.png").exists()


def test_the_capture_and_storage_example_runs(tmp_path):
    ours, theirs = map(
        float, re.findall(r"cost +(\S+)", run_example("capture_and_storage.py", "--sites", "8", folder=tmp_path))
    )
    assert 0.8 < ours / theirs < 1.25


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "spanwise" in "".join(blocks(page, "sh"))], ids=lambda page: page.name
)
def test_commands_run(page, cli, write, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    place = {"crs": "EPSG:32616", "transform": rasterio.Affine(10, 0, 0, 0, -10, 300)}
    with rasterio.open(tmp_path / "costs.tif", "w", width=30, height=30, count=1, dtype="float64", **place) as file:
        file.write(np.random.default_rng(0).uniform(1, 5, (30, 30)), 1)
    write("sites.csv", "name,x,y,level\nA,5,5,2\nB,280,20,2\nC,150,290,1\nD,140,130,1\n")
    cli("run", "gss", "costs.tif", "--terminals", "sites.csv", "-o", "links.csv")
    commands = [line.split()[1:] for line in "".join(blocks(page, "sh")).splitlines() if line.startswith("spanwise ")]
    commands += [["pipeline", write("job.toml", text)] for text in blocks(page, "toml") if text.startswith("version")]
    assert all(("pieces" if command[0] == "inspect" else "checked") in cli(*command).stdout for command in commands)


@pytest.mark.parametrize(
    "module", ["spanwise", *(f"spanwise.{name}" for name in ("search", "kernels", "tables", "testing"))]
)
def test_the_api_page_has_every_public_name(module):
    named = set(re.findall(r"`(\w+)", (ROOT / "docs/api.md").read_text(encoding="utf-8")))
    assert set(importlib.import_module(module).__all__) <= named
