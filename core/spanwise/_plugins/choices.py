"""Every way to spell a plugin and its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

from spanwise._plugins.arrangement import Arrangement
from spanwise._plugins.options import Parameter, construct, parameters_of
from spanwise._plugins.registry import Kind, Registry, validate_plugin
from spanwise._support.errors import InputError, spelt_as_keywords, suggest

_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "on", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "off", "0"), False
)


class Choice(NamedTuple):
    """A class with parameters for it, or an instance."""

    plugin: Any
    parameters: Mapping[str, Any]

    @property
    def takes(self) -> Mapping[str, Parameter]:
        """The parameters that can still be given."""
        return parameters_of(self.plugin) if isinstance(self.plugin, type) else {}


def has_parameters(given: Any) -> bool:
    """Whether a choice is spelt ``(plugin, parameters)``."""
    return isinstance(given, tuple | list) and len(given) == 2 and isinstance(given[1], Mapping)


def as_choice(kind: Kind, given: Any, registry: Registry) -> Choice:
    """From a name, ``"name,key=value"``, a class or an instance, or any of those paired with parameters."""
    if has_parameters(given):
        plugin, parameters = as_choice(kind, given[0], registry)
        return Choice(plugin, {**parameters, **given[1]})
    if isinstance(given, Arrangement):
        return Choice(given._in_registry(registry), {})
    if not isinstance(given, str):
        return Choice(given, {})
    name, *settings = given.split(",")
    plugin = registry.get(kind, name.strip())
    return Choice(plugin, dict(read_setting(plugin, setting) for setting in settings))


def resolve(kind: Kind, given: Any, registry: Registry, defaults: Mapping[str, Any] | None = None) -> Any:
    """An instance from any spelling. Parameters that come with it override ``defaults``."""
    plugin, own = as_choice(kind, given, registry)
    parameters = {**(defaults or {}), **own}
    if isinstance(plugin, type):
        validate_plugin(kind, plugin)
        with spelt_as_keywords() if isinstance(given, str) and own else nullcontext():
            return construct(plugin, parameters)
    validate_plugin(kind, type(plugin), plugin)
    if parameters:
        raise InputError(f"{plugin.name} is already built, so give {', '.join(parameters)} to its constructor")
    return plugin


def read_setting(plugin: Any, setting: str) -> tuple[str, Any]:
    """A parameter's name and value from ``key=value``."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    known, name = parameters_of(plugin), key.lstrip("-").replace("-", "_")
    if name not in known:
        raise InputError(f"{plugin.name} has no parameter {name!r}: {suggest(name, known)}")
    if not equals:
        raise InputError(f"{plugin.name}: {key} needs a value, as in {key}=VALUE")
    kind = known[name].type or str
    try:
        return name, _TRUTHS[text.casefold()] if kind is bool else kind(text)
    except (KeyError, ValueError):
        wanted = {bool: "true or false", int: "a whole number"}.get(kind, "a number")
        raise InputError(f"{plugin.name}: {key} must be {wanted}, not {text!r}") from None
