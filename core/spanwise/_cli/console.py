"""Warnings and progress, on standard error."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from spanwise._context.context import Progress
from spanwise._support.spelling import Spelling

_SECONDS_BEFORE_BARS = 0.5
_SECONDS_BETWEEN_LINES = 10.0


class _Warnings(logging.Handler):
    def __init__(self, spelt: Spelling) -> None:
        super().__init__(logging.WARNING)
        self._spelt = spelt

    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"Warning: {self._spelt(record.getMessage())}", err=True)


@contextmanager
def show_warnings(spelt: Spelling) -> Iterator[None]:
    logger, handler = logging.getLogger("spanwise"), _Warnings(spelt)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def show_progress() -> Iterator[Progress]:
    """A progress callback that stays silent on short work: bars on a terminal, and otherwise a line now and then."""
    with ExitStack() as cleanup:
        cleanup.enter_context(_announce_compiling())
        yield _Bars(cleanup) if sys.stderr.isatty() else _Lines()


class _Bars:
    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup, self._due = cleanup, time.monotonic() + _SECONDS_BEFORE_BARS
        self._display: Any = None
        self._tasks: dict[str, Any] = {}

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self._display is None:
            if time.monotonic() < self._due:
                return
            from rich import console, progress

            display = progress.Progress(console=console.Console(stderr=True), transient=True, redirect_stdout=False)
            self._display = self._cleanup.enter_context(display)
        if stage not in self._tasks:
            self._tasks[stage] = self._display.add_task(stage.replace("[", r"\["))
        self._display.update(self._tasks[stage], completed=done, total=total)


class _Lines:
    def __init__(self) -> None:
        self._due = time.monotonic() + _SECONDS_BETWEEN_LINES

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() >= self._due and done < total:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            click.echo(f"{stage}: {done / total:.0%}", err=True)


@contextmanager
def _announce_compiling() -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, started: Any) -> None:
            if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("spanwise"):
                self.announced = True
                print_note("Compiling kernels for this machine. This takes some seconds, and is saved for later runs.")

        def on_end(self, ended: Any) -> None:
            """Nothing more to say."""

    with event.install_listener("numba:compile", Announcer()):
        yield


def print_note(note: str) -> None:
    # sys.stderr is looked up now, because progress bars replace it while they show.
    click.echo(note, file=sys.stderr)
