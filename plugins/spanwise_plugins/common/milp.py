"""Linear and integer programs on HiGHS, silent and open to cancellation."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from spanwise import Context, InputError, SpanwiseError

MOST_VARIABLES = 3_000_000
_SECONDS_BETWEEN_REPORTS = 0.1
_Status = highspy.HighsModelStatus


class Solution(NamedTuple):
    values: np.ndarray | None  # None if nothing feasible was found
    bound: float  # No solution costs less; infinite if there is none.
    finished: bool


def refuse_if_large(variables: float, instead: str) -> None:
    if variables > MOST_VARIABLES:
        raise InputError(
            f"the exact model would have about {variables:,.0f} variables, and the limit is {MOST_VARIABLES:,}: "
            f"use {instead}, or shrink the network first"
        )


def proof(cost: float, bound: float) -> dict[str, Any]:
    """What to report of a solution and a lower bound on all solutions."""
    is_optimal = bound >= cost * (1 - 1e-9)
    bound = cost if is_optimal else max(bound, 0.0)
    return {"lower_bound": float(bound), "gap": float(1 - bound / cost) if cost else 0.0, "optimal": bool(is_optimal)}


class Model:
    """Minimises a linear cost. ``typical_cost`` is the rough size of the optimum: HiGHS's tolerances are absolute."""

    def __init__(self, typical_cost: float, context: Context) -> None:
        self._context, self._highs = context, highspy.Highs()
        self._scale = 2.0 ** np.round(np.log2(1e4 / typical_cost)) if typical_cost > 0 else 1.0
        self._has_integers = False
        for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "random_seed": context.seed % 2**31}.items():
            self._highs.setOptionValue(name, value)
        self._highs.HandleUserInterrupt = True

    def variables(self, costs: ArrayLike, upper: ArrayLike = 1.0, *, integer: bool = False) -> np.ndarray:
        """Add variables from 0 to ``upper``, and return their columns in the shape of ``costs``."""
        scaled, first = np.asarray(costs, np.float64) * self._scale, self._highs.getNumCol()
        count, nothing = scaled.size, np.zeros(0, np.int32)
        uppers = np.broadcast_to(np.asarray(upper, np.float64), scaled.shape).flatten()
        self._highs.addCols(count, scaled.ravel(), np.zeros(count), uppers, 0, nothing, nothing, np.zeros(0))
        columns = first + np.arange(count).reshape(scaled.shape)
        if integer:
            self.make_integer(columns)
        return columns

    def make_integer(self, columns: np.ndarray) -> None:
        self._highs.changeColsIntegrality(
            columns.size, columns.ravel().astype(np.int32), np.ones(columns.size, np.uint8)
        )
        self._has_integers |= columns.size > 0

    def constrain(self, count: int, *terms: tuple[Any, Any, Any], lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Add ``count`` rows. Each term gives rows (from 0), columns and coefficients, which are broadcast."""
        parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, values = (np.concatenate(part) for part in zip(*parts, strict=True))
        matrix = csr_matrix((values.astype(np.float64), (rows, columns)), shape=(count, self._highs.getNumCol()))
        bounds = (np.full(count, bound, np.float64) for bound in (lower, upper))
        self._highs.addRows(count, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def at_most(self, smaller: np.ndarray, larger: np.ndarray) -> None:
        """Hold each of some variables to the matching one of others."""
        rows = np.arange(smaller.size).reshape(smaller.shape)
        self.constrain(smaller.size, (rows, smaller, 1), (rows, larger, -1), upper=0)

    def solve(self, deadline: float = np.inf, start: tuple[np.ndarray, np.ndarray] | None = None) -> Solution:
        """``start`` gives the columns and values of a known solution; HiGHS fills in the other columns."""
        highs, seconds = self._highs, deadline - time.monotonic()
        if seconds <= 0:
            return Solution(None, -np.inf, False)
        # A linear program's clock runs on from earlier solves; an integer program's starts anew.
        highs.setOptionValue("time_limit", seconds + (0 if self._has_integers else highs.getRunTime()))
        if start is not None:
            columns, values = (part.ravel() for part in start)
            highs.setSolution(len(columns), columns.astype(np.int32), values.astype(np.float64))
        self._run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Solution(None, np.inf, True)
        if status == _Status.kModelEmpty:
            return Solution(np.zeros(0), 0.0, True)
        if status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise SpanwiseError(f"HiGHS stopped with the status {highs.modelStatusToString(status)!r}")
        finished = status == _Status.kOptimal
        is_feasible = finished or (
            self._has_integers and info.primal_solution_status == highspy.kSolutionStatusFeasible
        )
        bound = info.objective_function_value if finished else info.mip_dual_bound if self._has_integers else -np.inf
        return Solution(
            np.array(highs.getSolution().col_value) if is_feasible else None, float(bound / self._scale), finished
        )

    def _run(self) -> None:
        """Solve on another thread, so that this one can hear Ctrl-C and report progress."""
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(self._highs.run)
            try:
                while not wait([running], _SECONDS_BETWEEN_REPORTS).done:
                    self._context.report("Solving on HiGHS", 0, 1)
            except BaseException:
                self._highs.cancelSolve()
                raise
            running.result()
