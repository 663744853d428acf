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
    """Make a pytest test with a case for each check of each plugin.

    Parameters
    ----------
    *plugins : class or instance
        Sparsifiers, merge operators or evaluators.
    registry : Registry, optional
        Where the evaluator of a guarantee is looked up, if it is not installed.

    Returns
    -------
    function
        To assign to a name that starts with ``test_``.
    """
    import pytest

    @pytest.mark.parametrize("check", [check for plugin in plugins for check in checks_for(plugin, registry)], ids=str)
    def test_conformance(check: Check) -> None:
        check.run()

    return test_conformance


def check_plugin(plugin: Any, *, registry: Registry | None = None) -> None:
    """Run every check without pytest.

    Parameters
    ----------
    plugin : class or instance
        A sparsifier, merge operator or evaluator.
    registry : Registry, optional
        As for `conformance`.

    Raises
    ------
    AssertionError
        Lists the checks that fail.
    """
    failures = []
    for check in checks_for(plugin, registry):
        try:
            check.run()
        except Exception as error:
            failures.append(f"{check}: {error}")
    if failures:
        raise AssertionError("\n".join(failures))
