"""Options that several readers offer, worded once."""

from typing import Any

from spanwise import option


def crs_option() -> Any:
    return option(None, help="The input's coordinate system, such as EPSG:4326, in place of the file's own.")


def directed_option() -> Any:
    return option(False, help="Read each edge as an arc from its source to its target.")


def unweighted_option() -> Any:
    return option(False, help="Count every edge as 1.")


def coordinates_option() -> Any:
    return option(None, help="A file with the coordinates of the vertices.")
