"""Size classes, stacked transition matrices and valuations of claims, read from cells."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError, listed
from reserving.io.cells import ErrorValue, is_blank
from reserving.io.grid import Grid
from reserving.io.records import SmallTable, numbers_at
from reserving.labels import Label, as_label

_CLASS_HEADINGS = ("lower|^from", "upper|^to$", "case|incurred|reported", "paid")


def class_places(grid: Grid, width: int) -> tuple[list[int], list[int]]:
    """The classes' rows, and the columns of their bounds and then any shares."""
    table = SmallTable.read(grid)
    return table.rows, table.named(_CLASS_HEADINGS[:width])


def read_classes(grid: Grid, width: int) -> list[Floats]:
    """The bounds, then any shares, in which a blank is zero."""
    rows, columns = class_places(grid, width)
    return [
        np.array(numbers_at(grid, [(i, k) for i in rows], blank=0.0 if at > 1 else None))
        for at, k in enumerate(columns)
    ]


def matrix_places(grid: Grid, classes: int) -> tuple[Sequence[int], Sequence[int]]:
    """The rows and columns of the shares. A blank row is a gap only where the other rows have labels."""
    table = SmallTable.read(grid)
    if len(table.columns) == classes + 1:
        labels, *shares = table.columns
        body = [i for i in table.rows if table.header is None or grid.rows[i] != grid.rows[table.header]]
        if body and len(body) % classes == 0 and not any(is_blank(grid.rows[i][labels]) for i in body):
            return body, shares
    rows, columns = grid.shape
    if rows < classes or rows % classes > 1 or columns - classes not in (0, 1):
        raise ReservingError(
            f"{grid.name} is {rows} by {columns} cells, but there are {classes} classes. "
            f"Stack matrices of {classes} by {classes} with no gaps."
        )
    return range(rows % classes, rows), range(columns - classes, columns)


def read_matrices(grid: Grid, classes: int) -> Floats:
    places = list(product(*matrix_places(grid, classes)))
    return np.reshape(numbers_at(grid, places, blank=0.0), (-1, classes, classes))


def read_two_valuations(earlier: Grid, later: Grid) -> tuple[Floats, Floats, int]:
    """The earlier claims' amounts at both valuations, and how many claims are new."""
    before, after = _amounts(earlier), _amounts(later)
    if gone := [claim for claim in before if claim not in after]:
        raise ReservingError(f"Claim {listed(gone)} is not in {later.name}. Add it, with its final amount if closed.")
    return np.array(list(before.values())), np.array([after[claim] for claim in before]), len(after) - len(before)


def _amounts(grid: Grid) -> dict[Label, float]:
    table, found = SmallTable.read(grid), {}
    if len(table.columns) != 2:
        raise ReservingError(f"{grid.name} must be two columns: the claim's number and its amount.")
    key, column = table.columns
    for i, amount in zip(table.rows, numbers_at(grid, [(i, column) for i in table.rows]), strict=True):
        claim = grid.rows[i][key]
        if is_blank(claim) or isinstance(claim, ErrorValue) or as_label(claim) in found:
            raise grid.refuse(i, key, "Give each claim one row, with its own number.")
        found[as_label(claim)] = amount
    return found
