"""Columns given beside a triangle or each other: matched by label, less any total, and never silently reversed."""

from collections.abc import Mapping

import numpy as np

from reserving.arrays import Floats
from reserving.io.by_origin import in_origin_order, labelled_rows, refuse_unclear_order
from reserving.io.grid import Grid
from reserving.io.triangles import Reordered
from reserving.triangle import Triangle
from reserving_addin.declaring.arguments import Reader
from reserving_addin.declaring.notes import note

# Arguments that run over ages, links or probabilities, though they may be as long as the origins.
NOT_BY_ORIGIN = {"options", "p", "selected", "exclude", "rhos", "group_ends", "curve"}
# A total is this many times its column's common divisor before a tie with the sum is taken for no coincidence.
_UNROUND = 100


def lined_up(grid: Grid, triangle: Triangle, reader: Reader) -> Grid:
    """A range that may have a row for each origin, in the triangle's order, or refused if that is in doubt."""
    if grid.name in NOT_BY_ORIGIN:
        return grid
    if reader.is_column and (ordered := in_origin_order(grid, triangle)) is not grid:
        return ordered
    if not isinstance(triangle, Reordered):
        return grid
    rows = labelled_rows(grid, triangle) if grid.shape[1] > 1 else None
    if rows is None or rows != sorted(rows):
        cure = "Select the origins with it, as two columns" if reader.is_column else "Sort both oldest first"
        refuse_unclear_order(grid, triangle, f"{cure}; or list it oldest first and pass TRI_CUMULATIVE(triangle).")
    return grid


def without_totals(columns: Mapping[str, Floats], triangle: Triangle | None) -> dict[str, Floats]:
    """The columns that end in their own total, without it."""
    # With no triangle there are no links, and `selected` is each row's selection.
    others = NOT_BY_ORIGIN - {"selected"} if triangle is None else NOT_BY_ORIGIN
    columns = {name: each for name, each in columns.items() if each.size > 1 and name not in others}
    if triangle is not None:
        rows = len(triangle.origins)
        return {name: each[:-1] for name, each in columns.items() if each.size == rows + 1 and _ties(each, 1e-3)}
    longest = max((each.size for each in columns.values()), default=0)
    long = {name: each for name, each in columns.items() if each.size == longest}
    if longest < 3 or not all(_ties(each, 1e-9) and np.count_nonzero(each) > 2 for each in long.values()):
        return {}
    shorter = longest > 3 and any(each.size == longest - 1 for each in columns.values())
    if shorter or any(map(_is_unround, long.values())):
        note(f"The last value of {', '.join(long)} is the sum of the others, so it was left out as a total.")
        return {name: each[:-1] for name, each in long.items()}
    note(f"The last value of {', '.join(long)} is the sum of the others. If it is a total, leave it out of the range.")
    return {}


def _ties(column: Floats, tolerance: float) -> bool:
    return bool(abs(np.nansum(column[:-1]) - column[-1]) <= tolerance * abs(column[-1]))


def _is_unround(column: Floats) -> bool:
    cents = np.round(np.nan_to_num(column).clip(-1e15, 1e15) * 100).astype(np.int64)
    return bool(abs(cents[-1]) > _UNROUND * np.gcd.reduce(cents))
