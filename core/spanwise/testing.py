"""The conformance suite for sparsifiers, merge operators and evaluators. In a test module of yours:

    test_my_method = spanwise.testing.conformance(MyMethod)

The checks that run are chosen by the plugin's kind and by the traits that it declares.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from spanwise._plugins.registry import Registry
from spanwise._testing.checks import Check, checks_for

__all__ = ["check_plugin", "conformance"]


def conformance(*plugins: Any, registry: Registry | None = None) -> Callable[..., None]:
    """A pytest test with a case for each check of each plugin, which is a class or an instance.

    ``registry`` is where the evaluator of a guarantee is looked up, if it is not installed.
    """
    import pytest

    @pytest.mark.parametrize("check", [check for plugin in plugins for check in checks_for(plugin, registry)], ids=str)
    def test_conformance(check: Check) -> None:
        check.run()

    return test_conformance


def check_plugin(plugin: Any, *, registry: Registry | None = None) -> None:
    """Run every check without pytest, and raise one `AssertionError` that lists those that fail."""
    failures = []
    for check in checks_for(plugin, registry):
        try:
            check.run()
        except Exception as error:
            failures.append(f"{check}: {error}")
    if failures:
        raise AssertionError("\n".join(failures))
