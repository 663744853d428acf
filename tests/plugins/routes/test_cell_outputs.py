"""Corridors, cost distances and nearest sites, against SciPy."""

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

import spanwise

TRANSFORM = (30, 0, 500_000, 0, -20, 4_000_000)


def landscape(seed, shape=(24, 31), **options):
    """Rough ground with barriers and a walled-off corner, and sites in its largest piece."""
    random = np.random.default_rng(seed)
    costs = np.exp(random.normal(0, seed % 3, shape))
    costs[random.random(shape) < 0.12] = np.nan
    costs[3, :4] = costs[:4, 3] = np.nan
    costs[0, 0] = 1
    raster = spanwise.Raster(costs, **options)
    pieces = raster.components()
    return raster, random.choice(np.flatnonzero(pieces == np.bincount(pieces[pieces >= 0]).argmax()), 7, False)


def all_distances(raster):
    edges, count = raster.edges(), raster.vertex_count
    return dijkstra(coo_matrix((raster.weights(edges), raster.ends(edges)), (count, count)), directed=False)


def by_definition(table, ends):
    extra = np.min([table[a] + table[b] - table[a, b] for a, b in ends], axis=0)
    return np.where(np.isinf(extra), np.nan, extra)


def assert_fields(result, table, ends, sites):
    np.testing.assert_allclose(result.corridors().ravel(), by_definition(table, ends), rtol=1e-9, atol=1e-6)
    least, numbers = table[sites].min(axis=0), result.nearest_site().ravel()
    reached = np.flatnonzero(np.isfinite(least))
    np.testing.assert_allclose(result.cost_distance().ravel(), np.where(np.isinf(least), np.nan, least), atol=1e-12)
    assert np.array_equal(np.flatnonzero(numbers), reached)
    np.testing.assert_allclose(table[np.array(sites)[numbers[reached] - 1], reached], least[reached], atol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_each_cell_has_the_value_of_the_definition(seed):
    raster, sites = landscape(seed, neighbours=(8, 4, 8, 16)[seed % 4], transform=TRANSFORM)
    result = spanwise.sparsify(raster, ("gss", "steiner")[seed % 2], sites, straighten=seed > 7)
    ends = [(link.source, link.target) for link in result.links]
    assert_fields(result, all_distances(raster), ends, [site.vertex for site in result.problem.sites])


def test_cells_far_beyond_short_links_are_exact():
    raster = spanwise.Raster(np.random.default_rng(0).uniform(1, 5, (30, 30)))
    result = spanwise.sparsify(raster, "gss", [(2, 2), (2, 5), (5, 3), (4, 6)])
    ends = [(link.source, link.target) for link in result.links]
    assert_fields(result, all_distances(raster), ends, [62, 65, 153, 126])


@pytest.mark.parametrize("seed", range(4))
def test_travel_inside_regions_is_free(seed):
    raster, _ = landscape(seed, neighbours=(8, 16)[seed % 2])
    regions = np.zeros((24, 31), int)
    regions[6:10, 5:12], regions[15:22, 20:23], regions[18, 2:14], regions[1:3, 25:], regions[11:13, 16] = 1, 2, 3, 4, 4
    regions[np.isnan(raster.surface())] = 0
    members = [np.flatnonzero(regions == number) for number in range(1, 5)]
    contracted = spanwise.Raster(**raster.arguments(), regions=regions)
    result = spanwise.sparsify(contracted, "gss", [int(own[0]) for own in members])
    free = [np.concatenate(ends) for ends in zip(*((own[:-1], own[1:]) for own in members), strict=True)]
    sources, targets = raster.ends(edges := raster.edges())
    paid = (regions.flat[sources] == 0) | (regions.flat[sources] != regions.flat[targets])
    ends = (np.r_[sources[paid], free[0]], np.r_[targets[paid], free[1]])
    graph = coo_matrix((np.r_[raster.weights(edges[paid]), np.full(len(free[0]), 1e-300)], ends), (regions.size,) * 2)
    links = [(link.source, link.target) for link in result.links]
    assert_fields(result, dijkstra(graph, directed=False), links, [own[0] for own in members])


def test_best_routes_are_exactly_zero_and_a_wide_search_gets_room(monkeypatch):
    monkeypatch.setattr("spanwise_plugins.routes.fields._FIRST_HEAP", 16)
    costs = np.random.default_rng(0).uniform(0.01, 10, (60, 60))
    result = spanwise.sparsify(costs, "metric-closure", [(30, 30), (59, 50)])
    extra = result.corridors()
    assert not np.isnan(extra).any() and set(np.flatnonzero(extra == 0)) == set(result.links[0].vertices)


def test_one_site_has_no_corridors():
    assert np.isnan(spanwise.sparsify(np.ones((3, 3)), "gss", [4]).corridors()).all()


@pytest.fixture
def files(tmp_path, monkeypatch):
    rasterio = pytest.importorskip("rasterio")
    monkeypatch.chdir(tmp_path)
    raster, sites = landscape(1)
    shape = {"height": 24, "width": 31, "count": 1, "dtype": "float64"}
    with rasterio.open("in.tif", "w", crs="EPSG:32612", transform=rasterio.Affine(*TRANSFORM), **shape) as file:
        file.write(raster.surface(), 1)
    rows = [f"{cell},Å <{index}> & co,{1 + index % 2}" for index, cell in enumerate(sites)]
    (tmp_path / "sites.csv").write_text("\n".join(["vertex,name,level", *rows]), encoding="utf-8")
    return rasterio


@pytest.mark.parametrize("command", ["run", "levels"])
def test_files_lie_on_the_inputs_grid(cli, files, command, tmp_path):
    asked = [
        "--corridors",
        "corridors.tif",
        "--cost-distance",
        "cost_distance.tif",
        "--nearest-site",
        "nearest_site.tif",
    ]
    cli(command, "gss", "in.tif", "--terminals", "sites.csv", "-o", "r.spanwise", *asked)
    saved = spanwise.load("r.spanwise")
    for name in ("corridors", "cost_distance", "nearest_site"):
        with files.open(f"{name}.tif") as file:
            assert (file.crs.to_epsg(), tuple(file.transform)[:6]) == (32612, TRANSFORM)
            assert file.profile["tiled"] and file.profile["compress"] == "deflate"
            values, tags = file.read(1, masked=True), file.tags()
        assert values.mask[0, 0] and values.mask[3, 0]
        np.testing.assert_array_equal(values.filled(0 if name == "nearest_site" else np.nan), getattr(saved, name)())
    assert [tags[f"SITE_{number + 1}"] for number in range(7)] == [f"Å <{number}> & co" for number in range(7)]
    (tmp_path / "again.tif.aux.xml").write_text("<PAMDataset/>")
    cli("evaluate", "r.spanwise", "--corridors", "again.tif")
    saved.write(corridors="python.tif")
    assert len({(tmp_path / f"{name}.tif").read_bytes() for name in ("again", "python", "corridors")}) == 1
    assert not (tmp_path / "again.tif.aux.xml").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("in.tif --terminals sites.csv --corridors in.tif", "is an input"),
        ("in.tif --terminals sites.csv --corridors c.png", "must be one of .tif, .tiff"),
        ("in.tif --terminals sites.csv --corridors c.tif --nearest-site c.tif", "twice"),
        ("in.tif --terminals sites.csv --land-cover c.tif --corridors d.tif", "c.tif: No such file"),
        ("in.tif --cost-distance c.tif", "--cost-distance needs sites"),
        ("edges.csv --corridors c.tif", "not a raster"),
        ("edges.csv --straighten", "leave out --straighten"),
    ],
)
def test_refusals_come_before_the_work(cli, files, arguments, message, tmp_path, monkeypatch):
    (tmp_path / "edges.csv").write_text("source,target,weight\na,b,1\n")
    monkeypatch.setattr("spanwise._cli.run.deliver", None)
    outcome = cli("run", "steiner", *arguments.split(), "-o", "links.csv", status=2)
    assert message in " ".join(outcome.output.split())
    assert len(list(tmp_path.iterdir())) == 3


def test_a_pipeline_file_gives_what_the_command_does(cli, files, write, tmp_path):
    with files.open("in.tif") as costs, files.open("cover.tif", "w", **costs.profile) as cover:
        cover.write(np.indices(costs.shape)[0] // 10, 1)
    asked = "--straighten --land-cover cover.tif -o a.csv --corridors a.tif"
    cli("run", "gss", "in.tif", "--terminals", "sites.csv", *asked.split())
    job = """version = 1
        input = {path = "in.tif", terminals = "sites.csv"}
        stage = [{method = "gss"}]
        output = {straighten = true, land_cover = "cover.tif", links = "b.csv", corridors = "b.tif"}"""
    assert "straightened" in cli("pipeline", write("job.toml", job)).stdout
    assert all((tmp_path / f"a.{end}").read_bytes() == (tmp_path / f"b.{end}").read_bytes() for end in ("csv", "tif"))
    assert "is an input" in cli("pipeline", write("job.toml", job.replace("b.tif", "cover.tif")), status=2).stderr
