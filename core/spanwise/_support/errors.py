"""Everything Spanwise raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from spanwise._support.spelling import as_keywords

if TYPE_CHECKING:
    from spanwise._model.result import Result


class SpanwiseError(Exception):
    """The base of every error that Spanwise raises on purpose.

    Write an option in a message between backticks and as Python takes it, and the command line shows its flag instead.
    """

    def __str__(self) -> str:
        return as_keywords(super().__str__())


class InputError(SpanwiseError, ValueError):
    """The data, a parameter or a file cannot be used. The message gives the place and the cause."""


class UnknownPluginError(InputError):
    """No plugin has this name, though another registry might."""


class MissingExtraError(SpanwiseError, ImportError):
    """An optional dependency is not installed. The message gives the command that installs it."""


class PluginError(SpanwiseError):
    """A plugin broke its contract. The message names it."""


class GuaranteeError(SpanwiseError):
    """A result failed the check of the guarantee it claims.

    Parameters
    ----------
    message : str
        What was promised and what was found.
    result : Result, optional
        The result, which stays at hand under this name.
    """

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


def message_of(error: BaseException) -> str:
    """An error's message with its options still marked, to pass on or to spell for a caller."""
    return Exception.__str__(error) if isinstance(error, SpanwiseError) else str(error)


def suggest(unknown: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, and all there are."""
    choices = sorted(known)
    close = difflib.get_close_matches(unknown, choices, n=1)
    guess = f"did you mean {close[0]!r}? " if close else ""
    return f"{guess}Choose from: {', '.join(choices) or '(none)'}"


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Start the message of any `InputError` with the place that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{message_of(error)}") from None


@contextmanager
def spelt_as_keywords() -> Iterator[None]:
    """Keep options as ``name=value`` in any `InputError`, because that is how they were typed here."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error)) from None
