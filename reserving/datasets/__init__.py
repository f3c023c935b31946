"""The papers' inputs and printed tables, by name, such as ``"mack/raa_incurred"``.

Each folder's ``SOURCE.md`` gives its citation.
"""

import csv
from functools import cache
from importlib import resources

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError
from reserving.triangle import Triangle

_INCREMENTAL = {"venter/simulated_incremental", "verrall/taylor_ashe_incremental"}
DataRow = tuple[float | str | None, ...]


@cache
def rows(name: str) -> tuple[DataRow, ...]:
    """A data set with its header row, as a spreadsheet would hold it."""
    file = resources.files(__name__).joinpath(f"{name}.csv")
    if not file.is_file():
        raise ReservingError(f"There is no data set '{name}'. Names look like 'mack/raa_incurred'.")
    return tuple(tuple(map(_value, row)) for row in csv.reader(file.read_text("utf-8").splitlines()))


def column(name: str, heading: str | float) -> Floats:
    """One numeric column; blanks are NaN."""
    header, *body = rows(name)
    return np.array([row[header.index(heading)] for row in body], dtype=float)


def scalars(name: str) -> dict[str, float]:
    """A data set of names and numbers."""
    return {str(row[0]): row[1] for row in rows(name)[1:] if isinstance(row[1], float)}


def triangle(name: str, *, incremental: bool = False) -> Triangle:
    """Cumulative amounts. A data set of increments is accumulated without being asked."""
    header, *body = rows(name)
    values = np.array([row[1:] for row in body], dtype=float)
    build = Triangle.from_increments if incremental or name in _INCREMENTAL else Triangle
    return build(values, [row[0] for row in body], np.array(header[1:], dtype=float))


def _value(text: str) -> float | str | None:
    try:
        return float(text)
    except ValueError:
        return text or None


# Its released name.
Row = DataRow
