"""Numbers and text read from cells, alone or in a column."""

from functools import partial

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError
from reserving.io.cells import Cell, is_blank
from reserving.io.grid import Grid
from reserving.io.numerals import Numerals, is_numeral


def number_at(
    grid: Grid, row: int, column: int, *, blank: float | None = None, numerals: Numerals | None = None
) -> float:
    """One cell's number; ``blank`` is what an empty cell gives, if one is allowed."""
    cell = grid.rows[row][column]
    if isinstance(cell, float):
        return cell
    if blank is not None and is_blank(cell):
        return blank
    number = (numerals or Numerals(grid, (each[column] for each in grid.rows))).at(row, column)
    if number is None:
        raise grid.refuse(row, column, "Enter a number there.")
    return number


def read_number(grid: Grid) -> float:
    _single(grid)
    return number_at(grid, 0, 0)


def read_whole_number(grid: Grid) -> int:
    number = read_number(grid)
    if not number.is_integer():
        raise grid.refuse(0, 0, "Enter a whole number.")
    return int(number)


def read_text(grid: Grid) -> str:
    cell = _single(grid)
    if not isinstance(cell, str):
        raise grid.refuse(0, 0, "Enter a name there.")
    return cell.strip()


def read_numbers(grid: Grid, *, blank: float | None = None) -> Floats:
    """Every cell, in the range's own shape."""
    rows, columns = grid.shape
    texts = [cell for row in grid.rows for cell in row if isinstance(cell, str)]
    read = partial(number_at, grid, blank=blank, numerals=Numerals(grid, texts) if texts else None)
    return np.array([[read(i, k) for k in range(columns)] for i in range(rows)])


def read_column(grid: Grid) -> Floats:
    """One row or column of numbers, less its heading and any empty cells after it."""
    line = _without_heading(_line(grid))
    rows, columns = line.trimmed().shape
    start = line.trimmed()
    # Blanks before the first number would shift it against the other columns, so they are errors.
    end = line.part(slice(start.top - line.top + rows), slice(start.left - line.left + columns))
    return read_numbers(end).ravel()


def read_sparse_column(grid: Grid) -> Floats:
    """One row or column in which a blank keeps its place, as NaN."""
    return read_numbers(_without_heading(_line(grid)), blank=np.nan).ravel()


def read_texts(grid: Grid) -> list[str]:
    line = _line(grid).trimmed()
    rows, columns = line.shape
    return [read_text(line.part(slice(i, i + 1), slice(k, k + 1))) for i in range(rows) for k in range(columns)]


def _single(grid: Grid) -> Cell:
    if grid.shape != (1, 1):
        raise ReservingError(f"{grid.name} is a range of several cells. Give one value.")
    return grid.rows[0][0]


def _line(grid: Grid) -> Grid:
    if min(grid.shape) > 1:
        raise ReservingError(f"{grid.name} is {grid.shape[0]} by {grid.shape[1]} cells. Select one row or column.")
    return grid


def _without_heading(line: Grid) -> Grid:
    first = line.rows[0][0]
    if not isinstance(first, str) or is_blank(first) or is_numeral(first) or line.shape == (1, 1):
        return line
    return line.part(slice(1, None)) if line.shape[0] > 1 else line.part(columns=slice(1, None))
