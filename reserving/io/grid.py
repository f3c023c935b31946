"""A range's values, with enough of its place to name a cell in a message."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from reserving.arrays import Ints
from reserving.errors import ReservingError
from reserving.io.by_column import CellColumn, ColumnRows
from reserving.io.cells import Cell, as_cell, describe, is_blank
from reserving.labels import as_label

# The rows of the shortest sheet: a range this long is a selection of whole columns.
WHOLE_COLUMN = 65_536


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
    # From text, in which a stray separator moves the rest of its row along.
    delimited: bool = False
    # Rows and columns have been swapped, so that origins run down. Places are still named as the user sees them.
    turned: bool = False
    # A DataFrame's cells go by its index and its headings, which are the first row.
    index: Sequence[object] | None = None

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
        some = self.rows[rows]
        kept = some.across(columns) if isinstance(some, ColumnRows) else [row[columns] for row in some]
        return replace(self, rows=kept, top=self.top + first_row, left=self.left + first_column)

    def trimmed(self) -> Grid:
        """Without the empty rows and columns around it. An empty range is refused."""
        rows, columns = map(range, self.shape)
        top = next((i for i in rows if not all(map(is_blank, self.rows[i]))), None)
        if top is None:
            raise ReservingError(f"{self.name} is empty. Select the cells that hold it.")
        bottom = next(i for i in reversed(rows) if not all(map(is_blank, self.rows[i])))
        block = self.rows[top : bottom + 1]
        if isinstance(block, ColumnRows):
            used = [k for k in columns if not block.is_blank(k)]
        else:
            used = [k for k in columns if not all(is_blank(row[k]) for row in block)]
        if (len(block), used[-1] + 1 - used[0]) == self.shape:
            return self
        return self.part(slice(top, bottom + 1), slice(used[0], used[-1] + 1))

    def transposed(self) -> Grid:
        rows = list(zip(*self.rows, strict=True))
        return replace(self, rows=rows, top=self.left, left=self.top, turned=not self.turned)

    def column(self, column: int, rows: Ints) -> CellColumn:
        if isinstance(self.rows, ColumnRows):
            return self.rows.column(column, rows)
        return CellColumn.of(self.rows[i][column] for i in rows.tolist())

    def row_name(self, row: int) -> object:
        """A row's number on its sheet, or its label in a DataFrame."""
        row += self.top
        return row + 1 if self.index is None else self.index[row - 1] if row else "of headings"

    def place(self, row: int, column: int) -> str:
        """A cell's name for a message, from its position in this grid."""
        if self.turned:
            return self.transposed().place(column, row)
        if self.index is not None:
            return f"{self.name}, row {self.row_name(row)} column {as_label(self.rows[0][column])},"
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


@cache
def column_number(letters: str) -> int:
    """A is 0."""
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper()))) - 1


def column_letters(column: int) -> str:
    """0 is A, 26 is AA."""
    letter = chr(ord("A") + column % 26)
    return column_letters(column // 26 - 1) + letter if column >= 26 else letter
