"""The numbers that steer the directed spanners. None of them affects the stretch."""

import attrs


@attrs.frozen
class Exchange:
    """The default algorithm.

    Attributes
    ----------
    weight_power
        The second start takes arcs by their hub score over this power of their weight.
    weight_floor_divisor
        The mean weight over this is added to each weight there, so that light arcs do not go first regardless.
    arcs_tried
        At effort 1, the number of rounds is this over the number of arcs.
    rounds
        The fewest and the most such rounds.
    newcomers
        The most arcs let in each round, as a share of those kept.
    newcomer_noise
        The range of the random factor on that share.
    drop_noise
        The range of the random factor on the uses by which arcs are dropped, idlest first.
    """

    weight_power: int = 2
    weight_floor_divisor: int = 100
    arcs_tried: int = 4_000_000
    rounds: tuple[int, int] = (2, 300)
    newcomers: float = 0.25
    newcomer_noise: tuple[float, float] = (0.2, 1)
    drop_noise: tuple[float, float] = (0.5, 1)


@attrs.frozen
class StarChoice:
    """Covering with stars. A density is the arcs newly covered for each arc added.

    Attributes
    ----------
    peeling_rounds
        The limit on the rounds that cut a star down to its densest part.
    near_enough
        Greedy selection takes a star whose density is still this share of the next best's last one.
    free_price
        The arcs that a star is taken to add if it adds none.
    least_density
        Added to each density in biased selection, so that a star that covers nothing is drawn last.
    """

    peeling_rounds: int = 12
    near_enough: float = 0.9
    free_price: float = 0.5
    least_density: float = 1e-9


EXCHANGE = Exchange()
STARS = StarChoice()
