"""Column widths, row heights and page breaks, measured from what the cells show."""

import datetime
import math
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

from reserving.io.cells import Cell
from reserving_addin.exhibits.layout import Sheet
from reserving_addin.exhibits.layout.style import DATE, GENERAL, TEXT
from reserving_addin.refresh.engine import Position

# Widths are in pixels and heights in points, as XlsxWriter takes them.
CHARACTER = 6.4
NARROWEST_COLUMN = 76
COMMENT_COLUMN = 240
NARROWEST_SHEET = 860
ROW = 13.5
# The printable width and height of a Letter page.
PORTRAIT, LANDSCAPE = (720, 705), (960, 515)
WIDEST_PORTRAIT = 1020

_FITTED_ROLES = ("label", "body", "total")


@dataclass(frozen=True)
class Sizes:
    widths: list[int]
    heights: dict[int, float]
    paragraph_columns: int
    page_breaks: list[int]


def shown(value: Cell, format: str) -> str:
    """A cell's text under one of our number formats, closely enough to measure or print it."""
    if isinstance(value, datetime.date) or (format == DATE and isinstance(value, float)):
        return "0000-00-00" if isinstance(value, float) else str(value)
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if format in (GENERAL, TEXT):
        return f"{value:.10g}"
    decimals = re.search(r"\.(0+)", format)
    places = len(decimals[1]) if decimals else 0
    return f"{value:.{places}%}" if "%" in format else f"{value:,.{places}f}"


def measure(sheet: Sheet, values: Mapping[Position, Cell]) -> Sizes:
    texts = {position: shown(values.get(position), style.format) for position, style in sheet.styles.items()}
    widths = _widths(sheet, texts)
    across = next(k for k in range(1, len(widths) + 1) if sum(widths[:k]) >= NARROWEST_SHEET)
    heights = {0: 22.0}
    for (row, column), style in sheet.styles.items():
        if row in sheet.paragraphs:
            lines = max(sheet.paragraphs[row], _lines(texts[row, column], sum(widths[:across]) / 5.9))
        elif style.role == "header":
            lines = _lines(texts[row, column], (widths[column] - 6) / CHARACTER)
        else:
            continue
        heights[row] = min(max(heights.get(row, ROW), lines * ROW + (style.role == "header") * 2), 409)
    return Sizes(widths, heights, across, _page_breaks(sheet, heights, sum(widths)))


def _widths(sheet: Sheet, texts: Mapping[Position, str]) -> list[int]:
    widths = [NARROWEST_COLUMN] * (max(column for _, column in texts) + 1)
    reach = NARROWEST_SHEET
    for (row, column), text in texts.items():
        style = sheet.styles[row, column]
        if style.role == "header":
            text = max(text.split(), key=len, default="")
        elif style.role not in _FITTED_ROLES:
            continue
        # Numbers get room to grow a digit or two before they show as ####.
        widths[column] = max(widths[column], math.ceil(len(text) * CHARACTER) + 24)
        if style.editable and style.format == TEXT:
            widths[column] = max(widths[column], COMMENT_COLUMN)
    for (row, column), text in texts.items():
        if sheet.styles[row, column].role in ("caption", "heading", "alert"):
            reach = max(reach, sum(widths[:column]) + math.ceil(len(text) * 5.9))
    while sum(widths) < reach:
        widths.append(NARROWEST_COLUMN)
    return widths


def _lines(text: str, characters: float) -> int:
    return sum(max(1, len(textwrap.wrap(line, max(int(characters), 1)))) for line in text.split("\n"))


def _page_breaks(sheet: Sheet, heights: Mapping[int, float], width: int) -> list[int]:
    """Break before any section that would straddle two pages."""
    page_width, page_height = PORTRAIT if width <= WIDEST_PORTRAIT else LANDSCAPE
    page = page_height * max(1.0, width / page_width)
    titles = heights[0] + 2 * ROW
    starts = sorted({3, *sheet.sections})
    breaks, used = [], titles
    for start, end in zip(starts, [*starts[1:], sheet.cursor], strict=True):
        height = sum(heights.get(row, ROW) for row in range(start, end))
        if used + height - ROW > page and used > titles + 6 * ROW:
            breaks.append(start)
            used = titles
        used += height
        while used - ROW > page:
            used -= page - titles
    return breaks
