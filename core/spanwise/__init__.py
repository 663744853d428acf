"""Shrink a huge network to the few links that matter between a set of sites, and check the guarantee.

    result = spanwise.sparsify(graph, "gss", terminals=[0, 5, 9], weight="cost", stretch=1.5)

The names here and in `spanwise.search`, `spanwise.kernels`, `spanwise.tables`, `spanwise.testing` and
 `spanwise.hookspecs` are
the public interface. Packages that start with an underscore may change.
"""

import logging as _logging

from spanwise._archive.archive import load
from spanwise._compose.comparison import compare, sweep
from spanwise._compose.judging import as_result
from spanwise._compose.pipeline import ByLevel, Pipeline
from spanwise._context.context import Context
from spanwise._engine.api import evaluate, sparsify
from spanwise._engine.solve import solve
from spanwise._exports.curves import save_figure
from spanwise._levels.engine import sparsify_levels
from spanwise._levels.tiers import Tiers
from spanwise._model.comparison import Comparison
from spanwise._model.guarantee import Distortion, Guarantee
from spanwise._model.problem import Problem, Site, Terminal
from spanwise._model.result import Evaluation, Link, Result
from spanwise._networks.chains import Chains, collapse
from spanwise._networks.edge_list import EdgeList
from spanwise._networks.grid import Grid
from spanwise._networks.lengths import trench_lengths
from spanwise._networks.network import Network
from spanwise._networks.point_cloud import PointCloud
from spanwise._networks.pruning import prune
from spanwise._networks.raster import Raster
from spanwise._plugins.options import option
from spanwise._plugins.protocols import (
    Evaluator,
    MergeOperator,
    Plan,
    Reader,
    Selection,
    SiteReader,
    Sparsifier,
    Strategy,
    Traits,
    Writer,
)
from spanwise._plugins.registry import Registry
from spanwise._reading.inputs import as_problem
from spanwise._reading.reading import read
from spanwise._support.crs import ground_lengths, is_geographic, reproject
from spanwise._support.errors import GuaranteeError, InputError, MissingExtraError, PluginError, SpanwiseError
from spanwise._support.extras import require
from spanwise._support.memory import require_memory
from spanwise.hookspecs import hookimpl

__version__ = "0.1.0"

__all__ = [
    "ByLevel",
    "Chains",
    "Comparison",
    "Context",
    "Distortion",
    "EdgeList",
    "Evaluation",
    "Evaluator",
    "Grid",
    "Guarantee",
    "GuaranteeError",
    "InputError",
    "Link",
    "MergeOperator",
    "MissingExtraError",
    "Network",
    "Pipeline",
    "Plan",
    "PluginError",
    "PointCloud",
    "Problem",
    "Raster",
    "Reader",
    "Registry",
    "Result",
    "Selection",
    "Site",
    "SiteReader",
    "SpanwiseError",
    "Sparsifier",
    "Strategy",
    "Terminal",
    "Tiers",
    "Traits",
    "Writer",
    "as_problem",
    "as_result",
    "collapse",
    "compare",
    "evaluate",
    "ground_lengths",
    "hookimpl",
    "is_geographic",
    "load",
    "option",
    "prune",
    "read",
    "reproject",
    "require",
    "require_memory",
    "save_figure",
    "solve",
    "sparsify",
    "sparsify_levels",
    "sweep",
    "trench_lengths",
]

# Without a handler of its own, Python would print the library's warnings.
_logging.getLogger("spanwise").addHandler(_logging.NullHandler())
