"""A table whose columns are found by their headings, in any order."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats
from reserving.errors import ReservingError, listed
from reserving.io.cells import Cell, ErrorValue, is_blank
from reserving.io.grid import Grid
from reserving.io.headings import same_names
from reserving.io.records import begins_with_total, numbers_at
from reserving.labels import Label, as_label

# Titles and notes may stand above the headings.
_HEADINGS_WITHIN = 20


@dataclass(frozen=True)
class HeadedTable:
    grid: Grid
    columns: dict[str, int]
    rows: list[int]

    @classmethod
    def read(cls, grid: Grid, headings: Mapping[str, str], required: Sequence[str]) -> "HeadedTable":
        """``headings`` gives each column a pattern, which must match a heading's lower-case letters and digits."""
        best: dict[str, list[int]] = {}
        top = 0
        for i, row in enumerate(grid.rows[:_HEADINGS_WITHIN]):
            plain = [re.sub(r"[\W_]", "", cell).casefold() if isinstance(cell, str) else "" for cell in row]
            found = {
                name: [k for k, text in enumerate(plain) if re.fullmatch(form, text)] for name, form in headings.items()
            }
            found = {name: places for name, places in found.items() if places}
            if len(found) > len(best):
                best, top = found, i
        if missing := [name for name in required if name not in best]:
            raise ReservingError(
                f"{grid.name} has no column headed {listed(missing)}. Its first row must name these columns: "
                f"{', '.join(required)}."
            )
        for name, places in best.items():
            if len(places) > 1:
                raise grid.refuse(top, places[1], f"That is a second {name} column. Remove or rename one.")
        rows = [i for i in range(top + 1, grid.shape[0]) if _is_data(grid.rows[i], grid.rows[top])]
        if not rows:
            raise ReservingError(f"{grid.name} has headings but no rows. Add the data below them.")
        filled = {name: k for name, (k,) in best.items() if not all(is_blank(grid.rows[i][k]) for i in rows)}
        if empty := [name for name in required if name not in filled]:
            raise ReservingError(f"{grid.name} has nothing under {listed(empty)}. Fill it in.")
        return cls(grid, filled, rows)

    def numbers(self, name: str, *, blank: float | None = None) -> Floats:
        return np.array(numbers_at(self.grid, [(i, self.columns[name]) for i in self.rows], blank=blank))

    def labels(self, name: str) -> list[Label]:
        """Names that differ only in case or spacing are one."""
        column = self.columns[name]
        for i in self.rows:
            if is_blank(cell := self.grid.rows[i][column]) or isinstance(cell, ErrorValue):
                raise self.grid.refuse(i, column, f"Enter the {name} there.")
        cells = [self.grid.rows[i][column] for i in self.rows]
        names = same_names(cell for cell in cells if isinstance(cell, str))
        return [as_label(names.get(cell, cell)) for cell in cells]


def _is_data(row: Sequence[Cell], header: Sequence[Cell]) -> bool:
    """Not empty, a total, or the headings again."""
    return row != header and not all(map(is_blank, row)) and not begins_with_total(row)
