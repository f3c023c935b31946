"""Long delimited text, split by pandas into the cells that ``split_cells`` would give, but by column."""

import csv
import io
import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from reserving.dates import date_readings
from reserving.io.by_column import CellColumn, ColumnRows
from reserving.io.cells import LARGEST_WHOLE
from reserving.io.grid import Rows
from reserving.io.numerals import DecimalMark, is_numeral, settle_mark
from reserving.io.text_cells import split_cells, text_cell

_CHUNK = 2**17


def read_by_column(data: bytes, sample: str, delimiter: str, lines: int) -> tuple[Rows, DecimalMark | None] | None:
    """``sample`` is the first lines. None for text that the two readers might split differently."""
    if not delimiter.isascii() or b"\0" in data or _has_inner_quote(data, delimiter):
        return None
    try:
        first, mark = split_cells(sample, delimiter)
        heads = next(i for i, row in enumerate(first) if any(is_numeral(c) or any(date_readings(c)) for c in row))
        numeric = [all(isinstance(cell, float | None) for cell in each) for each in zip(*first[heads:], strict=True)]
        table = _parse(data, delimiter, mark, heads, numeric, "category")
        padded = any(numeric) and _has_leading_zeros(data, delimiter)
        sound = [each and _holds_numbers(table[k], mark, padded) for k, each in enumerate(numeric)]
        # Where it can, pandas takes categories for numbers or truth values, and 007 for 7.
        worded = all(each or table[k].cat.categories.inferred_type == "string" for k, each in enumerate(numeric))
        if sound != numeric or not worded:
            del table
            table = _parse(data, delimiter, mark, heads, sound, "object")
    except (csv.Error, StopIteration, TypeError, pd.errors.ParserError):
        return None
    coded = {k: _coded(table[k]) for k, each in enumerate(sound) if not each}
    texts = {k: found.tolist() for k, (_, found) in coded.items()}
    if delimiter != ",":
        written = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        if settle_mark(cell for cells in (*written, *texts.values()) for cell in cells) != mark:
            return None
    columns = [
        CellColumn(coded[k][0], [*(text_cell(text, mark) for text in texts[k]), None])
        if k in texts
        else CellColumn(table[k].to_numpy(dtype=float))
        for k in range(len(sound))
    ]
    # Fewer rows than lines means line breaks within quotation marks, or a mark that was never closed.
    return (ColumnRows(first[:heads], columns), mark) if heads + len(table) == lines else None


def _parse(
    data: bytes, delimiter: str, mark: DecimalMark | None, heads: int, numeric: Sequence[bool], text: str
) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        return pd.read_csv(
            io.BytesIO(data),
            sep=delimiter,
            names=list(range(len(numeric))),
            skiprows=heads,
            dtype={k: text for k, each in enumerate(numeric) if not each},
            decimal="," if mark == "comma" else ".",
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
        )


def _coded(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    return (column.cat.codes.to_numpy(), column.cat.categories) if column.dtype == "category" else pd.factorize(column)


def _holds_numbers(column: pd.Series, mark: DecimalMark | None, padded: bool) -> bool:
    """Whether pandas' numbers are ours. Whole ones may have lost leading zeros, which tell 007 from 7."""
    if column.dtype.kind not in ("i" if mark is None else "if"):
        return False
    values = column.dropna().to_numpy()
    return bool((np.abs(values) < LARGEST_WHOLE).all()) and not (padded and (values % 1 == 0).all())


def _has_inner_quote(data: bytes, delimiter: str) -> bool:
    ends = re.escape(delimiter).encode() + rb'\r\n"'
    return re.search(rb'"(?=[^' + ends + rb"])(?<=[^" + ends + rb' ]")', data) is not None


def _has_leading_zeros(data: bytes, delimiter: str) -> bool:
    """Whether some field starts as 07 does, and is no date."""
    dates = np.isin(np.arange(256), list(b"/-.:"))
    for start in range(0, len(data), _CHUNK):
        chunk = np.frombuffer(data[start : start + _CHUNK + 3], dtype=np.uint8)
        # Line breaks, spaces and quotation marks are all below 35.
        opens = (chunk[:-3] == ord(delimiter)) | (chunk[:-3] < 35)
        padded = opens & (chunk[1:-2] == ord("0")) & (chunk[2:-1] - ord("0") < 10)
        if not dates[chunk[3:][padded]].all():
            return True
    return False
