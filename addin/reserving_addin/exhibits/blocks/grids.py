"""Blocks in which the actuary's entries stand beside the defaults that they replace."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from reserving.errors import ReservingError, listed
from reserving.io.records import as_origin, line_places, numbers_at, refuse_steps
from reserving.matching import origin_rows
from reserving.periods import YEARS
from reserving.triangle import Triangle
from reserving_addin.exhibits.layout import FACTOR, Book, Formula, Ref, Sheet
from reserving_addin.exhibits.layout.sheet import Judgement
from reserving_addin.exhibits.layout.style import Role, Style
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.sources import Source

TAIL = "Tail"


@dataclass(frozen=True)
class Across:
    """A row by link or age: constants, or a formula from the block's rows and the column's position."""

    label: str
    values: Sequence[Content] | Callable[[Mapping[str, Ref], int], Content] | None = None
    format: str = FACTOR
    editable: bool = False
    strong: bool = False
    id: str = ""


def by_link(
    sheet: Sheet, labels: Sequence[Content], rows: Sequence[Across], note: str, corner: str = "Link"
) -> dict[str, Ref]:
    """Rows under one header. Returns each row's cells by its label, and the header's by ``corner``."""
    table = sheet.typed_matrix([row.label for row in rows], labels, corner=corner)
    cells = {row.label: table.values[i, :] for i, row in enumerate(rows)} | {corner: table.column_labels}
    for i, row in enumerate(rows):
        line, values = cells[row.label], row.values
        contents = [values(cells, k) for k in range(len(labels))] if callable(values) else list(values or ())
        for k, content in enumerate(contents + [None] * (len(labels) - len(contents))):
            style = Style("total" if row.strong else "body", row.format, isinstance(content, float), row.editable)
            sheet.model.values.pop((line.top, line.left + k), None)
            sheet.put(line.top, line.left + k, content, style)
        if row.editable:
            places, ids = (line, table.labels[i], table.column_labels), {row.label: "row", TAIL: "tail"}
            sheet.judgements.append(Judgement(sheet.scoped(row.id), row.label, *places, ids))
    sheet.cursor -= 1
    sheet.text(note, role="note")
    return cells


def either(typed: Ref, default: Ref | Formula | float) -> Formula:
    """What the actuary typed, or the default while that cell is blank."""
    return Formula(f'IF({typed}="",{default},{typed})')


def alert(sheet: Sheet, when: str, text: str, role: Role = "alert") -> None:
    """A warning under the last block, shown only while ``when`` holds. It is among the book's notes too."""
    sheet.cursor -= 1
    sheet.note_cells.append(sheet.text(Formula(f'IF({when},"{sheet.name}: {text}","")'), role=role))


def fill(book: Book, cells: Ref, values: Iterable[float]) -> None:
    """Type into a row or column of editable cells; NaN leaves one as it is."""
    sheet = next(each for each in book.sheets if each.name == cells.sheet)
    for i, value in enumerate(values):
        if not math.isnan(value):
            sheet.model.formulas.pop((cells[i].top, cells[i].left), None)
            sheet.model.values[cells[i].top, cells[i].left] = float(value)


def read_line(source: Source, sizes: Collection[int], each: str, triangle: Triangle | None = None) -> list[Content]:
    """A row or column of numbers, as links or values. Any labels are matched to the origins, or else must rise."""
    grid, origins = source.grid, triangle.origins if triangle else ()
    labels, places = line_places(grid)
    numbers = numbers_at(grid, places)
    if len(places) not in sizes:
        raise ReservingError(f"{grid.name} has {len(places)} values, not {min(sizes)}. Give one for each {each}.")
    years = [as_origin(grid.rows[i][k]) for i, k in labels]
    dated = bool(years) and all(isinstance(year, int) and YEARS[0] < year < YEARS[1] for year in years)
    if triangle and dated and list(origins) == list(range(1, len(places) + 1)):
        # A triangle with no labels of its own takes consecutive years from here.
        origins = tuple(int(str(min(years, key=str))) + i for i in range(len(years)))
        triangle = Triangle(triangle.values, origins)
    if labels and triangle:
        rows = origin_rows(triangle, years, grid.name)
        if None in rows:
            raise grid.refuse(*labels[rows.index(None)], f"Put an origin there, before its amount: {listed(origins)}.")
        found = {row or 0: place for row, place in zip(rows, places, strict=True)}
        if len(found) < len(places):
            raise ReservingError(f"{grid.name} names an origin twice. Give one value for each.")
        places = [found[row] for row in sorted(found)]
    else:
        refuse_steps(grid, labels, lambda step: step <= 0, "List them in rising order, with the labels first.")
    if numbers == list(origins):
        raise ReservingError(f"{grid.name} holds the origins themselves. Select the amounts beside them too.")
    return source.numbers(places)


def lead_with(book: Book, cells: Ref, position: int) -> None:
    """Move the sheet that holds some cells ahead of the workings that were laid out from ``position`` on."""
    book.sheets[position:] = sorted(book.sheets[position:], key=lambda sheet: sheet.name != cells.sheet)
