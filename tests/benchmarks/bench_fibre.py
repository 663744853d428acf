"""A tree for 100,000 homes along streets, with its outputs; and the loads of millions of pairs."""

import tempfile
import time
from functools import partial
from pathlib import Path

import attrs
import numpy as np

import spanwise
from measure import road_like, show

HOMES = 100_000


def on_the_cpu(work):
    """The seconds of all threads together, and the outcome."""
    start = time.process_time()
    outcome = work()
    return time.process_time() - start, outcome


def town(junctions, homes):
    """Streets of about 100 m, and homes of 1 to 8 flats beside them."""
    random, roads = np.random.default_rng(1), road_like(junctions)
    points = roads.coordinates(np.arange(junctions)) * 130 * junctions**0.5 + (400_000, 5_500_000)
    tails, heads = roads.ends(roads.edges())
    lengths = np.linalg.norm(points[tails] - points[heads], axis=1)
    streets = spanwise.EdgeList(tails, heads, lengths, coordinates=points, crs="EPSG:32633", snap_to="line")
    along, share = random.choice(len(tails), homes, p=lengths / lengths.sum()), random.random((homes, 1))
    places = share * points[tails[along]] + (1 - share) * points[heads[along]] + random.normal(0, 12, (homes, 2))
    flats = random.choice([1, 1, 1, 2, 8], homes).tolist()
    sites = [
        spanwise.Site(name=f"home {index}", xy=tuple(place), demand=flats[index])
        for index, place in enumerate(places.tolist())
    ]
    return streets, sites, spanwise.Site(xy=tuple(points.mean(axis=0)))


def homes(junctions, trenches, outputs=()):
    streets, sites, root = town(junctions, HOMES)
    placing, problem = on_the_cpu(lambda: spanwise.as_problem(streets, sites, root=root))
    for trench in trenches:
        seconds, result = on_the_cpu(partial(spanwise.sparsify, problem, "cable-trench", trench=trench))
        found = result.evaluations["cable-trench"].figures
        show(
            f"{HOMES:,} homes, {junctions:,} junctions, trench {trench}",
            f"{placing:.1f} s to attach, {seconds:.1f} s for a tree of {found['cost']:.6g}, "
            f"{found['gap']:.2%} above the bound",
        )
    with tempfile.TemporaryDirectory() as folder:
        for name in outputs:
            show(f"  {name}", f"{on_the_cpu(partial(result.write, Path(folder, name)))[0]:.1f} s")


def trips():
    roads, zones = road_like(13_000, directed=True), 1800
    problem = spanwise.as_problem(roads, range(zones))
    origins, destinations = np.divmod(np.arange(zones**2), zones)
    pairs = spanwise.Pairs(origins, destinations, np.ones(zones**2), np.full(zones**2, np.nan))
    result = spanwise.Result(problem=attrs.evolve(problem, pairs=pairs), edges=roads.edges(), method="all")
    seconds, _ = on_the_cpu(lambda: result.link_loads)
    show(f"loads of {zones**2:,} pairs on {roads.edge_count:,} arcs", f"{seconds:.1f} s")


def main():
    for junctions in (200, 2000):  # Compiles both searches.
        streets, sites, root = town(junctions, 300)
        spanwise.sparsify(streets, "cable-trench", sites, root=root).columns()
    homes(10_000, (1, 100), ("plan.gpkg", "plan.png", "plan.html"))
    homes(300_000, (1,))
    trips()
