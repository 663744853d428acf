"""Straight lines between the centres of cells: what they cost, and where they can replace a route."""

from typing import NamedTuple

import numpy as np

from spanwise.kernels import kernel
from spanwise.tolerances import ROUNDING

NO_MORE = 1 + ROUNDING
_GROWTH = 8  # Each line that is tried reaches one part in so many further than the last.
_PATIENCE, _LEAST_TRIES = 4, 32  # Past a line that fits, others are tried up to this factor, plus so many bends.


class Ground(NamedTuple):
    """A raster for lines to cross. A column beyond either side is one of the other side."""

    costs: np.ndarray  # By row and column; NaN at barriers.
    metric: np.ndarray  # At places evenly spread over the map, the factors of rows², rows·columns and columns².
    most_columns: float  # What one line may span.


class Routes(NamedTuple):
    """By point of some routes, end to end."""

    rows: np.ndarray
    columns: np.ndarray
    spent: np.ndarray  # The cost from the start of its route.
    turns: np.ndarray  # How many times the direction has changed before it.


@kernel(allocates=False, inline=True)
def _length_at(ground: Ground, row: float, column: float, rows: int, columns: int) -> float:
    """How long a line would be if the whole map had the scale that it has at one place."""
    metric, (height, width) = ground.metric, ground.costs.shape
    down = min(max(row / max(height - 1, 1), 0.0), 1.0) * (metric.shape[0] - 1)
    across = min(max(column / max(width - 1, 1), 0.0), 1.0) * (metric.shape[1] - 1)
    top, left = min(int(down), metric.shape[0] - 2), min(int(across), metric.shape[1] - 2)
    square = 0.0
    for i in range(2):
        for j in range(2):
            share = abs(1 - i - (down - top)) * abs(1 - j - (across - left))
            at = (top + i, left + j)
            own = metric[at[0], at[1], 0] * rows**2 + metric[at[0], at[1], 2] * columns**2
            square += share * (own + metric[at[0], at[1], 1] * rows * columns)
    return np.sqrt(square)


@kernel(allocates=False)
def _walk(ground: Ground, routes: Routes, start: int, stop: int, budget: float, pieces: np.ndarray) -> int:
    """How many cells the line between two points crosses; 0 if a barrier or the budget is in its way.

    If ``pieces`` has rows, each gets the share of the line at which a cell is left, and the cell's cost.
    """
    costs, width, is_even = ground.costs, ground.costs.shape[1], len(ground.metric) == 2 == ground.metric.shape[1]
    row, column = routes.rows[start], routes.columns[start] % width
    rows, columns = routes.rows[stop] - row, routes.columns[stop] - routes.columns[start]
    if not (rows or columns) or abs(columns) >= ground.most_columns:
        return 0
    # In whole numbers, so that a line through a corner is known for one.
    row_gap, column_gap = max(abs(columns), 1), max(abs(rows), 1)
    end = 2 * row_gap * column_gap
    next_row, next_column = row_gap if rows else 2 * end, column_gap if columns else 2 * end
    length, done, count, total = _length_at(ground, 0.0, 0.0, rows, columns), 0, 0, 0.0
    while True:
        leaving = min(next_row, next_column, end)
        if not is_even:
            halfway = (done + leaving) / (2 * end)
            place = (routes.columns[start] + halfway * columns + 0.5) % width - 0.5
            length = _length_at(ground, routes.rows[start] + halfway * rows, place, rows, columns)
        total += costs[row, column] * length * ((leaving - done) / end)
        if not total <= budget:
            return 0
        if len(pieces):
            pieces[count, 0], pieces[count, 1] = leaving / end, costs[row, column]
        done, count = leaving, count + 1
        if done == end:
            return count
        new_row, new_column = row, column
        if next_row == done:
            new_row, next_row = row + np.sign(rows), next_row + 2 * row_gap
        if next_column == done:
            new_column, next_column = column + np.sign(columns), next_column + 2 * column_gap
            new_column += width * (int(new_column < 0) - int(new_column == width))
        if np.isnan(costs[row, new_column]) and np.isnan(costs[new_row, column]):
            return 0
        row, column = new_row, new_column


@kernel(allocates=False)
def _fits(ground: Ground, routes: Routes, start: int, stop: int, nowhere: np.ndarray) -> bool:
    if routes.turns[stop] == routes.turns[start + 1]:  # The route is straight already.
        return abs(routes.columns[stop] - routes.columns[start]) < ground.most_columns
    return _walk(ground, routes, start, stop, NO_MORE * (routes.spent[stop] - routes.spent[start]), nowhere) > 0


@kernel(allocates=False)
def _farthest(ground: Ground, routes: Routes, bends: np.ndarray, nowhere: np.ndarray) -> int:
    """A far one of some points that a line from the first can reach. One may fit where nearer ones do not."""
    best, beyond, tried, last = 1, 2, 1, len(bends) - 1
    while tried < min(last, _PATIENCE * best + _LEAST_TRIES):
        tried = min(tried + 1 + tried // _GROWTH, last)
        if _fits(ground, routes, bends[0], bends[tried], nowhere):
            best, beyond = tried, min(tried + 1 + tried // _GROWTH, last)
    while best + 1 < beyond:
        middle = (best + beyond) // 2
        best, beyond = (middle, beyond) if _fits(ground, routes, bends[0], bends[middle], nowhere) else (best, middle)
    return best


@kernel
def choose_bends(ground: Ground, routes: Routes, starts: np.ndarray) -> np.ndarray:
    """A mask of the points to keep, such that no line between two costs more than the route that it replaces."""
    kept, nowhere = np.zeros(len(routes.rows), np.bool_), np.empty((0, 2))
    for route in range(len(starts) - 1):
        bends = np.arange(starts[route], starts[route + 1])
        if _fits(ground, routes, bends[0], bends[-1], nowhere):
            kept[bends[0]] = kept[bends[-1]] = True
            continue
        count, before = len(bends), 0
        while count != before:
            before, count, at = count, 1, 0
            while at < before - 1:
                at += _farthest(ground, routes, bends[at:before], nowhere)
                bends[count] = bends[at]
                count += 1
        for index in range(count):
            kept[bends[index]] = True
    return kept


@kernel
def cut_by_cells(
    ground: Ground, routes: Routes, starts: np.ndarray, stops: np.ndarray, room: int
) -> tuple[np.ndarray, np.ndarray]:
    """The number of pieces of each of some lines that fit, and those pieces as `_walk` gives them."""
    counts, pieces, used = np.empty(len(starts), np.int64), np.empty((room, 2)), 0
    for line in range(len(starts)):
        counts[line] = _walk(ground, routes, starts[line], stops[line], np.inf, pieces[used:])
        used += counts[line]
    return counts, pieces[:used]
