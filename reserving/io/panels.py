"""A panel of booked and hindsight reserves read from rows under headings."""

from reserving.hindsight.reserve_errors import ReservePanel
from reserving.io.grid import Grid
from reserving.io.headed import HeadedTable

FACTORS = {"Company": "company|insurer", "Year": "year|yearend|valuation", "Size": "size", "Type": "type"}
RESERVES = {"Booked": "booked(reserves?)?", "Hindsight": "hindsight(reserves?)?"}


def panel_columns(grid: Grid) -> HeadedTable:
    return HeadedTable.read(grid, FACTORS | RESERVES, ["Company", "Year", *RESERVES])


def read_panel(grid: Grid) -> ReservePanel:
    table = panel_columns(grid)
    factors = {name: table.labels(name) for name in FACTORS if name in table.columns}
    seen: dict[object, int] = {}
    for row, key in zip(table.rows, zip(factors["Company"], factors["Year"], strict=True), strict=True):
        if seen.setdefault(key, row) != row:
            raise grid.refuse(row, table.columns["Year"], "That company already has a row for it. Keep one.")
    return ReservePanel(table.numbers("Booked", blank=0.0), table.numbers("Hindsight", blank=0.0), factors)
