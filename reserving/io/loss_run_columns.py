"""Which of a loss run's columns is which: by their usual headings, or as the user names them."""

from collections.abc import Sequence

from reserving.errors import ReservingError
from reserving.io.cells import Cell
from reserving.io.grid import Grid
from reserving.io.headings import SEGMENT, TITLE_ROWS, find_column, named_column, plain, unused_headings, words
from reserving.io.reading_options import LossRunReading
from reserving.labels import as_label

# Headings that may hold a claim's total so far, even in a list of transactions.
RUNNING = words(
    "total paid, paid to date, cumulative paid, paid total, total incurred, incurred to date, cumulative incurred, "
    "incurred total"
)
USUAL = {
    "claim": words("claim, claim no, claim number, claim id, claim num, claim nbr, claim ref, claim reference"),
    "accident": words(
        "accident date, date of loss, loss date, dol, date of accident, occurrence date, date of occurrence, "
        "incident date, injury date, date of injury, acc date, accident dt, loss dt, accident"
    ),
    "transaction": words(
        "transaction date, trans date, txn date, payment date, paid date, date paid, date of payment, "
        "accounting date, booking date, posting date, check date"
    ),
    "valuation": words(
        "valuation date, valuation, evaluation date, eval date, evaluation, as of date, as of, as at, as at date, "
        "valued as of, snapshot date"
    ),
    "report": words("report date, reported date, date reported, notification date, notified date, date notified"),
    "close": words("close date, closed date, date closed, closing date, settlement date, settled date, date settled"),
    "paid": words("paid, paid amount, amount paid, payment, payments, payment amount, paid loss, loss paid, net paid")
    + RUNNING[:4],
    "incurred": words("incurred, incurred amount, incurred change, incurred loss, loss incurred, net incurred")
    + RUNNING[4:],
    "outstanding": words("outstanding, case reserve, case reserves, case, reserve, reserves, outstanding reserve, os"),
    "reserve_change": words("reserve change, case reserve change, change in reserve, case change, reserve movement"),
    "amount": words("amount, transaction amount"),
    "kind": words("transaction type, trans type, txn type, type"),
    "status": words("status, claim status"),
    "segment": SEGMENT,
}
DATES = ("accident", "transaction", "valuation", "report", "close")


def heading_row(grid: Grid, accident: str | None = None) -> int | None:
    wanted = (plain(accident),) if accident else USUAL["accident"]
    rows = [i for i, row in enumerate(grid.rows[:TITLE_ROWS]) if find_column(row, wanted) is not None]
    return max(rows, key=lambda i: sum(bool(plain(cell)) for cell in grid.rows[i]), default=None)


def find_columns(grid: Grid, options: LossRunReading) -> tuple[int, dict[str, int]]:
    """The row of headings, and the column for each role that the run has."""
    top = heading_row(grid, options.accident_column)
    if top is None:
        wanted = options.accident_column or "Accident date' or 'Date of loss"
        raise ReservingError(
            f"{grid.name} has no column headed '{wanted}'. Select the headings too, or set accident_column."
        )
    header = grid.rows[top]
    named = {
        role: named_column(grid, header, f"{role}_column", heading)
        for role in USUAL
        if (heading := getattr(options, f"{role}_column", None))
    }
    found = {role: k for role, usual in USUAL.items() if (k := find_column(header, usual)) is not None}
    for role, k in found.items():
        if role not in named and sum(plain(cell) == plain(header[k]) for cell in header) > 1:
            raise grid.refuse(top, k, "Two columns have that heading. Rename one.")
    if named.keys() & {"transaction", "valuation"}:
        found = {role: k for role, k in found.items() if role not in ("transaction", "valuation")}
    return top, found | named


def describe_columns(header: Sequence[Cell], columns: dict[str, int]) -> str:
    used = "; ".join(f"{role.replace('_', ' ')}: '{as_label(header[k])}'" for role, k in columns.items())
    return f"Columns used: {used}. {unused_headings(header, columns.values())}".strip()
