"""A stranger's preparer is a command, a section of a pipeline file and a Python call."""

import json
import tempfile
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np
import pytest

import spanwise
from spanwise._plugins.registry import default_registry

BUILT = []


@attrs.frozen
class Term:
    """A file with a number."""

    name: ClassVar[str] = "term"

    path: str = spanwise.option(is_path=True, help="The file.")
    times: float = spanwise.option(1.0, help="A multiplier.")


@attrs.frozen
class Flat:
    """An even raster."""

    name: ClassVar[str] = "flat"
    extensions: ClassVar[tuple[str, ...]] = (".npy",)
    layers: ClassVar[tuple[type, ...]] = (Term,)

    side: int = spanwise.option(4, help="In cells.")

    def prepare(self, layers, path, context):
        BUILT.append(path)
        np.save(path, np.full((self.side, self.side), sum(map(self._read, layers))))

    def draft(self, layers, path):
        np.save(path, np.full((self.side, self.side), len([*map(self._read, layers)])))

    def _read(self, term):
        with spanwise.about_file(Path(term.path)):
            spanwise.note("doubt", "it may be wrong", warn=True)
            return float(Path(term.path).read_text()) * term.times


@pytest.fixture(autouse=True)
def installed(monkeypatch, tmp_path, write):
    monkeypatch.setitem(default_registry()._entries, "preparer", {})
    default_registry().register(Flat)
    for folder in ("job", "scratch"):
        (tmp_path / folder).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    write("job/a.csv", "2"), write("job/sites.csv", "vertex\n0\n3\n"), write("job/raw.npy", "2")
    BUILT.clear()


def job(flat="", given="", stage="method = 'steiner'", output="report = 'report.json'"):
    Path("job/job.toml").write_text(
        f"version = 1\n[flat]\nterm = ['a.csv', {{path = 'raw.npy', times = 3}}]\n{flat}\n"
        f"[input]\nterminals = 'sites.csv'\n{given}\n[[stage]]\n{stage}\n[output]\n{output}\n"
    )
    return "job/job.toml"


def test_the_command_and_the_call_agree(cli):
    assert "An even raster" in cli("--help").stdout and "times=" in cli("flat", "--help").stdout
    printed = cli("flat", "--term", "job/a.csv", "--term", "job/a.csv,times=3", "--side", 2, "-o", "one.npy").stdout
    made = spanwise.prepare("flat", "two.npy", term=[Path("job/a.csv"), {"path": "job/a.csv", "times": 3}], side=2)
    assert np.load("one.npy").tolist() == np.load(made).tolist() == [[8, 8], [8, 8]]
    assert "a.csv  doubt: it may be wrong" in printed and "a.csv  doubt" in made.summary()
    assert spanwise.sparsify(made, "steiner", [0, 1]).weight == 8


def test_a_pipeline_makes_its_input_and_leaves_no_scratch(cli):
    assert "is valid" in cli("pipeline", job(), "--dry-run").stdout and not BUILT
    outcome = cli("pipeline", job())
    assert "weight 24" in outcome.stdout and outcome.stderr.count("a.csv: it may be wrong") == 1
    assert "a.csv: it may be wrong" in json.dumps(json.loads(Path("job/report.json").read_text()))
    assert not list(Path("scratch").iterdir()) and not BUILT[0].exists()
    for _ in range(2):
        cli("pipeline", job("output = 'flat.npy'", "path = 'flat.npy'"))
    assert np.load("job/flat.npy")[0, 0] == 8


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"flat": "sid = 3"}, "[flat]: there is no setting 'sid'"),
        ({"flat": "side = 1"}, "off the map"),
        ({"flat": "output = 'raw.npy'"}, "never written over"),
        ({"flat": "output = 'f.npy'", "output": "report = 'f.npy'"}, "twice"),
        ({"output": "links = 'a.csv'"}, "never written over"),
        ({"given": "path = 'other.npy'"}, "remove path"),
        ({"given": "neighbours = 5"}, "4, 8 or 16"),
        ({"stage": "method = 'cable-trench'"}, "root"),
    ],
)
def test_a_faulty_pipeline_is_refused_before_anything_is_made(cli, fault, message):
    assert message in cli("pipeline", job(**fault), status=2).stderr
    assert not BUILT and not list(Path("scratch").iterdir())


def test_a_preparer_cannot_take_the_name_of_a_command():
    with pytest.raises(spanwise.PluginError, match="'run'"):
        spanwise.Registry(installed=False).register(type("Run", (Flat,), {"name": "run"}))
