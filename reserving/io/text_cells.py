"""The cells of delimited text, one by one."""

import csv
import io
import re
from itertools import chain

from reserving.io.cells import ERROR_TEXT, Cell, ErrorValue
from reserving.io.grid import Rows
from reserving.io.numerals import DecimalMark, numeral, settle_mark

_ERRORS = {text: ErrorValue(text) for text in ERROR_TEXT.values()}
# Leading zeros and more digits than a float holds mark an identifier, which stays text.
PLAIN_NUMBER = re.compile(r"[-+]?(?:0|[1-9]\d{0,14})(?:\.\d+(?:[eE][-+]?\d\d?)?|[eE][-+]\d\d)?", re.ASCII)
_DECIMAL = re.compile(r"[-+]?[\d.,]*[.,]\d+(?:[eE][-+]?\d+)?")


def text_cell(text: str, mark: DecimalMark | None) -> Cell:
    text = text.strip()
    if text[:1].isalpha():
        return text
    if PLAIN_NUMBER.fullmatch(text) and (mark == "point" or "." not in text):
        return float(text)
    if _DECIMAL.fullmatch(text) and (mark != "point" or "," not in text) and (found := numeral(text, mark)) is not None:
        return found
    return _ERRORS.get(text, text or None)


def split_cells(text: str, delimiter: str) -> tuple[Rows, DecimalMark | None]:
    """The rows, and the decimal mark that they show. A stray quotation mark raises ``csv.Error``."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    # The garbage collector soon stops tracking tuples of plain values, but not lists.
    rows = list(map(tuple, reader))
    texts = set(chain.from_iterable(rows))
    mark: DecimalMark | None = "point" if delimiter == "," else settle_mark(texts)
    cells = {each: text_cell(each, mark) for each in texts}
    width = max(map(len, rows), default=0)
    return [tuple(map(cells.__getitem__, row)) + (None,) * (width - len(row)) for row in rows], mark
