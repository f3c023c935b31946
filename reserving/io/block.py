"""Where a triangle's labels and amounts stand among the titles, totals and notes around them."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from math import isclose
from statistics import median

from reserving.errors import ReservingError, listed
from reserving.io.cells import Cell, ErrorValue, is_blank
from reserving.io.corner import read_corner
from reserving.io.grid import Grid
from reserving.io.headings import TITLE_ROWS, age_of, is_total
from reserving.io.numerals import is_numeral
from reserving.io.reading_options import Labelled
from reserving.labels import as_label
from reserving.periods import is_period, origin_periods, valuation_months

_ORIGIN_WORD = re.compile(r"origin|year|period|quarter|month|accident|^[apu]w?y$|\bage\b|\bdev", re.IGNORECASE)
_FOOTER = re.compile(
    r"\s*(all\s*$|(average|avg|mean|median|weighted|simple|volume|selected|factors?|ldf|cdf|age.to|max|min|latest)\b)",
    re.IGNORECASE,
)
NAME_THE_COLUMNS = (
    "For a table with a row for each origin and age, set accident_column and valuation_column; "
    "for a list of claims, accident_column and transaction_column."
)
_AGE_STEPS = (0.25, 0.5, 1, 3, 6, 12)


@dataclass
class TriangleBlock:
    """``rows`` and ``columns`` hold the amounts. ``skipped`` is for the record; ``notes`` are for every result."""

    grid: Grid
    rows: list[int]
    columns: list[int] = field(default_factory=list)
    header: int | None = None
    labels: int | None = None
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def corner(self) -> Cell:
        return None if self.header is None or self.labels is None else self.grid.rows[self.header][self.labels]

    @property
    def is_standard(self) -> bool:
        return read_corner(self.corner) is not None

    @property
    def headings(self) -> list[Cell]:
        return [] if self.header is None else [self.grid.rows[self.header][k] for k in self.columns]

    def down(self, column: int) -> list[Cell]:
        return [self.grid.rows[i][column] for i in self.rows]

    def skip(self, rows: Sequence[int], what: str) -> None:
        self.skipped += [f"{what} in {'column' if self.grid.turned else 'row'} {self._line(i)}" for i in rows]
        self.rows = [i for i in self.rows if i not in rows]

    def _line(self, row: int) -> object:
        return self.grid.top + row + 1 if self.grid.turned else self.grid.row_name(row)


def find_block(grid: Grid, labelled: Labelled | None = None) -> TriangleBlock:
    block = TriangleBlock(grid, [i for i, row in enumerate(grid.rows) if not all(map(is_blank, row))])
    _find_header(block, labelled)
    _skip_words(block)
    if not block.rows:
        raise ReservingError(f"{grid.name} holds no amounts. Select the whole triangle.")
    used = [grid.rows[i] for i in block.rows] + ([] if block.header is None else [grid.rows[block.header]])
    block.columns = [k for k in range(grid.shape[1]) if not all(is_blank(row[k]) for row in used)]
    _skip_sums(block)
    if block.header is None:
        _split_unheaded(block, labelled)
    else:
        _split_headed(block, grid.rows[block.header], labelled)
    if not block.columns:
        raise ReservingError(f"{grid.name} holds labels but no amounts. Select the whole triangle.")
    return block


def is_valuation(cell: Cell) -> bool:
    return not (isinstance(cell, float) and cell < 1900) and is_period(cell)


def _filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in row if type(cell) is float or (cell is not None and not is_blank(cell))]


def _is_heading(cell: Cell) -> bool:
    """An age or a valuation."""
    return type(cell) is float or age_of(cell) is not None or (not is_blank(cell) and is_period(cell))


def _find_header(block: TriangleBlock, labelled: Labelled | None) -> None:
    if labelled in ("none", "origins"):
        return
    for at, i in enumerate(block.rows[:TITLE_ROWS]):
        row = block.grid.rows[i]
        below = [block.grid.rows[j] for j in block.rows[at + 1 :]]
        wide = sum(map(_is_heading, row)) >= min(2, len(row) - 1)
        if below and wide and (labelled or _is_header(row, below)):
            block.skip(block.rows[:at], "a title")
            block.header = block.rows.pop(0)
            return
        if sum(map(is_numeral, row)) > 2:
            return


def _is_header(row: Sequence[Cell], below: Sequence[Sequence[Cell]]) -> bool:
    if any(map(read_corner, row)):
        return True
    first = next((k for k, cell in enumerate(row) if _is_heading(cell)), None)
    if first is None:
        return False
    headings = [cell for cell in row[first:] if _is_heading(cell)]
    if len(headings) > 1 and not any(map(is_numeral, headings[1:])):
        return True
    side = next((k for k in range(first) if not is_blank(below[0][k]) or not is_blank(below[-1][k])), None)
    if side is None:
        # With no corner, only a regular run over a row as long can be told from amounts.
        longest = max(len(_filled(each)) for each in below)
        return _is_regular(headings) and (longest >= len(headings) or not is_numeral(headings[0]))
    labels = _filled([each[side] for each in below[:3]])
    corner = row[side]
    if is_blank(corner):
        return _is_regular(headings) or _reads_as_labels(labels)
    named = isinstance(corner, str) and _ORIGIN_WORD.search(corner) is not None
    return _is_regular(headings) or (named and "prior" not in str(corner).casefold())


def _is_regular(headings: Sequence[Cell]) -> bool:
    """Valuations a period apart, or ages in the steps that actuaries use; the first or last may be a part step."""
    if len(headings) < 2:
        return False
    if all(map(is_valuation, headings)) and (months := valuation_months(headings)):
        return median(abs(b - a) for a, b in pairwise(months)) in _AGE_STEPS
    ages = [age for age in map(age_of, headings) if age is not None]
    steps = [b - a for a, b in pairwise(ages)]
    odd = [step for step in steps if step not in _AGE_STEPS]
    return bool(steps) and min(steps) > 0 and len(odd) <= (len(steps) > 3) and len(set(steps)) <= 1 + len(steps) // 3


def _skip_words(block: TriangleBlock) -> None:
    """Titles above the amounts, and totals and notes below them."""
    rows = block.grid.rows
    while block.rows and _is_words(rows[block.rows[0]]):
        first = block.rows[0]
        over = [k for k, cell in enumerate(rows[first]) if isinstance(cell, str) and not is_blank(cell)]
        following = rows[block.rows[1]] if len(block.rows) > 1 else ()
        if block.header is None and len(over) > 2 and any(map(is_numeral, following)):
            raise block.grid.refuse(
                first,
                next((k for k in over[1:] if not _is_heading(rows[first][k])), over[1]),
                f"Head each column with its age or valuation. {NAME_THE_COLUMNS}",
            )
        block.skip([first], "a title")
    footers = list(takewhile(lambda i: _is_footer(_filled(rows[i])[0]) or _is_words(rows[i]), block.rows[:1:-1]))[::-1]
    if named := [i for i in footers if not _is_words(rows[i]) and not is_total(_filled(rows[i])[0])]:
        names = listed(f"'{_filled(rows[i])[0]}'" for i in named)
        block.notes.append(f"{names} is not an origin, so it was left out.")
        block.skip(footers, "a footer")
    totals = [at for at, i in enumerate(block.rows) if is_total(_filled(rows[i])[0])]
    if totals and totals[0] == 0:
        block.skip(block.rows[:1], "a total")
    elif totals:
        after = [i for i in block.rows[totals[0] + 1 :] if not _is_words(rows[i])]
        if after and is_period(_filled(rows[after[0]])[0]):
            raise block.grid.refuse(block.rows[totals[0]], 0, "More origins follow this total. Select one triangle.")
        block.skip(block.rows[totals[0] :], "a total or what follows it")
    while block.rows and _is_words(rows[block.rows[-1]]) and not _is_last_amount(block):
        block.skip(block.rows[-1:], "a note")


def _is_footer(label: Cell) -> bool:
    return isinstance(label, str) and (_FOOTER.match(label) is not None or is_total(label))


def _is_words(row: Sequence[Cell]) -> bool:
    cells = _filled(row)
    if any(is_numeral(cell) or isinstance(cell, ErrorValue) for cell in cells):
        return False
    return not is_period(cells[0]) or (len(cells) == 1 and len(str(cells[0]).split()) > 2)


def _is_last_amount(block: TriangleBlock) -> bool:
    """Whether text stands just where the newest origin's only amount should."""
    if len(block.rows) < 3 or block.rows[-1] != block.rows[-2] + 1:
        return False
    older, old, last = (_filled(block.grid.rows[i]) for i in block.rows[-3:])
    bare = is_numeral(old[0]) and not is_period(old[0]) and block.header is None
    return (len(older), len(old), len(last)) == ((3, 2, 1) if bare else (4, 3, 2))


def _skip_sums(block: TriangleBlock) -> None:
    """A last row of column totals that has no label."""
    *above, last = (block.grid.rows[i] for i in block.rows)
    if len(above) < 2 or len(_filled(last)) < max(2, len(_filled(above[-1]))):
        return
    cells = [(k, cell) for k, cell in enumerate(last) if not is_blank(cell)]
    sums = [sum(cell for row in above if isinstance(cell := row[k], float)) for k, _ in cells]
    tied = all(isinstance(c, float) and isclose(c, s, rel_tol=1e-9) for (_, c), s in zip(cells, sums, strict=True))
    if tied and sum(bool(row[cells[0][0]]) for row in above) > 1:
        block.skip(block.rows[-1:], "a total")


def _split_headed(block: TriangleBlock, header: Sequence[Cell], labelled: Labelled | None) -> None:
    assert block.header is not None
    headed = [k for k in block.columns if _is_heading(header[k])]
    first = block.columns[0]
    if labelled == "both" or (labelled is None and header[first] == 0 and origin_periods(block.down(first))):
        headed = [k for k in headed if k != first]
    if not headed:
        block.columns = []
        return
    before = [k for k in block.columns if k < headed[0]]
    if before and labelled != "ages":
        block.labels = next((k for k in before if origin_periods(block.down(k))), before[0])
        if is_blank(block.corner) and labelled is None and not _reads_as_labels(block.down(block.labels)):
            raise block.grid.refuse(block.header, block.labels, "Give this column its age, or set labelled=both.")
    ages = [age for k in headed[:2] if (age := age_of(header[k])) is not None]
    # Ages that begin 24, 36 have lost a heading, so the column before them is among the amounts.
    start = headed[0] - 2 * (len(ages) == 2 and ages[1] - ages[0] < ages[0] < 1900)
    for k in block.columns:
        if k in headed or k == block.labels or not any(map(is_numeral, block.down(k))):
            continue
        name = header[k]
        if not isinstance(name, str) or is_blank(name) or re.search(r"\d", name) or start < k < headed[-1]:
            raise block.grid.refuse(block.header, k, "Head this column with its age, or leave it out of the range.")
        block.skipped.append(f"the column '{name}'")
        if not is_total(name):
            block.notes.append(f"The column '{name}' is not an age, so it was left out.")
    block.columns = headed


def _split_unheaded(block: TriangleBlock, labelled: Labelled | None) -> None:
    first, *others = block.columns
    if labelled == "origins" or (labelled is None and _has_labels(block, first, others)):
        block.labels, block.columns = first, others


def _has_labels(block: TriangleBlock, first: int, others: Sequence[int]) -> bool:
    cells = block.down(first)
    if 2 * sum(map(_is_name, cells)) > len(cells):
        return True
    beside = [any(not is_blank(block.grid.rows[i][k]) for k in others) for i in block.rows]
    numbers = [number for number in map(age_of, cells) if number is not None]
    years = len(numbers) >= max(1, len(cells) - 1) and all(1950 <= number <= 2100 for number in numbers)
    if _reads_as_labels(cells) and (all(beside) or (len(cells) > 3 and numbers[0] > 1900)):
        return True
    if years and all(beside) and numbers in (sorted(set(numbers)), sorted(set(numbers), reverse=True)):
        raise block.grid.refuse(block.rows[0], first, "It could be a year or an amount. Set labelled=origins or none.")
    return False


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, datetime.date) or (isinstance(cell, str) and not is_blank(cell) and not is_numeral(cell))


def _reads_as_labels(cells: Sequence[Cell]) -> bool:
    """Words, dates, or whole numbers that count periods."""
    if 2 * sum(map(_is_name, cells)) > len(cells):
        return True
    numbers = [as_label(age_of(cell)) for cell in cells if is_numeral(cell) and age_of(cell) is not None]
    whole = [number for number in numbers if isinstance(number, int)]
    if len(set(whole)) < 2 or len(whole) < len(numbers):
        return False
    if periods := origin_periods(whole):
        starts = sorted({each.start for each in periods})
        return median(b - a for a, b in pairwise(starts)) <= 12
    steps = [b - a for a, b in pairwise(whole)]
    return abs(median(steps)) == 1 and (min(steps) > 0 or max(steps) < 0)
