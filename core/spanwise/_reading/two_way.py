"""Taking one-way streets as two-way, for a method that knows no direction."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import attrs
import numpy as np

from spanwise._model.problem import Problem
from spanwise._networks.streets import two_way
from spanwise._support.notes import Note

logger = logging.getLogger("spanwise")

_REASON: ContextVar[str | None] = ContextVar("why streets are two-way", default=None)


@contextmanager
def streets_two_way(reason: str | None) -> Iterator[None]:
    """With a reason, what is read inside has two-way streets before its sites are placed and judged to be cut off."""
    token = _REASON.set(reason)
    try:
        yield
    finally:
        _REASON.reset(token)


def as_needed(problem: Problem) -> Problem:
    reason = _REASON.get()
    return problem if reason is None or problem.network.streets is None else with_two_way_streets(problem, reason)


def with_two_way_streets(problem: Problem, reason: str) -> Problem:
    warning = f"{reason}, so every street is taken as two-way"
    logger.warning("%s", warning)
    network, edge_of = two_way(problem.network)
    reading = (*problem.reading, Note("", "direction", warning, True))
    existing = None if problem.existing is None else edge_of[problem.existing]
    both_ways = attrs.evolve(problem, network=network, prices=None, existing=existing, reading=reading)
    if problem.prices is None:
        return both_ways
    edges, firsts = np.unique(edge_of[problem.prices.edges], return_index=True)
    return both_ways.priced(edges, problem.prices.shares[firsts])
