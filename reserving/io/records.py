"""Where a small table's records stand among its titles, blank rows and totals."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from reserving.errors import ReservingError
from reserving.io.amounts import is_placeholder
from reserving.io.cells import Cell, is_blank
from reserving.io.columns import number_at
from reserving.io.grid import Grid
from reserving.io.headings import age_of, find_column, is_total, plain, words
from reserving.io.numerals import Numerals, is_numeral
from reserving.labels import Label, as_label

ORIGIN = words("origin, year, accident year, ay, origin period, accident quarter, period, policy year")
# Headings of a column that labels the numbers beside it.
LABEL = ORIGIN + words("age, lag, link, development, term, term in years, years, maturity, tenor")

Place = tuple[int, int]


@dataclass(frozen=True)
class SmallTable:
    """``rows`` and ``columns`` are positions in ``grid``; wholly empty columns are left out."""

    grid: Grid
    header: int | None
    rows: list[int]
    columns: list[int]

    @classmethod
    def read(cls, grid: Grid, keys: Iterable[str] = LABEL) -> SmallTable:
        """``keys`` are headings of the column that labels the records, which is otherwise the first."""
        grid.trimmed()
        filled = [i for i, row in enumerate(grid.rows) if _filled(row)]
        header = _header(grid, filled)
        table = [i for i in filled if header is None or i >= header]
        columns = [k for k in range(grid.shape[1]) if not all(is_blank(grid.rows[i][k]) for i in table)]
        found = cls(grid, header, [i for i in table if i != header], columns)
        key = found.column(keys)
        rows = [i for i in found.rows if not is_total_row(grid.rows[i], columns[0] if key is None else key)]
        while len(columns) > 1 and rows and _is_footnote(grid.rows[rows[-1]]):
            rows.pop()
        if not rows:
            raise ReservingError(f"{grid.name} has only headings. Select the whole table.")
        return replace(found, rows=rows)

    def heading(self, column: int) -> Cell:
        return None if self.header is None else self.grid.rows[self.header][column]

    def column(self, usual: Iterable[str]) -> int | None:
        return None if self.header is None else find_column(self.grid.rows[self.header], usual)

    def label_first(self, columns: Sequence[int] = ()) -> list[int]:
        """The columns, with one that is headed as labels moved to the front."""
        columns = columns or self.columns
        key = next((k for k in columns if plain(self.heading(k)) in LABEL), None)
        return sorted(columns, key=lambda k: k != key)

    def named(self, patterns: Sequence[str]) -> list[int]:
        """A column for each pattern: by heading if the headings give them all, and otherwise in order."""
        columns = self.label_first()
        if len(columns) < len(patterns):
            raise ReservingError(
                f"{self.grid.name} needs {len(patterns)} columns but has {len(columns)}. Select the whole table."
            )
        matches = [[k for k in columns if re.search(each, plain(self.heading(k)))] for each in patterns]
        found: dict[int, int] = {}
        # A heading that fits two patterns goes to the one that has no other.
        for at in [*range(len(patterns))] * len(patterns):
            if at not in found and len(free := [k for k in matches[at] if k not in found.values()]) == 1:
                found[at] = free[0]
        if 0 not in found:
            found[0] = next(k for k in columns if k not in found.values())
        if len(found) == len(patterns):
            return [found[at] for at in range(len(patterns))]
        for at, k in found.items():
            if k != columns[at] and columns[at] not in matches[at] and self.header is not None:
                raise self.grid.refuse(self.header, k, f"Make it column {at + 1} of the table, or rename it.")
        return columns[: len(patterns)]

    def require_labels(self, column: int, what: str) -> None:
        for i in self.rows:
            if is_blank(self.grid.rows[i][column]):
                raise self.grid.refuse(i, column, f"Give every row its {what}, and label any total as Total.")


def is_total_row(row: Sequence[Cell], key: int) -> bool:
    """``key`` is a column that records fill, so that a company or segment whose name begins with Total is kept."""
    if is_blank(row[key]):
        return any(is_total(cell) or plain(cell).endswith("total") for cell in row)
    return is_total(row[key]) or begins_with_total(row)


def begins_with_total(row: Sequence[Cell]) -> bool:
    return plain(next((cell for cell in row if not is_blank(cell)), None)) in (
        "total",
        "totals",
        "subtotal",
        "grandtotal",
    )


def line_places(grid: Grid, *, from_start: bool = False) -> tuple[list[Place], list[Place]]:
    """The labels, if any, and the numbers of one row or column. Without labels, a blank keeps its place.

    With ``from_start``, so do blanks before the first number.
    """
    grid.trimmed()
    wide = [i for i, row in enumerate(grid.rows) if len(_filled(row)) > 1]
    width = max((len(_filled(grid.rows[i])) for i in wide), default=0)
    tall = [i for i, row in enumerate(grid.rows) if i in wide or any(map(is_numeral, row))]
    across = len(tall) < width
    table = SmallTable.read(
        replace(grid, rows=list(zip(*(grid.rows[i] for i in tall), strict=True))) if across else grid
    )
    if len(table.columns) > 2:
        rows, columns = grid.trimmed().shape
        raise ReservingError(
            f"{grid.name} is {rows} by {columns} cells. Select one row or column of numbers, with any labels before it."
        )
    *label, number = table.label_first()
    first = table.header + 1 if table.header is not None else 0 if from_start else table.rows[0]
    entries = table.rows if label else range(first, table.rows[-1] + 1)

    def places(column: int) -> list[Place]:
        return [(tall[column], i) if across else (i, column) for i in entries]

    return places(label[0]) if label else [], places(number)


def as_origin(cell: Cell) -> Label:
    """A year may have been formatted as an amount: 2,010."""
    year = re.fullmatch(r"(1\W9|2\W0)\d\d", cell.strip()) if isinstance(cell, str) else None
    return int(re.sub(r"\W", "", year[0])) if year else as_label(cell)


def numbers_at(grid: Grid, places: Sequence[Place], *, blank: float | None = None) -> list[float]:
    """Some cells' numbers. Those held as text settle their decimal mark together."""
    numerals = Numerals(grid, (grid.rows[i][k] for i, k in places))
    return [number_at(grid, i, k, blank=blank, numerals=numerals) for i, k in places]


def refuse_steps(grid: Grid, labels: Sequence[Place], is_wrong: Callable[[float], bool], cure: str) -> None:
    """Check the step from each label to the next, where both are numbers."""
    for (i, k), (row, column) in pairwise(labels):
        before, after = age_of(grid.rows[i][k]), age_of(grid.rows[row][column])
        if before is not None and after is not None and is_wrong(after - before):
            raise grid.refuse(row, column, cure)


def _header(grid: Grid, filled: Sequence[int]) -> int | None:
    """Of the rows of words that stand together just above the first number, the first of the fullest."""
    above: list[int] = []
    for i in filled:
        if any(map(_is_value, _filled(grid.rows[i]))) and not _is_dated_title(grid, i, filled):
            break
        above = [*above, i] if above and above[-1] == i - 1 else [i]
    return max(above, key=lambda i: len(_filled(grid.rows[i])), default=None)


def _is_dated_title(grid: Grid, row: int, filled: Sequence[int]) -> bool:
    """Such as "As at", then a date: a short row above wider headings."""
    width = len(_filled(grid.rows[row]))
    later = (_filled(grid.rows[i]) for i in filled[:10] if i > row)
    return width <= 2 and any(len(cells) > 2 and not any(map(_is_value, cells)) for cells in later)


def _is_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_numeral(cell) or is_placeholder(cell)


def _is_footnote(row: Sequence[Cell]) -> bool:
    first, *others = _filled(row)
    return not others and isinstance(first, str) and len(first.split()) > 2


def _filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in row if not is_blank(cell)]
