"""A file's contents as cells: ``losses.csv``, or ``book.xlsx#Sheet!A1:K11`` with the sheet and range optional."""

import re
import zipfile
from pathlib import Path

from reserving.errors import ReservingError, listed
from reserving.io.cells import Cell, ErrorValue, as_cell, is_blank
from reserving.io.grid import Grid, column_number
from reserving.io.sparse_sheets import filled_cells, is_sparse, sparse_grid
from reserving.io.text_files import read_text_file

MAX_BYTES = 2**30
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_SHEET_CELLS = 50_000_000

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9]\d*)?:\$?([A-Z]{1,3})\$?([1-9]\d*)?", re.IGNORECASE)


def split_name(name: str) -> tuple[Path, str, str]:
    """The path, sheet and range. A # may also be part of the file's own name."""
    cuts = [len(name), *(found.start() for found in re.finditer("#", name))]
    cut = next((at for at in cuts if Path(name[:at]).is_file()), cuts[-1])
    place = name[cut + 1 :]
    sheet, _, cells = place.rpartition("!")
    if not _RANGE.fullmatch(cells):
        sheet, cells = place.removesuffix("!"), ""
    if len(sheet) > 1 and sheet[0] == sheet[-1] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    return Path(name[:cut]), sheet, cells


def read_file(name: str) -> Grid:
    try:
        path, sheet, cells = split_name(name)
        if not path.is_file():
            raise ReservingError(f"There is no file {path}. Check its name and folder.")
        _require_size(path, path.stat().st_size, MAX_BYTES)
        with path.open("rb") as file:
            is_workbook = file.read(4) in (_ZIP, _COMPOUND_FILE)
        if sheet and not is_workbook:
            raise ReservingError(f"{path.name} is text, so it has no sheet '{sheet}'. A range looks like #A1:K11.")
        area = _slices(cells) if cells else (slice(None), slice(None))
        grid = _read_sheet(path, sheet, area) if is_workbook else read_text_file(path)
    except OSError as error:
        raise ReservingError(f"{name} cannot be read: {error.strerror}. Close it elsewhere, or copy it.") from error
    if cells:
        grid = grid.part(*area)
    if grid.is_blank:
        raise ReservingError(f"{name} holds no data. Check the file, sheet and range.")
    return grid


def _read_sheet(path: Path, wanted: str, area: tuple[slice, slice]) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    sparse = False
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                _require_size(path, sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES)
                sparse = is_sparse(archive)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
            names = [each.name for each in sheets if each.name.casefold() == wanted.casefold()]
            if wanted and not names:
                raise ReservingError(f"{path.name} has no sheet '{wanted}'. It has: {listed(book.sheet_names, 20)}.")
            shown = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
            if sparse:
                found = filled_cells(path, names or shown)
                _require_one_sheet(path, list(found))
                return sparse_grid(path.name, *next(iter(found.items()), ("", {})), area)
            filled = [sheet for sheet in map(book.get_sheet_by_name, names or shown) if sheet.end is not None]
            _require_one_sheet(path, [each.name for each in filled])
            if not filled:
                return Grid.of(path.name, None)
            sheet = filled[0]
            if (sheet.total_height + 1) * (sheet.total_width + 1) > MAX_SHEET_CELLS:
                raise ReservingError(f"{path.name} spans over {MAX_SHEET_CELLS:,} cells. Copy the data to a new sheet.")
            rows = [[as_cell(each) for each in row] for row in sheet.to_python(skip_empty_area=False)]
    except PasswordError as error:
        raise ReservingError(f"{path.name} is protected by a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ReservingError(
            f"{path.name} is damaged, protected by a password, or not a workbook. Save it again as xlsx or csv."
        ) from error
    _restore_errors(path, sheet.name, rows)
    return Grid(path.name, rows, on_sheet=True)


def _require_one_sheet(path: Path, names: list[str]) -> None:
    if len(names) > 1:
        raise ReservingError(
            f'{path.name} has several sheets: {listed(names, 20)}. Name one, as in "{path.name}#{names[0]}".'
        )


def _restore_errors(path: Path, sheet: str, rows: list[list[Cell]]) -> None:
    """calamine gives an error value as an empty cell, which would pass for a hole."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        if not any(b't="e"' in archive.read(name) for name in parts):
            return
    import openpyxl

    with path.open("rb") as file:
        cells = openpyxl.load_workbook(file, read_only=True, data_only=True)[sheet].iter_rows(min_row=1, min_col=1)
        for row, saved in zip(rows, cells, strict=False):
            for k, cell in enumerate(saved[: len(row)]):
                if cell.data_type == "e" and is_blank(row[k]):
                    row[k] = ErrorValue(str(cell.value))


def _require_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise ReservingError(
            f"{path.name} holds {size / 2**20:,.0f} MB; the limit is {limit / 2**20:,.0f} MB. "
            "Save only the rows and columns you need."
        )


def _slices(cells: str) -> tuple[slice, slice]:
    left, top, right, bottom = _RANGE.findall(cells.upper())[0]
    first, last = sorted(map(column_number, (left, right)))
    return slice(int(top or 1) - 1, int(bottom) if bottom else None), slice(first, last + 1)
