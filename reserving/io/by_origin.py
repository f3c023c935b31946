"""Ranges with a row for each origin, given beside a triangle."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from reserving.arrays import Floats
from reserving.by_origin import Match, match_origins
from reserving.errors import ReservingError, listed
from reserving.io.amounts import origin_labels
from reserving.io.cells import Cell
from reserving.io.columns import number_at
from reserving.io.grid import Grid
from reserving.io.numerals import is_numeral
from reserving.io.records import Place, as_origin
from reserving.periods import origin_periods
from reserving.triangle import Triangle

_TOO_MANY_FOR_CHANCE = 5


def match_cells(grid: Grid, labels: Sequence[Place], triangle: Triangle, heading: Cell = None) -> Match:
    origins = [as_origin(grid.rows[i][k]) for i, k in labels]
    return match_origins(
        grid.name, origins, triangle, heading=heading, refuse=lambda at, cure: grid.refuse(*labels[at], cure)
    )


def refuse_unused(grid: Grid, labels: Sequence[Place], match: Match, triangle: Triangle) -> None:
    if match.unused:
        cure = f"That does not name one origin. Use one of: {listed(triangle.origins)}."
        raise grid.refuse(*labels[match.unused[0]], cure)


def in_origin_order(grid: Grid, triangle: Triangle, notes: list[str]) -> Grid:
    """Two columns, origin and value, as one in the triangle's order. Any other range is left as it is."""
    if grid.shape[1] != 2 or grid.shape[0] < 2:
        return grid
    match = _match_first_column(grid, triangle)
    if len(match.unused) == grid.shape[0]:
        raise ReservingError(
            f"{grid.name} has two columns, but the first names no origin. Give a row for each of "
            f"{listed(triangle.origins)}, with its label and its value; or select one row or column."
        )
    notes += match.notes
    return Grid.of(grid.name, [[number_at(grid, i, 1, blank=np.nan)] for i in match.every_row(grid.name, triangle)])


def refuse_unclear_order(grid: Grid, triangle: Triangle, cure: str) -> None:
    """Beside a newest-first triangle, an unlabelled column could follow that range or our oldest-first results."""
    if not triangle.reordered or grid.is_blank or _is_labelled_oldest_first(grid, triangle):
        return
    rows = [[cell] for cell in grid.rows[0]] if grid.shape[0] == 1 else grid.rows
    numbers = [list(row) for row in rows if any(map(is_numeral, row))]
    origins = len(triangle.origins)
    # A heading or a total may add a row; a sparse column keeps its blanks.
    if {len(numbers), len(rows)} & {origins, origins + 1, origins + 2} and any(row != rows[-1] for row in rows):
        raise ReservingError(f"The triangle is not oldest first, so the order of {grid.name} is in doubt. {cure}")


def check_unlabelled(grid: Grid, triangle: Triangle) -> list[str]:
    """Refuse a line whose total would pass for the newest origin's value. Returns any note on its order."""
    numbers = [cell for row in grid.rows for cell in row if isinstance(cell, float)]
    if min(grid.shape) > 1 or len(numbers) != len(triangle.origins) or len(set(numbers)) < 2:
        return []
    notes = [f"The table runs newest first, but {grid.name} has no labels and is taken as oldest first."]
    notes *= triangle.listed_newest_first
    if np.count_nonzero(numbers) > 2 and np.isclose(sum(numbers[:-1]), numbers[-1], rtol=1e-6):
        said = f"The last value of {grid.name} is the sum of the others"
        if len(numbers) >= _TOO_MANY_FOR_CHANCE:
            raise ReservingError(
                f"{said}, which leaves an origin with none. Select the origins with it, as two columns."
            )
        notes.append(f"{said}. If it is a total, an origin has no value.")
    return notes


def _match_first_column(grid: Grid, triangle: Triangle) -> Match:
    return match_cells(grid, [(i, 0) for i in range(grid.shape[0])], triangle, grid.rows[0][0])


def _is_labelled_oldest_first(grid: Grid, triangle: Triangle) -> bool:
    with suppress(ReservingError):
        rows = _match_first_column(grid, triangle).every_row(grid.name, triangle)
        return grid.shape[1] > 1 and rows == sorted(rows)
    return False


def read_positions(grid: Grid) -> Floats:
    """Each origin's distance from the first in origin periods, from a row or column of their labels."""
    labels = origin_labels([cell for row in grid.trimmed().rows for cell in row])
    periods = origin_periods(labels)
    if min(grid.trimmed().shape) > 1 or (periods and any(a.start >= b.start for a, b in pairwise(periods))):
        raise ReservingError(f"{grid.name} must be one row or column of origins, oldest first, with no heading.")
    return Triangle(np.zeros((len(labels), 1)), labels).timeline.positions
