"""The raw layers of a preparer, from the ways in which callers write them."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from spanwise._plugins.options import construct, parameters_of
from spanwise._support.errors import InputError

_BEFORE_SETTING = re.compile(r",(?=[a-z_]+=)")


def words_of(kind: type) -> list[str]:
    """The fields that are given by position."""
    return [name for name, parameter in parameters_of(kind).items() if parameter.required]


def files_of(layer: Any) -> list[Path]:
    names = (name for name, parameter in parameters_of(type(layer)).items() if parameter.is_path)
    return [Path(path) for name in names if (path := getattr(layer, name)) is not None]


def layers_of(kind: Any, given: Any, folder: Path) -> list[Any]:
    """From one entry or a list of them. An entry is its words, or a mapping of its fields."""
    if given is None:
        return []
    is_list = isinstance(given, list | tuple)
    are_words = is_list and given and not any(isinstance(entry, list | tuple | Mapping) for entry in given)
    entries = [given] if not is_list or (are_words and len(words_of(kind)) > 1) else given
    return [_layer(kind, entry, folder) for entry in entries]


def _layer(kind: Any, entry: Any, folder: Path) -> Any:
    fields = dict(entry) if isinstance(entry, Mapping) else _by_position(kind, entry)
    files = [name for name, parameter in parameters_of(kind).items() if parameter.is_path]
    for name in files:
        if isinstance(text := fields.get(name), str) and not os.path.exists(folder / text):  # noqa: PTH110
            fields[name], *settings = _BEFORE_SETTING.split(text)
            fields |= dict(_setting(kind, setting) for setting in settings)
        if isinstance(fields.get(name), str | os.PathLike):
            fields[name] = folder / fields[name]
    return construct(kind, fields)


def _by_position(kind: Any, entry: Any) -> dict[str, Any]:
    names, words = words_of(kind), entry if isinstance(entry, list | tuple) else [entry]
    if len(words) != len(names):
        raise InputError(f"each of `{kind.name}` needs a {' and a '.join(names)}, not {entry!r}")
    return dict(zip(names, words, strict=True))


def _setting(kind: type, text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    if (parameter := parameters_of(kind).get(name)) and parameter.type in (int, float):
        with suppress(ValueError):  # The field's own check words the refusal.
            return name, parameter.type(value)
    return name, value
