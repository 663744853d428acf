"""Choosing a reader for a file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from spanwise._model.problem import Problem
from spanwise._model.sites import Site
from spanwise._networks.network import Network
from spanwise._plugins.options import parameters_of
from spanwise._plugins.registry import Registry, default_registry
from spanwise._reading.examining import examine
from spanwise._reading.locating import Locator
from spanwise._reading.site_tables import read_sites
from spanwise._reading.text import read_head
from spanwise._support.errors import InputError, PluginError, message_of
from spanwise._support.notes import about, note, recording

_BINARY = re.compile(rb"[\0-\x08]")


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    registry: Registry | None = None,
    column: Mapping[str, Any] | None = None,
    **options: Any,
) -> Problem:
    """Read a network, and any terminals that its file names.

    Parameters
    ----------
    path : path
        The file or folder.
    format : str, optional
        The reader; by default chosen by content, or else by extension.
    registry : Registry, optional
        Where readers are looked up.
    column : mapping, optional
        The heading of the column for some roles, such as ``{"weight": "km"}``.
    **options
        The reader's own, which ``spanwise run METHOD --help`` lists.

    Returns
    -------
    Problem
        What the file holds.

    Raises
    ------
    InputError
        If it cannot be read, with the place and the cause.
    """
    path, registry = Path(path), registry or default_registry()
    with in_file(path):
        name = format or choose_reader(path, registry, options.get("layer"))
        known = parameters_of(registry.get("reader", name))
    if "column" in known and column is not None:  # The reader has its own use for that name.
        options["column"], column = column, None
    with recording(column) as notes, in_file(path):
        note("format", name)
        if options.get("directed") is False and "directed" not in known:
            del options["directed"]
        if options.get("snap") is None or "snap" not in known:  # Only a reader that places sites needs it.
            options.pop("snap", None)
        if options.get("own_demand") is False and "own_demand" not in known:
            del options["own_demand"]
        for option in options.keys() - known.keys():
            raise InputError(f"the option `{option}` does not apply to this format ({name})")
        found = registry.create("reader", name, **options).read(path)
        if not isinstance(found, Network | Problem):
            raise PluginError(f"the reader {name} returned {found!r:.60}, not a Network or a Problem")
        problem = found if isinstance(found, Problem) else Problem(found)
        if not problem.reading:  # Otherwise it was saved, after being examined.
            examine(problem.network)
    return attrs.evolve(problem, files=(path, *problem.files), reading=(*problem.reading, *notes))


def read_site_file(
    path: Path, choices: Mapping[str, Any], registry: Registry | None, locator: Locator
) -> list[tuple[str, Site]]:
    """The sites of a file, each with the place to cite in a message about it. A file of no other format is a table."""
    registry = registry or default_registry()
    claims = _claims(path, {name: registry.get("site_reader", name) for name in registry.names("site_reader")})
    if not claims:
        return read_sites(path, locator)
    taken = {name: choices[name] for name in choices if name in parameters_of(registry.get("site_reader", claims[0]))}
    with in_file(path):
        note("format", claims[0])
        sites = registry.create("site_reader", claims[0], **taken).read_sites(path)
    return [(f"{path}: ", site) for site in sites]


def read_pair_file(path: Path, registry: Registry | None) -> tuple[Any, Any, Any] | None:
    """The origins, destinations and demands in a file that some reader claims; None for a table."""
    registry = registry or default_registry()
    readers = {name: registry.get("reader", name) for name in registry.names("reader")}
    claims = _claims(path, {name: reader for name, reader in readers.items() if hasattr(reader, "read_pairs")})
    if not claims:
        return None
    with in_file(path):
        note("format", claims[0])
        return registry.create("reader", claims[0]).read_pairs(path)


def choose_reader(path: Path, registry: Registry, layer: str | None) -> str:
    """A reader of many formats has ``insists(path, layer)``, and unless that holds it gives way to any other."""
    readers = {name: registry.get("reader", name) for name in registry.names("reader")}
    general = [name for name, reader in readers.items() if hasattr(reader, "insists")]
    specific = _claims(path, {name: reader for name, reader in readers.items() if name not in general})
    fallback = _claims(path, {name: readers[name] for name in general})
    is_named = any(_plain_name(path).endswith(readers[name].extensions) for name in specific)
    if fallback and not is_named and _BINARY.search(read_head(path)):
        specific = []  # Readers of text look for words, which binary data may hold by chance.
    claims = [name for name in general if readers[name].insists(path, layer)] or specific or fallback
    if len(claims) != 1:
        choices = ", ".join(claims or registry.names("reader"))
        raise InputError(f"cannot tell the format: name it with `format=`, one of {choices}")
    return claims[0]


def _plain_name(path: Path) -> str:
    return re.sub(r"\.(gz|xz|bz2)$", "", path.name.lower()) + "/" * path.is_dir()


def _claims(path: Path, readers: Mapping[str, Any]) -> list[str]:
    """The readers with the best claim to a file: by its content before its extension, which for a folder is ``/``."""
    head, file_name = read_head(path), _plain_name(path)
    by_content = [name for name, reader in readers.items() if head and reader.recognises(head)]
    by_extension = [name for name, reader in readers.items() if file_name.endswith(reader.extensions)]
    return [name for name in by_content if name in by_extension] or by_content or by_extension


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    try:
        with about(path):
            yield
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {message_of(error)}") from error
