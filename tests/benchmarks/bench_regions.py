"""`gss` between the sites of a raster of patches, on real conductance."""

import time

import numpy as np

import spanwise
from measure import show
from support import DATA


def main():
    if not DATA.is_dir():
        return
    sage()  # Compiles the kernels.
    start = time.process_time()
    sage()
    show("gss, 44 patches, 1.9 million cells (target: 20 s)", f"{time.process_time() - start:.1f} s of CPU")


def sage():
    conductance = spanwise.read(DATA / "habitat/sage_conductance.asc.gz").network
    with np.errstate(divide="ignore"):
        raster = spanwise.Raster(1 / conductance.surface(), transform=conductance.grid.transform)
    assert spanwise.sparsify(raster, "gss", DATA / "habitat/sage_sites.asc.gz").verified
