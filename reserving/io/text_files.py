"""Delimited text as cells, in the encodings and separators that spreadsheets and databases write."""

import codecs
import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

from reserving.errors import ReservingError
from reserving.io import by_column
from reserving.io.grid import Grid
from reserving.io.text_cells import PLAIN_NUMBER, split_cells

MAX_ROWS = 2_000_000
# Room for titles and totals around the most rows that a loss run may have.
_SPARE_ROWS = 1_000
_SAMPLE_ROWS = 200
_SAMPLE_BYTES = 50_000
_BYTE_ORDER_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def read_text_file(path: Path) -> Grid:
    text = _decode(path.read_bytes(), path.name)
    lines = text.count("\n") + (not text.endswith("\n"))
    if lines > MAX_ROWS + _SPARE_ROWS:
        raise ReservingError(
            f"{path.name} has over {MAX_ROWS:,} rows, which is the limit. Split it by line of business."
        )
    stated = re.match(r'"?sep=(.)"?[\r\n]', text)
    delimiter = stated[1] if stated else _delimiter(text)
    read = None
    if lines > by_column.LONG_TABLE:
        from reserving.io.long_text import read_by_column

        sample = text[: text.rfind("\n", 0, _SAMPLE_BYTES) + 1]
        data = text.encode()
        del text
        read = read_by_column(data, sample, delimiter, lines)
        text = "" if read else data.decode()
    try:
        rows, mark = read or split_cells(text, delimiter)
    except csv.Error as error:
        raise ReservingError(f"{path.name} has a stray quotation mark ({error}). Save it again as csv.") from error
    return Grid(path.name, rows, on_sheet=True, doubtful_commas=mark != "point", delimited=True)


def _decode(data: bytes, name: str) -> str:
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)]
    if not marked and b"\0" in data[:200]:
        marked = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    # Digits are the same in every Windows code page, so the choice of Western can only misspell a label.
    for encoding in marked[:1] or ["utf-8", "cp1252", "latin-1"]:
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
            if not re.search(r"[\0-\x08]", text[:10_000]):
                return text
    raise ReservingError(f"{name} is neither text nor a workbook. Save it as csv or xlsx.")


def _delimiter(text: str) -> str:
    """Commas also stand inside numbers, so any other delimiter that most rows hold is preferred."""
    lines = [line for line in islice(io.StringIO(text[:200_000], newline=None), _SAMPLE_ROWS) if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    holding = Counter(each for line in unquoted for each in "\t;|," if each in line)
    for each in "\t;|":
        if holding[each] and 2 * holding[each] >= holding[","]:
            return each
    # A heading with no comma over rows such as 1,05 is one column of decimal commas.
    one_column = len(lines) > 1 and "," not in unquoted[0] and not PLAIN_NUMBER.fullmatch(unquoted[0].strip())
    return (
        ";"
        if one_column and all(re.fullmatch(r"-?[\d.]+(,\d+)?\s*", line) for line in lines[1:]) and holding[","]
        else ","
    )
