"""``spanwise demo``."""

from __future__ import annotations

from pathlib import Path

import click
import numpy as np

from spanwise._cli.console import show_progress
from spanwise._compose.api import sparsify
from spanwise._exports.writing import Outputs
from spanwise._model.problem import Problem
from spanwise._model.sites import Site
from spanwise._networks.raster import Raster
from spanwise._reading.inputs import as_problem
from spanwise._support.crs import LON_LAT, metres_per_degree
from spanwise._support.errors import InputError
from spanwise._support.extras import require

_SITES = 24
_DOUBLING_SLOPE = 0.12  # The gradient at which building costs twice what it does on the flat.


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="spanwise-demo")
def demo(folder: Path) -> None:
    """Plan a network on real terrain, and leave a map and a GeoPackage in FOLDER (default: spanwise-demo).

    The terrain is the elevation model of the Jacksboro fault, Tennessee, that ships with Matplotlib. Steep
    ground costs more; the sites are made up.
    """
    problem = demo_problem()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
    outputs = Outputs(
        [folder / name for name in ("map.png", "network.gpkg", "links.csv")], reports=[folder / "report.json"]
    )
    outputs.check(problem)
    with show_progress() as progress:
        result = sparsify(problem, "gss", stretch=1.5, progress=progress)
    outputs.write(result)
    click.echo(f"{result.summary()}\nwrote {', '.join(map(str, outputs.paths))}")


def demo_problem() -> Problem:
    sample = require("matplotlib.cbook", "The demo").get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)
    with np.load(sample) as model:
        elevation, across, down = model["elevation"].astype(float), float(model["dx"]), float(model["dy"])
        west, north = float(model["xmin"]), max(float(model["ymin"]), float(model["ymax"]))
    east_metres, north_metres = metres_per_degree(np.array(north))
    slope = np.hypot(*np.gradient(elevation, down * north_metres, across * east_metres))
    costs = 1 + (slope / _DOUBLING_SLOPE) ** 2
    raster = Raster(costs, transform=(across, 0, west, 0, -down, north), crs=LON_LAT)

    # Sites go on gentle ground, each as far from the others as a few draws allow.
    random = np.random.default_rng(7)
    gentle = np.argwhere(costs[10:-10, 10:-10] < 1.5) + 10
    cells = [random.choice(gentle)]
    while len(cells) < _SITES:
        draws = random.choice(gentle, 12)
        cells.append(max(draws, key=lambda cell: float(np.linalg.norm(np.array(cells) - cell, axis=1).min())))
    return as_problem(raster, [Site(tuple(cell), name=chr(ord("A") + index)) for index, cell in enumerate(cells)])
