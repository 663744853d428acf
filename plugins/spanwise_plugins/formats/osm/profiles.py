"""Who may use a way or pass a barrier, and in which direction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Tags = Mapping[str, str]

_MOTORWAYS = frozenset({"motorway", "motorway_link"})
_STREETS = frozenset(
    {f"{rank}{link}" for rank in ("trunk", "primary", "secondary", "tertiary") for link in ("", "_link")}
    | {"unclassified", "residential", "living_street", "service", "road"}
)
_FOOTWAYS = frozenset({"footway", "pedestrian", "steps", "corridor", "platform", "elevator", "crossing"})
_NOT_BUILT = frozenset(
    {"construction", "proposed", "planned", "abandoned", "disused", "razed", "demolished", "dismantled", "no"}
)
_AREAS = frozenset({"rest_area", "services"})
_NOT_STREETS = frozenset({"parking", "parking_aisle", "drive-through", "emergency_access"})  # Kinds of service road.
_CLOSED = frozenset(
    {"no", "private", "permit", "agricultural", "forestry", "delivery", "emergency", "military", "psv", "bus"}
    | {"use_sidepath"}
)
_WALLS = frozenset({"wall", "fence", "hedge", "retaining_wall"})
_STOP_BICYCLES = _WALLS | {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_STOP_CARS = _STOP_BICYCLES | {
    "bollard", "block", "bus_trap", "chain", "cycle_barrier", "debris", "jersey_barrier", "log", "motorcycle_barrier",
    "planter", "sump_buster",
}  # fmt: skip
_WELCOME = ("yes", "designated")
SIDES = ("forward", "backward")
_BOTH = (True, True)
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), _BOTH),
    "reversible": (False, False),  # It runs one way or the other for hours, so neither can be counted on.
}
_CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


class Profile(NamedTuple):
    """A mode of travel."""

    modes: tuple[str, ...]  # Its access keys, the most specific first.
    classes: frozenset[str] | None  # The values of ``highway`` that are open to it unless tagged; None for all.
    barriers: frozenset[str]  # Those that stop it unless tagged.
    is_directed: bool
    speed: float | None = None  # In km/h, if that does not depend on the road.

    def why_not(self, tags: Tags) -> str | None:
        """Why a way is no part of its network, if so."""
        kind = tags["highway"]
        if kind in _NOT_BUILT:
            return "not built or not in use"
        if tags.get("area") == "yes" or kind in _AREAS:
            return "areas"
        if self.classes is None:
            return None
        is_usual = kind in self.classes and not (self.speed and tags.get("motorroad") == "yes")
        # Only a tag for this very kind of traffic opens other ways: vehicle=yes lets no bicycle onto a motorway.
        if not is_usual and _is_closed(_first(tags, [mode for mode in self.modes if mode != "vehicle"]) or "no"):
            return "for other traffic"
        if "motorcar" in self.modes and kind == "service" and _is_off_street(tags):
            return "car parks and underground service roads"
        return None if any(self._open_sides(tags)) else "closed"

    def directions(self, tags: Tags) -> tuple[bool, bool]:
        """Whether it may go along a way, and against it."""
        allowed = _DIRECTIONS.get(_first(tags, [f"oneway:{mode}" for mode in self.modes]) or "")
        if allowed is None and ("foot" in self.modes or ("bicycle" in self.modes and _has_contraflow(tags))):
            allowed = _BOTH
        if allowed is None:
            is_implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
            allowed = _DIRECTIONS.get(tags.get("oneway", ""), (True, not is_implied))
        is_open = self._open_sides(tags) if self.modes else _BOTH
        forward, backward = (
            is_open[at] and (allowed[at] or _first(tags, [f"{mode}:{side}" for mode in self.modes]) in _WELCOME)
            for at, side in enumerate(SIDES)
        )
        return forward, backward

    def is_stopped_by(self, tags: Tags) -> bool:
        if not self.modes:
            return False
        if (access := _first(tags, (*self.modes, "access"))) is not None:
            return _is_closed(access)
        return tags.get("locked") == "yes" or (tags["barrier"] in self.barriers and tags.get("bollard") != "rising")

    def _open_sides(self, tags: Tags) -> tuple[bool, bool]:
        def is_open(side: str) -> bool:
            keys = [key for mode in (*self.modes, "access") for key in (f"{mode}:{side}", mode)]
            return not _is_closed(_first(tags, keys) or "yes")

        return is_open("forward"), is_open("backward")


PROFILES = {
    "drive": Profile(("motorcar", "motor_vehicle", "vehicle"), _MOTORWAYS | _STREETS, _STOP_CARS, True),
    "cycle": Profile(("bicycle", "vehicle"), _STREETS | {"cycleway", "path", "track"}, _STOP_BICYCLES, True, 15),
    "walk": Profile(("foot",), _STREETS | _FOOTWAYS | {"cycleway", "path", "track", "bridleway"}, _WALLS, False, 5),
    "all": Profile((), None, frozenset(), False),
}

_MODES = {mode for profile in PROFILES.values() for mode in profile.modes} | {"access"}
# All that the rules look at, so that ways which agree on these can share one verdict.
KEYS = frozenset(
    {"highway", "area", "motorroad", "service", "bridge", "tunnel", "layer", "junction", "oneway"}
    | {key for mode in _MODES for key in (mode, f"{mode}:forward", f"{mode}:backward", f"oneway:{mode}")}
    | {key for side in _CYCLEWAYS for key in (side, f"{side}:oneway")}
)


def is_unknown_oneway(tags: Tags) -> bool:
    return tags.get("oneway", "no") not in _DIRECTIONS


def _first(tags: Tags, keys: Sequence[str]) -> str | None:
    return next((tags[key] for key in keys if key in tags), None)


def _is_closed(access: str) -> bool:
    return all(value.strip() in _CLOSED for value in access.split(";"))


def _is_off_street(tags: Tags) -> bool:
    is_underground = tags.get("tunnel") == "yes" and tags.get("layer", "").startswith("-")
    return is_underground or tags.get("service") in _NOT_STREETS


def _has_contraflow(tags: Tags) -> bool:
    against = "yes" if tags.get("oneway") == "-1" else "-1"
    return any(
        tags.get(side, "").startswith("opposite")
        or (tags.get(f"{side}:oneway") in (against, "no") and tags.get(side) not in ("no", "separate"))
        for side in _CYCLEWAYS
    )
