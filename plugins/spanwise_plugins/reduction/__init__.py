"""Network reduction (Li et al., 2016): a few logical links, each standing for a route, in place of a large network."""

from spanwise import Sparsifier, hookimpl
from spanwise_plugins.reduction.methods import Condense, MinLength, MinSize, StarTree


@hookimpl
def spanwise_sparsifiers() -> list[type[Sparsifier]]:
    return [Condense, MinSize, MinLength, StarTree]
