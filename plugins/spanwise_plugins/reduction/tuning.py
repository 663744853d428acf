"""The numbers that steer network reduction. None of them affects a guarantee."""

import attrs


@attrs.frozen
class Junctions:
    """Which vertices may become junctions.

    Attributes
    ----------
    all_vertices_up_to
        On a network of up to this many vertices, any may.
    per_terminal
        Otherwise, how many of the busiest forks are taken for each terminal.
    most
        The limit on those.
    most_edges_searched
        Beyond this, junctions are measured along the terminals' shortest paths only.
    """

    all_vertices_up_to: int = 120
    per_terminal: int = 4
    most: int = 2000
    most_edges_searched: float = 4e8


@attrs.frozen
class Moving:
    """The local search that min-size and min-length share.

    Attributes
    ----------
    moves_per_terminal
        Moves tried for each terminal, at effort 1.
    most_moves
        The limit on those.
    nearest_listed
        How many of its nearest nodes a node knows; moves look no farther.
    swap_reach
        A swapped link is replaced by one between so many nodes near each of its ends.
    dissolve_share
        How often a swap at a junction removes all its links.
    add_reach
        An added link goes to one of so many near nodes.
    most_rerouted
        The most links that are led through a new junction.
    losing_junction_share
        How often a new junction also takes groups of links that it makes larger by one.
    shift_reach
        A node's links shift to one of so many near nodes.
    near_shift_share
        How often they do that, rather than shift to a node that it has a link to.
    most_repairs
        The most links added to bring pairs back within their limits after a move.
    repair_ends
        A repair looks around so many of the nodes that the move touched.
    repair_reach
        It looks at so many nodes near each.
    score_decimals
        A change of score is rounded to these, so that ties do not depend on the unit of length.
    """

    moves_per_terminal: int = 60
    most_moves: int = 8000
    nearest_listed: int = 48
    swap_reach: int = 5
    dissolve_share: float = 0.3
    add_reach: int = 24
    most_rerouted: int = 36
    losing_junction_share: float = 0.3
    shift_reach: int = 12
    near_shift_share: float = 0.7
    most_repairs: int = 8
    repair_ends: int = 6
    repair_reach: int = 4
    score_decimals: int = 7


@attrs.frozen
class SizeSearch:
    """The search for the fewest links.

    Attributes
    ----------
    link_cost
        The price of a link in error: so dear that the error only breaks ties.
    temperature
        The mean loss, in links, that a move may make at first.
    most_leeway
        The limit on the detour by way of a new junction, as a share; it is the usual stretch less 1 otherwise.
    least_batch
        Arc addition takes this many candidates at a time, and more if many are left.
    left_per_extra
        It takes one more for every so many left.
    most_pairs_counted
        Beyond this many pairs, a sample judges which links are eligible.
    """

    link_cost: float = 1e3
    temperature: float = 0.3
    most_leeway: float = 1.0
    least_batch: int = 4
    left_per_extra: int = 8
    most_pairs_counted: int = 20_000


@attrs.frozen
class LengthSearch:
    """The search for the least error. Costs per link are in error, so that the unit of length has no effect.

    Attributes
    ----------
    lossless_effort
        The effort that min-size gets for the exact network at the start.
    first_cost
        The first cost of all links together, in place of the paper's 1 for each.
    least_rise
        The least factor on the cost per link in a round. The paper's formula has its two thetas the other way round
        from its text, which is followed here.
    most_rise
        The greatest such factor.
    rise_divisor
        Between those, each link above the fewest raises the cost by at least one part in this many.
    slow_share
        A round that leaves more than this share of the links is slow.
    slow_rounds
        From this many slow rounds in a row, each speeds up the rise.
    speed_up
        The factor by which it does.
    rounds_per_budget
        Each round gets one part in this many of the moves that the goal gets at effort 1.
    climbing_tails
        About how many terminals are tried as the tail of a link added to the smallest network.
    leeway
        The limit on the detour by way of a new junction, as a share.
    temperature
        The mean loss, in links, that a move near the goal may make at first.
    restarts
        How often that search goes back to the best network, for each unit of effort.
    nudge
        The factor on the cost per link, after each move, that keeps the network near the goal.
    cost_range
        The costs per link between which nudges stay.
    bound_costs
        The lower bound is the best at these multiples of the cost per link that found the result.
    most_nodes_for_full_bound
        Up to this many vertices, it covers every possible link.
    most_labels
        Pairs times nodes in dual ascent. Beyond it the weightiest pairs stand for all, which weakens the bound.
    """

    lossless_effort: float = 0.25
    first_cost: float = 1e-3
    least_rise: float = 1.05
    most_rise: float = 1.5
    rise_divisor: int = 200
    slow_share: float = 0.99
    slow_rounds: int = 2
    speed_up: float = 2
    rounds_per_budget: int = 100
    climbing_tails: int = 30
    leeway: float = 0.3
    temperature: float = 0.15
    restarts: int = 6
    nudge: float = 1.002
    cost_range: tuple[float, float] = (1e-9, 1e6)
    bound_costs: tuple[float, ...] = (0.1, 0.3, 1)
    most_nodes_for_full_bound: int = 40
    most_labels: int = 4_000_000


@attrs.frozen
class ManyTerminals:
    """The search that takes over from both of those for many terminals. Work is in nodes visited.

    Attributes
    ----------
    terminals_above
        It does so above this many, and for any number of zones.
    most_edges_per_used
        With more edges for each that a shortest path takes, new links are measured along those paths only.
    first_cost
        The first cost of all links together, in error.
    first_share
        The limit on that, as a share of the error allowed.
    last_cost
        The greatest cost of one link.
    rise
        The factor on the cost per link in a round on the way to the goal.
    fast_rise
        The same beyond the goal, and for min-size.
    slow_share
        After a round that leaves this share of the links, the cost rises twice.
    rebuild_share
        The tables are made anew, and smaller, when this share of the links is left.
    spare_nodes
        Room in them for new junctions.
    hubs_tried
        About how many junctions are tried as the hub of the smallest network of zones.
    look_ahead
        A trial is given up at this many times the error that it may add.
    least_patience
        One that saves no link is given up at this share of the cost of one.
    move_shares
        Near the goal, the shares of moves that save a link, shift its end, add one, and bypass a junction. The rest
        move a junction.
    nudge
        The factor on the cost per link after each of those.
    moves_per_report
        How many are made between looks at the budget.
    steps_per_trial
        The work that a trial counts as, before any search.
    steps_per_place
        The work near the goal for each site, at effort 1.
    most_steps
        The limit on that.
    """

    terminals_above: int = 200
    most_edges_per_used: int = 8
    first_cost: float = 1e-3
    first_share: float = 0.05
    last_cost: float = 1e3
    rise: float = 1.5
    fast_rise: float = 3.0
    slow_share: float = 0.99
    rebuild_share: float = 0.6
    spare_nodes: int = 64
    hubs_tried: int = 64
    look_ahead: float = 3.0
    least_patience: float = 0.3
    move_shares: tuple[float, float, float, float] = (0.15, 0.45, 0.1, 0.1)
    nudge: float = 1.0005
    moves_per_report: int = 200
    steps_per_trial: int = 600
    steps_per_place: int = 250_000
    most_steps: float = 2e9


JUNCTIONS = Junctions()
MOVING = Moving()
MIN_SIZE = SizeSearch()
MIN_LENGTH = LengthSearch()
COARSENING = ManyTerminals()
