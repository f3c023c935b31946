"""Numbers written as text. The decimal mark is settled by all the cells together, never by a guess."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from reserving.io.cells import Cell
from reserving.io.grid import Grid

DecimalMark = Literal["point", "comma"]
NumberReadings = tuple[float | None, float | None]

_CURRENCY = re.compile(r"(?:US|[ACR])?[$€£¥₹]|\b(?:USD|EUR|GBP|CAD|AUD|CHF)\b")
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-", "–": "-"})
_SWAP = str.maketrans(".,", ",.")
_WHOLE = r"[1-9]\d{0,2}(?P<gap>[, '])\d{3}(?:(?P=gap)\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}|\d+"
_WITH_POINT = re.compile(rf"(?:(?:{_WHOLE})(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


@lru_cache(maxsize=4096)
def readings(text: str) -> NumberReadings:
    """The number if a point is the decimal mark, and if a comma is; None where it is no number."""
    text = _CURRENCY.sub("", text.translate(_PLAIN)).strip().removeprefix("'")
    factor = 1.0
    if text[:1] + text[-1:] == "()":
        text, factor = text[1:-1], -1.0
    elif text.startswith("-") or text.endswith("-"):
        text, factor = text[1:] if text.startswith("-") else text[:-1], -1.0
    if text.endswith("%"):
        text, factor = text[:-1], factor * 100
    text = text.removeprefix("+").strip()
    return _with_point(text, factor), _with_point(text.translate(_SWAP), factor)


def is_numeral(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and readings(cell) != (None, None))


def settle_mark(cells: Iterable[Cell]) -> DecimalMark | None:
    """The mark that some of these cells need, if none needs the other."""
    found = [readings(cell) for cell in set(cells) if isinstance(cell, str) and ("." in cell or "," in cell)]
    needs: set[DecimalMark] = {"point" if b is None else "comma" for a, b in found if (a is None) != (b is None)}
    return needs.pop() if len(needs) == 1 else None


def numeral(text: str, mark: DecimalMark | None) -> float | None:
    """None if the text is no number, or is two and the mark is unknown."""
    point, comma = readings(text)
    if mark:
        return point if mark == "point" else comma
    return comma if point is None else point if comma in (None, point) else None


class Numerals:
    """Reads the numbers that some cells of a grid hold as text."""

    def __init__(self, grid: Grid, cells: Iterable[Cell], mark: DecimalMark | None = None, option: str = "") -> None:
        cells = set(cells)
        self._grid, self._option = grid, option
        self._mark = mark or settle_mark(cells)
        texts = (readings(cell) for cell in cells if isinstance(cell, str))
        self._comma_groups = not grid.doubtful_commas and not any(a is None and b is not None for a, b in texts)

    def at(self, row: int, column: int) -> float | None:
        """None for a cell that is no number. One that could be two numbers is refused."""
        cell = self._grid.rows[row][column]
        if not isinstance(cell, str):
            return cell if isinstance(cell, float) else None
        number, (point, comma) = numeral(cell, self._mark), readings(cell)
        if number is not None or point is None or comma is None:
            return number
        if "," in cell and self._comma_groups:
            return point
        cure = f"Set {self._option}=point or comma." if self._option else "Enter it as a number, not as text."
        raise self._grid.refuse(row, column, f"It could be {point:g} or {comma:g}. {cure}")


def _with_point(text: str, divisor: float) -> float | None:
    if not _WITH_POINT.fullmatch(text):
        return None
    number = float(re.sub(r"[, ']", "", text)) / divisor
    return number if math.isfinite(number) else None
