"""The numbers that steer the subset spanners. None of them affects a guarantee."""

import attrs


@attrs.frozen
class Building:
    """How gss routes its pairs.

    Attributes
    ----------
    few_terminals
        Up to this many terminals, every pair is minded all the time. Beyond, near pairs stand for the rest.
    near_terminals
        How many of its nearest terminals each one then minds.
    neighbour_decay
        The chance that two sites are joined in the tree of a random half of all sites falls by about this factor with
        each site that is nearer to them than they are to each other.
    farthest_rank
        That fall ends after this many sites, before it underflows.
    existing_discounts
        With existing lines, a pair first tries these shares of the safe price of kept edges, in case they suit.
    """

    few_terminals: int = 150
    near_terminals: int = 20
    neighbour_decay: float = 0.65
    farthest_rank: int = 500
    existing_discounts: tuple[float, ...] = (0.02, 0.5)


@attrs.frozen
class Improvement:
    """The local search of gss. Work is counted in vertices searched, so that no result depends on the clock.

    Attributes
    ----------
    weight_price
        When links are minimised: the price, in links, of the weight of an average link.
    detour_price
        The same for doubling the Steiner cost, for each terminal. Without it, fewer links mean dearer trees.
    junction_toll
        What a route then pays for making a junction, as a share of an average link's weight.
    temperature
        When weight is minimised: the mean loss, in average links, that a rebuild may make at first.
    kept_share
        The share of its weight that a kept edge then costs a rerouted link.
    drop_noise
        The range of the random factor on the costs by which spare links are then dropped, dearest first.
    most_torn
        The most adjacent links that a rebuild tears out.
    aversion
        The range of the factor on the edges of the first link torn out, which keeps it from coming straight back.
    discount
        The range of the factor on kept edges in a rebuild.
    patience
        For each terminal, the rebuilds in a row that may fail before the search ends early.
    work_for_links
        The budget for each terminal when links are minimised.
    work_for_weight
        The same when weight is minimised.
    searches_per_terminal
        Full searches that each terminal adds to the budget, so that it grows with the network.
    most_searches
        The limit on those: with more terminals, each move's search is smaller.
    work_per_edit
        The work of adding or removing a link.
    edits_per_move
        The overhead of a move, in edits.
    work_per_table_step
        The work of visiting a node of the pair table.
    repair_effort
        The effort spent on a network that only had to be completed.
    """

    weight_price: float = 0.25
    detour_price: float = 15.0
    junction_toll: float = 0.25
    temperature: float = 0.25
    kept_share: float = 0.7
    drop_noise: tuple[float, float] = (0.5, 1)
    most_torn: int = 4
    aversion: tuple[float, float] = (1, 2)
    discount: tuple[float, float] = (0, 0.7)
    patience: int = 20
    work_for_links: int = 60_000
    work_for_weight: int = 300_000
    searches_per_terminal: float = 0.2
    most_searches: int = 50
    work_per_edit: int = 400
    edits_per_move: int = 4
    work_per_table_step: float = 0.5
    repair_effort: float = 0.1


@attrs.frozen
class Shortcuts:
    """How gss looks for shortcuts.

    Attributes
    ----------
    candidates_per_link
        Pairs that are routed for each link that may be spent.
    vertices_for_threads
        On a network larger than this they are routed on threads.
    most_threads
        The limit on those, as each needs room for a search.
    """

    candidates_per_link: float = 2.5
    vertices_for_threads: int = 100_000
    most_threads: int = 4


@attrs.frozen
class PathBuying:
    """The additive spanner.

    Attributes
    ----------
    effort
        The effort of the local search on the paths bought. It is low because a greedy network competes with them.
    """

    effort: float = 0.3


BUILDING = Building()
IMPROVING = Improvement()
SHORTCUTS = Shortcuts()
PATH_BUYING = PathBuying()
