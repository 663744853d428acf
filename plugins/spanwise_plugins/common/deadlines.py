"""Time limits."""

import math
import time


def deadline_after(seconds: float | None) -> float:
    """The reading of `time.monotonic` at which a limit is reached."""
    return math.inf if seconds is None else time.monotonic() + seconds
