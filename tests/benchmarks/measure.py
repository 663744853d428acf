"""Timing, and inputs that several benchmarks share."""

import subprocess
import sys
import time

import numpy as np
from scipy.ndimage import gaussian_filter

import spanwise
from support import DATA, rows_of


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


def published(folder):
    """Each instance of a folder of real data, with its name and best known weight."""
    rows = rows_of(DATA / folder / "best-known.csv") if DATA.is_dir() else []
    return [(row["file"], spanwise.read(DATA / folder / row["file"]), float(row["weight"])) for row in rows]


def show_gap(label, instances, method, **options):
    """The mean weight above the best known, and the time for all instances with their checks."""
    if instances:
        spanwise.sparsify(instances[0][1], method, **options)
        seconds, gaps = timed(
            lambda: [spanwise.sparsify(problem, method, **options).weight / best - 1 for _, problem, best in instances]
        )
        show(label, f"mean gap {np.mean(gaps):.2%}, {seconds:.1f} s in all")
