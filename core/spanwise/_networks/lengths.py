"""Networks whose edges have a second length."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spanwise._networks.network import Network
from spanwise._support.errors import InputError, suggest

if TYPE_CHECKING:
    from spanwise.kernels import Lengths

_USUAL_NAMES = ("trench", "trench_length", "trench length", "trench_weight")


def trench_lengths(
    network: Network, attribute: str | None = None, murray: bool = True, existing: np.ndarray | None = None
) -> Lengths:
    """The cable and trench lengths of a network's edges (Vasko et al., 2016).

    Parameters
    ----------
    network : Network
        Its weights are the cable lengths.
    attribute : str, optional
        The edge attribute of trench lengths; by default one called ``trench``, or else the weights.
    murray : bool
        Whether to heed a vertex attribute ``radius``: cable lengths are divided by the radius at the end away from the
        root, and trench lengths multiplied by its square.
    existing : ndarray, optional
        The numbers of edges whose trench is dug already, and so has no length.

    Returns
    -------
    spanwise.kernels.Lengths
        Both lengths, as kernels take them.

    Raises
    ------
    InputError
        If the attribute is missing, or a length or radius is unusable.
    """
    from spanwise.kernels import Lengths

    present = network.edge_attributes
    attribute = attribute or next((name for name in present if name.casefold() in _USUAL_NAMES), None)
    trench, radii = np.zeros(0), np.ones(network.vertex_count)
    if attribute is not None:
        if attribute not in present:
            raise InputError(
                f"there is no edge attribute {attribute!r} of trench lengths: {suggest(attribute, present)}"
            )
        trench = _numbers(present[attribute])
        for edge in np.flatnonzero(~(trench >= 0))[:1]:
            source, target = network.vertex_names(np.concatenate(network.ends(edge[None])))
            raise InputError(
                f"the edge from {source!r} to {target!r} has {attribute} {present[attribute].tolist()[edge]!r}: trench "
                "lengths must be finite numbers of at least 0"
            )
        trench = trench if network.portions is None else trench * network.portions
    if existing is not None:
        if attribute is None:
            trench, edges = np.zeros(network.edge_slots), network.edges()
            trench[edges] = network.weights(edges)
        trench[existing] = 0
    if murray and "radius" in network.vertex_attributes:
        radii = _numbers(network.vertex_attributes["radius"])
        for vertex in np.flatnonzero(~(radii > 0))[:1]:
            raise InputError(
                f"vertex {network.vertex_names(vertex[None])[0]!r} has no radius above 0, which Murray's law needs: "
                "correct it, or use plain lengths with `murray=False`"
            )
    return Lengths(1 / radii, radii**2, trench)


def _numbers(values: np.ndarray) -> np.ndarray:
    """As floats, with NaN for whatever is not a finite number."""

    def number(value: str) -> float:
        try:
            return float(value)
        except (TypeError, ValueError):
            return np.nan

    floats = np.array(values if values.dtype.kind in "fiu" else list(map(number, values)), np.float64)
    return np.where(np.isfinite(floats), floats, np.nan)
