"""Linear and integer programs on HiGHS, silent and open to cancellation."""

from __future__ import annotations

import logging
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from spanwise import Context, InputError, SpanwiseError
from spanwise_plugins.common.precision import FINEST_SHARE, Precision

MOST_VARIABLES = 3_000_000
_SECONDS_BETWEEN_REPORTS = 0.1

# HiGHS's tolerances are absolute, so costs are scaled to suit them. These are in its units.
INTEGRALITY = 1e-6  # How far from a whole number a whole variable may be.
_OBJECTIVE_ERROR = 2e-6  # It closes a gap, and prunes a node, at half of this.
_USUAL_OBJECTIVE = 1e4
_CLEAR_GAIN = 1e-4  # What the least gain is scaled to, where the usual objective would lose it in the error.
_LARGEST_COST = 1e15  # It takes far larger ones for infinite.
_HOPELESS = 100  # A variable that costs this many known solutions is left out: it would only upset the arithmetic.

_Status = highspy.HighsModelStatus
logger = logging.getLogger("spanwise")


class Solution(NamedTuple):
    values: np.ndarray | None  # None if nothing feasible was found
    bound: float  # No solution costs less; infinite if there is none.
    finished: bool


_UNSOLVED = Solution(None, -np.inf, False)


def refuse_if_large(variables: float, instead: str) -> None:
    if variables > MOST_VARIABLES:
        raise InputError(
            f"the exact model would have about {variables:,.0f} variables, and the limit is {MOST_VARIABLES:,}: "
            f"use {instead}, or shrink the network first"
        )


def proof(cost: float, bound: float) -> dict[str, Any]:
    """What to report of a solution and a lower bound on all solutions, which `Precision.tightened` has seen."""
    is_optimal = bound >= cost * (1 - FINEST_SHARE / 2)  # The two may have been summed in different orders.
    bound = cost if is_optimal else bound if bound > 0 else 0.0
    return {"lower_bound": float(bound), "gap": float(1 - bound / cost) if cost else 0.0, "optimal": bool(is_optimal)}


class Model:
    """Minimises a linear cost that has no negative term.

    Parameters
    ----------
    typical_cost
        The rough size of the optimum.
    precision
        The differences in cost that the solver must tell apart.
    known_cost
        The cost of a known solution, in a model that has an optimum of whole numbers. A solver that then fails, or
        denies that solution, has proved nothing.
    """

    def __init__(
        self, typical_cost: float, context: Context, precision: Precision | None = None, known_cost: float = np.inf
    ) -> None:
        self._context, self._highs, self._known_cost = context, highspy.Highs(), known_cost
        self._scale = _scale(typical_cost, precision or Precision())
        self._has_integers = False
        self._set(output_flag=False, mip_rel_gap=0.0, random_seed=context.seed % 2**31)
        self._highs.HandleUserInterrupt = True

    def variables(self, costs: ArrayLike, upper: ArrayLike = 1.0, *, integer: bool = False) -> np.ndarray:
        """Add variables from 0 to ``upper``, and return their columns in the shape of ``costs``."""
        costs, first = np.asarray(costs, np.float64), self._highs.getNumCol()
        is_hopeless = costs > _HOPELESS * self._known_cost
        # A lowered cost leaves every bound true.
        scaled = np.minimum(np.where(is_hopeless, 0, costs), _LARGEST_COST / self._scale).ravel() * self._scale
        uppers = np.where(is_hopeless, 0, np.asarray(upper, np.float64)).ravel()
        count, nothing = costs.size, np.zeros(0, np.int32)
        status = self._highs.addCols(count, scaled, np.zeros(count), uppers, 0, nothing, nothing, np.zeros(0))
        _require(status, "add variables")
        columns = first + np.arange(count).reshape(costs.shape)
        if integer:
            self.make_integer(columns)
        return columns

    def make_integer(self, columns: np.ndarray) -> None:
        if columns.size:
            kinds = np.ones(columns.size, np.uint8)
            status = self._highs.changeColsIntegrality(columns.size, columns.ravel().astype(np.int32), kinds)
            _require(status, "make variables whole")
            self._has_integers = True

    def constrain(self, count: int, *terms: tuple[Any, Any, Any], lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Add ``count`` rows. Each term gives rows (from 0), columns and coefficients, which are broadcast.

        HiGHS drops coefficients under a billionth, so use those only where that loosens the row.
        """
        parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, values = (np.concatenate(part) for part in zip(*parts, strict=True))
        matrix = csr_matrix((values.astype(np.float64), (rows, columns)), shape=(count, self._highs.getNumCol()))
        bounds = (np.full(count, bound, np.float64) for bound in (lower, upper))
        status = self._highs.addRows(count, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        _require(status, "add constraints")

    def at_most(self, smaller: np.ndarray, larger: np.ndarray) -> None:
        """Hold each of some variables to the matching one of others."""
        rows = np.arange(smaller.size).reshape(smaller.shape)
        self.constrain(smaller.size, (rows, smaller, 1), (rows, larger, -1), upper=0)

    def solve(self, deadline: float = np.inf, start: tuple[np.ndarray, np.ndarray] | None = None) -> Solution:
        """``start`` gives the columns and values of a known solution; HiGHS fills in the other columns."""
        for presolve in ("choose", "off"):  # Most numerical trouble comes from presolve.
            if (seconds := deadline - time.monotonic()) <= 0:
                return _UNSOLVED
            # A linear program's clock runs on from earlier solves; an integer program's starts anew.
            self._set(presolve=presolve, time_limit=seconds + (0 if self._has_integers else self._highs.getRunTime()))
            if start is not None and start[0].size:
                columns, values = start[0].ravel().astype(np.int32), start[1].ravel().astype(np.float64)
                _require(self._highs.setSolution(len(columns), columns, values), "take a first solution")
            solution = None if self._run() == highspy.HighsStatus.kError else self._solution()
            if solution is not None and solution.bound <= self._known_cost:
                return solution
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            _require(self._highs.clearSolver(), "start again")
        if self._known_cost == np.inf:
            raise SpanwiseError(f"HiGHS stopped with the status {status!r}")
        logger.warning("HiGHS failed on this model (its status was %r), so the result is not proved optimal", status)
        return _UNSOLVED

    def _solution(self) -> Solution | None:
        """What the last run found, or None if it failed."""
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):  # No cost is negative.
            return Solution(None, np.inf, True)
        if status == _Status.kModelEmpty:
            return Solution(np.zeros(0), 0.0, True)
        if status not in (_Status.kOptimal, _Status.kTimeLimit):
            return None
        finished = status == _Status.kOptimal
        is_feasible = finished or (
            self._has_integers and info.primal_solution_status == highspy.kSolutionStatusFeasible
        )
        bound = info.mip_dual_bound if self._has_integers else info.objective_function_value if finished else -np.inf
        bound = (bound * (1 - FINEST_SHARE / 10) - _OBJECTIVE_ERROR) / self._scale
        return Solution(np.array(self._highs.getSolution().col_value) if is_feasible else None, float(bound), finished)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            _require(self._highs.setOptionValue(name, value), f"set {name} to {value!r}")

    def _run(self) -> Any:
        """Solve on another thread, so that this one can hear Ctrl-C and report progress.

        HiGHS may take long to notice that it should stop, so a cancelled solve is left to end by itself. Python waits
        for a pool's threads at exit, where a daemon thread that calls back into it would crash.
        """
        thread = ThreadPoolExecutor(1, "spanwise-highs")
        try:
            running = thread.submit(self._highs.run)
            while not wait([running], _SECONDS_BETWEEN_REPORTS).done:
                self._context.report("Solving on HiGHS", 0, 1)
        except BaseException:
            self._highs.cancelSolve()
            thread.shutdown(wait=False)
            raise
        thread.shutdown()
        return running.result()


def _scale(typical_cost: float, precision: Precision) -> float:
    """A factor for the costs: a power of two, which rounds none of them."""
    if typical_cost <= 0:
        return 1.0
    scale, gain = _USUAL_OBJECTIVE / typical_cost, precision.least_gain(typical_cost)
    if gain * scale < 4 * _OBJECTIVE_ERROR:
        scale = _CLEAR_GAIN / gain
    return float(2.0 ** np.round(np.log2(scale)))


def _require(status: Any, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SpanwiseError(f"HiGHS refused to {action}")
