"""What a formula can refer to: sheets, names, tables and spills."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from reserving_addin.refresh.model import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    CellAddress,
    Definitions,
    Position,
    SheetModel,
    Unsupported,
)
from reserving_addin.refresh.references import read_address, split_sheet, table_area
from reserving_addin.refresh.syntax import Atom, Expression


class Scope:
    def __init__(
        self, sheets: Mapping[str, SheetModel], definitions: Definitions, spills: Mapping[CellAddress, Position]
    ):
        self.sheets, self.definitions, self.spills = sheets, definitions, spills
        self._titles = {name.casefold(): name for name in sheets}

    def resolve(self, reference: str, place: CellAddress, shift: Position = (0, 0)) -> Area | str:
        """The cells that a formula at ``place`` means, or the text that defines a name."""
        title, rest = split_sheet(reference)
        # Excel calls the workbook itself [0].
        sheet = place[0] if title in (None, "[0]") else self._sheet(title or "")
        if area := read_address(sheet, rest, shift):
            return area
        names = self.definitions.names
        if meaning := names.get((sheet, rest.upper())) or names.get((None, rest.upper())):
            return meaning
        name, bracket, selector = rest.partition("[")
        tables, here = self.definitions.tables, Area.at(place)
        table = tables.get(name.upper()) if name else next((t for t in tables.values() if t.area.meets(here)), None)
        if table is None:
            raise Unsupported(f"uses {reference}, which is not defined")
        return table_area(table, bracket + selector, place[1][0])

    def across_sheets(self, expression: Expression, shift: Position) -> list[Area]:
        """The areas of ``First:Last!A1``; none for any other expression."""
        if len(expression) != 1 or not isinstance(expression[0], Atom) or expression[0].kind != "reference":
            return []
        title, address = split_sheet(expression[0].text)
        if title is None or ":" not in title or "[" in title:
            return []
        order = list(self.sheets)
        ends = [order.index(self._sheet(end)) for end in title.split(":")]
        return [area for sheet in order[min(ends) : max(ends) + 1] if (area := read_address(sheet, address, shift))]

    def filled_by(self, place: CellAddress) -> Area:
        return Area.at(place, self.spills.get(place) or self.sheets[place[0]].formulas[place[1]].shape or (1, 1))

    def spill(self, anchor: Area | None) -> Area:
        if anchor is None or (anchor.top, anchor.left) not in self.sheets[anchor.sheet].formulas:
            raise Unsupported("refers to the spill of a cell that has no formula")
        return self.filled_by((anchor.sheet, (anchor.top, anchor.left)))

    def used_part(self, area: Area) -> Area:
        """Whole columns or rows, cut at the sheet's last cell."""
        if area.bottom == LAST_ROW:
            area = area._replace(bottom=max(area.top, self._last_cells[area.sheet][0]))
        if area.right == LAST_COLUMN:
            area = area._replace(right=max(area.left, self._last_cells[area.sheet][1]))
        return area

    def hides_rows(self, areas: Iterable[Area | None]) -> bool:
        """Whether a row may be hidden in any of these; None stands for cells that could be anywhere."""
        titles = {title for area in areas for title in ([area.sheet] if area else self.sheets)}
        return any(self.sheets[title].hides_rows for title in titles)

    @cached_property
    def _last_cells(self) -> dict[str, Position]:
        last = {}
        for name, sheet in self.sheets.items():
            filled = (self.filled_by((name, position)) for position in sheet.formulas)
            cells = [(0, 0), *sheet.values, *((area.bottom, area.right) for area in filled)]
            last[name] = max(row for row, _ in cells), max(column for _, column in cells)
        return last

    def _sheet(self, title: str) -> str:
        if title.casefold() in self._titles:
            return self._titles[title.casefold()]
        raise Unsupported("refers to another workbook" if "[" in title else f"refers to {title}, which is not a sheet")
