"""Reading a generated city from an OpenStreetMap file."""

import tempfile
from pathlib import Path

import osmium

import spanwise
from measure import show, timed
from spanwise_plugins.formats.osm.buildings import OsmBuildingReader

SIDE, NODES_A_WAY, BUILDINGS = 700, 7, 100_000


def write_city(path):
    """A grid with a street along every row and every seventh column, and houses between."""
    cells, tags = SIDE * SIDE, "highway=residential,maxspeed=30,surface=asphalt,lit=yes"
    with path.with_suffix(".opl").open("w") as text:
        for cell in range(cells):
            print(f"n{cell + 1} x{10 + cell % SIDE * 3e-4:.7f} y{50 + cell // SIDE * 3e-4:.7f}", file=text)
        for corner in range(4 * BUILDINGS):
            row, column = divmod(corner // 4 * 4, SIDE)
            east, north = column + (0.2, 0.6, 0.6, 0.2)[corner % 4], row + (0.2, 0.2, 0.5, 0.5)[corner % 4]
            print(f"n{cells + corner + 1} x{10 + east * 3e-4:.7f} y{50 + north * 3e-4:.7f}", file=text)
        lines = [range(row * SIDE, (row + 1) * SIDE) for row in range(SIDE)]
        lines += [range(column, cells, SIDE) for column in range(0, SIDE, NODES_A_WAY)]
        ways = [(tags, line[at : at + NODES_A_WAY + 1]) for line in lines for at in range(0, SIDE, NODES_A_WAY)]
        ways += [("building=house", [cells + 4 * house + at % 4 for at in range(5)]) for house in range(BUILDINGS)]
        for number, (own, nodes) in enumerate(ways, 1):
            print(f"w{number} T{own} N" + ",".join(f"n{node + 1}" for node in nodes), file=text)
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(str(path.with_suffix(".opl")), writer)


def main():
    with tempfile.TemporaryDirectory() as folder:
        write_city(path := Path(folder) / "city.osm.pbf")
        seconds, problem = timed(lambda: spanwise.read(path))
        show("OpenStreetMap streets", f"{problem.network.edge_count:,} arcs in {seconds:.1f} s")
        seconds, sites = timed(lambda: OsmBuildingReader().read_sites(path))
        show("OpenStreetMap buildings", f"{len(sites):,} in {seconds:.1f} s")
