"""A long table held by column, so that a million rows need no Python object each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import overload

import numpy as np

from reserving.arrays import Flags, Floats, Ints
from reserving.io.cells import Cell, is_blank

# A table with more rows than this is held by column.
LONG_TABLE = 5_000


@dataclass(frozen=True, eq=False)
class CellColumn:
    """``values`` are numbers, with NaN for a blank; or, if there are ``cells``, positions among those."""

    values: np.ndarray
    cells: Sequence[Cell] | None = None

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> CellColumn:
        # True equals 1.0, but is no number.
        seen: dict[tuple[Cell, bool], int] = {}
        codes = [seen.setdefault((cell, isinstance(cell, bool)), len(seen)) for cell in cells]
        return cls(np.array(codes, dtype=np.intp), [cell for cell, _ in seen])

    def __getitem__(self, row: int) -> Cell:
        if self.cells is not None:
            return self.cells[self.values[row]]
        return None if np.isnan(self.values[row]) else float(self.values[row])

    def take(self, rows: Ints | slice) -> CellColumn:
        return CellColumn(self.values[rows], self.cells)

    def codes(self) -> tuple[Ints, np.ndarray]:
        """Each row's position among the ``values`` that occur, and those in the order that they first do."""
        if self.values.size > LONG_TABLE:
            import pandas as pd

            # Whole numbers hash faster.
            whole = (
                self.cells is None
                and (self.values == np.floor(self.values)).all()
                and np.abs(self.values).max() < 2**53
            )
            codes, found = pd.factorize(self.values.astype(np.int64) if whole else self.values, use_na_sentinel=False)
            return codes, found.astype(self.values.dtype)
        found, first, codes = np.unique(self.values, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return np.argsort(order)[codes], found[order]

    def distinct(self) -> tuple[Ints, list[Cell]]:
        """The same, with the cells."""
        codes, found = self.codes()
        if self.cells is None:
            return codes, np.where(np.isnan(found), None, found).tolist()  # type: ignore[call-overload]
        return codes, [self.cells[at] for at in found.tolist()]

    def texts(self) -> list[Cell]:
        """The different cells that are neither numbers nor blank."""
        if self.cells is None:
            return []
        present = np.zeros(len(self.cells), dtype=bool)
        present[self.values] = True
        return [cell for cell in compress(self.cells, present) if not isinstance(cell, float) and not is_blank(cell)]

    def numbers(self) -> Floats:
        """NaN for a cell that is not held as a number."""
        if self.cells is None:
            return self.values.astype(float)
        return np.array([cell if isinstance(cell, float) else np.nan for cell in self.cells])[self.values]

    def among(self, texts: Iterable[Cell]) -> Flags:
        """The rows that hold one of these cells, which are not numbers."""
        wanted = set(texts)
        if self.cells is None or not wanted:
            return np.zeros(self.values.size, dtype=bool)
        return np.array([cell in wanted for cell in self.cells])[self.values]

    def blank(self) -> Flags:
        return np.isnan(self.values) if self.cells is None else self.among(filter(is_blank, self.cells))


@dataclass(frozen=True, eq=False)
class ColumnRows(Sequence[Sequence[Cell]]):
    """The rows of a grid: titles and headings in ``head``, over ``columns``."""

    head: Sequence[Sequence[Cell]]
    columns: Sequence[CellColumn]

    def __len__(self) -> int:
        return len(self.head) + (self.columns[0].values.size if self.columns else 0)

    @overload
    def __getitem__(self, row: int) -> Sequence[Cell]: ...
    @overload
    def __getitem__(self, row: slice) -> ColumnRows: ...
    def __getitem__(self, row: int | slice) -> Sequence[Cell] | ColumnRows:
        heads = len(self.head)
        if isinstance(row, slice):
            start, stop, _ = row.indices(len(self))
            body = slice(max(start - heads, 0), max(stop - heads, 0))
            return ColumnRows(self.head[start:stop], [column.take(body) for column in self.columns])
        row = range(len(self))[row]
        return self.head[row] if row < heads else tuple(column[row - heads] for column in self.columns)

    def across(self, columns: slice) -> ColumnRows:
        return ColumnRows([row[columns] for row in self.head], self.columns[columns])

    def column(self, k: int, rows: Ints) -> CellColumn:
        if rows.size and rows.min() < len(self.head):
            return CellColumn.of(self[i][k] for i in rows.tolist())
        return self.columns[k].take(rows - len(self.head))

    def is_blank(self, k: int) -> bool:
        return all(is_blank(row[k]) for row in self.head) and bool(self.columns[k].blank().all())
