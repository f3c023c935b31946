"""What one cell can hold."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

# Excel's error values by their VBA numbers.
ERROR_TEXT = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
# COM sends an error value as its VBA number plus this; a cell's number is always a float.
COM_ERROR_BASE = -2146828288
# Beyond this a whole number is an identifier, whose last digits a float would lose.
LARGEST_WHOLE = 10**15


@dataclass(frozen=True)
class ErrorValue:
    """An error value such as ``#N/A``; ``reason`` is filled when one of our functions made it."""

    text: str
    reason: str = ""

    @property
    def number(self) -> int:
        return next((number for number, text in ERROR_TEXT.items() if text == self.text), 2015)

    def __str__(self) -> str:
        return self.text


Cell = float | str | bool | datetime.date | ErrorValue | None


def as_cell(value: object) -> Cell:
    if type(value) is float:
        return value if math.isfinite(value) else None if math.isnan(value) else ErrorValue("#NUM!")
    if isinstance(value, np.bool_):
        return bool(value)
    if value is None or isinstance(value, str | bool | datetime.date | ErrorValue):
        return value
    if isinstance(value, int) and 2000 <= value - COM_ERROR_BASE < 2100:
        return ErrorValue(ERROR_TEXT.get(value - COM_ERROR_BASE, "#VALUE!"))
    if isinstance(value, int | float | Decimal | np.number):
        return as_cell(float(value))
    return str(value)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def describe(cell: Cell) -> str:
    if is_blank(cell):
        return "is blank"
    if isinstance(cell, str):
        return f"holds the text '{cell if len(cell) <= 40 else cell[:40] + '...'}'"
    return f"holds {cell:.12g}" if isinstance(cell, float) else f"holds {str(cell).upper()}"
