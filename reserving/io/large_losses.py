"""A large-loss listing read from cells, and the selections that go with it."""

import datetime
import re

import numpy as np

from reserving.arrays import Floats
from reserving.dates import SERIAL_EPOCH, date_readings
from reserving.errors import ReservingError
from reserving.io.cells import ErrorValue, is_blank
from reserving.io.columns import number_at
from reserving.io.grid import Grid
from reserving.io.records import as_origin, is_total_row, numbers_at
from reserving.labels import as_label, find_origin
from reserving.layers.listing import Listing
from reserving.layers.study import SELECTIONS

# Each column's headings, the preferred first.
HEADINGS = {
    "Origin": ("origin", "accidentyear", "ay", "policyyear", "underwritingyear", "lossyear", "year", "accidentdate",
               "lossdate", "dateofloss"),
    "Incurred": ("incurred", "totalincurred", "incurredloss", "incurredlosses", "amount", "loss", "reported"),
    "Valuation": ("valuation", "valuationdate", "valuationyear", "evaluation", "evaluationdate", "asof", "asat",
                  "asofdate", "asatdate"),
    "Claim": ("claim", "claimid", "claimnumber", "claimno", "occurrence", "id"),
}  # fmt: skip
_YEARS, _SERIALS = range(1900, 2200), range(10_000, 110_000)


def plain(text: object) -> str:
    return re.sub(r"[^a-z]", "", str(text).casefold())


def from_headings(grid: Grid) -> Grid:
    """The listing without any title rows above it."""
    needed = HEADINGS["Origin"], HEADINGS["Incurred"]
    headed = (i for i, row in enumerate(grid.rows) if all(set(map(plain, row)) & set(known) for known in needed))
    return grid.part(slice(next(headed, 0), None)).trimmed()


def read_listing(grid: Grid, last_origin: int | None = None) -> Listing:
    """Columns are found by their headings; others are passed over."""
    grid = from_headings(grid)
    header = [plain(cell) for cell in grid.rows[0]]
    at = {name: next((header.index(h) for h in known if h in header), -1) for name, known in HEADINGS.items()}
    rows = [i for i, row in enumerate(grid.rows) if i and not all(map(is_blank, row))]
    rows = [i for i in rows if not is_total_row(grid.rows[i], at["Origin"]) and grid.rows[i] != grid.rows[0]]
    if at["Origin"] < 0 or at["Incurred"] < 0 or not rows:
        raise ReservingError(
            f"{grid.name} needs claims under the headings Origin and Incurred, and for development Claim and "
            "Valuation too. Select it with its heading row."
        )
    origins = [year for year, _ in _years_months(grid, rows, at["Origin"])]
    amounts = numbers_at(grid, [(i, at["Incurred"]) for i in rows])
    if min(amounts) < 0:
        raise grid.refuse(rows[int(np.argmin(amounts))], at["Incurred"], "Enter the claim's total, zero or more.")
    claims = None if at["Claim"] < 0 else [_claim(grid, i, at["Claim"]) for i in rows]
    if at["Valuation"] < 0:
        return Listing.from_rows(origins, amounts, None, claims, last_origin=last_origin)
    dates = _years_months(grid, rows, at["Valuation"], months=True)
    month = max(dates)[1]
    for i, origin, (year, its_month) in zip(rows, origins, dates, strict=True):
        if its_month != month or year < origin:
            cure = "A valuation cannot precede its origin." if year < origin else "Use valuations a year apart."
            raise grid.refuse(i, at["Valuation"], cure)
    years = [year for year, _ in dates]
    return Listing.from_rows(origins, amounts, years, claims, last_origin=last_origin, month=month)


def read_selections(grid: Grid, listing: Listing) -> dict[str, Floats]:
    """Origins down and any of ``SELECTIONS`` across."""
    grid = grid.trimmed()
    names = {plain(name): name for name in SELECTIONS}
    if min(grid.shape) < 2:
        raise ReservingError(f"{grid.name} needs origins down its first column and headings across its first row.")
    rows = [find_origin(listing.origins.tolist(), as_label(row[0])) for row in grid.rows[1:]]
    selections = {}
    for k, heading in enumerate(grid.rows[0][1:], 1):
        if plain(heading) not in names:
            raise grid.refuse(0, k, f"Use one of these headings: {', '.join(SELECTIONS)}.")
        values = selections[names[plain(heading)]] = np.full(listing.origins.size, np.nan)
        values[rows] = [number_at(grid, i, k, blank=np.nan) for i in range(1, grid.shape[0])]
    return selections


def _claim(grid: Grid, row: int, column: int) -> str:
    cell = grid.rows[row][column]
    if is_blank(cell) or isinstance(cell, ErrorValue):
        raise grid.refuse(row, column, "Enter the claim's number.")
    return str(as_label(cell))


def _years_months(grid: Grid, rows: list[int], column: int, *, months: bool = False) -> list[tuple[int, int]]:
    """Whether the day or the month comes first is settled by the whole column, and matters only for ``months``."""
    read = {i: _readings(grid, i, column) for i in rows}
    sides = {int(a is None) for a, b in read.values() if (a is None) != (b is None)}
    side, found = min(sides, default=0), []
    for i, both in read.items():
        if (chosen := both[side]) is None or (months and not sides and both[0] != both[1]):
            raise grid.refuse(i, column, "Enter a four-digit year or a date, written as 2020-12-31.")
        found.append(chosen)
    return found


def _readings(grid: Grid, row: int, column: int) -> list[tuple[int, int] | None]:
    """The year and month if the month comes first, and if the day does."""
    cell = grid.rows[row][column]
    if isinstance(cell, str) and re.fullmatch(r"\d{4}", year := str(as_origin(cell))):
        cell = float(year)
    if isinstance(cell, float) and cell.is_integer() and int(cell) in _YEARS:
        return [(int(cell), 12)] * 2
    if isinstance(cell, float) and int(cell) in _SERIALS:
        cell = SERIAL_EPOCH + datetime.timedelta(int(cell))
    return [(day.year, day.month) if day and day.year in _YEARS else None for day in date_readings(cell)]
