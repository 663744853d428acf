"""Every kind of file among the real data runs as it is."""

import numpy as np
import pytest

import spanwise


def largest_part(network, count=6):
    labels = network.components()
    members = np.flatnonzero(labels == np.bincount(labels[labels >= 0]).argmax())
    return network.vertex_names(np.random.default_rng(0).choice(members, count, replace=False))


@pytest.mark.parametrize(
    "pattern",
    [
        "indiana/*.txt",
        "indiana/*.asc",
        "indiana/asymmetric",
        "rasters/*",
        "streets/*.g*",
        "california/cal.cedge",
        "southeast/Cand*",
        "vessels/*",
    ],
)
def test_networks(data, pattern):
    for path in sorted(data.glob(pattern)):
        problem = spanwise.read(path, directed=False, **({"radius": 2.2} if "points" in path.name else {}))
        if isinstance(problem.network, spanwise.PointCloud):
            assert spanwise.sparsify(problem, "cable-trench", root=0, algorithm="mod-prim").verified
        else:
            assert spanwise.sparsify(problem, "metric-closure", largest_part(problem.network)).verified


@pytest.mark.slow
def test_steiner_instances(data):
    paths = [
        path for pattern in ("steiner/*/*.gz", "steiner/*/*.stp", "subset-spanner/*.stp") for path in data.glob(pattern)
    ]
    assert len(paths) > 100 and all(spanwise.sparsify(path, "steiner", algorithm="mehlhorn").verified for path in paths)


@pytest.mark.parametrize("ending", ["csv", "txt"])
def test_simccs_sources_and_sinks(data, ending):
    southeast = spanwise.Raster(np.ones((100, 150)), transform=(0.1, 0, -94, 0, -0.1, 37), crs="EPSG:4326")
    result = spanwise.sparsify(southeast, "gss", [data / f"southeast/{kind}.{ending}" for kind in ("Sources", "Sinks")])
    assert len(result.problem.sites) == 27 and result.problem.sites[0][:2] == (59 * 150 + 59, "source 1")
