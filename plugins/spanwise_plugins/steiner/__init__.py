"""Steiner trees."""

from spanwise import MergeOperator, Sparsifier, hookimpl
from spanwise_plugins.steiner.merge import RootedTreeMerge, TreeMerge
from spanwise_plugins.steiner.method import Steiner


@hookimpl
def spanwise_sparsifiers() -> list[type[Sparsifier]]:
    return [Steiner]


@hookimpl
def spanwise_merge_operators() -> list[type[MergeOperator]]:
    return [TreeMerge, RootedTreeMerge]
