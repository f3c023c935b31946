"""Dates read from cells. Whether the day or the month comes first is settled by whole columns, never by a guess."""

import datetime
from collections.abc import Mapping, Sequence

import numpy as np

from reserving.arrays import Ints
from reserving.dates import date_readings, month_end
from reserving.errors import ReservingError
from reserving.io.amounts import is_placeholder
from reserving.io.cells import Cell, is_blank
from reserving.io.grid import Grid
from reserving.io.reading_options import DateOrder
from reserving.labels import Label, as_label
from reserving.loss_run import Days
from reserving.periods import YEARS, named_period, valuation_months

_ORDERS: tuple[DateOrder, DateOrder] = ("month_first", "day_first")
_NO_DATE = np.iinfo(np.int64).min
_NUMPY_EPOCH = datetime.date(1970, 1, 1).toordinal()


def read_dates(grid: Grid, rows: Ints, columns: Mapping[str, int], order: DateOrder | None) -> dict[str, Days]:
    """Each column's days, NaT where blank. A column that cannot settle its order follows the others."""
    cells = {name: grid.column(k, rows).distinct() for name, k in columns.items()}
    readings = {
        name: {cell: date_readings(cell) for cell in distinct if not is_blank(cell) and not is_placeholder(cell)}
        for name, (_, distinct) in cells.items()
    }
    needs = {
        name: {int(a is None) for a, b in found.values() if (a is None) != (b is None)}
        for name, found in readings.items()
    }
    days = {}
    for name, found in readings.items():
        settled = {_ORDERS.index(order)} if order else needs[name] or set().union(*needs.values())
        side = min(settled, default=0)
        if len(settled) != 1 and (unsure := {cell for cell, (a, b) in found.items() if a != b}):
            cure = "The dates do not show whether the day or the month comes first, or they disagree."
            place = _first(rows, *cells[name], unsure)
            raise grid.refuse(place, columns[name], f"{cure} Set date_order=day_first or month_first.")
        chosen = {cell: day for cell, both in found.items() if (day := both[side]) and YEARS[0] < day.year < YEARS[1]}
        if bad := found.keys() - chosen.keys():
            raise grid.refuse(_first(rows, *cells[name], bad), columns[name], "Enter a date there, such as 2020-12-31.")
        numbers = {cell: day.toordinal() - _NUMPY_EPOCH for cell, day in chosen.items()}
        codes, distinct = cells[name]
        days[name] = np.array([numbers.get(cell, _NO_DATE) for cell in distinct], np.int64).view("datetime64[D]")[codes]
    return days


def read_valuation(label: Label, year_end: int = 12, order: DateOrder | None = None) -> datetime.date:
    """A day, or the last day of a period such as 2020 or 2020Q2."""
    both = (None, None) if named_period(label) else date_readings(label)
    days = set(filter(None, [both[_ORDERS.index(order)]] if order else both))
    if len(days) == 1 and YEARS[0] < min(days).year < YEARS[1]:
        return days.pop()
    if days or not (months := valuation_months([label], year_end)):
        raise ReservingError(f"The valuation, {label}, is not one date. Write it as 2020-12-31, 2020Q4 or 2020.")
    return month_end(months[0])


def as_day(value: object, year_end: int = 12) -> datetime.date:
    """A valuation from Python: any kind of date, or text such as 2020-12-31 or 2020Q4."""
    label = as_label(str(value.astype("datetime64[D]")) if isinstance(value, np.datetime64) else value)
    return label if isinstance(label, datetime.date) else read_valuation(label, year_end)


def _first(rows: Ints, codes: Ints, cells: Sequence[Cell], among: set[Cell]) -> int:
    return int(rows[np.array([cell in among for cell in cells])[codes].argmax()])
