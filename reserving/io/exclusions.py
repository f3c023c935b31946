"""The link ratios that an actuary leaves out."""

import numpy as np

from reserving.arrays import Flags
from reserving.errors import ReservingError, listed
from reserving.io.cells import Cell, is_blank
from reserving.io.grid import Grid
from reserving.labels import as_label, find_origin
from reserving.triangle import Triangle


def read_exclusions(grid: Grid, triangle: Triangle) -> Flags:
    """From x marks in a range shaped like the link ratios, or from rows of origin and starting age."""
    origins, links = triangle.link_ratios.shape
    excluded = np.zeros((origins, links), dtype=bool)
    cells = [(i, k, cell) for i, row in enumerate(grid.rows) for k, cell in enumerate(row) if not is_blank(cell)]
    if _is_marks(grid, triangle):
        for i, k, cell in cells:
            # 1 and 0 are refused: some mean "exclude" by 1 and others "include".
            if not _is_mark(cell):
                raise grid.refuse(i, k, "Mark a ratio to leave out with x, and leave the others blank.")
            excluded[i, k] = cell is not False
        return excluded
    if grid.shape[1] != 2:
        raise ReservingError(
            f"{grid.name} is {grid.shape[0]} by {grid.shape[1]} cells. Give two columns (origin and starting "
            f"age), or {origins} by {links} cells with an x for each ratio to leave out."
        )
    starts: list[Cell] = [*triangle.ages[:-1]]
    for i, (origin, age) in enumerate(grid.rows):
        if (is_blank(origin) and is_blank(age)) or (i == 0 and str(origin).strip().casefold() == "origin"):
            continue
        if age not in starts and age not in triangle.link_names:
            raise grid.refuse(i, 1, f"Name one of the links, or its first age: {listed(triangle.link_names)}.")
        link = starts.index(age) if age in starts else triangle.link_names.index(str(age))
        excluded[find_origin(triangle.origins, as_label(origin)), link] = True
    return excluded


def refuse_unclear_marks(grid: Grid, triangle: Triangle) -> None:
    if triangle.reordered and _is_marks(grid, triangle):
        raise ReservingError(
            f"The triangle is not oldest first, so the order of the marks in {grid.name} is in doubt. List the "
            "ratios by origin and starting age, or mark them oldest first and pass TRI_CUMULATIVE(triangle)."
        )


def _is_marks(grid: Grid, triangle: Triangle) -> bool:
    origins, links = triangle.link_ratios.shape
    fits = grid.shape[0] in (origins - 1, origins) and grid.shape[1] == links
    return fits and (links != 2 or all(_is_mark(cell) or is_blank(cell) for row in grid.rows for cell in row))


def _is_mark(cell: Cell) -> bool:
    return isinstance(cell, bool) or (isinstance(cell, str) and cell.strip().casefold() == "x")
