"""Options that several readers offer, worded once."""

from typing import Any

from spanwise import option

# What weights are called when no one says, in order of preference.
WEIGHT_NAMES = ("weight", "cost", "length", "distance", "dist", "w", "cable", "cablelength")


def crs_option() -> Any:
    return option(None, help="The input's coordinate system, such as EPSG:4326, in place of the file's own.")


def directed_option() -> Any:
    return option(None, help="Read edges as arcs, by any one-way field, or not.  [default: as the file says, else not]")


def weight_option() -> Any:
    return option(None, help="The column, field or attribute that holds the weights.")


def neighbours_option() -> Any:
    return option(
        None, at_least=1, help="Join each raster cell to 4, 8 (default) or 16 others; each point to its nearest."
    )


def unweighted_option() -> Any:
    return option(False, help="Count every edge as 1.")


def coordinates_option() -> Any:
    return option(None, help="A file with the coordinates of the vertices.", is_path=True)


def lengths_option() -> Any:
    """Annotate it ``Literal["ground", "map"] | None``."""
    return option(
        None, help="Measure in metres on the ground, or in the map's units.  [default: ground for degrees and Mercator]"
    )
