"""Results as cells. A cell with nothing to show is empty text; NaN never reaches a sheet."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from reserving.dates import SERIAL_EPOCH
from reserving.errors import ReservingError
from reserving.io.corner import corner_of
from reserving.results import Projection
from reserving.triangle import Triangle

Value = float | str | bool
CellRows = list[list[object]]
Returned = float | str | bool | np.ndarray | CellRows


def table(columns: Mapping[str, Iterable[object]]) -> CellRows:
    """A header row over columns of one length. NaN here means "does not apply" and shows as empty."""
    return [list(columns), *map(_blank_unknown, zip(*columns.values(), strict=True))]


def origin_table(result: Projection, **more: Iterable[object]) -> CellRows:
    """The standard table: a row per origin, then Total."""
    return table({"Origin": [*result.origins, "Total"], **result.columns(), **more})


def matrix(values: ArrayLike, rows: Sequence[object], columns: Sequence[object], corner: str = "Origin") -> CellRows:
    """A labelled block such as a triangle; NaN shows as empty."""
    body = zip(rows, np.asarray(values).tolist(), strict=True)
    return [[corner, *columns], *([label, *_blank_unknown(row)] for label, row in body)]


def triangle_table(triangle: Triangle) -> CellRows:
    return matrix(triangle.values, triangle.origins, triangle.ages, corner_of(triangle))


def to_cells(result: Returned) -> Value | list[list[Value]]:
    """A scalar, or rows of equal length. A one-dimensional array becomes a column."""
    if isinstance(result, np.ndarray):
        result = (result if result.ndim == 2 else result.reshape(-1, 1)).tolist()
    if not isinstance(result, list):
        return _value(result)
    width = max(map(len, result), default=0)
    if not width:
        raise ReservingError("There is nothing to show for these inputs.")
    rows: list[list[Value]] = [[*map(_value, row), *[""] * (width - len(row))] for row in result]
    return rows[0][0] if len(rows) == width == 1 else rows


def _blank_unknown(row: Iterable[object]) -> list[object]:
    return [None if isinstance(value, float) and math.isnan(value) else value for value in row]


def _value(value: object) -> Value:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | float | np.number):
        if not math.isfinite(value):
            raise ReservingError("These inputs give no finite result. Check their size and their units.")
        return float(value)
    if isinstance(value, datetime.date):
        return float(value.toordinal() - SERIAL_EPOCH.toordinal())
    return "" if value is None else str(value)
