"""A plugin's options in its docstring."""

from __future__ import annotations

import inspect
import re
import textwrap
from typing import Any

from spanwise._plugins.options import Parameter, parameters_of

_SECTION = re.compile(r"^\w[\w ]*\n-{3,}$", re.MULTILINE)


def description_of(plugin: Any) -> str:
    """Its docstring without any sections."""
    return _SECTION.split(inspect.getdoc(plugin) or "")[0].rstrip()


def documented(plugin: Any) -> Any:
    """The class, after giving its docstring a section on its parameters if it has none."""
    text, parameters = inspect.getdoc(plugin) or "", parameters_of(plugin)
    if parameters and not re.search(r"^Parameters\n-", inspect.cleandoc(plugin.__doc__ or ""), re.MULTILINE):
        entries = "\n".join(map(_entry, parameters.values()))
        opening = description_of(plugin)
        plugin.__doc__ = f"{opening}\n\nParameters\n----------\n{entries}{text.removeprefix(opening)}"
    return plugin


def _entry(parameter: Parameter) -> str:
    kind = "{" + ", ".join(map(repr, parameter.choices)) + "}" if parameter.choices else None
    kind = kind or getattr(parameter.type, "__name__", "object")
    default = (
        "" if parameter.required else ", optional" if parameter.default is None else f", default {parameter.default!r}"
    )
    lines = textwrap.wrap(_as_python(parameter.help), 110, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([f"{parameter.name} : {kind}{default}", *lines])


def _as_python(text: str) -> str:
    return re.sub(r"--([a-z][\w-]*)", lambda flag: flag[1].replace("-", "_"), text)
