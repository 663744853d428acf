"""A million street lines read and joined, and 100,000 buildings attached to them."""

import tempfile
from pathlib import Path

import numpy as np

import spanwise
from measure import peer, show, timed

BLOCK = 100.0


def save(path, layer, geometries, kind, **fields):
    import pyogrio.raw
    import shapely

    encoded, values = shapely.to_wkb(geometries), list(fields.values())
    pyogrio.raw.write(path, encoded, values, list(fields), layer=layer, geometry_type=kind, crs="EPSG:32633")


def city(path, lines, buildings):
    """Streets run for two blocks, so half of the junctions are on inner vertices. One end in 20 stops 2 cm short."""
    import shapely

    random, side = np.random.default_rng(0), int(lines**0.5) // 2 * 2 + 2
    along, across = np.meshgrid(np.arange(0, side, 2), np.arange(side + 1))
    eastward = np.stack([along.reshape(-1, 1) + np.arange(3), across.reshape(-1, 1) + np.zeros(3)], axis=-1) * BLOCK
    eastward[random.random(len(eastward)) < 0.1, -1, 0] -= 0.02
    streets = np.concatenate([eastward, eastward[..., ::-1]]) + np.array([4e5, 5e6])
    oneway = random.choice(np.array(["yes", "no"], object), len(streets), p=[0.1, 0.9])
    save(path, "streets", shapely.linestrings(streets), "LineString", oneway=oneway)
    corners = random.uniform(0, side * BLOCK, (buildings, 2)) + np.array([4e5, 5e6])
    save(path, "buildings", shapely.box(*corners.T, *(corners + 10).T), "Polygon")
    return len(streets)


def main():
    if not peer("pyogrio"):
        return
    with tempfile.TemporaryDirectory() as folder:
        city(small := Path(folder, "small.gpkg"), 100, 10)
        spanwise.as_problem(small, small, directed=False)
        count = city(path := Path(folder, "city.gpkg"), 1_000_000, 100_000)
        seconds, streets = timed(lambda: spanwise.read(path, directed=False))
        edges, pieces = streets.network.edge_count, streets.network.components().max() + 1
        show(f"{count:,} lines read and joined", f"{seconds:.1f} s; {edges:,} edges in {pieces} piece")
        seconds, problem = timed(lambda: spanwise.as_problem(streets, path))
        show(f"{len(problem.sites):,} buildings read and attached to those", f"{seconds:.1f} s")
