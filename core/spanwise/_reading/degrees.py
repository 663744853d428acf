"""Angles as people write them."""

from __future__ import annotations

import re

import numpy as np

from spanwise._reading.numbers import NumberError

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([NSEW])?\s*([-+\u2212])?\s*{_PART}\s*(?:[°º˚:-]|[dD](?:eg)?|\s|(?=[NSEW]?$))
    \s*(?:{_PART}\s*(?:['\u2032\u2019\u00b4:-]|m(?:in)?|\s|(?=[NSEW]?$))
    \s*(?:{_PART}\s*(?:["\u2033\u201d]|['\u2032\u2019\u00b4]{{2}}|s(?:ec)?(?=\s*[NSEW]))?)?)?
    \s*([NSEWnsew])?""",
    re.VERBOSE,
)
_HEMISPHERES = {"lon": "EW", "lat": "NS"}


def looks_like_angle(cell: str) -> bool:
    """Whether it has the marks of one, rather than being a bare number."""
    return bool(re.search(r"[°º˚NSEW]|\d[ :]\d+[ :]\d", cell) and _ANGLE.fullmatch(cell))


def parse_degrees(cells: list[str], axis: str) -> np.ndarray:
    """Longitudes or latitudes from degrees, minutes and seconds, with a sign or a hemisphere."""
    angles, letters = np.empty(len(cells)), _HEMISPHERES[axis]
    for index, cell in enumerate(cells):
        if (match := _ANGLE.fullmatch(cell)) is None:
            raise NumberError(index, f"{cell!r} is not an angle, such as -10.95 or 10°57'0\"{letters[1]}")
        before, sign, *written, after = match.groups()
        parts = [float(part.replace(",", ".")) for part in written if part]
        letter, is_negative = (before or after or "").upper(), sign not in (None, "+")
        if letter not in letters or (before and after):
            raise NumberError(index, f"{cell!r} should be {' or '.join(letters)}: are the columns swapped?")
        if max(parts[1:], default=0) > 60 or any(part % 1 for part in parts[:-1]):
            raise NumberError(index, f"{cell!r} has minutes or seconds that make no angle")
        if is_negative and letter:
            raise NumberError(index, f"{cell!r} has both a minus sign and a hemisphere: keep one")
        size = sum(part / 60**place for place, part in enumerate(parts))
        angles[index] = -size if is_negative or letter == letters[1] else size
    return angles
