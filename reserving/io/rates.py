"""A discount rate or yield curve, and unpaid amounts by origin, read from cells."""

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError
from reserving.io.by_origin import match_cells, refuse_unused
from reserving.io.cells import is_blank
from reserving.io.columns import read_column, read_sparse_column
from reserving.io.grid import Grid
from reserving.io.records import SmallTable, numbers_at
from reserving.margins.cash_flows import unpaid_by_origin
from reserving.margins.discounting import YieldCurve
from reserving.triangle import Triangle


def read_curve(grid: Grid) -> YieldCurve:
    """One rate, a line of spot rates for 1, 2, 3... years, or rows of term and rate; a blank rate is skipped."""
    rows, columns = grid.shape
    first = grid.rows[0][0]
    one_pair = (rows, columns) == (1, 2) and isinstance(first, float) and first >= 1
    if min(rows, columns) == 1 and not one_pair:
        return YieldCurve(read_column(grid))
    table, term, rate = _pairs(grid, "term in years, and rate")
    if table.header is not None and "month" in str(table.heading(term)).casefold():
        raise grid.refuse(table.header, term, "Give the terms in years.")
    filled = [i for i in table.rows if not is_blank(grid.rows[i][rate])]
    if not filled:
        raise ReservingError(f"{grid.name} has terms but no rates. Enter at least one.")
    return YieldCurve(numbers_at(grid, [(i, rate) for i in filled]), numbers_at(grid, [(i, term) for i in filled]))


def read_unpaid(grid: Grid, triangle: Triangle) -> Floats:
    """A line with an amount for each origin, or rows of origin and amount. What is blank or left out is NaN."""
    if min(grid.shape) == 1:
        return unpaid_by_origin(triangle, read_sparse_column(grid))
    if grid.is_blank:
        return np.full(len(triangle.origins), np.nan)
    table, origin, amount = _pairs(grid, "origin, and unpaid amount")
    table.require_labels(origin, "origin")
    numbers = numbers_at(grid, [(i, amount) for i in table.rows], blank=np.nan)
    labels = [(i, origin) for i in table.rows]
    match = match_cells(grid, labels, triangle)
    refuse_unused(grid, labels, match, triangle)
    return np.array([np.nan if row is None else numbers[row] for row in match.rows])


def _pairs(grid: Grid, wanted: str) -> tuple[SmallTable, int, int]:
    """A table with its column of labels and its column of numbers, which may be empty."""
    table, (rows, width) = SmallTable.read(grid), grid.shape
    columns = table.label_first([0, 1] if width == 2 else table.columns)
    if len(columns) != 2:
        raise ReservingError(f"{grid.name} is {rows} by {width} cells. Select two columns: {wanted}.")
    return table, columns[0], columns[1]
