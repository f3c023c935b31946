"""A DataFrame as the cells that a sheet would hold: headings first, and its index down the side where that is data."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from reserving.errors import ReservingError, listed
from reserving.io import by_column
from reserving.io.by_column import CellColumn, ColumnRows
from reserving.io.cells import LARGEST_WHOLE, Cell, as_cell
from reserving.io.grid import Grid
from reserving.io.headings import age_of, pick_name
from reserving.io.long_columns import STANDARD_MEASURES, find_header, standard_measure
from reserving.io.loss_runs import is_loss_run
from reserving.io.reading_options import ReadingOptions
from reserving.io.triangles import examine_triangle
from reserving.labels import as_label, label_key
from reserving.periods import Period, is_period, period_label
from reserving.timing import Timing
from reserving.triangle import Triangle

_PERIOD_MONTHS = {"Y": 12, "A": 12, "Q": 3, "M": 1}


def table_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The columns, after any levels of the index that are more than row numbers."""
    index = frame.index
    levels = [index.get_level_values(at) for at in range(index.nlevels)]
    data = [each for each in levels if (each.name is not None or len(levels) > 1) and each.name not in frame.columns]
    # The chainladder package indexes a lone triangle as Total.
    return _grid(name, frame, [(frame_cell(each.name), each) for each in data if not (each == "Total").all()])


def wide_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The index as origins, under the columns as ages or valuations."""
    index = without_constant_levels(frame.index)
    if index.nlevels > 1:
        raise ReservingError(f"{name} has several levels in its index. Select one segment's rows with .loc or .xs.")
    return _grid(name, frame, [(frame_cell(index.name) or "Origin", index)])


def triangle_grid(
    frame: pd.DataFrame, name: str, options: ReadingOptions, measure: str | None = None
) -> tuple[Grid, ReadingOptions]:
    """A frame in any layout, with the options under which its labels are taken for labels."""
    if frame.columns.nlevels == 2 and (wanted := measure or options.measure):
        frame, options = _one_measure(frame, wanted), replace(options, measure=None)
    table = table_grid(frame, name)
    if options.labelled or is_loss_run(table, options) or find_header(table, options):
        return table, options
    headings = _headings(frame, name)
    counted = frame.index.name is None and frame.index.dtype.kind == "i" and not all(map(is_period, frame.index))
    if counted and not (age_of(headings[0]) is not None or is_period(headings[0])):
        return table, options
    if isinstance(frame.index, pd.RangeIndex) and frame.index.start == 0 and frame.index.name is None:
        if isinstance(frame.columns, pd.RangeIndex) and frame.columns.start == 0:
            return Grid.of(name, list(table.rows)[1:]), options
        return table, replace(options, labelled="ages")
    if frame.index.nlevels == 2 and frame.shape[1] == 1:
        return table, options
    return wide_grid(frame, name), replace(options, labelled="both")


def triangle_from_wide(frame: pd.DataFrame, incremental: bool, timing: Timing) -> Triangle:
    """Read as any wide range is, but keeping the index's own labels."""
    stated = {name: value for name, value in vars(timing).items() if value is not None}
    options = ReadingOptions(**stated, incremental=incremental, labelled="both")
    read = examine_triangle(wide_grid(frame, "The frame"), options).with_skips_noted()
    own = {label_key(as_label(frame_cell(label))): label for label in without_constant_levels(frame.index)}
    triangle = read.with_values(read.values, origins=[own.get(label_key(each), each) for each in read.origins])
    triangle.reordered = read.reordered
    return triangle


def without_constant_levels(index: pd.Index) -> pd.Index:
    """An index by segment and origin that has one segment is by origin."""
    constant = [at for at in range(index.nlevels) if index.get_level_values(at).nunique() == 1]
    return index.droplevel(constant[: index.nlevels - 1]) if isinstance(index, pd.MultiIndex) else index


def _one_measure(pivot: pd.DataFrame, wanted: str) -> pd.DataFrame:
    """From a pivot with a block of columns for each of its values."""
    blocks = {standard_measure(str(each)) or str(each): each for each in pivot.columns.get_level_values(0)}
    if len(blocks) == 1 and wanted.casefold() in STANDARD_MEASURES and not blocks.keys() & STANDARD_MEASURES:
        return pivot
    chosen = pick_name("measure", standard_measure(wanted) or wanted, list(blocks))
    return pivot.loc[:, pivot.columns.get_level_values(0) == blocks[chosen]]


def frame_cell(value: object) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, pd.Period) and value.freqstr[0] in _PERIOD_MONTHS:
        start = value.start_time
        return as_cell(period_label(Period(start.year * 12 + start.month - 1, _PERIOD_MONTHS[value.freqstr[0]])))
    if isinstance(value, pd.Timestamp | pd.Period):
        return (value if isinstance(value, pd.Timestamp) else value.start_time).date()
    return str(value) if isinstance(value, int | np.integer) and abs(int(value)) >= LARGEST_WHOLE else as_cell(value)


def _grid(name: str, frame: pd.DataFrame, sides: list[tuple[Cell, pd.Index]]) -> Grid:
    if frame.empty:
        raise ReservingError(f"{name} is empty. Check how it was filtered.")
    data: list[pd.Series | pd.Index] = [
        *(side for _, side in sides),
        *(frame.iloc[:, k] for k in range(frame.shape[1])),
    ]
    rows = ColumnRows([(*(heading for heading, _ in sides), *_headings(frame, name))], list(map(_column, data)))
    return Grid(name, rows if len(rows) > by_column.LONG_TABLE else list(rows), index=frame.index)  # type: ignore[arg-type]


def _headings(frame: pd.DataFrame, name: str) -> list[Cell]:
    *outer, inner = (frame.columns.get_level_values(level) for level in range(frame.columns.nlevels))
    if several := [level.unique() for level in outer if level.nunique() > 1]:
        raise ReservingError(f"{name} has columns for each of {listed(several[0])}. Choose one with measure.")
    # pandas names a column that has no heading in its file.
    return [None if re.fullmatch(r"Unnamed: \d+", str(each)) else frame_cell(each) for each in inner]


def _column(data: pd.Series | pd.Index) -> CellColumn:
    if data.dtype.kind in "iuf":
        numbers = data.to_numpy(dtype=float, na_value=np.nan)
        if not (np.abs(numbers) >= (np.inf if data.dtype.kind == "f" else LARGEST_WHOLE)).any():
            return CellColumn(numbers)
    codes, values = pd.factorize(data)
    return CellColumn(codes, [*map(frame_cell, values), None])
