"""Columns given beside a triangle or each other: matched by label, less any total, and never silently reversed."""

from collections.abc import Mapping

import numpy as np

from reserving.arrays import Floats
from reserving.io.by_origin import check_unlabelled, in_origin_order, refuse_unclear_order
from reserving.io.grid import Grid
from reserving.triangle import Triangle
from reserving_addin.declaring.arguments import Reader
from reserving_addin.declaring.notes import note

# A total is this many times its column's common divisor before a tie with the sum is taken for no coincidence.
_UNROUND = 100


def lined_up(grid: Grid, triangle: Triangle, reader: Reader) -> Grid:
    """A range that may have a row for each origin, in the triangle's order, or refused if that is in doubt."""
    if reader.check:
        reader.check(grid, triangle)
    if not reader.by_origin:
        return grid
    notes: list[str] = []
    if reader.is_column and (ordered := in_origin_order(grid, triangle, notes)) is not grid:
        note(*notes)
        return ordered
    cure = "Select the origins with it, as two columns" if reader.is_column else "Sort both oldest first"
    refuse_unclear_order(grid, triangle, f"{cure}; or list it oldest first and pass TRI_CUMULATIVE(triangle).")
    if reader.is_column:
        note(*check_unlabelled(grid, triangle))
    return grid


def without_totals(columns: Mapping[str, Floats], triangle: Triangle | None) -> dict[str, Floats]:
    """The columns that end in a total row, without it. Those of one length are taken to share their rows."""
    columns = {name: each for name, each in columns.items() if each.size > 1}
    if triangle is not None:
        rows = len(triangle.origins)
        return {name: each[:-1] for name, each in columns.items() if each.size == rows + 1 and _ties(each, 1e-3)}
    sizes, cut = {each.size for each in columns.values()}, dict[str, Floats]()
    for size in sizes:
        alike = {name: each for name, each in columns.items() if each.size == size}
        tied = {name: each for name, each in alike.items() if _ties(each, 1e-9) and np.count_nonzero(each) > 2}
        said = f"The last value of {', '.join(tied)} is the sum of the others"
        if any(map(_is_unround, tied.values())) or (len(tied) == len(alike) and size > 3 and size - 1 in sizes):
            note(f"{said}, so it was left out as a total.")
            cut |= {name: each[:-1] for name, each in alike.items()}
        elif tied:
            note(f"{said}. If it is a total, leave it out of the range.")
    return cut


def _ties(column: Floats, tolerance: float) -> bool:
    return bool(abs(np.nansum(column[:-1]) - column[-1]) <= tolerance * abs(column[-1]))


def _is_unround(column: Floats) -> bool:
    cents = np.round(np.nan_to_num(column).clip(-1e15, 1e15) * 100).astype(np.int64)
    return bool(abs(cents[-1]) > _UNROUND * np.gcd.reduce(cents))
