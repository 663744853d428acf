"""The further files that belong to an input or an output, as the plugins for its format declare them."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from spanwise._plugins.registry import Kind, Registry
from spanwise._support.errors import InputError

_KINDS: tuple[Kind, ...] = ("writer", "reader", "site_reader")


def sidecars_of(path: Path, registry: Registry, kinds: Iterable[Kind] = ("writer",)) -> list[Path]:
    """Those that exist."""
    formats = (registry.get(kind, name) for kind in kinds for name in registry.names(kind))
    fitting = (own for own in formats if hasattr(own, "sidecars") and path.name.lower().endswith(own.extensions))
    return [file for own in fitting for file in own.sidecars(path) if file.is_file()]


def check_sidecars(paths: list[Path], inputs: list[Path], registry: Registry) -> None:
    """Raise `InputError` if writing some files would replace or remove any part of an input."""
    inputs = [source for source in inputs if source.exists()]
    parts = {file: source for source in inputs for file in (source, *sidecars_of(source, registry, _KINDS))}
    for path in paths:
        for file in [path] * path.exists() + sidecars_of(path, registry):
            owners = [source for part, source in parts.items() if file.samefile(part)]
            if not path.exists():  # Then no earlier output left the file, so it belongs to its namesake.
                owners += [source for source in inputs if _are_namesakes(source, file)]
            if owners:
                raise InputError(
                    f"cannot write {path}: {file.name} belongs to the input {owners[0]}, "
                    "and inputs are never written over: choose another name"
                )


def _are_namesakes(source: Path, file: Path) -> bool:
    return source.parent.samefile(file.parent) and file.stem in (source.stem, Path(source.stem).stem)
