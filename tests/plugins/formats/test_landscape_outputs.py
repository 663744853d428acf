"""What is written for a landscape, where its parts meet."""

import json
import sys

import numpy as np
import pytest

import spanwise

pyproj, shapely = pytest.importorskip("pyproj"), pytest.importorskip("shapely")


@pytest.mark.parametrize(("crs", "west", "north"), [("EPSG:32633", 3e5, 7e6), ("EPSG:3857", 1e6, 9e6)])
def test_a_long_straight_line_keeps_its_course_in_geojson(tmp_path, crs, west, north):
    raster = spanwise.Raster(np.ones((30, 80)), transform=(5000, 0, west, 0, -5000, north), crs=crs, lengths="map")
    result = spanwise.sparsify(raster, "steiner", [(1, 1), (28, 78)], straighten=True)
    result.write(tmp_path / "plan.geojson")
    (feature,) = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    written = shapely.geometry.shape(feature["geometry"])
    drawn = shapely.get_coordinates(written.segmentize(0.01))
    on_map = shapely.points(*pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*drawn.T))
    (line,) = result.lines()
    assert len(line) == 2 < len(written.coords) < 40
    assert shapely.distance(on_map, shapely.LineString(line)).max() < 55


def test_a_missing_matplotlib_is_found_before_a_surface_is_built(tmp_path, monkeypatch):
    pytest.importorskip("rasterio")
    (tmp_path / "raw.asc").write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 30\n1 2\n")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setattr("spanwise_plugins.surface.building.build", lambda *_: pytest.fail("it was built"))
    with pytest.raises(spanwise.MissingExtraError, match="Drawing a surface"):
        spanwise.prepare("surface", [tmp_path / "c.tif", tmp_path / "c.png"], costs=tmp_path / "raw.asc")
