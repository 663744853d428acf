"""The public surface. Run this file to record it in fixtures/surface.txt."""

import functools
import importlib
import inspect
from pathlib import Path

import click

import spanwise
from spanwise._cli.main import main
from spanwise._plugins.registry import KINDS

SNAPSHOT = Path(__file__).parent / "fixtures" / "surface.txt"
MODULES = ["spanwise", *(f"spanwise.{name}" for name in ("search", "kernels", "tables", "testing", "tolerances"))]


def public_things():
    """Each public function, class, constant and member of a class, by its full name."""
    for module in map(importlib.import_module, [*MODULES, "spanwise.hookspecs"]):
        for name in getattr(module, "__all__", None) or [name for name in vars(module) if name.startswith("spanwise_")]:
            thing = getattr(module, name)
            yield f"{module.__name__}.{name}", thing
            if inspect.isclass(thing):
                for member, value in members_of(thing).items():
                    yield f"{module.__name__}.{name}.{member}", value


def members_of(kind):
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("spanwise")]
    return {name: getattr(kind, name) for base in ours for name in vars(base) if not name.startswith("_")}


def signature_of(thing):
    """None for what is not called, and for protocols and errors, whose constructors are Python's own."""
    if isinstance(thing, property | functools.cached_property) or not callable(thing):
        return None
    if inspect.isclass(thing) and (issubclass(thing, Exception) or getattr(thing, "_is_protocol", False)):
        return None
    return inspect.signature(getattr(thing, "py_func", thing))


def spelt(thing):
    if (signature := signature_of(thing)) is None:
        return ""
    parameters = [
        each.replace(
            annotation=each.empty,
            default=each.default if type(each.default) in (bool, int, float, str, type(None), type) else ...,
        )
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def flags_of(command, path):
    context = click.Context(command)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            if command is main or name == "gss":  # The other methods differ only in their own parameters.
                yield from flags_of(command.get_command(context, name), f"{path} {name}")
    yield from (f"{path} {flag}" for option in command.params for flag in option.opts + option.secondary_opts)


def surface():
    registry = spanwise.Registry()
    lines = [f"{name}{spelt(thing)}" for name, thing in public_things()]
    lines += [f"{kind} {name}{spelt(registry.get(kind, name))}" for kind in KINDS for name in registry.names(kind)]
    lines += [f"spanwise.methods.{name}" for name in spanwise.methods.__all__]
    return sorted([*lines, *flags_of(main, "$ spanwise")])


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(surface()) + "\n")
