"""A map of a result."""

from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import attrs

from spanwise import Network, Result, require
from spanwise_plugins.formats.features import need_coordinates


@attrs.frozen
class MapWriter:
    """A picture of the surface, the routes and the named sites."""

    name: ClassVar[str] = "map"
    extensions: ClassVar[tuple[str, ...]] = (".png",)

    def check(self, network: Network) -> None:
        need_coordinates(network)
        require("matplotlib", "Drawing a map")

    def write(self, result: Result, path: Path) -> None:
        from matplotlib.figure import Figure

        from spanwise_plugins.formats.drawing import draw_map, map_aspect

        # A bare Figure, not pyplot, which would choose a backend for the whole process.
        figure = Figure(
            figsize=(11, 1.2 + 8.8 * min(max(map_aspect(result.network), 0.35), 1.25)), layout="constrained"
        )
        draw_map(figure, result)
        figure.savefig(path, dpi=150)
