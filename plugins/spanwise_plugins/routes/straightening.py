"""Straight lines in place of a raster's staircases."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs

from spanwise import Context, Evaluation, EvaluatorTraits, InputError, Problem, Raster, Result
from spanwise.tables import for_people


@attrs.frozen
class Straightening:
    """Tells what straightening saved, in a result that was straightened."""

    name: ClassVar[str] = "straightened"
    traits: ClassVar[EvaluatorTraits] = EvaluatorTraits(columns={"segments": "segments"})
    finishes: ClassVar[str] = "straighten"

    def check_finish(self, problem: Problem, _: Any) -> None:
        if not isinstance(problem.network, Raster):
            raise InputError("only routes across a raster can be straightened: leave out `straighten=True`")

    def finish(self, result: Result, _: Any) -> tuple[Any, ...]:
        from spanwise_plugins.routes.straight_lines import straighten

        if result.chains.lengths is not None:
            raise InputError("the routes of these links are not known: leave out `straighten=True`")
        return straighten(result)

    def evaluate(self, result: Result, context: Context) -> Evaluation | None:
        if result.straight is None:
            return None
        before = float(result.network.weights(result.edges).sum())
        segments = len(result.edges) - len(result.straight.skipped)
        return Evaluation(
            f"{segments:,} segment{'s' * (segments != 1)} of weight {for_people(result.weight)}, "
            f"against {for_people(before)} from cell to cell\n"
            "size and links are those of these lines; other figures are from cell to cell, which costs no less",
            {"segments": segments, "weight": result.weight, "weight_by_cells": before},
        )
