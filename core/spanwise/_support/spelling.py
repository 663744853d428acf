"""Options in messages, spelt as each kind of caller types them.

A message writes an option between backticks, as Python takes it: by its bare name, as ``name=`` to ask for a value, or
with a literal value. Being plain text, that survives logging, wrapping and the journey from another process.
"""

from __future__ import annotations

import ast
import json
import re
import shlex
from collections.abc import Callable
from typing import Any

Spelling = Callable[[str], str]

_OPTION = re.compile(r"`([a-z]\w*)(=([^`\n]*))?`")


def as_keywords(message: str) -> str:
    """For a Python call."""
    return _OPTION.sub(lambda option: option[0].strip("`"), message)


def as_flags(message: str) -> str:
    """For a command line."""

    def spell(option: re.Match[str]) -> str:
        flag, value = option[1].replace("_", "-"), _value(option)
        if value is None or isinstance(value, bool):
            return f"--{'no-' * (value is False)}{flag}"
        words = [f"{key}={item}" for key, item in value.items()] if isinstance(value, dict) else [value]
        return " ".join(f"--{flag} {shlex.quote(str(word))}" for word in words)

    return _OPTION.sub(spell, message)


def as_settings(message: str) -> str:
    """For a pipeline file."""

    def toml(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
        return "..." if value is None else json.dumps(value, ensure_ascii=False)

    return _OPTION.sub(lambda option: f"{option[1]} = {toml(_value(option))}" if option[2] else option[1], message)


def _value(option: re.Match[str]) -> Any:
    try:
        return ast.literal_eval(option[3]) if option[3] else None
    except (ValueError, SyntaxError):
        return option[3]
