"""A regional transport model: 1,800 zones on 40,000 arcs, with trips between all of them."""

import attrs
import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

import spanwise
from measure import in_fresh_process, show, timed
from spanwise_evaluators.distances import to_matrix


def region(zone_count):
    """A grid of streets, finer towards the centre, with arterials and motorways; weights are minutes.

    Some streets are missing and some one-way. A zone has one to three connectors, and trips follow a gravity model.
    """
    random, side = np.random.default_rng(0), round((5.7 * zone_count) ** 0.5)
    rows, columns = np.divmod(np.arange(side**2), side)
    points = np.column_stack([columns, rows]) - side / 2 + random.uniform(-0.3, 0.3, (side**2, 2))
    points *= 0.4 + np.linalg.norm(points, axis=1, keepdims=True) / side
    arcs = []
    for along, line, step in ((columns, rows, 1), (rows, columns, side)):
        starts = np.flatnonzero((along < side - 1) & ((line % 4 == 0) | (random.random(side**2) < 0.77)))
        speeds = np.where(line[starts] % 4 == 0, 55, 30) * random.uniform(0.8, 1.2, len(starts))
        one_way = np.where(line[starts] % 4 == 0, 1, random.random(len(starts)))
        arcs += [(starts[one_way > 0.04], starts[one_way > 0.04] + step, speeds[one_way > 0.04])]
        is_back = (one_way <= 0.04) | (one_way > 0.08)
        arcs += [(starts[is_back] + step, starts[is_back], speeds[is_back])]
        ramps = np.flatnonzero((line % 20 == 8) & (along % 4 == 0) & (along < side - 4))
        arcs += [(*ends, np.full(len(ramps), 100)) for ends in ((ramps, ramps + 4 * step), (ramps + 4 * step, ramps))]
    centres = points[random.choice(side**2, zone_count, replace=False)] + random.uniform(-0.3, 0.3, (zone_count, 2))
    zones, is_joined = side**2 + np.arange(zone_count), random.random((zone_count, 3)) < [1, 0.6, 0.2]
    streets, joined = KDTree(points).query(centres, 3)[1][is_joined], zones.repeat(is_joined.sum(axis=1))
    arcs += [(*ends, np.full(len(joined), 20)) for ends in ((joined, streets), (streets, joined))]
    tails, heads, speeds = map(np.concatenate, zip(*arcs, strict=True))
    points = np.r_[points, centres]
    minutes = 60 * np.linalg.norm(points[tails] - points[heads], axis=1) / speeds * random.uniform(1, 1.1, len(tails))
    network = spanwise.EdgeList(tails, heads, minutes, directed=True, coordinates=points).with_zones(zones)

    times = dijkstra(to_matrix(network), indices=zones)[:, network.arrivals]
    origins, destinations = np.nonzero(np.isfinite(times) & ~np.eye(zone_count, dtype=bool))
    sizes = random.lognormal(0, 0.7, zone_count)
    trips = sizes[origins] * sizes[destinations] * np.exp(-0.1 * times[origins, destinations])
    pairs = spanwise.Pairs(2 * origins, 2 * destinations + 1, trips, np.full(len(trips), np.nan))
    return attrs.evolve(spanwise.as_problem(network, zones), pairs=pairs)


def reduce(method, options):
    problem = region(1800)
    seconds, result = timed(lambda: spanwise.sparsify(problem, method, **options))
    return f"{result.evaluations['approximation-error'].summary}, of {problem.network.edge_count:,}; {seconds:.0f} s"


def main():
    for method, options in (("min-length", {"max_error": 0.02}), ("min-size", {"stretch": 1.1})):
        outcome, peak = in_fresh_process(reduce, method, options)
        show(f"{method}, 1,800 zones (target: 600 s and 8 GB)", f"{outcome}, {peak / 1e9:.1f} GB")
