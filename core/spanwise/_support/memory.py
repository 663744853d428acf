"""Refusing early what cannot fit in memory."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from pathlib import Path

from spanwise._support.errors import InputError

_TOO_SMALL_TO_ASK = 1 << 24


def require_memory(needed: float, purpose: str) -> None:
    """Refuse early what cannot fit in memory.

    Parameters
    ----------
    needed : float
        About how many more bytes it takes.
    purpose : str
        What takes them, to start a message with.

    Raises
    ------
    InputError
        With the estimate, unless so many are to be had.
    """
    if needed > _TOO_SMALL_TO_ASK and needed > (available := available_memory()):
        raise InputError(
            f"{purpose} needs about {needed / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB is available: "
            "use a smaller or coarser input, or a larger machine"
        )


def available_memory() -> float:
    """The least of what the machine, the process's limit and its container still allow, as far as the system tells."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError, KeyError):
        limits.append(_kilobytes("/proc/meminfo")["MemAvailable:"])
    with suppress(ImportError, OSError, ValueError, KeyError):
        import resource

        used = _kilobytes("/proc/self/status")
        for kind, field in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(cap - used[field])
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - used["VmRSS:"])
    return max(min(limits), 0)


def _kilobytes(path: str) -> dict[str, int]:
    rows = (line.split() for line in Path(path).read_text().splitlines())
    return {row[0]: 1024 * int(row[1]) for row in rows if row[-1:] == ["kB"]}
