"""The one reader of triangles, in every layout that docs/inputs.md lists."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast, get_args

import numpy as np

from reserving.arrays import Flags, Floats
from reserving.errors import ReservingError, listed
from reserving.io import amounts
from reserving.io.block import NAME_THE_COLUMNS, TriangleBlock, find_block, is_valuation
from reserving.io.calendars import Dating, with_part_period
from reserving.io.cells import ErrorValue, is_blank
from reserving.io.corner import as_marked
from reserving.io.grid import Grid
from reserving.io.headings import age_of, pick_name
from reserving.io.known_layouts import PlainLayout
from reserving.io.long_columns import STANDARD_MEASURES, is_long_form
from reserving.io.long_form import VOLUMES, LongTable
from reserving.io.loss_run_options import LossRunOptions
from reserving.io.loss_runs import is_loss_run, read_loss_run
from reserving.io.options import Options
from reserving.io.reading_options import ReadingOptions
from reserving.io.staircase import fall, left_aligned, reach_of, slope, usual_reach
from reserving.io.turned import origins_down
from reserving.labels import Label, is_prior
from reserving.loss_run import Measure
from reserving.periods import Period, is_period, origin_periods
from reserving.triangle import Triangle, require_size


@dataclass(frozen=True, eq=False)
class TriangleRole:
    """A triangle's part in a method that takes several: the ``measure`` to read from a table that has it.

    ``paid`` is the latest diagonal of the paid triangle that an incurred one stands beside.
    """

    measure: str | None = None
    paid: Floats | None = None

    def beside(self, paid: Triangle | None) -> "TriangleRole":
        return replace(self, paid=paid.latest) if paid is not None and self.measure == "incurred" else self


NO_ROLE = TriangleRole()


@dataclass(frozen=True)
class Reading:
    """A triangle, with how its range was understood."""

    triangle: Triangle
    layout: str
    skipped: Sequence[str] = ()
    # What the triangle's role decided, and a formula with no role must be told.
    measure: str | None = None
    cumulative: bool = False

    def settled(self, options: ReadingOptions) -> ReadingOptions:
        incremental = False if self.cumulative and options.incremental is None else options.incremental
        return replace(options, measure=self.measure or options.measure, incremental=incremental)

    def with_skips_noted(self) -> Triangle:
        """For a reader who has no check of the range to look at."""
        if not self.skipped:
            return self.triangle
        noted = self.triangle.with_notes([f"Skipped: {listed(self.skipped)}."])
        noted.reordered = self.triangle.reordered
        return noted


def read_triangle(grid: Grid, options: Options | None = None, role: TriangleRole = NO_ROLE) -> Triangle:
    plain = PlainLayout.of(grid, options)
    if plain and (triangle := plain.recalled()):
        return triangle
    triangle = examine_triangle(grid, options, role).triangle
    if plain:
        plain.remember(triangle)
    return triangle


def examine_triangle(grid: Grid, options: Options | None = None, role: TriangleRole = NO_ROLE) -> Reading:
    reading = options if isinstance(options, ReadingOptions) else ReadingOptions()
    grid = grid.trimmed()
    if reading.labelled is None and is_loss_run(grid, reading):
        return _from_loss_run(grid, reading, role)
    if reading.labelled is None and is_long_form(grid, reading):
        table = LongTable.find(grid, reading)
        measure, notes = _measure_for(table, role, reading.measure)
        columns = table.columns_read([table.pick_measure(measure)[0] if measure is None else measure])
        triangle = table.triangle(replace(reading, measure=measure), filter(None, [*notes, columns]), role.paid)
        return Reading(triangle, "Long form: a row for each origin and age", measure=measure)
    block = find_block(origins_down(grid), reading.labelled)
    if reading.segment is not None or (reading.measure or "paid").casefold() not in STANDARD_MEASURES:
        unusable = "measure" if reading.segment is None else "segment"
        raise ReservingError(f"{grid.name} is one triangle, so it has no {unusable} to choose. Remove that option.")
    return _from_block(block, as_marked(grid.name, block.corner, reading), role.paid)


def _measure_for(table: LongTable, role: TriangleRole, given: str | None) -> tuple[str | None, list[str]]:
    """A triangle with a role takes its own column, and never that of another role."""
    own, name = role.measure, table.grid.name
    if own in table.measures:
        other = given and given.casefold() not in STANDARD_MEASURES
        return own, [f"measure={given} does not apply to the {own} triangle, which has its own column."] * bool(other)
    losses = {each for each in table.measures if each not in VOLUMES}
    if own in (None, "booked") or (len(losses) == 1 and {own, *losses} != {"paid", "incurred"}):
        return given, []
    cure = f"Name it with {own}_column" if own in ("paid", "incurred") else f"Head it '{own}'"
    raise ReservingError(f"{name} has no column for the {own} triangle, only {listed(table.measures, 20)}. {cure}.")


def _from_loss_run(grid: Grid, reading: ReadingOptions, role: TriangleRole) -> Reading:
    unusable = [name for name in ("age_unit", "latest_age") if getattr(reading, name) is not None]
    if unusable:
        raise ReservingError(f"{grid.name} is a loss run, whose dates give the ages. Remove {listed(unusable)}.")
    run, given = read_loss_run(grid, reading), vars(reading)
    shared = LossRunOptions(**{name: given[name] for name in LossRunOptions.specs() if name in given})
    measure = cast(Measure, pick_name("measure", role.measure or reading.measure or "paid", get_args(Measure)))
    triangle = replace(shared, origin_grain=reading.grain or shared.origin_grain).triangle(run, measure)
    chosen = [f"The triangle is of paid losses. Set measure for any of: {listed(run.measures)}."]
    whole = [f"All segments are added together. Set segment for one of: {listed(run.segments)}."]
    notes = [
        run.description,
        *chosen * (not (role.measure or reading.measure) and len(run.measures) > 1),
        *whole * (reading.segment is None and len(run.segments) > 1),
    ]
    return Reading(
        with_part_period(triangle.with_notes(notes), reading),
        "A loss run",
        measure=role.measure,
    )


def _from_block(block: TriangleBlock, reading: ReadingOptions, paid: Floats | None) -> Reading:
    grid = block.grid
    require_size(len(block.rows), len(block.columns), NAME_THE_COLUMNS)
    values, placeholders = amounts.read_amounts(grid, block.rows, block.columns, reading)
    origins = _origins(block)
    valued = bool(block.headings) and all(map(is_valuation, block.headings))
    dating = Dating.of(grid.name, origins, block.corner, reading, block.notes, prior_with_next=valued)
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
    values, placeholders = dating.without_future_cells(values[order], order, ages), placeholders[order]
    _refuse_marks_above_diagonal(block, values, placeholders, order, dating.places)
    rows, columns = values.shape if block.is_standard else _used_size(block, values)
    triangle = dating.triangle(values[:rows, :columns], order[:rows], ages[:columns] if ages else None, paid)
    triangle.reordered = reordered
    layout = _describe(block, bool(months or numbered), reordered, reading)
    return Reading(triangle, layout, block.skipped, cumulative=paid is not None and fall(values) > 0)


def _origins(block: TriangleBlock) -> list[Label] | None:
    if block.labels is None:
        return None
    cells = block.down(block.labels)
    for i, cell in zip(block.rows, cells, strict=True):
        if is_blank(cell) or isinstance(cell, ErrorValue):
            raise block.grid.refuse(i, block.labels, "Give this origin a label, or leave its row out of the range.")
    last = cells[-1]
    stray = isinstance(last, str) and len(cells) > 2 and not is_prior(last) and not is_period(last)
    counted = age_of(last) is None and all(age_of(cell) is not None for cell in cells[-3:-1])
    if stray and not block.is_standard and (counted or (is_period(cells[0]) and is_period(cells[1]))):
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
    cure = "That valuation is before this origin began. Check year_end, and that origins run down the side."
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
    if origins and not periods and len(order) > 2 and (prior := [i for i in order if is_prior(origins[i])][:1]):
        rest = [i for i in order if i not in prior]
        labels = [origins[i] for i in rest]
        return [*prior, *(rest[at] for at in _oldest_first(block, values[rest], labels, origin_periods(labels)))]
    keys = [(each.start, not is_prior(label)) for each, label in zip(periods or (), origins or (), strict=False)]
    if keys and len(set(keys)) == len(keys):
        order.sort(key=keys.__getitem__)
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
        "no origin labels" if block.labels is None else "origins across" if block.grid.turned else "origins down",
        "ages down" if block.grid.turned else across,
        "put in order, oldest first" if reordered else "oldest first",
    ]
    return ", ".join(parts)
