"""How much of a result is built already."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spanwise._support.figures import for_people

if TYPE_CHECKING:
    from spanwise._model.result import Result


def existing_links(result: Result) -> np.ndarray:
    """Whether each link runs wholly along existing lines."""
    chains = result.chains
    return np.logical_and.reduceat(result.problem._are_existing(chains.edges), chains.starts[:-1])


def reuse_figures(result: Result) -> dict[str, float | None]:
    is_old, weights, metres = result.problem._are_existing(result.edges), result.edge_weights, result.edge_metres
    figures: dict[str, float | None] = {}
    for name, own in (("new", ~is_old), ("reused", is_old)):
        figures[f"{name}_cost"] = float(weights[own].sum())
        figures[f"{name}_km"] = None if metres is None else float(metres[own].sum() / 1000)
    return figures


def reuse_rows(result: Result) -> dict[str, str]:
    figures = reuse_figures(result)
    new, reused = ("" if (km := figures[f"{name}_km"]) is None else f"{km:,.3f} km, " for name in ("new", "reused"))
    return {
        "new": f"{new}at a cost of {for_people(figures['new_cost'] or 0.0)}",
        "reused": f"{reused}which would cost {for_people(figures['reused_cost'] or 0.0)} to build",
    }
