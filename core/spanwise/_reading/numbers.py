"""Numbers as people write them."""

from __future__ import annotations

import math
import re

import numpy as np

_GROUP_SPACES = re.compile("(?<=\\d)[ '\u2019\u00a0\u202f](?=\\d{3}(\\D|$))")
_MINUS_SIGN = "\u2212"


def _spelling(group: str, point: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}({re.escape(group)}\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}({re.escape(point)}\d*)?|{re.escape(point)}\d+)([eE][+-]?\d+)?")


_WITH_POINT, _WITH_COMMA = _spelling(",", "."), _spelling(".", ",")


class NumberError(ValueError):
    """A cell that cannot be read as a number, and its position."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def parse_numbers(cells: list[str], delimiter: str) -> np.ndarray:
    """A column of finite numbers, all with a decimal point or all with a decimal comma.

    Where every cell could be read either way, as ``1,234`` can, the error says so rather than guess.
    """
    joined = "".join(cells)
    if delimiter != ";" and "_" not in joined:
        try:
            values = np.array(list(map(float, cells)))
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
    tidy = [_GROUP_SPACES.sub("", cell).replace(_MINUS_SIGN, "-") for cell in cells]
    with_point = [_value(cell.replace(",", "")) if _WITH_POINT.fullmatch(cell) else None for cell in tidy]
    with_comma = [
        _value(cell.replace(".", "").replace(",", ".")) if _WITH_COMMA.fullmatch(cell) else None for cell in tidy
    ]
    for index, readings in enumerate(zip(with_point, with_comma, strict=True)):
        if readings == (None, None):
            raise NumberError(index, f"{cells[index]!r} is not a finite number: correct it or remove the row")
    if None in with_point and None in with_comma:
        index = max(with_point.index(None), with_comma.index(None))
        raise NumberError(index, f"{cells[index]!r} has another decimal mark than the rows above: use one")
    if None in with_point or None in with_comma or with_point == with_comma:
        return np.array(with_comma if None in with_point else with_point, np.float64)
    if delimiter == ";" and "." not in joined:  # Semicolons are used because the comma is the decimal mark.
        return np.array(with_comma, np.float64)
    if delimiter != ";" and "," not in joined:
        return np.array(with_point, np.float64)
    index = next(index for index in range(len(cells)) if with_point[index] != with_comma[index])
    raise NumberError(
        index,
        f"{cells[index]!r} could be {with_point[index]:g} or {with_comma[index]:g}: save the table with commas "
        "between columns, decimal points and no thousands separators",
    )


def _value(text: str) -> float | None:
    value = float(text)
    return value if math.isfinite(value) else None
