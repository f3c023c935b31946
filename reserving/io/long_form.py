"""Triangles in long form: a row for each origin and age or valuation, with a column for each measure."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError, listed
from reserving.io import amounts
from reserving.io.block import is_valuation
from reserving.io.calendars import Dating
from reserving.io.grid import Cell, ErrorValue, Grid, is_blank
from reserving.io.headings import (
    SEGMENT,
    TITLE_ROWS,
    age_of,
    find_column,
    named_column,
    pick_name,
    plain,
    record_rows,
    same_names,
    words,
)
from reserving.io.numerals import is_numeral
from reserving.io.options import Options, option
from reserving.io.reading_options import PeriodOptions, ReadingOptions
from reserving.labels import Label, as_label
from reserving.periods import is_period
from reserving.triangle import Triangle, require_size

WHOLE = "All"

_ORIGIN = words(
    "origin, origin period, origin year, accident year, ay, acc year, accident period, accident quarter, accident "
    "month, accident half year, policy year, py, underwriting year, uw year, uwy, uy, report year, loss year, "
    "fiscal year, fy, origin quarter, origin month, origin date, loss period, loss quarter, loss month, accident half, "
    "policy quarter, policy month, policy period, underwriting quarter, underwriting month, uw quarter, year of "
    "account, yoa, report quarter, report month, report period, policy yr, pol year, pol yr, uw yr, "
    "underwriting yr, accident yr, acc yr, treaty year, contract year, year"
)
_AGE = words(
    "age, age months, months, development lag, dev lag, lag, development age, dev age, maturity, development, dev, "
    "development period, dev period, development month, development months, development year, dev year, valuation, "
    "valuation date, valuation year, evaluation, evaluation date, eval date, calendar year, cy, calendar period, "
    "calendar half year, calendar quarter, calendar month, valuation quarter, valuation month, valuation period, "
    "evaluation year, evaluation period, development quarter, dev quarter, dev month, as of, as of date, as at, "
    "as at date"
)
# The first heading in each list that the table has takes the standard name; other columns keep their own.
_MEASURES = {
    "paid": words("paid, paid loss, paid losses, paid claims, cum paid loss, cumulative paid, total paid"),
    "incurred": words(
        "incurred, incurred loss, incurred losses, incurred claims, incur loss, case incurred, reported, "
        "reported loss, reported losses, reported claims, total incurred"
    ),
    "premium": words("premium, earned premium, earned prem net, net earned premium, earned prem"),
    "exposure": words("exposure, exposures, earned exposure"),
    "reported_count": words("reported count, reported counts, reported claim count, reported claim counts"),
    "closed_count": words("closed count, closed counts, closed claim count, closed claim counts"),
}


@dataclass(frozen=True)
class TableOptions(PeriodOptions):
    segment_column: str | None = option(None, "The heading of the column of segments; found if blank.")


@dataclass(frozen=True)
class _Table:
    grid: Grid
    rows: list[int]
    origin: int
    age: int
    measures: dict[str, int]
    segment: int | None = None
    origin_heading: Cell = None

    def segments(self) -> dict[str, list[int]]:
        if self.segment is None:
            return {WHOLE: self.rows}
        groups = defaultdict(list)
        names = same_names(self.grid.rows[i][self.segment] for i in self.rows)
        for i in self.rows:
            cell = self.grid.rows[i][self.segment]
            if is_blank(cell) or isinstance(cell, ErrorValue):
                raise self.grid.refuse(i, self.segment, "Name this row's segment.")
            groups[names[cell]].append(i)
        return groups


def is_long_form(grid: Grid) -> bool:
    return grid.shape[1] > 2 and (_header_row(grid) is not None or _is_three_columns(grid))


def read_long_form(
    grid: Grid, options: ReadingOptions, measure: str | None = None, segment: Label | None = None
) -> Triangle:
    """One measure of one segment. Either may go unnamed if the table has no other."""
    table = _find_table(grid, options)
    groups = table.segments()
    if measure is None and len(table.measures) > 1:
        raise ReservingError(
            f"{grid.name} has several columns of amounts: {listed(table.measures)}. "
            'Choose one with TRI_FROM_LONG(range, "measure=..."), or select only that one.'
        )
    if segment is None and len(groups) > 1:
        raise ReservingError(
            f'{grid.name} has several segments: {listed(groups)}. Choose one with TRI_FROM_LONG(range, "segment=...").'
        )
    rows = groups[next(iter(groups)) if segment is None else pick_name("segment", segment, list(groups))]
    header = _header_row(table.grid)
    if measure is None or measure.casefold() in table.measures or header is None:
        column = table.measures[pick_name("measure", measure or next(iter(table.measures)), list(table.measures))]
    else:
        column = named_column(grid, table.grid.rows[header], "measure", measure)
    return _triangle(table, rows, column, options, next((n for n, k in table.measures.items() if k == column), ""))


def long_form_contents(grid: Grid, options: Options | None = None) -> tuple[list[str], list[str]]:
    """The names of a table's segments, "All" if it has none, and of its measures.

    Measures are paid, incurred, premium, exposure, reported_count and closed_count where the headings are usual
    ones, and otherwise the headings themselves. Premium and exposure are never accumulated: take their ``latest``.
    """
    table = _find_table(grid, options)
    return list(table.segments()), list(table.measures)


def _header_row(grid: Grid) -> int | None:
    for i, row in enumerate(grid.rows[:TITLE_ROWS]):
        numbers = sum(isinstance(cell, float) for cell in row)
        if numbers > 1:
            return None
        # A wide triangle may have "Origin" and "Age" as captions, with nothing else on that row.
        headed = not numbers and sum(not is_blank(cell) for cell in row) > 2
        if headed and find_column(row, _ORIGIN) is not None and find_column(row, _AGE) is not None:
            return i
    return None


def _is_three_columns(grid: Grid) -> bool:
    """Origin, age and amount under any headings, or none: origins repeat, and no row is short."""
    if grid.shape[1] != 3:
        return False
    rows = [row for row in grid.rows if is_numeral(row[2])]
    if len(rows) < 3 or any(is_blank(cell) for row in rows for cell in row):
        return False
    origins, ages = ({row[k] for row in rows} for k in (0, 1))
    repeats = len(origins) < len(rows) and len(ages) < len(rows)
    return repeats and (len({(row[0], row[1]) for row in rows}) == len(rows) or all(map(is_period, origins)))


def _find_table(grid: Grid, options: Options | None) -> _Table:
    grid = grid.trimmed()
    top = _header_row(grid)
    if top is None:
        if not _is_three_columns(grid):
            raise ReservingError(f"{grid.name} needs columns headed Origin, Age or Valuation, and the amounts.")
        first = next(i for i, row in enumerate(grid.rows) if is_numeral(row[2]))
        rows = [i for i in range(first, grid.shape[0]) if sum(not is_blank(cell) for cell in grid.rows[i]) > 1]
        return _Table(grid, rows, 0, 1, {"amount": 2})
    header = grid.rows[top]
    origin, age = find_column(header, _ORIGIN), find_column(header, _AGE)
    assert origin is not None and age is not None
    named = getattr(options, "segment_column", None)
    segment = named_column(grid, header, "segment_column", named) if named else find_column(header, SEGMENT)
    rows = record_rows(grid, top, origin)
    standard = {find_column(header, usual): name for name, usual in _MEASURES.items()}
    measures = {
        standard.get(k, str(as_label(heading))): k
        for k, heading in enumerate(header)
        if k != segment and plain(heading) not in ("", *_ORIGIN, *_AGE)
        if any(is_numeral(grid.rows[i][k]) for i in rows)
    }
    if not measures:
        raise ReservingError(f"{grid.name} has no column of amounts. Select the whole table.")
    return _Table(grid, rows, origin, age, measures, segment, header[origin])


def _triangle(table: _Table, rows: list[int], column: int, given: Options | None, measure: str) -> Triangle:
    options = given if isinstance(given, ReadingOptions) else ReadingOptions()
    if measure in ("premium", "exposure"):
        options = replace(options, incremental=False)
    grid, notes = table.grid, list[str]()
    origin_cells, down = _distinct(grid, rows, table.origin)
    age_cells, across = _distinct(grid, rows, table.age)
    require_size(len(origin_cells), len(age_cells), "For a list of claims, use TRI_FROM_CLAIMS.")
    origins = amounts.origin_labels(origin_cells)
    dating = Dating.of(grid.name, origins, table.origin_heading, options, notes)
    periods = dating.periods
    months = dating.months(age_cells) if all(map(is_valuation, age_cells)) else None
    ages = [age_of(cell) for cell in age_cells]
    if not months and None in ages:
        raise grid.refuse(rows[across.index(ages.index(None))], table.age, "Enter an age or a valuation there.")
    keys, positions = np.unique(np.array(months or ages, dtype=float)[across], return_inverse=True)
    _refuse_repeats(grid, rows, np.array(down) * keys.size + positions)
    numbers, placeholders = (each[:, 0] for each in amounts.read_amounts(grid, rows, [column], options))
    values = np.full((len(origins), keys.size), np.nan)
    values[down, positions] = numbers
    if months and periods:
        keys = np.array(dating.align(values, age_cells, keys.astype(int).tolist()))
        starts = np.array([period.start for period in dating.periods or ()])
        early = (keys[positions] < starts[down]) & (np.nan_to_num(numbers) != 0)
        if early.any():
            raise grid.refuse(
                rows[early.argmax()], table.age, "That is before this origin began. Check the row, or year_end."
            )
    later = (~np.isnan(values))[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    if (inside := placeholders & later[down, positions]).any():
        raise grid.refuse(rows[inside.argmax()], column, "Enter the amount there, or 0 if there is none.")
    headings, valued = keys.astype(float).tolist(), keys.astype(int).tolist() if months else None
    if valued and periods:
        values, headings = dating.by_age(values, valued)
    elif numbered := dating.by_numbered_valuation(values, headings, valued):
        values, headings = numbered
    elif months:
        raise grid.refuse(rows[0], table.origin, "With valuations, every origin must be a year, quarter or date.")
    else:
        _refuse_unread_valuations(grid, values, origins, headings, (rows[-1], table.age))
    if periods:
        order = sorted(range(len(origins)), key=lambda i: periods[i].start)
    else:
        lengths = (~np.isnan(values)).sum(axis=1)
        numeric = all(isinstance(label, int | float) for label in origins)
        order = sorted(range(len(origins)), key=lambda i: (0 if numeric else -lengths[i], _sortable(origins[i])))
    values = dating.without_future_zeros(values[order], order, headings)
    triangle = dating.triangle(values, order, headings)
    if options.incremental and triangle.timeline.stale.any():
        # A query leaves out periods with no movement, which would make an origin look younger than it is.
        raise ReservingError(
            f"{grid.name} lacks the latest increment of some origins. Add rows of 0 where nothing moved."
        )
    return triangle


def _refuse_unread_valuations(
    grid: Grid, values: Floats, origins: Sequence[Label], ages: Sequence[float], place: tuple[int, int]
) -> None:
    """Rows that end together but start apart, or that each start at their own label, are not by age."""
    known = ~np.isnan(values)
    starts = np.unique(known.argmax(axis=1)[known.any(axis=1)])
    own = [age_of(str(origin)) for origin in origins]
    at_own = all(age in ages and known[i, ages.index(age)] for i, age in enumerate(own))
    by_label = known[np.argsort(own)].argmax(axis=1) if None not in own else starts[:0]  # type: ignore[arg-type]
    later = known[:, -1].all() and (np.diff(by_label) >= 0).all()
    if starts.size > min(2, len(origins) - 1) and len(origins) > 1 and (at_own or later):
        cure = "The origins start at different points, as under valuations. Write those as 2024, 2024Q1 or 2024-03-31."
        raise grid.refuse(*place, cure)


def _sortable(label: Label) -> tuple[float, str]:
    return (label, "") if isinstance(label, int | float) else (len(str(label)), str(label))


def _distinct(grid: Grid, rows: Sequence[int], column: int) -> tuple[list[Cell], list[int]]:
    """A column's different values, and which of them each row holds."""
    seen: dict[Cell, int] = {}
    codes = []
    for i in rows:
        cell = grid.rows[i][column]
        if is_blank(cell) or isinstance(cell, ErrorValue):
            raise grid.refuse(i, column, "Every row needs its origin, and its age or valuation.")
        codes.append(seen.setdefault(cell.strip() if isinstance(cell, str) else cell, len(seen)))
    return list(seen), codes


def _refuse_repeats(grid: Grid, rows: Sequence[int], cells: np.ndarray) -> None:
    distinct, counts = np.unique(cells, return_counts=True)
    if (counts > 1).any():
        same = listed(grid.top + rows[int(at)] + 1 for at in np.flatnonzero(cells == distinct[(counts > 1).argmax()]))
        raise ReservingError(
            f"{grid.name}, rows {same}, have the same origin and age. Give each one row, name the column that "
            "tells them apart with segment_column, or for a list of claims use TRI_FROM_CLAIMS."
        )
