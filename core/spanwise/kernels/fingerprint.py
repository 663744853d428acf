"""A checksum of everything that the compiler bakes into a kernel.

That is its bytecode and options, the values that it names, and the same of every function among those, overloads and
intrinsics included. The standard library, NumPy and Numba count by their versions.
"""

import builtins
import dis
import enum
import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any
from weakref import WeakKeyDictionary

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba import types

_STANDARD_FOLDER = str(Path(inspect.__file__).parent)
_SETTINGS = (
    "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "DEBUG_NRT", "ENABLE_AVX", "EXTEND_VARIABLE_LIFETIMES", "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE", "USING_SVML",
)  # fmt: skip
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, range, slice, np.dtype)
_ABSENT = "<absent>"

_first_seen: WeakKeyDictionary[FunctionType, str] = WeakKeyDictionary()


class UncacheableError(Exception):
    """There is no telling whether a kernel would compile to the same code in another process."""


def fingerprint(dispatcher: Any) -> str:
    """The checksum of a kernel, as its names are bound now."""
    walk = _Walk()
    parts = [walk.describe(dispatcher), sys.version, numba.__version__, np.__version__, llvmlite.__version__]
    settings = [repr(getattr(numba.config, name, None)) for name in _SETTINGS]
    for function in walk.functions:  # The list grows as it is read.
        body = _digest([walk.describe_body(function), settings])
        # Code compiled before the change is still in memory, and would be linked in under the new checksum.
        if _first_seen.setdefault(function, body) != body:
            raise UncacheableError(f"something that {function.__name__} names has changed in this process")
        parts.append(body)
    return _digest([parts, walk.mentions])


def fingerprint_of_types(*signature: Any) -> str:
    """The checksum of some Numba types, with the fields of named tuples, which their names leave out."""
    walk = _Walk()
    description = walk.describe(signature)
    if walk.functions:
        raise UncacheableError("a function is passed as an argument")
    return _digest(description)


class _Walk:
    """Describes values as nested lists of text. A function is described by name, and listed for its body to follow."""

    def __init__(self) -> None:
        self.functions: list[FunctionType] = []
        self.mentions: list[int] = []  # Which function each name stood for: closures share theirs.
        self._names: tuple[str, ...] = ()  # All that the function in hand uses, as globals or as attributes.
        self._open: set[int] = set()

    def describe_body(self, function: FunctionType) -> Any:
        code, self._names, paths = _read(function.__code__)
        named = [_resolve(function, path) for path in paths]
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        methods = [template for template in _overloaded_attributes() if template._attr in self._names]
        values = [named, cells, function.__defaults__, function.__kwdefaults__]
        return [code, self.describe(values), self._describe_templates(methods)]

    def describe(self, value: Any) -> Any:
        if isinstance(value, enum.Enum):
            return [self.describe(type(value)), value.name]
        if isinstance(value, np.ndarray | np.generic):
            return _describe_array(value)
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, ir.Type):
            return str(value)
        if isinstance(value, tuple | list):
            return [self.describe(type(value)), *map(self.describe, value)]
        if isinstance(value, dict):
            return ["dict", *map(self.describe, value.items())]
        if isinstance(value, set | frozenset):
            return ["set", *map(self.describe, sorted(value, key=repr))]
        if isinstance(value, types.Type):
            return self._describe_type(value)
        if isinstance(value, ModuleType | type | SimpleNamespace):
            return self._describe_namespace(value)
        if callable(value):
            return self._describe_callable(value)
        raise UncacheableError(f"it names a {type(value).__name__}")

    def _describe_type(self, kind: Any) -> Any:
        if isinstance(kind, types.Dispatcher):
            return self.describe(kind.dispatcher)
        if isinstance(kind, types.ClassType | types.ClassInstanceType):
            raise UncacheableError("it uses a jitclass")
        return [type(kind).__name__, self.describe(kind.value if isinstance(kind, types.Omitted) else kind.key)]

    def _describe_namespace(self, space: Any) -> Any:
        name = space.__name__ if isinstance(space, ModuleType) else _name_of(space)
        if isinstance(space, type) and hasattr(space, "class_type"):
            raise UncacheableError("it uses a jitclass")
        if isinstance(space, enum.EnumMeta):
            return [name, self.describe({key: member.value for key, member in vars(space)["_member_map_"].items()})]
        if isinstance(space, type) and issubclass(space, tuple):
            return [
                name,
                getattr(space, "_fields", ()),
                [*map(self.describe, getattr(space, "_field_defaults", {}).values())],
            ]
        if id(space) in self._open or (not isinstance(space, SimpleNamespace) and _is_library(name)):
            return name
        # Held in a variable, so any attribute that the function mentions may be this one's.
        self._open.add(id(space))
        members = {key: getattr(space, key) for key in self._names if not key.startswith("__") and hasattr(space, key)}
        description = [name, self.describe(members)]
        self._open.remove(id(space))
        return description

    def _describe_callable(self, value: Any) -> Any:
        if isinstance(getattr(value, "_numba_type_", None), types.Dispatcher):  # A kernel, or its guard.
            dispatcher = value._numba_type_.dispatcher
            return [self._list(dispatcher.py_func), self.describe([dispatcher.targetoptions, dispatcher.locals])]
        if isinstance(value, numba.extending._Intrinsic):
            return self._list(value._defn)
        if isinstance(value, functools.partial):
            return self.describe([value.func, value.args, value.keywords])
        if hasattr(value, "_dispatcher"):  # Made by numba.vectorize.
            return [
                self._list(value._dispatcher.py_func),
                self.describe([value._dispatcher.targetoptions, value.types]),
            ]
        overloads = self._describe_templates(_overloads_of(value))
        if isinstance(value, FunctionType):
            return overloads or self._list(value)
        if isinstance(value, np.ufunc) or (hasattr(value, "__name__") and _is_library(_name_of(value))):
            return [value.__name__, overloads]
        raise UncacheableError(f"it calls {value!r}")

    def _describe_templates(self, templates: list[Any]) -> list[Any]:
        described = []
        for template in templates:
            source = template._overload_func
            if source.__qualname__.startswith("register_jitable."):  # Numba's wrapper around somebody's function.
                source = inspect.getclosurevars(source).nonlocals["fn"]
            if not _is_library(source.__module__):
                described.append([self._list(source), self.describe(vars(template).get("_jit_options"))])
        return described

    def _list(self, function: FunctionType) -> str:
        name = f"{function.__module__}.{function.__code__.co_qualname}"
        if _is_library(name):
            return name
        if function not in self.functions:
            self.functions.append(function)
        self.mentions.append(self.functions.index(function))
        return name


def _describe_array(array: np.ndarray | np.generic) -> Any:
    if array.dtype.hasobject:
        raise UncacheableError("it names an array of objects")
    return [repr(array.dtype), array.shape, array.strides, hashlib.sha256(array.tobytes()).hexdigest()]


def _overloads_of(function: Any) -> list[Any]:
    from numba.core.registry import cpu_target

    templates = getattr(cpu_target.typing_context._lookup_global(function), "templates", ())
    return [template for template in templates if hasattr(template, "_overload_func")]


def _overloaded_attributes() -> list[Any]:
    from numba.core.typing.templates import builtin_registry

    return [template for template in builtin_registry.attributes if "_overload_func" in vars(template)]


def _resolve(function: FunctionType, path: tuple[str, ...]) -> Any:
    """The value of a global name, followed through modules as in ``other.f``."""
    value = function.__globals__.get(path[0], getattr(builtins, path[0], _ABSENT))
    for attribute in path[1:]:
        if not isinstance(value, ModuleType | SimpleNamespace):
            break
        value = getattr(value, attribute, _ABSENT)
    return value


@functools.cache
def _read(code: CodeType) -> tuple[str, tuple[str, ...], list[tuple[str, ...]]]:
    """The checksum of some code, the names in it, and the dotted paths that start at a global."""
    parts, names, paths = [], set[str](), set[tuple[str, ...]]()
    for block in _blocks(code):
        constants = [None if isinstance(value, CodeType) else value for value in block.co_consts]
        layout = (block.co_argcount, block.co_kwonlyargcount, block.co_flags, block.co_varnames, block.co_freevars)
        parts.append([block.co_code, block.co_exceptiontable, block.co_names, layout, _Walk().describe(constants)])
        names.update(block.co_names)
        path: tuple[str, ...] = ()
        for step in dis.get_instructions(block):
            if step.opname == "IMPORT_NAME" and not _is_library(step.argval):
                raise UncacheableError(f"{code.co_name} imports {step.argval} as it runs")
            if path and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                path += (step.argval,)
            elif step.opname != "EXTENDED_ARG":
                paths.add(path)
                path = (step.argval,) if step.opname == "LOAD_GLOBAL" else ()
    return _digest(parts), tuple(sorted(names)), sorted(paths - {()})


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def _name_of(value: Any) -> str:
    return f"{getattr(value, '__module__', None) or type(value).__module__}.{getattr(value, '__qualname__', '')}"


def _is_library(dotted_name: str | None) -> bool:
    package = (dotted_name or "").partition(".")[0]
    if package in sys.stdlib_module_names:  # Unless somebody's own file has taken the name.
        return (getattr(sys.modules.get(package), "__file__", None) or _STANDARD_FOLDER).startswith(_STANDARD_FOLDER)
    return package in ("llvmlite", "numba", "numpy")


def _digest(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:20]
