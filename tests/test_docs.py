"""The manual's examples run as they are printed."""

import re
import runpy
import subprocess
import sys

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


def test_the_erdos_renyi_experiment_runs(tmp_path):
    printed = run_example(
        "erdos_renyi.py", "--vertices", "8", "--levels", "2", "--stretch", "1.4", "2", folder=tmp_path
    )
    assert "2 of 2 optima proved" in printed and (tmp_path / "erdos-renyi.png").exists()
