"""Numbers for people."""

import math

_DIGITS = 6


def for_people(value: float) -> str:
    """Write a number with about six digits, thousands apart, and an exponent only if it is tiny or vast.

    Parameters
    ----------
    value : float
        The number.

    Returns
    -------
    str
        Its text.

    Examples
    --------
    >>> from spanwise.tables import for_people
    >>> for_people(29281634.25), for_people(1679.23456), for_people(2.0)
    ('29,281,634', '1,679.23', '2')
    """
    is_long = math.isfinite(value) and 10 ** (_DIGITS - 1) <= abs(value) < 1e15
    return f"{value:,.0f}" if is_long else f"{value:,.{_DIGITS}g}"


def rounded_up(value: float) -> str:
    """A little more than a number, in four digits: a limit to advise, which must hold when it is typed back."""
    if not 0 < value < math.inf:
        return f"{value:g}"
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return f"{math.ceil(value * (1 + 1e-9) / step) * step:.12g}"
