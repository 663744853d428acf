"""Cable-trench trees (Vasko et al., 2016)."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Literal

import attrs

from spanwise import Context, Guarantee, InputError, Problem, Result, Selection, Sparsifier, Traits, hookimpl, option

if TYPE_CHECKING:
    from spanwise_plugins.cable_trench.job import Job


@attrs.frozen
class CableTrench:
    """A tree from a root that balances the cable to each vertex against the trench they share (Vasko et al., 2016).

    It costs cable times the sum of all paths from the root, plus trench times the tree's length. With terminals,
    each site needs as many cables as its demand, and the other vertices are optional. The default anneals the tree by
    moving and re-rooting subtrees, in time linear in the edges; the next four are the paper's, and exact is its integer
    program.
    """

    name: ClassVar[str] = "cable-trench"
    traits: ClassVar[Traits] = Traits(
        needs_root=True,
        points=True,
        existing=True,
        own_objective=True,
        merge="rooted-tree",
        evaluators=("cable-trench",),
    )

    cable: float = option(1.0, at_least=0, help="The cost of a unit length of cable.")
    trench: float = option(1.0, at_least=0, help="The cost of a unit length of trench.")
    algorithm: Literal["local-search", "mod-prim", "semi-greedy", "stochastic", "best-prim", "exact"] = option(
        "local-search", help="How to find the tree."
    )
    trench_weight: str | None = option(
        None, help="The column or attribute of trench lengths.  [default: 'trench' if there is one, else the weight]"
    )
    murray: bool = option(True, help="Where vertices have radii, take lengths by Murray's law.")
    passes: int = option(30, at_least=1, help="How many trees semi-greedy and stochastic each build.")
    time_limit: float | None = option(
        None, above=0, help="Seconds to keep searching on all workers; for exact, when to give up the proof."
    )

    def __attrs_post_init__(self) -> None:
        if self.time_limit is not None and self.algorithm not in ("local-search", "exact"):
            raise InputError(f"{self.algorithm} builds a fixed number of trees, so it has no use for a time limit")

    @property
    def guarantee(self) -> Guarantee:
        return Guarantee.tree()

    def refusal(self, problem: Problem, context: Context) -> str | None:
        if problem.sites is not None:  # Core has seen to those.
            return None
        network, labels = problem.network, problem.network.components()
        if len(stranded := (labels != labels[problem.root]).nonzero()[0]):
            return (
                f"{len(stranded):,} of the vertices, such as {problem.describe(stranded[0])}, are cut off from the "
                f"root ({network.why_cut_off()}); or name those to be served with `terminals=`"
            )
        return None

    def objective(self, result: Result, context: Context) -> float:
        prices = {name: getattr(self, name) for name in ("cable", "trench", "trench_weight", "murray")}
        return context.registry.create("evaluator", "cable-trench", **prices).evaluate(result, context).figures["cost"]

    def sparsify(self, problem: Problem, context: Context) -> Selection:
        from spanwise_plugins.cable_trench.job import Job
        from spanwise_plugins.cable_trench.ties import short_tree

        job = Job.of(problem, self.cable, self.trench, self.trench_weight, self.murray)
        tree = self._cheapest_tree(job, context)
        return attrs.evolve(tree, edges=short_tree(problem, job, tree.edges, context))

    def _cheapest_tree(self, job: Job, context: Context) -> Selection:
        from spanwise_plugins.cable_trench.locality import localised
        from spanwise_plugins.cable_trench.published import published_tree
        from spanwise_plugins.cable_trench.search import searched_tree
        from spanwise_plugins.common.deadlines import deadline_after

        deadline = deadline_after(self.time_limit)
        if self.algorithm == "exact":
            from spanwise_plugins.cable_trench.exact import exact_tree

            return exact_tree(job, deadline, context)
        if self.algorithm == "local-search":
            job, restore = localised(job)
            return Selection(restore(job.edges(searched_tree(job, deadline, context))))
        return Selection(job.edges(published_tree(job, self.algorithm, self.passes, context)))


@hookimpl
def spanwise_sparsifiers() -> list[type[Sparsifier]]:
    return [CableTrench]
