"""The record of what was decided while an input was read."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from spanwise._support.errors import InputError
from spanwise._support.plain import plain

logger = logging.getLogger("spanwise")


class Note(NamedTuple):
    """One decision about an input, as `Problem.reading` lists them.

    Attributes
    ----------
    file : str
        The name of the file that it is about; empty for what came from memory.
    topic : str
        What was decided, such as ``"format"``, ``"columns"`` or ``"ignored"``.
    value : object
        The decision, as plain data.
    is_warning : bool
        Whether it could make the answer wrong.
    """

    file: str
    topic: str
    value: Any
    is_warning: bool = False


@attrs.define
class Record:
    """One call's reading: the headings that the user named for each role, and what has been decided so far."""

    headings: dict[str, tuple[str, ...]] = attrs.field(factory=dict)
    found: set[tuple[str, str]] = attrs.field(factory=set)  # Those roles and headings that some file had.
    seen: dict[str, list[str]] = attrs.field(factory=dict)  # All the headings of each file.
    roles: set[str] = attrs.field(factory=set)
    notes: list[Note] = attrs.field(factory=list)
    file: str = ""


# Set only for the length of one call, so that the helpers of any reader can reach the record without being handed it.
_record: ContextVar[Record | None] = ContextVar("record", default=None)


def note(topic: str, value: Any, *, warn: bool = False) -> None:
    """Record a decision about the input that is being read, for the summary, the report and ``spanwise inspect``.

    Parameters
    ----------
    topic : str
        What was decided, in a word or two.
    value : object
        The decision: a phrase, a number, or a list or mapping of those.
    warn : bool
        Whether it could make the answer wrong. It is then logged too, after the file's name, so make it a sentence
        with the way out.
    """
    record = current_record()
    entry = Note(record.file, topic, plain(value), warn)
    if entry not in record.notes:
        record.notes.append(entry)
        if warn:
            logger.warning("%s%s", f"{record.file}: " * bool(record.file), value)


def current_record() -> Record:
    """Outside any reading, one that nobody keeps."""
    return _record.get() or Record()


@contextmanager
def recording(column: Any = None) -> Iterator[list[Note]]:
    """Collect notes in a list, which is filled at the end. Inside another recording, that one keeps them."""
    notes: list[Note] = []
    outer = _record.get()
    record = outer or Record()
    record.headings |= _headings(column)
    token = _record.set(record)
    try:
        yield notes
    finally:
        _record.reset(token)
    if outer is None:
        _check_all_found(record)
        notes += record.notes


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Notes are about this file for a while."""
    record = current_record()
    before, record.file, token = record.file, path.name, _record.set(record)
    try:
        yield
    finally:
        record.file = before
        _record.reset(token)


def _headings(column: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(column, Mapping | None):
        raise InputError(f"`column` gives a heading for each role, as in `column={{'x': 'east'}}`; not {column!r}")
    return {
        role: tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)
        for role, given in (column or {}).items()
    }


def _check_all_found(record: Record) -> None:
    for role, headings in record.headings.items():
        for heading in (heading for heading in headings if (role, heading) not in record.found):
            if role not in record.roles:
                cause = (
                    f"no input here has a column for that role, only for {', '.join(sorted(record.roles)) or 'none'}"
                )
            else:
                cause = "no such heading: " + "; ".join(
                    f"{file} has {', '.join(own)}" for file, own in record.seen.items()
                )
            raise InputError(f"`column={{{role!r}: {heading!r}}}` cannot be used: {cause}")
