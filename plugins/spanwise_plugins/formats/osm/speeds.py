"""How fast a way is travelled, in km/h."""

from __future__ import annotations

import re

from spanwise_plugins.formats.osm.profiles import Profile, Tags

KEYS = frozenset({"maxspeed", "maxspeed:forward", "maxspeed:backward"})
WALKING = 5.0
_BY_CLASS = {
    "motorway": 110, "trunk": 90, "primary": 70, "secondary": 60, "tertiary": 50, "unclassified": 40, "residential": 30,
    "motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30,
    "living_street": 10,
}  # fmt: skip
_OTHER_CLASSES = 20
_MILE = 1.609344
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MILE, "knots": 1.852}
_NUMBER = re.compile(r"(\d{1,3}(?:\.\d+)?)\s*(km/h|kmh|kph|mph|knots|)")
_ZONE = re.compile(r"([a-z]{2})(?:-\w+)?:(?:zone:?)?(\d{1,3})")
_COUNTRIES_IN_MILES = ("gb", "uk", "us")
# The limits that such words stand for in most countries.
_WORDS = {
    "walk": WALKING, "none": 130, "urban": 50, "rural": 90, "living_street": 10, "bicycle_road": 30, "motorway": 120,
    "nsl_restricted": 30 * _MILE, "nsl_single": 60 * _MILE, "nsl_dual": 70 * _MILE,
}  # fmt: skip


def limit(tags: Tags, side: str) -> float | None:
    """The speed limit going "forward" or "backward", the lowest if several are listed; None if none can be read."""
    text = tags.get(f"maxspeed:{side}", tags.get("maxspeed", "")).lower()
    return min(filter(None, (_parsed(part.strip()) for part in re.split("[;|]", text))), default=None)


def speed(profile: Profile, tags: Tags, side: str) -> float:
    if profile.speed is None:
        return limit(tags, side) or _BY_CLASS.get(tags["highway"], _OTHER_CLASSES)
    return WALKING if tags.get("bicycle") == "dismount" else profile.speed


def _parsed(text: str) -> float | None:
    if number := _NUMBER.fullmatch(text):
        return float(number[1]) * _UNITS[number[2]]
    if zone := _ZONE.fullmatch(text):
        return float(zone[2]) * (_MILE if zone[1] in _COUNTRIES_IN_MILES else 1)
    return _WORDS.get(text.rpartition(":")[2])
