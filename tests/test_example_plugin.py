"""The example package, installed as a stranger's would be, reaches every command."""

import os
import subprocess
import sys

import numpy as np
import pytest

from support import ROOT

pytest.importorskip("graph_tool", reason="graph-tool is not installed: make test installs it")
PACKAGE = ROOT / "docs/examples/plugin"


def test_it_installs_conforms_and_appears_everywhere(tmp_path, write):
    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        done = subprocess.run(
            [sys.executable, "-m", *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    python("pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target", "site", PACKAGE)
    assert " passed" in python("pytest", "-q", write("test_hubs.py", (PACKAGE / "test_hubs.py").read_text()))
    np.save(tmp_path / "costs.npy", np.ones((9, 9)))
    write("sites.csv", "vertex,level\n0,2\n8,2\n76,1\n40,1\n")
    write(
        "job.toml",
        'version = 1\n[input]\npath = "costs.npy"\nterminals = "sites.csv"\n[[stage]]\nmethod = "hubs"\nhubs = 2\n',
    )
    job = ["costs.npy", "--terminals", "sites.csv"]
    assert python("spanwise", "plugins").count("[from spanwise_hubs]") == 3
    assert "longest-link" in python("spanwise", "run", "hubs", *job, "--hubs", "2", "--evaluate", "longest-link")
    assert "(checked)" in python("spanwise", "levels", "hubs", *job, "--merge", "tidy-union")
    assert "hubs,hubs=2" in python("spanwise", "compare", *job, "gss", "hubs,hubs=2")
    assert "(checked)" in python("spanwise", "pipeline", "job.toml")
