"""What every plugin must do."""

from __future__ import annotations

import contextlib
import functools
import io
import pickle
import random
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from spanwise._context.context import Context
from spanwise._engine.answers import read_edges
from spanwise._engine.checking import judge, run_evaluator
from spanwise._engine.solve import solve
from spanwise._model.guarantee import Guarantee
from spanwise._model.problem import Problem
from spanwise._model.result import Result
from spanwise._networks.pruning import prune
from spanwise._plugins.choices import resolve
from spanwise._plugins.registry import Kind, Registry
from spanwise._plugins.traits import MergeTraits, Traits, traits_of
from spanwise._support.errors import PluginError
from spanwise._support.plain import plain
from spanwise._testing.problems import problems_for

Maker = Callable[[], Problem]
Exercise = Callable[[Any, Problem, Context], Any]  # Uses a plugin, checks its answer and returns it as plain data.


class Check(NamedTuple):
    name: str
    run: Callable[[], None]

    def __str__(self) -> str:
        return self.name


def checks_for(given: Any, registry: Registry | None) -> list[Check]:
    kinds: dict[str, tuple[Kind, Exercise]] = {
        "sparsify": ("sparsifier", _sparsify),
        "merge": ("merge_operator", _merge),
        "evaluate": ("evaluator", _evaluate),
    }
    method = next((name for name in kinds if callable(getattr(given, name, None))), None)
    if method is None:
        raise PluginError(f"{given!r} is not a sparsifier, a merge operator or an evaluator")
    (kind, exercise), context = kinds[method], Context(workers=1, registry=registry)
    plugin = resolve(kind, given, context.registry)
    traits = plugin.traits if kind == "sparsifier" else Traits(directed=kind == "evaluator", needs_root=True)
    makers = problems_for(traits)
    checks: dict[str, Callable[[], None]] = {
        name: functools.partial(_behaves, exercise, plugin, make, context) for name, make in makers.items()
    }
    checks["pickling"] = functools.partial(
        _pickles, exercise if traits.deterministic else None, plugin, makers["plain"], context
    )
    if traits.deterministic:
        checks["determinism"] = functools.partial(_repeats, exercise, plugin, makers["ties"], context)
    return [Check(f"{plugin.name}: {name}", run) for name, run in checks.items()]


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


def _behaves(exercise: Exercise, plugin: Any, make: Maker, context: Context) -> None:
    """It answers rightly, and leaves its input, standard output and the shared random generators alone."""
    problem = make()
    before = _contents(problem)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exercise(plugin, make(), context)  # Importing a library for the first time may draw random numbers.
        generators = _generators()
        exercise(plugin, problem, context)
    _require(_contents(problem) == before, "it changed its input")
    _require(not printed.getvalue(), "it printed: use the logging module or context.report")
    _require(_generators() == generators, "it drew on a shared random generator: use context.random()")


def _repeats(exercise: Exercise, plugin: Any, make: Maker, context: Context) -> None:
    answers = [exercise(plugin, make(), attrs.evolve(context, workers=workers)) for workers in (1, 1, 3)]
    _require(answers[0] == answers[1], "the same input and seed gave another answer")
    _require(answers[0] == answers[2], "its answer depends on the number of workers")


def _pickles(exercise: Exercise | None, plugin: Any, make: Maker, context: Context) -> None:
    try:
        copy = pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise AssertionError(f"it cannot be pickled, so it cannot go to another process: {error}") from None
    if exercise is not None:
        _require(exercise(copy, make(), context) == exercise(plugin, make(), context), "its copy answers differently")


def _sparsify(plugin: Any, problem: Problem, context: Context) -> Any:
    result = solve(problem, plugin, context)
    # A guarantee given at run time may say more than the declared one, but not less.
    for promise in filter(None, [result.guarantee, *[plugin.guarantee] * (plugin.guarantee != result.guarantee)]):
        verdict = judge(attrs.evolve(result, guarantee=promise), context)
        _require(verdict.passed, f"it promised that {promise}, but: {verdict.summary}")
    if plugin.traits.own_objective:
        _require(0 <= plugin.objective(result, context) < np.inf, "its objective is not a finite cost")
    return plain([result.edges, result.chains, result.details])


def _merge(plugin: Any, problem: Problem, context: Context) -> Any:
    network, upper = problem.network, problem.at_level(2) if problem.sites else problem
    higher, lower = _paths(upper, upper.anchors[0]), _paths(problem, problem.terminals[-1])
    merged = read_edges(network, plugin.merge(problem, higher, lower))
    _require(np.isin(higher, merged).all(), "it dropped an edge of the higher level")
    verdict = judge(Result(problem=problem, edges=merged, method=plugin.name, guarantee=Guarantee.connected()), context)
    _require(verdict.passed, f"the merged network does not serve the lower level: {verdict.summary}")
    traits = traits_of(plugin, MergeTraits)
    if traits.keeps_edges:
        needed = prune(network, lower, problem.anchors)
        _require(np.isin(needed, merged).all(), "it declares that it keeps edges, but dropped one of the lower level")
    return merged.tolist()


def _evaluate(plugin: Any, problem: Problem, context: Context) -> Any:
    """An evaluator must cope with a tree, with the whole network, and with nothing."""
    findings = []
    for edges in (_paths(problem, problem.anchors[-1]), problem.network.edges(), np.zeros(0, np.int64)):
        found = run_evaluator(
            plugin, Result(problem=problem, edges=read_edges(problem.network, edges), method="any"), context
        )
        if found is not None:
            _require(isinstance(found.summary, str) and found.summary, "its summary is not a line of text")
            _require(all(isinstance(name, str) for name in found.figures), "its figures are not by name")
            findings.append(plain(attrs.asdict(found)))
    return findings


def _paths(problem: Problem, origin: int) -> np.ndarray:
    from spanwise.search import Search

    search = Search(problem.network)
    search.run(origin)
    return read_edges(problem.network, np.concatenate([search.route_to(end).edges for end in problem.anchors]))


def _contents(problem: Problem) -> bytes:
    network = problem.network
    edges, flat = network.edges(), [np.asarray(part) for part in network.flat()]
    arrays = [*network.ends(edges), network.weights(edges), problem.terminals, problem.distances(), *flat]
    return b"".join(array.tobytes() for array in arrays)


def _generators() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))
