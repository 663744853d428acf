"""What a running method may use besides its problem: a seed, workers, progress and other plugins."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np

from spanwise._support.errors import InputError

if TYPE_CHECKING:
    from spanwise._plugins.registry import Registry

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Progress = Callable[[str, int, int], None]


def _all_cores_by_default(workers: int | None) -> int:
    if workers is not None:
        return workers
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _whole_number_from(least: int) -> Callable[[Any, attrs.Attribute, Any], None]:
    def check(_: Any, field: attrs.Attribute, value: Any) -> None:
        if not isinstance(value, Integral) or int(value) < least:
            raise InputError(f"{field.name} must be a whole number of at least {least}, not {value!r}")

    return check


@attrs.frozen(kw_only=True)
class Context:
    """How a run is carried out. Nothing here but the seed may change a result.

    ``progress(stage, done, total)`` is called on the thread that started the run; to cancel, raise from it.
    """

    seed: int = attrs.field(default=0, validator=_whole_number_from(0))
    workers: int = attrs.field(default=None, converter=_all_cores_by_default, validator=_whole_number_from(1))
    executor: Executor | None = None
    progress: Progress | None = None
    _registry: Registry | None = None

    @property
    def registry(self) -> Registry:
        """Where to look up other plugins by name."""
        from spanwise._plugins.registry import default_registry

        return self._registry or default_registry()

    def random(self, *stream: int) -> np.random.Generator:
        """A fresh generator for this seed. Give each parallel task its own ``stream`` number."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))

    def quiet(self) -> Context:
        """The same context without progress reports, for the steps of a stage that reports for itself."""
        return attrs.evolve(self, progress=None)

    def for_tasks(self, count: int) -> Context:
        """A context to use inside each of ``count`` tasks of `map`: quiet, with its share of the workers."""
        return attrs.evolve(self, progress=None, executor=None, workers=max(1, self.workers // count))

    def report(self, stage: str, done: int, total: int) -> None:
        """Tell the caller how far a stage has come, and give them the chance to cancel."""
        if self.progress is not None:
            self.progress(stage, done, total)

    def track(self, items: Sequence[Item], stage: str) -> Iterator[Item]:
        """Iterate over items, reporting progress before each and at the end."""
        for done, item in enumerate(items):
            self.report(stage, done, len(items))
            yield item
        self.report(stage, len(items), len(items))

    def map(
        self,
        function: Callable[[Shared, Item], Outcome],
        shared: Shared,
        items: Iterable[Item],
        *,
        stage: str,
    ) -> list[Outcome]:
        """``[function(shared, item) for item in items]``, spread over the workers.

        Put large data in ``shared``, and use a module-level function so that it can go to other processes.
        """
        tasks = list(items)
        if self.executor is None and min(self.workers, len(tasks)) <= 1:
            return [function(shared, task) for task in self.track(tasks, stage)]
        with ExitStack() as cleanup:
            executor = self.executor or cleanup.enter_context(ThreadPoolExecutor(self.workers))
            futures = [executor.submit(function, shared, task) for task in tasks]
            try:
                return [future.result() for future in self.track(futures, stage)]
            finally:
                for future in futures:
                    future.cancel()
