"""Compiled kernels on disk: one checksummed file for each kernel, signature and fingerprint.

Numba's own cache sees only edits to a kernel's own file, and keeps an index that two processes can write at once, so
that two signatures share one file. Here a file's name says all about it, and a file is written whole or not at all.
This leans on Numba's internals. Whatever goes wrong, with them or with the disk, only means compiling again.
"""

import functools
import hashlib
import logging
import os
import pickle
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from spanwise.kernels.fingerprint import fingerprint, fingerprint_of_types

_SUFFIX = ".kernel"
_VERSIONS_KEPT = 6  # Of one signature: enough to go to and fro between environments, branches and bounds checks.
_SECONDS_KEPT_UNUSED = 30 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size

_log = logging.getLogger("spanwise")


def attach_cache(dispatcher: Any) -> None:
    """Give a Numba dispatcher a `KernelCache`, if the cache that it has now is of the shape that we know."""
    present = getattr(dispatcher, "_cache", None)
    needed = {name for name in dir(present) if not name.startswith("_")}
    if needed and needed <= set(dir(KernelCache)):
        dispatcher._cache = KernelCache(dispatcher)


class KernelCache:
    """What a dispatcher asks of its cache. It asks while it holds Numba's compiler lock."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, self._enabled = dispatcher, True
        self._qualified_name = dispatcher.py_func.__qualname__

    @property
    def cache_path(self) -> str | None:
        with self._forgiving("placed"):
            return self._numba.locator.get_cache_path()
        return None

    def enable(self) -> None:
        self._enabled = True

    def disable(self) -> None:
        self._enabled = False

    def flush(self) -> None:
        with self._forgiving("removed"):
            for path in self._folder.glob(f"{self._stem}-*{_SUFFIX}"):
                path.unlink(missing_ok=True)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        if self._enabled:
            with self._forgiving("loaded"):
                target_context.refresh()  # Installs the overloads that the fingerprint looks up.
                path = self._path(signature, target_context.codegen())
                self._name_apart(path)
                content = path.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(path, payload):
                    with suppress(OSError):
                        os.utime(path)  # Marks it as in use.
                    return self._numba.rebuild(target_context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with self._forgiving("saved"):
            from numba.core.serialize import dumps

            # Dynamic globals are addresses, which mean nothing to another process.
            if self._enabled and not compiled.lifted and not compiled.library.has_dynamic_globals:
                path, payload = self._path(signature, compiled.codegen), dumps(self._numba.reduce(compiled))
                path.parent.mkdir(parents=True, exist_ok=True)
                _remove_stale(path)  # First, as that may make room.
                _write_whole(path, _checksum(path, payload) + payload)

    @functools.cached_property
    def _numba(self) -> Any:
        """Numba's way to choose a folder and to serialise. It touches the disk, so it waits for the first call."""
        from numba.core.caching import CompileResultCacheImpl

        return CompileResultCacheImpl(self._dispatcher.py_func)

    @property
    def _folder(self) -> Path:
        return Path(self._numba.locator.get_cache_path())

    @property
    def _stem(self) -> str:
        module = Path(self._dispatcher.py_func.__code__.co_filename).stem
        return re.sub(r"[^\w.]", "", f"{module}.{self._qualified_name}")[-100:]

    def _path(self, signature: Any, codegen: Any) -> Path:
        from numba.core.sigutils import normalize_signature

        types = fingerprint_of_types(normalize_signature(signature), codegen.magic_tuple())
        return self._folder / f"{self._stem}-{types}-{fingerprint(self._dispatcher)}{_SUFFIX}"

    def _name_apart(self, path: Path) -> None:
        """Machine code is linked by qualified name and a counter. Two closures, or two versions of a notebook's cell,
        share the name; compiled by different processes they may share the count, and one would run for the other."""
        self._dispatcher.py_func.__qualname__ = f"{self._qualified_name}_{path.stem.rpartition('-')[2]}"

    @contextmanager
    def _forgiving(self, action: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            _log.debug("the cache of kernel %s was not %s: %r", self._qualified_name, action, error)


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f"{uuid.uuid4().hex}.draft{_SUFFIX}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _remove_stale(newcomer: Path) -> None:
    """Remove the least recently used versions of a signature, and whatever has long gone unused: the files of renamed
    kernels, and the drafts of killed processes."""
    signature, last_used = newcomer.name.rpartition("-")[0], {}
    for path in newcomer.parent.glob(f"*{_SUFFIX}"):
        with suppress(OSError):  # Another process may be tidying too.
            last_used[path] = path.stat().st_mtime
    versions = sorted((path for path in last_used if path.name.startswith(signature)), key=last_used.__getitem__)
    forgotten = [path for path, used in last_used.items() if used < time.time() - _SECONDS_KEPT_UNUSED]
    for path in versions[: 1 - _VERSIONS_KEPT] + forgotten:
        with suppress(OSError):
            path.unlink()
