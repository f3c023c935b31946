"""A triangle with origins across and ages down, as annual reports print it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reserving.io.block import is_valuation
from reserving.io.cells import Cell, is_blank
from reserving.io.grid import Grid
from reserving.io.headings import TITLE_ROWS, age_of
from reserving.io.numerals import is_numeral
from reserving.periods import is_period, valuation_months

_COUNTS = [
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
    "thirteen",
    "fourteen",
    "fifteen",
    "sixteen",
    "seventeen",
    "eighteen",
    "nineteen",
    "twenty",
]
_LATER = re.compile(r"(\w+) years? later", re.IGNORECASE)
_AT_FIRST = re.compile(r"\bend of\b|year[ -]end", re.IGNORECASE)


def origins_down(grid: Grid) -> Grid:
    """Such a grid turned to have origins down and ages across. Any other is left as it is."""
    top = next((i for i, row in enumerate(grid.rows[:TITLE_ROWS]) if _heads_periods(row)), None)
    if top is None:
        return grid
    body = [i for i in range(top + 1, grid.shape[0]) if any(map(is_numeral, grid.rows[i][1:]))]
    ages = [_months_later(grid.rows[i][0]) for i in body]
    if len(ages) > 1 and None not in ages[:2]:
        # Lines such as "Cumulative payments" follow the last age, and are left out as columns that are no ages.
        labels = {i: age for i, age in zip(body, ages, strict=True) if age is not None}
        rows = [(labels.get(i, row[0]), *row[1:]) for i, row in enumerate(grid.rows)]
        grid = replace(grid, rows=rows)
    elif not _shortens_down(grid, top, body):
        return grid
    return grid.part(slice(top, body[-1] + 1)).transposed()


def _heads_periods(row: Sequence[Cell]) -> bool:
    if len(row) < 3 or is_numeral(row[0]):
        return False
    return all(not is_blank(cell) and is_valuation(cell) for cell in row[1:3]) and not is_period(row[0])


def _months_later(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return None
    if later := _LATER.search(cell):
        word = later[1].casefold()
        years = int(word) if word.isdecimal() else _COUNTS.index(word) + 1 if word in _COUNTS else None
        return None if years is None else 12.0 * (years + 1)
    return 12.0 if _AT_FIRST.search(cell) else None


def _shortens_down(grid: Grid, top: int, body: Sequence[int]) -> bool:
    """Under valuations every origin reaches the latest. Here each age down the side reaches fewer origins."""
    rows = [grid.rows[i] for i in body if age_of(grid.rows[i][0]) is not None]
    if len(rows) < 2 or any(is_valuation(row[0]) for row in rows):
        return False
    headed = [(k, cell) for k, cell in enumerate(grid.rows[top]) if k and not is_blank(cell) and is_valuation(cell)]
    months = {k: (valuation_months([cell]) or [0])[0] for k, cell in headed}
    newest, oldest = max(months, key=months.__getitem__), min(months, key=months.__getitem__)

    def depth(column: int) -> int:
        return max((at + 1 for at, row in enumerate(rows) if is_numeral(row[column]) and row[column] != 0), default=0)

    return depth(newest) < depth(oldest) == len(rows)
