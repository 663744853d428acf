"""Refusals on streets name their cause, and their advice works."""

import json
import re

import pytest
import shapely

import spanwise
from spanwise import InputError, Site

X, Y = 585_000, 4_510_000


@pytest.fixture
def street(tmp_path):
    line = {"type": "LineString", "coordinates": [[X, Y], [X + 1000, Y], [X + 1000, Y + 500]]}
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "EPSG:32618"}},
        "features": [{"type": "Feature", "properties": {}, "geometry": line}],
    }
    path = tmp_path / "street.geojson"
    path.write_text(json.dumps(layer))
    return path


def homes(*drops):
    return [Site(xy=(X + 200 * (number + 1), Y + drop), name=str(number)) for number, drop in enumerate(drops)]


def test_a_root_that_is_left_out_is_not_taken_for_the_vertex_of_its_name(street):
    with pytest.raises(InputError, match="the root: site '1' is out of reach"):
        spanwise.as_problem(street, terminals=homes(5, 90, 5), root="1", snap=20, leave_out=True)


def test_the_advised_snap_reaches_every_site(street):
    with pytest.raises(InputError) as refusal:
        spanwise.as_problem(street, terminals=homes(30, 90, 5), snap=20)
    snap = float(re.search(r"snap=([\d.]+)", str(refusal.value))[1])
    assert len(spanwise.as_problem(street, terminals=homes(30, 90, 5), snap=snap).sites) == 3


def test_a_line_along_part_of_an_uncut_street_is_told_how_to_cut_it(street):
    given = {"terminals": homes(5, 5), "existing": shapely.LineString([(X + 100, Y), (X + 600, Y)])}
    with pytest.raises(InputError, match="snap_to='line'"):
        spanwise.as_problem(street, snap_to="vertex", **given)
    problem = spanwise.as_problem(street, snap_to="line", **given)
    assert problem.network.weights(problem.existing).sum() == pytest.approx(500)
