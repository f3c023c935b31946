"""The parts of a table, and the ranges a laid-out table offers to later formulas."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving.io.cells import Cell
from reserving_addin.exhibits.layout.formulas import Formula, Ref, literal
from reserving_addin.exhibits.layout.style import AMOUNT

Content = Cell | int | Formula | Ref
# Labels in our own words, each under the id by which saved judgement knows it.
Worded = Mapping[str, str]


@dataclass(frozen=True)
class Table:
    """``table["Reserve"]`` is that column's body, without header or total. ``named`` has the headers that have ids."""

    headers: tuple[str, ...]
    header: Ref
    body: Ref
    has_total: bool
    named: Worded

    def __getitem__(self, header: str) -> Ref:
        return self.body[:, self.headers.index(header)]

    def total(self, header: str) -> Ref:
        column = self[header]
        return Ref(column.sheet, column.top + column.rows, column.left)

    def with_total(self, header: str) -> Ref:
        return self[header].through(self.total(header))

    @property
    def labelled(self) -> Ref:
        """The header and body together, as a function reads a labelled triangle."""
        return self.header.through(self.body)

    @property
    def labels(self) -> Ref:
        return self.body[:, 0]

    @property
    def values(self) -> Ref:
        """The body without its first column."""
        return self.body[:, 1:]

    @property
    def column_labels(self) -> Ref:
        return self.header[:, 1:]


@dataclass(frozen=True)
class Row:
    """One row of a table being laid out: ``row["Latest"]`` is its cell in that column."""

    table: Table
    index: int

    def __getitem__(self, header: str) -> Ref:
        column = self.table[header]
        return Ref(column.sheet, column.top + self.index, column.left)


def whole_sum(header: str, otherwise: str = "") -> Callable[[Row], Formula]:
    """A column's total, or the text ``otherwise`` if a row has no number: a partial sum would read as a low one."""

    def total(row: Row) -> Formula:
        cells = row.table[header]
        return Formula(f"IF(COUNT({cells})={cells.rows},SUM({cells}),{literal(otherwise)})")

    return total


@dataclass(frozen=True)
class Column:
    """A column of inputs, of links to a range, or of one formula per row.

    ``total`` is a sum, the rows' own formula again ("same"), or other content. ``note`` is printed below the
    table, where ``{Latest}`` becomes that column's number. ``editable`` marks the actuary's judgement,
    which is saved under ``id``.
    """

    header: str
    values: Sequence[Content] | Worded | np.ndarray | Ref | Callable[[Row], Content] | None = None
    format: str = AMOUNT
    total: Literal["sum", "same"] | Formula | Ref | Callable[[Row], Content] | None = None
    note: str = ""
    editable: bool = False
    id: str = ""


@dataclass(frozen=True)
class Block:
    """Columns filled by one array formula: by default the header, the body and any total row.

    A formula that reads the table's other columns is given as a function of the table.
    """

    formula: Formula | Callable[[Table], Formula]
    columns: Sequence[Column]
    headed: bool = True
    totalled: bool = True
