"""What becomes of a level's guarantee when the levels above it are merged in."""

from __future__ import annotations

import enum
from collections.abc import Sequence

from spanwise._engine.checking import traits_of_guarantee
from spanwise._model.guarantee import Guarantee
from spanwise._plugins.protocols import MergeOperator, Sparsifier
from spanwise._plugins.registry import Registry
from spanwise._plugins.traits import MergeTraits, traits_of


class Outlook(enum.Enum):
    KEPT = "It is claimed, and failing it is a plugin's fault."
    UNSURE = "It is claimed if it turns out to hold."
    LOST = "Only connectivity is claimed."


def outlook(
    methods: Sequence[Sparsifier], promises: Sequence[Guarantee | None], operator: MergeOperator, registry: Registry
) -> Outlook:
    """For the first of some tiers, the others being those above it."""
    promise, own_merge = promises[0], methods[0].traits.merge
    if promise is None or promise == Guarantee.connected():
        return Outlook.KEPT
    merging = traits_of(operator, MergeTraits)
    monotone = traits_of_guarantee(promise, registry).monotone
    if monotone is None:
        is_known = own_merge in registry.names("merge_operator")
        monotone = is_known and traits_of(registry.get("merge_operator", own_merge), MergeTraits).keeps_edges
    if monotone and merging.keeps_edges is not False:
        return Outlook.KEPT
    if promise.evaluator in merging.preserves:
        are_alike = all(above is not None and above.evaluator == promise.evaluator for above in promises)
        return Outlook.KEPT if are_alike else Outlook.LOST
    if not merging.keeps_edges and all(method.traits.merge == operator.name for method in methods):
        return Outlook.KEPT
    return Outlook.UNSURE if merging.keeps_edges is None or own_merge == operator.name else Outlook.LOST
