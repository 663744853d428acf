"""Corridors on a real landscape, with the run that finds their links."""

import tempfile
import time
from pathlib import Path

import numpy as np

import spanwise
from measure import in_fresh_process, show
from support import DATA


def with_corridors(raster, sites):
    """The links, and the CPU seconds of the run, of its corridors as a file, and of straightening."""
    start = time.process_time()
    result = spanwise.sparsify(raster, "gss", sites)
    solved = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        result.write(corridors=Path(folder) / "corridors.tif")
    written = time.process_time()
    result.finished(straighten=True)
    return len(result.links), solved - start, written - solved, time.process_time() - written


def measure(label, work, target):
    regions = np.zeros((9, 9), int)
    regions[:2, :2], regions[6:, 7:], regions[7:, :2] = 1, 2, 3
    for own in (None, regions):  # Compiles the kernels.
        with_corridors(spanwise.Raster(np.ones((9, 9)), regions=own), [0, 80, 72])
    (links, run, corridors, straightening), peak = in_fresh_process(work)
    show(label, f"{run + corridors:.1f} s of CPU time and {peak / 1e9:.2f} GB (target {target})")
    show(f"  gss, {links:,} links", f"{run:.1f} s")
    show("  corridors", f"{corridors:.1f} s")
    show("  straightening, besides", f"{straightening:.1f} s")


def sage():
    conductance = spanwise.read(DATA / "habitat/sage_conductance.asc.gz").network
    with np.errstate(divide="ignore"):
        raster = spanwise.Raster(1 / conductance.surface(), transform=conductance.grid.transform)
    return with_corridors(raster, DATA / "habitat/sage_sites.asc.gz")


def main():
    if DATA.is_dir():
        measure("1.94 million cells and 44 sites, with corridors", sage, "30 s")
