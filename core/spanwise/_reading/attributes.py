"""Rules that the adapters of attributed graphs share."""

import logging
from collections.abc import Collection

from spanwise._support.errors import InputError, suggest

logger = logging.getLogger("spanwise")


def weight_name(asked: str | None, present: Collection[str], what: str) -> str | None:
    """The attribute to take weights from, or None for unit weights. One that was asked for must exist."""
    if asked is not None:
        if asked not in present:
            raise InputError(f"the graph has no {what} {asked!r} to use as weight: {suggest(asked, present)}")
        return asked
    if "weight" in present:
        return "weight"
    if present:
        logger.warning("every edge counts as 1: to use one of %s, name it with `weight=`", ", ".join(sorted(present)))
    return None


def check_direction(is_directed: bool, asked: bool | None) -> bool:
    """A directed graph may be read as undirected on request, but direction cannot be made up."""
    if asked and not is_directed:
        raise InputError("`directed=True` was given, but the graph is undirected: convert it first")
    return is_directed if asked is None else asked
