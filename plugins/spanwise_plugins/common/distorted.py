"""The parameters of a method that takes any distortion."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from spanwise import Distortion, Guarantee, InputError, option

_USUAL_STRETCH = 1.5


def _default_stretch(method: Distorted) -> float:
    return 1.0 if method.additive or method.distortion else _USUAL_STRETCH


@attrs.frozen
class Distorted:
    additive: float = option(0.0, at_least=0, help="Length that a path may have on top of its stretch.")
    distortion: Callable[[float], float] | None = option(None, help="The limit as a function of the distance.")
    stretch: float = option(
        attrs.Factory(_default_stretch, takes_self=True),
        at_least=1,
        help=f"Longest path allowed, as a multiple of the shortest.  [default: {_USUAL_STRETCH}, or 1 with --additive]",
    )

    def __attrs_post_init__(self) -> None:
        if self.distortion is not None and (not callable(self.distortion) or self.additive or self.stretch != 1):
            raise InputError(
                "`distortion` must be a function of the distance, given instead of `stretch` and `additive`"
            )

    @property
    def bound(self) -> Distortion:
        return Distortion(self.stretch, self.additive, self.distortion)

    @property
    def guarantee(self) -> Guarantee:
        return Guarantee.within(self.bound)
