"""The decorator that every hot loop is compiled with."""

import functools
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def kernel(function: Callable[..., Any] | None = None, /, *, allocates: bool = True, inline: bool = False) -> Any:
    """Compile a function with Numba, cached on disk and free of the interpreter lock.

    Say ``allocates=False`` of a function that creates no array: it then skips reference counting, which
    otherwise dominates a loop that hands tuples of arrays to its helpers. Say ``inline=True`` of a helper
    that an inner loop calls.
    """
    if function is None:
        return functools.partial(kernel, allocates=allocates, inline=inline)
    # Numba only notices edits to a kernel's own file, yet bakes in the kernels that it calls from others.
    # The cache is filed under the qualified name, so their fingerprint goes there.
    function.__qualname__ += f"_{_fingerprint(function.__module__):08x}"
    options = {"nogil": True, "error_model": "numpy", "_nrt": allocates, "no_cfunc_wrapper": True}
    options["forceinline"] = inline
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No cache directory is writable.
        compiled = numba.njit(**options)(function)
    _ignore_literals(compiled)
    return compiled


def _ignore_literals(compiled: Any) -> None:
    """Stop Numba from compiling a callee anew for each constant it is passed, which doubles start-up."""
    template = getattr(compiled, "get_call_template", None)
    if template is not None:
        compiled.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)


def _fingerprint(module_name: str) -> int:
    """A checksum of a module's source and that of every module it takes kernels from."""
    names = {module_name, "spanwise.kernels.graphs", "spanwise.kernels.points"}
    pending = [module_name]
    while pending:
        for value in list(getattr(sys.modules.get(pending.pop()), "__dict__", {}).values()):
            if isinstance(value, numba.core.dispatcher.Dispatcher) and value.__module__ not in names:
                names.add(value.__module__)
                pending.append(value.__module__)
    files = [getattr(sys.modules.get(name), "__file__", None) for name in sorted(names)]
    sources = [Path(file) for file in files if file]
    return zlib.crc32(b"".join(source.read_bytes() for source in sources if source.is_file()))
