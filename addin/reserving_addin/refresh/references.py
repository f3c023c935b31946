"""The cells that a reference means: an address, or a part of a table."""

import re
from collections.abc import Iterable
from functools import lru_cache

from reserving.io.grid import column_letters, column_number
from reserving_addin.refresh.model import LAST_COLUMN, LAST_ROW, Area, Position, SheetTable, Unsupported

_SHEET = re.compile(r"(?:'((?:[^']|'')+)'|((?:\[\d+\])?[^'!\[]*))!(.+)", re.DOTALL)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([1-9]\d{0,6}))?")
_TABLE_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]|([^\s,:\[\]][^,:\[\]]*)", re.DOTALL)


def split_sheet(reference: str) -> tuple[str | None, str]:
    match = _SHEET.fullmatch(reference)
    if match is None:
        return None, reference
    return match[1].replace("''", "'") if match[1] else match[2], match[3]


def quoted(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'"


@lru_cache(maxsize=65536)
def read_address(sheet: str, address: str, shift: Position = (0, 0)) -> Area | None:
    """Such as ``$A1``, ``A1:K11``, ``A:K`` or ``2:9``, its relative parts moved by ``shift``. None for a name."""
    ends = [_CORNER.fullmatch(end) for end in address.split(":")]
    corners = [end for end in ends if end]
    kinds = {(bool(end[2]), bool(end[4])) for end in corners}
    if len(corners) < len(ends) or len(kinds) > 1 or sum(kinds.pop()) < (2 if len(ends) == 1 else 1):
        return None
    rows = [(int(end[4]) - 1, end[3]) for end in corners if end[4]]
    columns = [(column_number(end[2]), end[1]) for end in corners if end[2]]
    if any(row > LAST_ROW for row, _ in rows) or any(column > LAST_COLUMN for column, _ in columns):
        return None
    (top, bottom), (left, right) = _span(rows, shift[0], LAST_ROW), _span(columns, shift[1], LAST_COLUMN)
    return Area(sheet, top, left, bottom, right)


def written(area: Area) -> str:
    address = area.address
    if (area.top, area.bottom) == (0, LAST_ROW):
        address = f"{column_letters(area.left)}:{column_letters(area.right)}"
    elif (area.left, area.right) == (0, LAST_COLUMN):
        address = f"{area.top + 1}:{area.bottom + 1}"
    return f"{quoted(area.sheet)}!{address}"


def table_area(table: SheetTable, selector: str, row: int) -> Area:
    """The cells of ``selector``, such as ``[[#Headers],[Paid]:[Case]]``, for a formula in ``row``."""
    inside = selector[1:-1].strip()
    this_row, inside = inside.startswith("@"), inside.removeprefix("@")
    items = [a or b for a, b in _TABLE_ITEM.findall(inside)] if inside.startswith("[") else [inside] * bool(inside)
    whole = table.area
    first, last = whole.top + table.header_rows, whole.bottom - table.total_rows
    parts = {
        "#all": (whole.top, whole.bottom),
        "#data": (first, last),
        "#headers": (whole.top, first - 1),
        "#totals": (last + 1, whole.bottom),
        "#this row": (max(row, first), min(row, last)),
    }
    headings = [heading.casefold() for heading in table.columns]
    named = [re.sub("'(.)", r"\1", item).casefold() for item in items if item.casefold() not in parts]
    rows = [parts[item.casefold()] for item in items if item.casefold() in parts]
    rows = rows or [parts["#this row" if this_row else "#data"]]
    top, bottom = min(top for top, _ in rows), max(bottom for _, bottom in rows)
    if top > bottom or not set(named) <= set(headings):
        raise Unsupported(f"refers to {selector}, which its table lacks")
    columns = [whole.left + headings.index(name) for name in named] or [whole.left, whole.right]
    return Area(whole.sheet, top, min(columns), bottom, max(columns))


def _span(ends: Iterable[tuple[int, str]], shift: int, last: int) -> tuple[int, int]:
    # A relative reference wraps round the sheet's edge, which is how a name points up or left.
    moved = [number if dollar else (number + shift) % (last + 1) for number, dollar in ends] or [0, last]
    return min(moved), max(moved)
