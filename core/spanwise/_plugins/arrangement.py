"""Methods that are made of other methods."""

from __future__ import annotations

import abc
import copy
import functools
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from spanwise._plugins.options import values_of
from spanwise._plugins.registry import Registry, default_registry
from spanwise._support.errors import UnknownPluginError

if TYPE_CHECKING:
    from spanwise._context.context import Context
    from spanwise._model.problem import Problem
    from spanwise._plugins.protocols import Sparsifier


class Arrangement(abc.ABC):
    """Names its parts, and looks them up in its own registry or else in that of the run."""

    def __init__(self, registry: Registry | None) -> None:
        self._own_registry = registry
        # A bad parameter is refused now. An unknown name may yet be in the run's registry.
        with suppress(*[UnknownPluginError] * (registry is None)):
            self._parts  # noqa: B018

    @abc.abstractmethod
    def _build(self, registry: Registry) -> tuple[Any, ...]:
        """Its parts, as instances."""

    @abc.abstractmethod
    def _members(self) -> Iterable[Sparsifier]:
        """The methods directly inside it."""

    @abc.abstractmethod
    def _admit(self, problem: Problem, context: Context) -> None:
        """Raise `InputError` if any part would refuse the problem."""

    @abc.abstractmethod
    def _parameters(self) -> dict[str, Any]:
        """What it is made of, as plain data."""

    @functools.cached_property
    def _parts(self) -> tuple[Any, ...]:
        return self._build(self._own_registry or default_registry())

    def _in_registry(self, registry: Registry) -> Self:
        if self._own_registry is not None or registry is default_registry():
            return self
        twin = copy.copy(self)
        twin._own_registry, twin._parts = registry, self._build(registry)
        return twin

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._parts == other._parts

    def __hash__(self) -> int:
        return hash(tuple(member.name for member in self._members()))


def plain_methods(*methods: Any) -> list[Sparsifier]:
    """Some methods, with each arrangement replaced by all that is inside it."""
    return [
        plain
        for method in methods
        for plain in (plain_methods(*method._members()) if isinstance(method, Arrangement) else [method])
    ]


def parameters_in_use(method: Any) -> dict[str, Any]:
    """What a result records of the method that made it."""
    return method._parameters() if isinstance(method, Arrangement) else values_of(method)


def registry_inside(given: Any) -> Registry | None:
    """The registry that an arrangement among some choices was given, if any was."""
    if isinstance(given, Arrangement):
        return given._own_registry or registry_inside(vars(given))
    inside = given.values() if isinstance(given, dict) else given if isinstance(given, list | tuple) else ()
    return next(filter(None, map(registry_inside, inside)), None)
