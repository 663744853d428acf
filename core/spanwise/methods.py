"""The installed methods as classes, each of which lists its options under ``help()``.

A method is here under its class's name, and under its registered name with underscores for hyphens.

Examples
--------
>>> from spanwise.methods import Steiner, min_size
>>> Steiner(algorithm="exact").name, min_size.name
('steiner', 'min-size')
"""

from __future__ import annotations

from typing import Any as _Any

from spanwise._plugins.documenting import documented as _documented
from spanwise._plugins.registry import default_registry as _default_registry


def _installed() -> dict[str, _Any]:
    registry = _default_registry()
    return {name: registry.get("sparsifier", name) for name in registry.names("sparsifier")}


def __dir__() -> list[str]:
    """Class names, but registered ones where two classes share theirs."""
    installed = _installed()
    names = [method.__name__ for method in installed.values()]
    return sorted(
        own if names.count(own) == 1 else name.replace("-", "_") for own, name in zip(names, installed, strict=True)
    )


def __getattr__(name: str) -> _Any:
    if name == "__all__":
        return __dir__()
    installed = {} if name.startswith("_") else _installed()
    found = [method for own, method in installed.items() if name in (method.__name__, own.replace("-", "_"))]
    if len(found) != 1:
        raise AttributeError(f"no single method is installed as {name!r}")
    return _documented(found[0])
