"""The largest rasters: one search of 16 million cells beside its peers, and `gss` on 100 million."""

import numpy as np

import spanwise
from bench_search import rasters
from measure import in_fresh_process, show, timed


def hundred_million_cells():
    random = np.random.default_rng(0)
    raster = spanwise.Raster(1 + 9 * random.random((10_000, 10_000), np.float32))
    seconds, result = timed(
        lambda: spanwise.sparsify(raster, "gss", random.choice(10**8, 30, replace=False), workers=2)
    )
    assert result.verified
    return seconds


def main():
    seconds, peak = in_fresh_process(hundred_million_cells)
    show("gss, 30 sites, 100 million cells (target: 600 s, 6 GB)", f"{seconds:.0f} s, {peak / 1e9:.1f} GB")
    rasters(4000, 1)
