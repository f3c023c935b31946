"""Blocks in which the actuary's entries stand beside the defaults that they replace."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from reserving.errors import ReservingError, listed
from reserving.labels import Label, find_origin
from reserving.periods import YEARS
from reserving_addin.cells.grid import Grid
from reserving_addin.cells.records import as_origin, line_places, numbers_at, refuse_steps
from reserving_addin.exhibits.layout import FACTOR, Book, Formula, Ref, Sheet
from reserving_addin.exhibits.layout.sheet import Judgement
from reserving_addin.exhibits.layout.style import Role, Style
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.sources import PlacedTriangle, Source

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


def read_line(source: Source, sizes: Collection[int], each: str, origins: Sequence[Label] = ()) -> list[Content]:
    """A row or column of numbers, as links or values. Any labels are matched to ``origins``, or else must rise."""
    grid = source.grid
    labels, places = line_places(grid)
    numbers = numbers_at(grid, places)
    if len(places) not in sizes:
        raise ReservingError(f"{grid.name} has {len(places)} values, not {min(sizes)}. Give one for each {each}.")
    years = [as_origin(grid.rows[i][k]) for i, k in labels]
    dated = bool(years) and all(isinstance(year, int) and YEARS[0] < year < YEARS[1] for year in years)
    if dated and list(origins) == list(range(1, len(places) + 1)):
        # A triangle with no labels of its own takes consecutive years from here.
        origins = [int(str(min(years, key=str))) + i for i in range(len(years))]
    if labels and origins:
        found = {_origin_at(grid, *label, origins): place for label, place in zip(labels, places, strict=True)}
        if len(found) < len(places):
            raise ReservingError(f"{grid.name} names an origin twice. Give one value for each.")
        places = [found[row] for row in sorted(found)]
    else:
        refuse_steps(grid, labels, lambda step: step <= 0, "List them in rising order, with the labels first.")
    if numbers == list(origins):
        raise ReservingError(f"{grid.name} holds the origins themselves. Select the amounts beside them too.")
    return source.numbers(places)


def at_age(by_age: Ref, triangle: PlacedTriangle, age: Ref) -> Formula:
    """The cell of a row by age that stands under one of the triangle's ages."""
    return Formula(f"INDEX({by_age},1,MATCH({age},{triangle.table.column_labels},0))")


def lead_with(book: Book, cells: Ref, position: int) -> None:
    """Move the sheet that holds some cells ahead of the workings that were laid out from ``position`` on."""
    book.sheets[position:] = sorted(book.sheets[position:], key=lambda sheet: sheet.name != cells.sheet)


def _origin_at(grid: Grid, row: int, column: int, origins: Sequence[Label]) -> int:
    try:
        return find_origin(origins, as_origin(grid.rows[row][column]))
    except ReservingError:
        raise grid.refuse(row, column, f"Put an origin there, before its amount: {listed(origins)}.") from None
