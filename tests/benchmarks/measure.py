"""Timing, and inputs that several benchmarks share."""

import subprocess
import sys
import time

import numpy as np
from scipy.ndimage import gaussian_filter


def timed(work, repeats=1):
    """The least time of some runs, and the last outcome."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), outcome


def command(*arguments, **details):
    return subprocess.run(
        [sys.executable, "-m", "spanwise", *map(str, arguments)], check=True, capture_output=True, **details
    )


def show(label, figure):
    print(f"{label:<58} {figure}", flush=True)


def surface(kind, side):
    """Costs that are uniform noise from 1 to 10, or smooth log-normal hills."""
    random = np.random.default_rng(0)
    if kind == "noise":
        return random.uniform(1, 10, (side, side))
    hills = gaussian_filter(random.normal(size=(side, side)), 8)
    return np.exp(hills / hills.std())
