"""A sheet with a stray far cell, read cell by cell: the usual reader would fill the whole rectangle."""

import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

from reserving.errors import ReservingError
from reserving.io.cells import Cell, ErrorValue, as_cell, is_blank
from reserving.io.grid import Grid, column_letters, column_number

Filled = dict[tuple[int, int], Cell]

_LARGE_AREA = 2_000_000
# A written cell takes more bytes than this, so a smaller sheet is mostly empty.
_BYTES_PER_CELL = 2
_SCANNED_BYTES = 4 * 2**20
_ADDRESS = re.compile(rb'(?:[<:]c r="|dimension ref="[A-Z]+\d+:)([A-Z]+)(\d+)')


def is_sparse(archive: zipfile.ZipFile) -> bool:
    for part in archive.infolist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
            with archive.open(part) as file:
                letters, rows = zip(*_ADDRESS.findall(file.read(_SCANNED_BYTES)), (b"A", b"1"), strict=True)
            area = max(map(int, set(rows))) * (1 + max(column_number(each.decode()) for each in set(letters)))
            if area > max(_LARGE_AREA, part.file_size / _BYTES_PER_CELL):
                return True
    return False


def filled_cells(path: Path, sheets: Iterable[str]) -> dict[str, Filled]:
    """The cells of each of these sheets that has any."""
    import openpyxl

    found = {}
    with path.open("rb") as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for name in sheets:
            book[name].reset_dimensions()
            found[name] = {
                (cell.row - 1, cell.column - 1): ErrorValue(str(cell.value)) if cell.data_type == "e" else value
                for row in book[name].iter_rows()
                for cell in row
                if cell.value is not None and not is_blank(value := as_cell(cell.value))
            }
    return {name: cells for name, cells in found.items() if cells}


def sparse_grid(file: str, sheet: str, cells: Filled, area: tuple[slice, slice]) -> Grid:
    """The sheet from A1 to the last filled cell within ``area``."""
    rows, columns = (range(2**20)[each] for each in area)
    cells = {(i, k): cell for (i, k), cell in cells.items() if i in rows and k in columns}
    height, width = (1 + max((at[side] for at in cells), default=0) for side in (0, 1))
    if height * width > max(_LARGE_AREA, 20 * len(cells)):
        i, k = max(cells, key=lambda at: (at[0] + 1) * (at[1] + 1))
        raise ReservingError(
            f"{file} has a cell far from the others, at {column_letters(k)}{i + 1}. Clear it, or name the data's "
            f'range, as in "{file}#{sheet}!A1:K11".'
        )
    return Grid(file, [[cells.get((i, k)) for k in range(width)] for i in range(height)], on_sheet=True)
