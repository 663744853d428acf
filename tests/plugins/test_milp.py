"""What is made of HiGHS's answers, the bad ones above all, and cancelling it."""

import subprocess
import sys
import threading

import highspy
import numpy as np
import pytest

from spanwise import Context, SpanwiseError, sparsify
from spanwise_plugins.common.milp import Model, proof
from spanwise_plugins.common.precision import Precision
from support import random_case

CASE = random_case(0, size=7, terminals=4)
EXACT = {
    "exact-spanner": {},
    "min-size": {"algorithm": "exact"},
    "min-length": {"algorithm": "exact", "max_links": 4},
    "cable-trench": {"algorithm": "exact", "root": 0},
}


def solved(method="exact-spanner", **options):
    return sparsify(CASE.network, method, CASE.terminals, **EXACT[method], **options)


@pytest.mark.parametrize("call", ["setOptionValue", "addCols", "addRows", "changeColsIntegrality", "setSolution"])
def test_a_refused_call_is_an_error(call, monkeypatch):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    with pytest.raises(SpanwiseError, match="HiGHS refused"):
        solved()


def test_a_coefficient_beyond_its_limits_is_an_error():
    model = Model(1.0, Context())
    with pytest.raises(SpanwiseError, match="add constraints"):
        model.constrain(1, (0, model.variables([1.0]), 1e16), upper=1)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("call", "answer"),
    [
        ("getModelStatus", highspy.HighsModelStatus.kInfeasible),
        ("getModelStatus", highspy.HighsModelStatus.kUnknown),
        ("run", highspy.HighsStatus.kError),
    ],
)
def test_a_failed_solve_keeps_the_start_and_proves_nothing(method, call, answer, monkeypatch, caplog):
    monkeypatch.setattr(highspy.Highs, call, lambda _: answer)
    result = solved(method)
    assert result.verified and not result.details["optimal"] and "not proved optimal" in caplog.text
    assert result.details.get("lower_bound", 0) == result.details.get("error_lower_bound", 0) == 0


def test_a_failed_solve_is_tried_again(monkeypatch):
    run, failures = highspy.Highs.run, [highspy.HighsStatus.kError]
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: failures.pop() if failures else run(highs))
    assert solved().details["optimal"] and not failures


def test_a_failed_solve_with_no_solution_to_fall_back_on_is_an_error(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(SpanwiseError, match="HiGHS stopped"):
        Model(1.0, Context()).solve()


def test_whole_weights_allow_no_gap_and_others_a_share():
    whole = Precision.of(np.array([1e12, 4, 6]), 1e12 + 10)
    assert [whole.tightened(1e12 + bound, 1e12 + 10) - 1e12 for bound in (7, 8, 8.5, np.inf)] == [8, 8, 10, 10]
    assert not proof(1e12 + 1, 1e12)["optimal"] and proof(3, -np.inf) == {"lower_bound": 0, "gap": 1, "optimal": False}
    tiny = Precision.of(np.array([0.4e-12, 0.6e-12]), 1e-12)
    assert tiny.tightened(1e-12 - 1e-22, 1e-12) == 1e-12 > tiny.tightened(1e-12 - 1e-20, 1e-12)


@pytest.mark.parametrize("reason", [RuntimeError, KeyboardInterrupt])
def test_cancelling_stops_highs_without_waiting_for_it(reason, monkeypatch):
    released, ended, told = threading.Event(), threading.Event(), threading.Event()

    def held(_):
        released.wait(30)  # Only a failing test waits.
        ended.set()

    def cancel(stage, *_):
        if "HiGHS" in stage:
            raise reason

    monkeypatch.setattr(highspy.Highs, "run", held)
    monkeypatch.setattr(highspy.Highs, "cancelSolve", lambda _: told.set())
    with pytest.raises(reason):
        solved(progress=cancel)
    assert told.is_set() and not ended.is_set()
    released.set()


def test_python_exits_cleanly_while_a_cancelled_solve_winds_down():
    market_split = """
import sys, numpy, spanwise
from spanwise_plugins.common.milp import Model
model = Model(1.0, spanwise.Context(progress=lambda *_: sys.exit(7)))
sizes = numpy.random.default_rng(0).integers(100, size=(6, 50))
chosen, halves = model.variables(numpy.ones(50), integer=True), sizes.sum(axis=1) // 2
model.constrain(6, (numpy.arange(6)[:, None], chosen, sizes), lower=halves, upper=halves)
model.solve()
"""
    done = subprocess.run([sys.executable, "-c", market_split], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (7, "")
