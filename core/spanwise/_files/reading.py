"""Choosing a reader for a file."""

from __future__ import annotations

import gzip
import os
import zlib
from pathlib import Path
from typing import Any

import attrs

from spanwise._files.text import marked_encoding
from spanwise._model.network import Network
from spanwise._model.problem import Problem
from spanwise._plugins.options import parameters_of
from spanwise._plugins.registry import Registry, default_registry
from spanwise._support.errors import InputError, PluginError

_HEAD_BYTES = 8192


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    registry: Registry | None = None,
    **options: Any,
) -> Problem:
    """Read a network, and any terminals that the file names. ``options`` are the reader's own."""
    path, registry = Path(path), registry or default_registry()
    try:
        name = format or _choose_reader(path, registry)
        known = parameters_of(registry.get("reader", name))
        if options.get("directed") is False and "directed" not in known:
            del options["directed"]
        for option in options.keys() - known.keys():
            raise InputError(f"the option {option!r} does not apply to this format ({name})")
        found = registry.create("reader", name, **options).read(path)
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from error
    if not isinstance(found, Network | Problem):
        raise PluginError(f"the reader {name} returned {found!r:.60}, not a Network or a Problem")
    problem = found if isinstance(found, Problem) else Problem(found)
    return attrs.evolve(problem, files=(path, *problem.files))


def _choose_reader(path: Path, registry: Registry) -> str:
    readers = {name: registry.get("reader", name) for name in registry.names("reader")}
    head, file_name = _head(path), path.name.lower().removesuffix(".gz")
    by_content = [name for name, reader in readers.items() if reader.recognises(head)]
    by_extension = [name for name, reader in readers.items() if file_name.endswith(reader.extensions)]
    candidates = [name for name in by_content if name in by_extension] or by_content or by_extension
    if len(candidates) != 1:
        raise InputError(f"cannot tell the format: name it with --format, one of {', '.join(candidates or readers)}")
    return candidates[0]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty")
    if head.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(path) as packed:
                head = packed.read(_HEAD_BYTES)
        except (EOFError, zlib.error) as error:
            raise InputError(f"the compressed file is damaged or cut short: {error}") from error
    encoding = marked_encoding(head)  # Readers look for ASCII, whatever the text is saved in.
    return head if encoding is None else head.decode(encoding, errors="replace").encode()
