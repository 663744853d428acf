"""How large a result is."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from spanwise import Context, Evaluation, EvaluatorTraits, Result


@attrs.frozen
class Size:
    """Counts links, junctions (ends of links that are not terminals, with three or more), edges and weight."""

    name: ClassVar[str] = "size"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(
        measures="everything",
        rank=0,
        columns={name: name for name in ("links", "junctions", "edges", "weight")},
        quality="weight",
    )

    def evaluate(self, result: Result, context: Context) -> Evaluation:
        chains, terminals = result.chains, result.problem.terminals
        meeting = np.bincount(np.concatenate([chains.sources, chains.targets]), minlength=result.network.vertex_count)
        meeting[terminals] = 0
        links, junctions, edges = len(chains.sources), int((meeting > 2).sum()), len(result.edges)
        summary = (
            f"{_count(links, 'link')} between {_count(len(terminals), 'terminal')} and "
            f"{_count(junctions, 'junction')}; {_count(edges, 'edge')} of weight {result.weight:,.10g}"
        )
        return Evaluation(summary, {"links": links, "junctions": junctions, "edges": edges, "weight": result.weight})


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
