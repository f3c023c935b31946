"""Ranges with a row for each origin, given beside a triangle."""

from collections import Counter
from itertools import pairwise

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError, listed
from reserving.io.amounts import origin_labels
from reserving.io.columns import number_at
from reserving.io.grid import Grid
from reserving.io.numerals import is_numeral
from reserving.io.triangles import Reordered
from reserving.labels import as_label
from reserving.matching import origin_rows
from reserving.periods import origin_periods
from reserving.triangle import Triangle


def labelled_rows(grid: Grid, triangle: Triangle) -> list[int] | None:
    """Each origin's row in a range whose first column names them all."""
    found: dict[int, int] = {}
    for i, origin in enumerate(origin_rows(triangle, [as_label(row[0]) for row in grid.rows], grid.name)):
        if origin is not None and found.setdefault(origin, i) != i:
            return None
    return [found[at] for at in sorted(found)] if len(found) == len(triangle.origins) else None


def in_origin_order(grid: Grid, triangle: Triangle) -> Grid:
    """Two columns, origin and value, as one in the triangle's order. Any other range is left as it is."""
    if grid.shape[1] != 2 or grid.shape[0] < 2:
        return grid
    if (rows := labelled_rows(grid, triangle)) is None:
        named = Counter(origin_rows(triangle, [as_label(row[0]) for row in grid.rows], grid.name))
        names = listed(origin for i, origin in enumerate(triangle.origins) if named[i] != 1)
        raise ReservingError(
            f"{grid.name} has two columns, but the first does not name origin {names} once. Give a row for each "
            "origin, with its label and its value; or select one row or column."
        )
    return Grid.of(grid.name, [[number_at(grid, i, 1, blank=np.nan)] for i in rows])


def refuse_unclear_order(grid: Grid, triangle: Triangle, cure: str) -> None:
    """Beside a newest-first triangle, an unlabelled column could follow that range or our oldest-first results."""
    if not isinstance(triangle, Reordered) or grid.is_blank:
        return
    rows = [[cell] for cell in grid.rows[0]] if grid.shape[0] == 1 else grid.rows
    numbers = [list(row) for row in rows if any(map(is_numeral, row))]
    origins = len(triangle.origins)
    # A heading or a total may add a row; a sparse column keeps its blanks.
    if {len(numbers), len(rows)} & {origins, origins + 1, origins + 2} and any(row != rows[-1] for row in rows):
        raise ReservingError(f"The triangle is not oldest first, so the order of {grid.name} is in doubt. {cure}")


def read_positions(grid: Grid) -> Floats:
    """Each origin's distance from the first in origin periods, from a row or column of their labels."""
    labels = origin_labels([cell for row in grid.trimmed().rows for cell in row])
    periods = origin_periods(labels)
    if min(grid.trimmed().shape) > 1 or (periods and any(a.start >= b.start for a, b in pairwise(periods))):
        raise ReservingError(f"{grid.name} must be one row or column of origins, oldest first, with no heading.")
    return Triangle(np.zeros((len(labels), 1)), labels).timeline.positions
