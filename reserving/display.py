"""A table and its notes, for a terminal and for a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS, _MOST_COLUMNS, _MOST_NOTES = 14, 9, 5


def as_text(title: str, frame: pd.DataFrame, notes: Sequence[str]) -> str:
    body = _formatted(frame).to_string(max_rows=_MOST_ROWS, max_cols=_MOST_COLUMNS, max_colwidth=40, index_names=False)
    more = [f"... and {len(notes) - _MOST_NOTES} more in .notes"] * (len(notes) > _MOST_NOTES)
    return "\n".join([title, body, *(f"Note: {note}" for note in notes[:_MOST_NOTES]), *more])


def as_html(title: str, frame: pd.DataFrame, notes: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    return f"<p><b>{escape(title)}</b></p>{_formatted(frame).to_html(border=0)}{items and f'<ul>{items}</ul>'}"


def _formatted(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.apply(_column_texts)


def _column_texts(column: pd.Series) -> pd.Series:
    """Amounts whole, and a column of small figures to three places."""
    numbers = [abs(each) for each in column if isinstance(each, float) and each == each]
    places = 0 if max(numbers, default=0) >= 1000 else 1 if max(numbers, default=0) >= 100 else 3

    def text(cell: object) -> str:
        return "" if cell is None or cell != cell else f"{cell:,.{places}f}" if isinstance(cell, float) else str(cell)

    return column.astype(object).map(text)
