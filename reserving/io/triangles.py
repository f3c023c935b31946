"""The one reader of triangles, in every layout that docs/inputs.md lists."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from reserving.arrays import Flags, Floats
from reserving.errors import ReservingError
from reserving.io import amounts, long_form
from reserving.io.block import TriangleBlock, find_block, is_valuation
from reserving.io.calendars import Dating
from reserving.io.corner import read_corner
from reserving.io.grid import ErrorValue, Grid, is_blank
from reserving.io.headings import age_of
from reserving.io.options import Options, merged
from reserving.io.reading_options import CalendarOptions, ReadingOptions
from reserving.io.staircase import left_aligned, reach_of, slope, usual_reach
from reserving.labels import Label
from reserving.periods import Period, is_period
from reserving.triangle import Triangle, require_size

__all__ = ["Reading", "ReadingOptions", "Reordered", "examine_triangle", "read_triangle"]


class Reordered(Triangle):
    """A triangle whose range is not oldest first, so that what stands beside that range may not be either."""


@dataclass(frozen=True)
class Reading:
    """A triangle, with how its range was understood."""

    triangle: Triangle
    layout: str
    skipped: Sequence[str] = ()


def read_triangle(grid: Grid, options: Options | None = None) -> Triangle:
    return examine_triangle(grid, options).triangle


def examine_triangle(grid: Grid, options: Options | None = None) -> Reading:
    reading = options if isinstance(options, ReadingOptions) else ReadingOptions()
    grid = grid.trimmed()
    if reading.labelled is None and long_form.is_long_form(grid):
        return Reading(long_form.read_long_form(grid, reading), "Long form: a row for each origin and age")
    block = find_block(grid, reading.labelled)
    require_size(len(block.rows), len(block.columns), "For a list of claims, use TRI_FROM_CLAIMS.")
    if block.is_standard:
        reading = _as_marked(block, reading)
    values, placeholders = amounts.read_amounts(grid, block.rows, block.columns, reading)
    origins = _origins(block)
    dating = Dating.of(grid.name, origins, block.corner, reading, block.notes)
    periods = dating.periods
    ages, months = _columns(block, dating)
    numbered = None
    if months and periods:
        months = dating.align(values, block.headings, months)
        _refuse_misplaced(block, values, placeholders, dating.periods or periods, months)
        numbered = dating.by_age(values, months)
    elif not block.is_standard and (numbered := dating.by_numbered_valuation(values, ages, months)):
        _refuse_gaps_marked(block, values, placeholders)
    if numbered:
        (values, ages), placeholders = numbered, np.zeros(numbered[0].shape, dtype=bool)
    elif not block.is_standard:
        values, placeholders = _from_the_left(block, values, placeholders, by_valuation=bool(months))

    order = _oldest_first(block, values, origins, periods)
    reordered = order != sorted(order)
    values, placeholders = dating.without_future_zeros(values[order], order, ages), placeholders[order]
    _refuse_marks_above_diagonal(block, values, placeholders, order, dating.places)
    rows, columns = values.shape if block.is_standard else _used_size(block, values)
    triangle = dating.triangle(values[:rows, :columns], order[:rows], ages[:columns] if ages else None)
    if reordered:
        triangle = Reordered(
            triangle.values, triangle.origins, triangle.ages, triangle.own_notes, timing=triangle.timing
        )
    return Reading(triangle, _describe(block, bool(months or numbered), reordered, reading), block.skipped)


def _as_marked(block: TriangleBlock, options: ReadingOptions) -> ReadingOptions:
    """A block of ours is read by its corner, under any options for its calendar."""
    incremental, settings = read_corner(block.corner) or (False, "")
    if options.incremental not in (None, incremental):
        raise ReservingError(f"{block.grid.name} is headed '{block.corner}'. Remove the option incremental.")
    if settings:
        text = merged(settings, options.as_text(CalendarOptions))
        calendar = CalendarOptions.read(Grid.of(f"The corner of {block.grid.name}", text))
        options = replace(options, **vars(calendar))
    return replace(options, incremental=incremental, future_zeros=False)


def _origins(block: TriangleBlock) -> list[Label] | None:
    if block.labels is None:
        return None
    cells = block.down(block.labels)
    for i, cell in zip(block.rows, cells, strict=True):
        if is_blank(cell) or isinstance(cell, ErrorValue):
            raise block.grid.refuse(i, block.labels, "Give this origin a label, or leave its row out of the range.")
    last = cells[-1]
    stray = isinstance(last, str) and len(cells) > 2 and "prior" not in last.casefold() and not is_period(last)
    if stray and not block.is_standard and is_period(cells[0]) and is_period(cells[1]):
        raise block.grid.refuse(block.rows[-1], block.labels, "That is not an origin. Leave its row out of the range.")
    return amounts.origin_labels(cells)


def _columns(block: TriangleBlock, dating: Dating) -> tuple[list[float] | None, list[int] | None]:
    """The columns' ages, or else the months of their valuations."""
    if block.header is None:
        return None, None
    cells = block.headings
    if not block.is_standard and all(map(is_valuation, cells)) and (months := dating.months(cells)):
        if len(set(months)) < len(months):
            repeat = next(k for at, k in enumerate(block.columns) if months[at] in months[:at])
            raise block.grid.refuse(block.header, repeat, "Give each column its own month of valuation.")
        return None, months
    ages: list[float] = []
    for k, age in zip(block.columns, map(age_of, cells), strict=True):
        if age is None or (ages and age <= ages[-1]):
            raise block.grid.refuse(block.header, k, "Ages must be numbers that rise from left to right.")
        ages.append(age)
    return ages, None


def _refuse_first(block: TriangleBlock, cells: Flags, cure: str, order: Sequence[int] | None = None) -> None:
    if cells.any():
        i, k = np.argwhere(cells)[0]
        raise block.grid.refuse(block.rows[order[i] if order else i], block.columns[k], cure)


def _refuse_misplaced(
    block: TriangleBlock, values: Floats, marks: Flags, periods: list[Period], months: list[int]
) -> None:
    begun = np.array(months) >= np.array([period.start for period in periods])[:, None]
    cure = "That valuation is before this origin began. Move the row to the right, or check year_end."
    _refuse_first(block, ~begun & (np.nan_to_num(values) != 0), cure)
    valued = ~np.isnan(values).all(axis=0)
    _refuse_first(block, marks & begun & valued, "Enter the amount there, or 0 if there is none.")


def _from_the_left(block: TriangleBlock, values: Floats, marks: Flags, *, by_valuation: bool) -> tuple[Floats, Flags]:
    moved = left_aligned(values)
    if by_valuation if moved is None else block.header is not None and not by_valuation:
        raise ReservingError(
            f"{block.grid.name} must have ages over rows that start on the left, or valuations over rows that end "
            "on the right. Check its headings, and that origins run down the side."
        )
    if moved is None:
        return values, marks
    _refuse_gaps_marked(block, values, marks)
    return moved, np.zeros(moved.shape, dtype=bool)


def _refuse_gaps_marked(block: TriangleBlock, values: Floats, marks: Flags) -> None:
    _refuse_first(block, marks & (~np.isnan(values)).cumsum(axis=1).astype(bool), "Enter the amount there.")


def _oldest_first(
    block: TriangleBlock, values: Floats, origins: list[Label] | None, periods: list[Period] | None
) -> list[int]:
    """By the labels where they are periods, else by the shape, else by labels that count."""
    order = list(range(len(values)))
    if periods and len({period.start for period in periods}) == len(periods):
        order.sort(key=lambda i: periods[i].start)
        upside_down = np.isnan(values[order[0], -1]) and not np.isnan(values[order[-1], -1])
        if upside_down and not block.is_standard and len(order) > 2 and slope(values[order]) > 0:
            raise ReservingError(f"{block.grid.name} has more ages for its newer origins. Check their labels.")
        return order
    if block.is_standard:
        return order
    numbers = [label for label in origins or () if isinstance(label, int | float)]
    counts_down = len(numbers) == len(order) and all(a > b for a, b in pairwise(numbers))
    shape = slope(values)
    return order[::-1] if shape > 0 or (shape == 0 and counts_down) else order


def _refuse_marks_above_diagonal(
    block: TriangleBlock, values: Floats, marks: Flags, order: list[int], places: Floats | None
) -> None:
    """A placeholder is future only below the latest diagonal."""
    if not marks.any():
        return
    reach = reach_of(~np.isnan(values))
    usual = usual_reach(reach, values.shape[1], None if places is None else np.sort(places))
    expected = np.maximum(np.maximum.accumulate(reach[::-1])[::-1], usual)
    # The first and last rows have a neighbour on one side only.
    if reach.size > 2 and reach[-1] < 0 < reach[-2]:
        expected[-1] = 0
    if reach.size > 2 and reach[0] == reach[1] > reach[2] and not np.isnan(values[:, :-1]).all(axis=0).any():
        expected[0] += reach[0] == values.shape[1] - 2 == reach.size - 2
    known = np.arange(values.shape[1]) <= expected[:, None]
    _refuse_first(block, marks & known, "Enter the amount there, 0 if there is none, or a blank if unknown.", order)


def _used_size(block: TriangleBlock, values: Floats) -> tuple[int, int]:
    """Less the origins and ages that a template holds ready for later valuations."""
    known = ~np.isnan(values)
    if known[-1, 0] and known[0, -1]:
        return len(values), values.shape[1]
    if not known.any():
        raise ReservingError(f"{block.grid.name} holds labels but no amounts. Select the whole triangle.")
    rows, columns = (int(np.flatnonzero(known.any(axis=axis))[-1]) + 1 for axis in (1, 0))
    if rows < len(values):
        block.notes.append(f"The newest {len(values) - rows} of the origins have no amounts, and were left out.")
    return rows, columns


def _describe(block: TriangleBlock, by_valuation: bool, reordered: bool, options: ReadingOptions) -> str:
    across = "no headings" if block.header is None else "valuations across" if by_valuation else "ages across"
    parts = [
        "Increments" if options.incremental else "Cumulative amounts",
        "no origin labels" if block.labels is None else "origins down",
        across,
        "put in order, oldest first" if reordered else "oldest first",
    ]
    return ", ".join(parts)
