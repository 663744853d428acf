"""A SimCCS data set as a network, from its folder or its cost file."""

from __future__ import annotations

import re
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from spanwise import EdgeList, InputError, Problem, as_problem, note, option
from spanwise_plugins.formats.options import crs_option, directed_option
from spanwise_plugins.formats.simccs.costs import Arcs, read_arcs
from spanwise_plugins.formats.simccs.sites import SimccsSiteReader

_COSTS_FOLDER = Path("BaseData", "CostNetwork")
# The endings under which SimCCS looks for a file, in its order.
_ENDINGS = {"RightOfWay Costs": (".txt",), "Routing Costs": (".csv",)}
_EITHER = (".csv", ".txt")


@attrs.frozen
class SimccsReader:
    """A SimCCS cost network; or the folder of a data set or scenario, with its sources and sinks."""

    name: ClassVar[str] = "simccs"
    extensions: ClassVar[tuple[str, ...]] = ("/",)

    scenario: str | None = option(None, help="The scenario of a SimCCS data set that has several.")
    right_of_way: str | None = option(
        None,
        help="A SimCCS file of costs to add, or '' for none.  [default: the one beside Construction Costs]",
        is_path=True,
    )
    crs: str | None = crs_option()
    directed: bool | None = directed_option()
    snap: float | None = option(None, at_least=0, help="How far the data set's own sites may move off nodata.")

    @staticmethod
    def recognises(head: bytes) -> bool:
        return re.match(rb"\s*all ?nodes", head, re.IGNORECASE) is not None

    def read(self, path: Path) -> Problem:
        if not path.is_dir():
            if path.name == "Construction Costs.txt" and path.with_suffix(".csv").is_file():
                note(
                    "files",
                    "SimCCS would read Construction Costs.csv beside it instead: give that, or remove it",
                    warn=True,
                )
            return self._read_costs(path)
        dataset = next(
            (folder for folder in (path, *path.resolve().parents[:2]) if (folder / _COSTS_FOLDER).is_dir()), None
        )
        costs = _find(path if dataset is None else dataset / _COSTS_FOLDER, "Construction Costs")
        if costs is None:
            raise InputError(
                f"this is no SimCCS data set or scenario: it has no {_COSTS_FOLDER}/Construction Costs.txt"
            )
        problem, scenario = self._read_costs(costs), self._scenario_folder(path)
        files = [
            file for kind in ("Sources", "Sinks") if (file := _find(scenario / kind, kind) or _find(scenario, kind))
        ]
        sites = [site for file in files for site in SimccsSiteReader().read_sites(file)]
        return attrs.evolve(as_problem(problem, sites or None, snap=self.snap), files=(*problem.files, *files))

    def _scenario_folder(self, path: Path) -> Path:
        names = sorted(folder.name for folder in path.glob("Scenarios/[!.]*") if folder.is_dir())
        if self.scenario not in names and (self.scenario is not None or len(names) > 1):
            raise InputError(f"choose a scenario with `scenario=`: {', '.join(names) or 'it has none'}")
        return path / "Scenarios" / (self.scenario or names[0]) if names else path

    def _read_costs(self, path: Path) -> Problem:
        files = {"construction": path}
        if path.name.casefold().startswith("construction costs"):
            beside = {
                "right_of_way": _find(path.parent, "RightOfWay Costs"),
                "routing": _find(path.parent, "Routing Costs"),
            }
            files |= {kind: file for kind, file in beside.items() if file is not None}
        if self.right_of_way is not None:
            if "routing" in files:
                note("files", f"{files['routing'].name} is not used when `right_of_way=` is given", warn=True)
            files = {"construction": path} | ({"right_of_way": Path(self.right_of_way)} if self.right_of_way else {})
        arcs = read_arcs(path)
        note("costs", {kind.replace("_", " "): file.name for kind, file in files.items()})
        costs = {kind: arcs.costs if file is path else _costs_of(arcs, file) for kind, file in files.items()}
        costs.setdefault("routing", arcs.costs + costs.get("right_of_way", 0))
        cells, ends = np.unique(np.concatenate([arcs.tails, arcs.heads, arcs.cells]), return_inverse=True)
        tails, heads = ends[: 2 * len(arcs.tails)].reshape(2, -1)
        if not self.directed:
            tails, heads, costs = _both_ways(tails, heads, costs, len(cells))
        weights = costs.pop("routing")
        has_parts = (weights != costs["construction"]).any() or np.any(costs.get("right_of_way", 0))
        network = EdgeList(
            tails,
            heads,
            weights,
            directed=bool(self.directed),
            vertex_names=cells,
            edge_names=np.rec.fromarrays([cells[tails], cells[heads]]),
            coordinates=arcs.grid.centres(cells - 1),
            crs=self.crs or ("EPSG:4326" if (np.abs(arcs.grid.corners()) <= (360, 90)).all() else None),
            grid=arcs.grid,
            edge_attributes=costs if has_parts else None,
        )
        return Problem(network, files=tuple(files.values()))


def _find(folder: Path, stem: str) -> Path | None:
    """The file that SimCCS would read."""
    endings = _ENDINGS.get(stem, _EITHER)
    present = [path for ending in _EITHER if (path := folder / (stem + ending)).is_file()]
    found = next((path for path in present if path.suffix in endings), None)
    for other in (path for path in present if path != found):
        cause = (
            f"{found.name} comes first: remove one" if found else f"SimCCS reads only {stem}{endings[0]}: save it so"
        )
        note("files", f"{other.name} is not used, as {cause}", warn=True)
    return found


def _costs_of(arcs: Arcs, path: Path) -> np.ndarray:
    """Another file's cost for each of the arcs."""
    other = read_arcs(path)
    ours, theirs = (np.lexsort((part.heads, part.tails)) for part in (arcs, other))
    if not (
        np.array_equal(arcs.tails[ours], other.tails[theirs]) and np.array_equal(arcs.heads[ours], other.heads[theirs])
    ):
        raise InputError(f"{path} does not list the same steps: correct it, or leave it out with `right_of_way=''`")
    costs = np.empty(len(ours))
    costs[ours] = other.costs[theirs]
    return costs


def _both_ways(
    tails: np.ndarray, heads: np.ndarray, costs: dict[str, np.ndarray], count: int
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """One edge for each two neighbours, at the mean of the costs listed between them."""
    keys, first, edge = np.unique(
        np.minimum(tails, heads) * count + np.maximum(tails, heads), return_index=True, return_inverse=True
    )
    means = {kind: np.bincount(edge, values) / np.bincount(edge) for kind, values in costs.items()}
    if uneven := np.count_nonzero(~np.isclose(means["routing"], costs["routing"][first], rtol=1e-12, atol=0)):
        note(
            "direction",
            f"{uneven:,} of {len(keys):,} steps cost more one way than the other, and get the mean; "
            "`directed=True` keeps both",
            warn=True,
        )
    return keys // count, keys % count, means
