"""Keys under which a problem remembers work."""

from __future__ import annotations

from typing import Generic, TypeVar

Value = TypeVar("Value")


class Key(Generic[Value]):
    """A typed key for `Problem.remember`. It equals only itself, so two plugins cannot collide.

    Parameters
    ----------
    name : str
        What the value is, for people.
    ignores_prices : bool
        Whether the value is the same at any prices, so that `Problem.priced` may pass it on.

    Examples
    --------
    >>> import spanwise
    >>> EDGES = spanwise.Key[int]("edges", ignores_prices=True)
    >>> problem = spanwise.as_problem(([0, 1], [1, 2]))
    >>> problem.remember(EDGES, lambda: len(problem.network.edges()))
    2
    """

    __slots__ = ("_ignores_prices", "_name")

    def __init__(self, name: str, *, ignores_prices: bool = False) -> None:
        self._name, self._ignores_prices = name, ignores_prices

    def __repr__(self) -> str:
        return f"<Key: {self._name}>"
