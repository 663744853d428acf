"""Choosing the column or attribute that holds the weights of a graph's edges."""

from __future__ import annotations

import re
from collections.abc import Iterable

from spanwise import note
from spanwise.tables import is_named
from spanwise_plugins.formats.options import WEIGHT_NAMES

WEIGHT_HEADINGS = (*WEIGHT_NAMES, "*weight", "*cost", "*length", "*len", "*distance", "*dist")

_LIKE_A_WEIGHT = re.compile(
    r"weight|cost|length|distance|time|duration|impedance|\b(len|dist|w|km|miles|met(er|re)s|minutes|seconds)\b"
)
# The columns that Spanwise writes beside a weight, and the cost of the way back, are no rivals to it.
_NO_RIVAL = re.compile(r"input_|reverse_?cost", re.IGNORECASE)


def like_a_weight(heading: str) -> bool:
    return _LIKE_A_WEIGHT.search(re.sub(r"[_.]|(?<=[a-z])(?=[A-Z])", " ", heading).casefold()) is not None


def warn_of_rivals(chosen: str, numeric: Iterable[str]) -> None:
    """Warn if other numeric columns could as well be the weight, unless the user chose this one with ``column``."""
    rivals = [
        heading
        for heading in numeric
        if like_a_weight(heading) and not _NO_RIVAL.match(heading) and (chosen, heading) != ("weight", "length_m")
    ]
    if rivals and not is_named("weight", chosen):
        note("ignored", rivals)
        note(
            "weights",
            f"the weights are taken from {chosen!r}, but could be in {' or '.join(map(repr, rivals))}: "
            f"say which, as in `weight={rivals[0]!r}`",
            warn=True,
        )
