"""Names that came as text."""

from __future__ import annotations

import re
import unicodedata


class Written(str):
    """A name as someone typed it, which may stand for text or for a number."""

    __slots__ = ()

    def as_integer(self) -> int | None:
        """The whole number that it spells, as ``7`` or a spreadsheet's ``7.0``."""
        match = re.fullmatch(r"([+-]?\d{1,30})([.,]0{1,2})?", self)
        return None if match is None else int(match[1])


def folded(name: str) -> str:
    """What is left of a name without its case, its spacing and the way that its accents are encoded."""
    return unicodedata.normalize("NFC", "".join(name.split()).casefold())
