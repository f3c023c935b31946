"""An exhibit's data: a range on the user's own sheet, which stays linked, or values from a file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from reserving.errors import ReservingError
from reserving.io.by_origin import refuse_unclear_order
from reserving.io.cells import Cell
from reserving.io.corner import corner_of
from reserving.io.grid import Grid
from reserving.io.reading_options import ReadingOptions
from reserving.io.records import Place, numbers_at
from reserving.io.triangles import NO_ROLE, TriangleRole, examine_triangle, read_triangle
from reserving.triangle import MAX_PERIODS, Triangle
from reserving_addin.declaring.example import Data
from reserving_addin.exhibits.layout import AMOUNT, Formula, Ref, Sheet, Table, call
from reserving_addin.exhibits.layout.formulas import literal
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.functions.general import NO_NOTES


@dataclass(frozen=True)
class Source:
    """``ref`` is where ``grid`` stands in the workbook, if it does."""

    grid: Grid
    ref: Ref | None = None

    @classmethod
    def shipped(cls, data: Data | str) -> Source:
        data = Data(data) if isinstance(data, str) else data
        return cls(Grid.of(str(data), data.rows))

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


def place_triangle(
    sheet: Sheet, source: Source, options: ReadingOptions, format: str = AMOUNT, role: TriangleRole = NO_ROLE
) -> PlacedTriangle:
    """Show a triangle in standard form: a formula on the user's range, or a file's values as inputs."""
    reading = examine_triangle(source.grid, options, role)
    data = (reading.triangle if source.ref else reading.with_skips_noted()).oldest_first()
    options = reading.settled(options)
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


def refuse_unclear_orders(grids: Sequence[Grid]) -> None:
    """Exhibits set other inputs beside a placed triangle row by row, so those must be oldest first too."""
    triangles = [_as_triangle(grid) for grid in grids] if len(grids) > 1 else []
    for triangle in (each for each in triangles if each and each.reordered):
        for grid, other in zip(grids, triangles, strict=True):
            if other is None:
                refuse_unclear_order(grid, triangle, "List it oldest first, with the origins in a column before it.")


def _as_triangle(grid: Grid) -> Triangle | None:
    """None for a range that is no triangle, such as a table of premiums."""
    if grid.shape[0] > 2 * MAX_PERIODS:
        return None
    with suppress(ReservingError):
        triangle = read_triangle(grid, ReadingOptions(incremental=False, future_zeros=True))
        return triangle if triangle.future.any() or triangle.shape[1] > 2 else None
    return None
