"""The decorator that every hot loop is compiled with, and the one that makes a kernel safe to call from Python."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba

from spanwise._support.errors import InputError
from spanwise.kernels.cache import attach_cache


def kernel(function: Callable[..., Any] | None = None, /, *, allocates: bool = True, inline: bool = False) -> Any:
    """Compile a function with Numba, cached on disk and free of the interpreter lock.

    It is compiled at its first call, and again when anything that it names has changed, in any module. Its indices are
    not checked: set ``NUMBA_BOUNDSCHECK=1`` to find a bad one, or ``NUMBA_DISABLE_JIT=1`` to run it as plain Python.

    Parameters
    ----------
    function : callable, optional
        The function to compile. Leave it out to give options, as in ``@kernel(allocates=False)``.
    allocates : bool, default True
        Say False of a function that creates no array. It then skips reference counting, which otherwise dominates a
        loop that hands tuples of arrays to its helpers.
    inline : bool, default False
        Say True of a helper that an inner loop calls.

    Returns
    -------
    callable
        The kernel, which Python and other kernels can call; without ``function``, a decorator that makes one.

    Raises
    ------
    InputError
        If ``function`` is not a Python function.

    Examples
    --------
    >>> import numpy as np
    >>> from spanwise.kernels import kernel
    >>> @kernel(allocates=False)
    ... def count_above(values, least):
    ...     count = 0
    ...     for value in values:
    ...         count += value > least
    ...     return count
    >>> int(count_above(np.arange(5.0), 2.0))
    2
    """
    if function is None:
        return functools.partial(kernel, allocates=allocates, inline=inline)
    if not isinstance(function, FunctionType):
        raise InputError(f"a kernel is made from a Python function, not from {function!r}")
    compiled = numba.njit(
        nogil=True,
        error_model="numpy",
        fastmath=False,  # Left unsaid, it is inherited from whichever caller comes first, and cached that way.
        forceinline=inline,
        no_cfunc_wrapper=True,
        _nrt=allocates,
    )(function)
    if compiled is not function:  # It is the same under NUMBA_DISABLE_JIT.
        attach_cache(compiled)
        _ignore_literals(compiled)
    return compiled


def guarded(guard: Callable[..., Any]) -> Callable[[Any], Any]:
    """Send Python's calls of a kernel to ``guard(kernel, *arguments)``. Other kernels still call it directly."""

    def decorate(compiled: Any) -> Any:
        function = getattr(compiled, "py_func", compiled)

        @functools.wraps(function)
        def from_python(*arguments: Any, **keywords: Any) -> Any:
            return guard(compiled, *arguments, **keywords)

        if compiled is not function:
            # Numba takes anything with a `_numba_type_` for a value of that type.
            vars(from_python).update(_numba_type_=numba.typeof(compiled), py_func=function)
        return from_python

    return decorate


def _ignore_literals(compiled: Any) -> None:
    """Stop Numba from compiling a callee anew for each constant it is passed, which doubles start-up."""
    template = getattr(compiled, "get_call_template", None)
    if template is not None:
        compiled.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
