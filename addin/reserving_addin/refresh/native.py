"""formualizer's workbook and values, and the array arithmetic that it lacks. An error is a dict, an array is rows."""

import datetime
from collections.abc import Callable
from functools import cache
from typing import Any

from reserving.io.cells import ErrorValue

ERROR_KINDS = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": "#N/A",
}
_KIND_OF = {text: kind for kind, text in ERROR_KINDS.items()}
_EPOCH = datetime.datetime(1899, 12, 30)


def new_workbook(dates_from_1904: bool = False) -> Any:
    import formualizer

    settings = formualizer.EvaluationConfig()
    # Its threads would only queue for Python's lock, and would hide a simulation's progress.
    settings.enable_parallel = False
    settings.date_system = "1904" if dates_from_1904 else "1900"
    book = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings))
    book.set_changelog_enabled(False)
    book.set_temporal_egress("serial")
    return book


def from_engine(value: Any) -> Any:
    if type(value) is list:
        return [[each if type(each) is float else from_engine(each) for each in row] for row in value]
    if type(value) is dict:
        return ErrorValue(ERROR_KINDS.get(value.get("kind", ""), "#VALUE!"))
    return float(value) if type(value) is int else value


def to_engine(value: object) -> Any:
    if isinstance(value, ErrorValue):
        return {"type": "Error", "kind": _KIND_OF.get(value.text, "Value")}
    return serial(value) if isinstance(value, datetime.date) else value


def serial(day: datetime.date) -> float:
    moment = day if isinstance(day, datetime.datetime) else datetime.datetime.combine(day, datetime.time())
    return (moment.replace(tzinfo=None) - _EPOCH) / datetime.timedelta(days=1)


def as_rows(value: Any) -> list[list[Any]]:
    return (value or [[None]]) if type(value) is list else [[value]]


def item(rows: list[list[Any]], row: int, column: int) -> Any:
    """As in Excel, a single row or column repeats to fill a larger range, and anything else is padded."""
    i, k = row if len(rows) > 1 else 0, column if len(rows[0]) > 1 else 0
    return rows[i][k] if i < len(rows) and k < len(rows[0]) else to_engine(ErrorValue("#N/A"))


def item_by_item(change: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: [list(map(change, row)) for row in value] if type(value) is list else change(value)


@item_by_item
def rounded(value: Any) -> Any:
    """Excel compares numbers to 15 digits."""
    return float(f"{value:.15g}") if type(value) is float else value


@item_by_item
def as_text(value: Any) -> Any:
    """A number as Excel joins it to text."""
    if type(value) is not float:
        return value
    if 1e-9 <= abs(value) < 1e-4 and len(plain := f"{float(f'{value:.15g}'):.19f}".rstrip("0")) < 21:
        return plain
    return f"{value + 0.0:.15G}"


@item_by_item
def numbers_only(value: Any) -> Any:
    """SUMPRODUCT counts text and TRUE as nothing."""
    return value if type(value) in (float, int, dict) else 0.0


class Calculator:
    """Excel's own functions, on values."""

    def __init__(self, dates_from_1904: bool = False) -> None:
        self._book = new_workbook(dates_from_1904)
        self._book.add_sheet("S")

    def apply(self, name: str, *values: Any) -> Any:
        self._book.set_formula("S", 1, 1, f"={name}({','.join(map(_literal, values))})")
        return self._book.evaluate_cell("S", 1, 1)

    def apply_to_each(self, name: str, *values: Any) -> Any:
        arrays = [as_rows(value) for value in values]
        height, width = max(map(len, arrays)), max(len(rows[0]) for rows in arrays)
        results = [[self.apply(name, *(item(a, i, k) for a in arrays)) for k in range(width)] for i in range(height)]
        return results[0][0] if height == width == 1 else results


@cache
def is_known(name: str) -> bool:
    if not name.replace(".", "").isalnum():
        return False
    import formualizer

    try:
        result = Calculator().apply(name)
    except (formualizer.ExcelEvaluationError, RuntimeError):
        return False
    return not (isinstance(result, dict) and result["kind"] == "Name")


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    # B1 is always empty.
    return "B1" if value is None else str(from_engine(value)).upper()
