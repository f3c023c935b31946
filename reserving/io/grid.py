"""A range's values, with enough of its place to name a cell in a message."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

import numpy as np

from reserving.errors import ReservingError

# Excel's error values by their VBA numbers.
ERROR_TEXT = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
# COM sends an error value as its VBA number plus this; a cell's number is always a float.
COM_ERROR_BASE = -2146828288
# The rows of the shortest sheet: a range this long is a selection of whole columns.
WHOLE_COLUMN = 65_536


@dataclass(frozen=True)
class ErrorValue:
    """An error value such as ``#N/A``; ``reason`` is filled when one of our functions made it."""

    text: str
    reason: str = ""

    @property
    def number(self) -> int:
        return next((number for number, text in ERROR_TEXT.items() if text == self.text), 2015)

    def __str__(self) -> str:
        return self.text


Cell = float | str | bool | datetime.date | ErrorValue | None
Rows = Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Grid:
    """``top`` and ``left`` count from 0: within the sheet if ``on_sheet``, else within the argument."""

    name: str
    rows: Rows
    top: int = 0
    left: int = 0
    on_sheet: bool = False
    # From a file whose commas may be decimal marks, so that "1,250" is not taken for thousands.
    doubtful_commas: bool = False

    @classmethod
    def of(cls, name: str, value: object, corner: tuple[int, int] | None = None) -> Grid:
        """From what a host sends: a scalar, one row, or rows. ``corner`` is its place on a sheet."""
        if isinstance(value, Grid):
            return replace(value, name=name)
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, list | tuple) or not value:
            value = [[None if isinstance(value, list | tuple) else value]]
        elif not isinstance(value[0], list | tuple):
            value = [value]
        if len(value) >= WHOLE_COLUMN:
            value = _without_empty_end(value)
        width = max(1, max(map(len, value)))
        rows = [_as_cells(row) + [None] * (width - len(row)) for row in value]
        return cls(name, rows, *(corner or (0, 0)), on_sheet=corner is not None)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0]) if self.rows else 0

    @property
    def is_blank(self) -> bool:
        return all(is_blank(cell) for row in self.rows for cell in row)

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> Grid:
        first_row, first_column = rows.indices(self.shape[0])[0], columns.indices(self.shape[1])[0]
        kept = [row[columns] for row in self.rows[rows]]
        return replace(self, rows=kept, top=self.top + first_row, left=self.left + first_column)

    def trimmed(self) -> Grid:
        """Without the empty rows and columns around it. An empty range is refused."""
        rows, columns = map(range, self.shape)
        top = next((i for i in rows if not all(map(is_blank, self.rows[i]))), None)
        if top is None:
            raise ReservingError(f"{self.name} is empty. Select the cells that hold it.")
        bottom = next(i for i in reversed(rows) if not all(map(is_blank, self.rows[i])))
        block = self.rows[top : bottom + 1]
        used = [k for k in columns if not all(is_blank(row[k]) for row in block)]
        if (len(block), used[-1] + 1 - used[0]) == self.shape:
            return self
        return self.part(slice(top, bottom + 1), slice(used[0], used[-1] + 1))

    def place(self, row: int, column: int) -> str:
        """A cell's name for a message, from its position in this grid."""
        row, column = self.top + row, self.left + column
        if self.on_sheet:
            return f"{self.name}, cell {column_letters(column)}{row + 1},"
        if self.shape == (1, 1) and row == column == 0:
            return self.name
        return f"{self.name}, row {row + 1} column {column + 1},"

    def refuse(self, row: int, column: int, cure: str) -> ReservingError:
        """The error for a cell that cannot be used: where it is, what it holds and what to do."""
        return ReservingError(f"{self.place(row, column)} {describe(self.rows[row][column])}. {cure}")


def _without_empty_end(rows: Sequence[Sequence[object]]) -> Sequence[Sequence[object]]:
    filled = (i for i in reversed(range(len(rows))) if (row := rows[i]).count(None) < len(row) != row.count(""))
    return rows[: next(filled, 0) + 1]


def _as_cells(row: Sequence[object]) -> list[Cell]:
    # Nearly every cell is blank or a finite float, for which x - x is 0.
    return [x if x is None or (type(x) is float and x - x == 0) else as_cell(x) for x in row]


def as_cell(value: object) -> Cell:
    if type(value) is float:
        return value if math.isfinite(value) else None if math.isnan(value) else ErrorValue("#NUM!")
    if value is None or isinstance(value, str | bool | datetime.date | ErrorValue):
        return value
    if isinstance(value, int) and 2000 <= value - COM_ERROR_BASE < 2100:
        return ErrorValue(ERROR_TEXT.get(value - COM_ERROR_BASE, "#VALUE!"))
    if isinstance(value, int | float | Decimal | np.number):
        return as_cell(float(value))
    return str(value)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def describe(cell: Cell) -> str:
    if is_blank(cell):
        return "is blank"
    if isinstance(cell, str):
        return f"holds the text '{cell if len(cell) <= 40 else cell[:40] + '...'}'"
    return f"holds {cell:.12g}" if isinstance(cell, float) else f"holds {str(cell).upper()}"


@cache
def column_number(letters: str) -> int:
    """A is 0."""
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper()))) - 1


def column_letters(column: int) -> str:
    """0 is A, 26 is AA."""
    letter = chr(ord("A") + column % 26)
    return column_letters(column // 26 - 1) + letter if column >= 26 else letter
