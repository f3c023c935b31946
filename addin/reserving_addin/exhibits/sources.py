"""An exhibit's data: a range on the user's own sheet, which stays linked, or values from a file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from reserving.errors import ReservingError
from reserving.io.by_origin import labelled_rows, refuse_unclear_order
from reserving.io.corner import corner_of
from reserving.io.grid import Cell, Grid
from reserving.io.records import Place, numbers_at
from reserving.io.triangles import ReadingOptions, Reordered, read_triangle
from reserving.triangle import Triangle
from reserving_addin.declaring.example import Data
from reserving_addin.exhibits.layout import AMOUNT, Book, Formula, Ref, Sheet, Table, call
from reserving_addin.exhibits.layout.formulas import literal
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.functions.general import NO_NOTES
from reserving_addin.refresh.engine import SheetModel

_LENT: WeakKeyDictionary[Book, list[Source]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Source:
    """``ref`` is where ``grid`` stands in the workbook, if it does."""

    grid: Grid
    ref: Ref | None = None

    @classmethod
    def shipped(cls, data: Data | str) -> Source:
        data = Data(data) if isinstance(data, str) else data
        return cls(Grid.of(str(data), data.rows))

    def lend_to(self, book: Book) -> None:
        """Let the book's formulas be evaluated against the user's range, and check it against those lent before."""
        lent = _LENT.setdefault(book, [])
        lent.append(self)
        if len(lent) > 1:
            _refuse_unclear_order(lent)
        if self.ref and all(sheet.name != self.ref.sheet for sheet in book.sheets):
            values = book.outside.setdefault(self.ref.sheet, SheetModel()).values
            for i, row in enumerate(self.grid.rows, self.ref.top):
                values.update({(i, k): cell for k, cell in enumerate(row, self.ref.left)})

    def labels(self, rows: Iterable[int], column: int, names: Mapping[Cell, str] | None = None) -> list[Content]:
        """Cells as they stand, or under the ``names`` that unite their spellings."""
        return [self._content(i, column, (names or {}).get(cell := self.grid.rows[i][column], cell)) for i in rows]

    def numbers(self, places: Sequence[Place], *, blanks: bool = False) -> list[Content]:
        """Cells as numbers. One held as text is converted, since SUM would pass over it."""
        read = numbers_at(self.grid, places, blank=math.nan if blanks else None)
        return [
            self._content(i, k, None if math.isnan(number) else number, "+0")
            for (i, k), number in zip(places, read, strict=True)
        ]

    def column(self, rows: Iterable[int], column: int, *, blanks: bool = False) -> list[Content]:
        return self.numbers([(i, column) for i in rows], blanks=blanks)

    def _content(self, row: int, column: int, value: Cell, conversion: str = "") -> Content:
        """A file's value, or a link to the user's cell."""
        if self.ref is None:
            return value
        cell, written = self.ref[row, column], self.grid.rows[row][column]
        link = f'IF({cell}="","",{cell}{conversion})'
        if isinstance(written, str) and written != value and isinstance(value, str | float):
            # Excel would read the text by the machine's locale, so our reading holds until the text changes.
            link = f"IF({cell}={literal(written)},{literal(value)},{link})"
        elif isinstance(written, str) and value is None:
            link = f'IF(TRIM({cell})="","",{cell}{conversion})'
        return Formula(link)


@dataclass(frozen=True)
class PlacedTriangle:
    """A triangle as an exhibit shows it: labelled, cumulative, oldest first. ``data`` gives sizes, not results."""

    data: Triangle
    table: Table

    @property
    def ref(self) -> Ref:
        """The range to pass to a function."""
        return self.table.labelled

    @property
    def origins(self) -> int:
        return self.data.shape[0]

    @property
    def links(self) -> int:
        return self.data.shape[1] - 1

    def at_latest(self, by_age: Ref, row: int) -> Ref:
        """The cell of a row by age that stands over an origin's latest amount."""
        return by_age[int(self.data.latest_index[row])]


def place_triangle(sheet: Sheet, source: Source, options: ReadingOptions, format: str = AMOUNT) -> PlacedTriangle:
    """Show a triangle in standard form: a formula on the user's range, or a file's values as inputs."""
    data = read_triangle(source.grid, options)
    if source.ref is None:
        placed = typed_triangle(sheet, data, format)
        notes: str | Formula = "\n".join(data.notes)
    else:
        arguments = source.ref, options.as_text(ReadingOptions)
        placed = linked_triangle(sheet, data, call("TRI_CUMULATIVE", *arguments), format)
        notes = Formula(f'SUBSTITUTE({call("RESERVING_NOTES", "TRI_CUMULATIVE", *arguments)},"{NO_NOTES}","")')
    # Later formulas read the placed block, so only this cell sees what was noted of the user's own range.
    if notes:
        cell = sheet.text(notes, lines=max(1, len(data.notes)), role="note", gap=bool(data.notes))
        sheet.note_cells += [cell] if data.notes else []
    return placed


def typed_triangle(sheet: Sheet, data: Triangle, format: str = AMOUNT) -> PlacedTriangle:
    """A triangle's values as inputs, in standard form."""
    return PlacedTriangle(
        data, sheet.typed_matrix(data.origins, data.ages, data.values, format, corner=corner_of(data))
    )


def linked_triangle(sheet: Sheet, data: Triangle, formula: Formula, format: str = AMOUNT) -> PlacedTriangle:
    """A formula that gives a triangle in standard form; ``data`` is what it gives now."""
    table = sheet.matrix(formula, *data.shape, format)
    # A fixed-size array would silently cut off a triangle that has grown, and so would the user's own range.
    same_cells = f"COUNT({table.values})={int(data.known.sum())}"
    same_size = f"AND(ROWS({formula})={table.labelled.rows},COLUMNS({formula})={table.labelled.columns},{same_cells})"
    warning = "The triangle has changed size, so this exhibit is incomplete. Press Refresh."
    sheet.put(sheet.cursor - 1, 0, Formula(f'IF({same_size},"","{warning}")'), Style("alert"))
    sheet.cursor += 1
    return PlacedTriangle(data, table)


def _refuse_unclear_order(sources: Sequence[Source]) -> None:
    """Exhibits set other inputs beside a placed triangle row by row, so those must be oldest first too."""
    triangles = [_as_triangle(source.grid) for source in sources]
    for triangle in filter(lambda each: isinstance(each, Reordered), triangles):
        assert triangle is not None
        for source, other in zip(sources, triangles, strict=True):
            grid = source.grid
            rows = labelled_rows(grid, triangle) if grid.shape[1] > 1 else None
            if other is None and (rows is None or rows != sorted(rows)):
                refuse_unclear_order(grid, triangle, "List it oldest first, with the origins in a column before it.")


def _as_triangle(grid: Grid) -> Triangle | None:
    """None for a range that is no triangle, such as a table of premiums."""
    with suppress(ReservingError):
        triangle = read_triangle(grid, ReadingOptions(incremental=False, future_zeros=True))
        return triangle if triangle.future.any() or triangle.shape[1] > 2 else None
    return None
