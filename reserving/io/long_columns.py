"""Which column of a table in long form is which: by their usual headings, or as the user names them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reserving.arrays import Ints
from reserving.errors import ReservingError
from reserving.io.cells import Cell, is_blank
from reserving.io.grid import Grid
from reserving.io.headings import SEGMENT, TITLE_ROWS, find_column, named_column, plain, words
from reserving.io.numerals import is_numeral
from reserving.io.reading_options import ReadingOptions
from reserving.labels import as_label
from reserving.periods import is_period

UNHEADED = "amount"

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
    "outstanding": words(
        "outstanding, case outstanding, case reserve, case reserves, outstanding reserve, outstanding reserves, "
        "outstanding losses, outstanding claims, case os, os, case"
    ),
    "bulk": words(
        "bulk loss, bulk, bulk and ibnr, bulk ibnr, bulk reserve, bulk reserves, bulk and ibnr reserve, bulk and ibnr "
        "reserves, bulk ibnr reserve, bulk ibnr reserves, bulk losses"
    ),
    "booked": words("booked, booked ultimate, carried ultimate"),
    "premium": words("premium, earned premium, earned prem net, net earned premium, earned prem"),
    "exposure": words("exposure, exposures, earned exposure"),
    "reported_count": words(
        "reported count, reported counts, reported claim count, reported claim counts, reported, reported claims"
    ),
    "closed_count": words(
        "closed count, closed counts, closed claim count, closed claim counts, closed, closed claims"
    ),
}
STANDARD_MEASURES = tuple(_MEASURES)
# Of the headings for incurred losses, these leave no room for a bulk reserve.
_CASE_ONLY = words("case incurred, reported, reported loss, reported losses, reported claims")


@dataclass(frozen=True)
class Amounts:
    """One measure: a column, or its sum with another times ``sign``."""

    column: int
    other: int | None = None
    sign: float = 1.0

    @property
    def columns(self) -> list[int]:
        return [self.column] if self.other is None else [self.column, self.other]


def is_long_form(grid: Grid, options: ReadingOptions) -> bool:
    return grid.shape[1] > 2 and (find_header(grid, options) is not None or is_three_columns(grid))


def find_header(grid: Grid, options: ReadingOptions) -> tuple[int, int, int] | None:
    """The row of headings, the column of origins, and that of ages or valuations."""
    origins = (plain(options.accident_column),) if options.accident_column else _ORIGIN
    ages = (plain(options.valuation_column),) if options.valuation_column else _AGE
    for i, row in enumerate(grid.rows[:TITLE_ROWS]):
        numbers = sum(isinstance(cell, float) for cell in row)
        if numbers > 1:
            return None
        # A wide triangle may have "Origin" and "Age" as captions, with nothing else on that row.
        if not numbers and sum(not is_blank(cell) for cell in row) > 2:
            origin, age = find_column(row, origins), find_column(row, ages)
            if origin is not None and age is not None:
                return i, origin, age
    return None


def is_three_columns(grid: Grid) -> bool:
    """Origin, age and amount under any headings, or none: origins repeat, and no row is short."""
    if grid.shape[1] != 3:
        return False
    rows = [row for row in grid.rows if is_numeral(row[2])]
    if len(rows) < 3 or any(is_blank(cell) for row in rows for cell in row):
        return False
    origins, ages = ({row[k] for row in rows} for k in (0, 1))
    repeats = len(origins) < len(rows) and len(ages) < len(rows)
    return repeats and (len({(row[0], row[1]) for row in rows}) == len(rows) or all(map(is_period, origins)))


def standard_measure(heading: str) -> str | None:
    return next((name for name, usual in _MEASURES.items() if plain(heading) in usual), None)


def find_segments(grid: Grid, header: Sequence[Cell], named: str | None) -> list[int]:
    if named is None:
        return [k] if (k := find_column(header, SEGMENT)) is not None else []
    # One heading may itself hold a comma.
    names = named.split(",") if find_column(header, [plain(named)]) is None else [named]
    return [named_column(grid, header, "segment_column", each.strip()) for each in names]


def find_measures(
    grid: Grid, header: Sequence[Cell], rows: Ints, keys: Sequence[int], options: ReadingOptions
) -> dict[str, Amounts]:
    """The columns of numbers, under a standard name or their own heading; and the losses that they imply."""
    named = {"paid": options.paid_column, "incurred": options.incurred_column}
    standard = {named_column(grid, header, f"{name}_column", each): name for name, each in named.items() if each}
    # "Reported claims" are amounts in some textbooks, but counts beside "Closed claims".
    if None not in (counts := [find_column(header, words(each)) for each in ("reported claims", "closed claims")]):
        standard.setdefault(counts[0] or 0, "reported_count")
    for name, usual in _MEASURES.items():
        if name not in standard.values() and (k := find_column(header, usual)) is not None:
            standard.setdefault(k, name)
    found = {
        standard.get(k, str(as_label(heading))): Amounts(k)
        for k, heading in enumerate(header)
        if k not in keys and plain(heading) not in ("", *_ORIGIN, *_AGE) and _has_numbers(grid, rows, k)
    }
    if not found:
        raise ReservingError(f"{grid.name} has no column of amounts. Select the whole table.")
    paid, incurred, case, bulk = (found.get(name) for name in ("paid", "incurred", "outstanding", "bulk"))
    if incurred and bulk and not options.incurred_column and plain(header[incurred.column]) not in _CASE_ONLY:
        parts = [grid.column(each.column, rows).numbers() for each in (incurred, paid, case) if each]
        if len(parts) < 3 or not np.allclose(parts[0], parts[1] + parts[2], rtol=1e-6, equal_nan=True):
            found["incurred"] = Amounts(incurred.column, bulk.column, -1.0)
            found.setdefault("booked", incurred)
    elif paid and case and not incurred:
        found["incurred"] = Amounts(paid.column, case.column)
    elif incurred and case and not paid:
        found["paid"] = Amounts(incurred.column, case.column, -1.0)
    return found


def _has_numbers(grid: Grid, rows: Ints, column: int) -> bool:
    cells = grid.column(column, rows)
    return not cells.blank().all() if cells.cells is None else any(map(is_numeral, cells.cells))
