"""Complete squares read from rows of company, line, origin, age and amounts."""

from collections import defaultdict

import numpy as np

from reserving.errors import ReservingError
from reserving.hindsight.squares import Square
from reserving.io.grid import Grid
from reserving.io.headed import HeadedTable
from reserving.labels import Label
from reserving.periods import origin_periods

# The later forms are those of the CAS Schedule P files, some of which end in the line's letter.
HEADINGS = {
    "company": "company|grcode",
    "line": "line|segment|lob",
    "origin": "origin|accidentyear",
    "age": "age|lag|developmentlag",
    "paid": r"paid|cumpaidloss([a-z]\d?)?",
    "incurred": r"incurred|reported|incurredlosses|incurloss([a-z]\d?)?",
    "bulk": r"bulk|bulkloss([a-z]\d?)?",
}


def read_squares(grid: Grid) -> tuple[list[Square], int]:
    """The complete squares, with any bulk reserves taken out of incurred, and the number that are incomplete."""
    table = HeadedTable.read(grid, HEADINGS, ["company", "origin", "age", "paid"])
    amounts = [table.numbers("paid", blank=np.nan)]
    if "incurred" in table.columns:
        bulk = table.numbers("bulk", blank=0.0) if "bulk" in table.columns else 0.0
        amounts.append(table.numbers("incurred", blank=np.nan) - bulk)
    lines = table.labels("line") if "line" in table.columns else ["All"] * len(table.rows)
    ages, origins = table.numbers("age").tolist(), table.labels("origin")
    books: dict[tuple[str, str], dict[tuple[Label, float], int]] = defaultdict(dict)
    for i, (company, line) in enumerate(zip(table.labels("company"), lines, strict=True)):
        if books[str(company), str(line)].setdefault((origins[i], ages[i]), i) != i:
            cure = "An earlier row has the same company, line, origin and age. Give each cell one row."
            raise grid.refuse(table.rows[i], table.columns["age"], cure)
    every_age, order, squares = sorted(set(ages)), _time_order(origins), []
    for (company, line), cells in sorted(books.items()):
        own = sorted({origin for origin, _ in cells}, key=order.__getitem__)
        if len(cells) == len(own) * len(every_age) and len(own) >= len(every_age):
            places = np.array([[cells[origin, age] for age in every_age] for origin in own])
            if not any(np.isnan(each[places]).any() for each in amounts):
                squares.append(Square(company, line, *(each[places] for each in amounts)))
    if not squares:
        raise ReservingError(
            f"{grid.name} holds no complete square. One needs at least {len(every_age)} origins, each with amounts at "
            f"all {len(every_age)} ages. To test one triangle, use: reserving exhibit backtest"
        )
    return squares, len(books) - len(squares)


def _time_order(origins: list[Label]) -> dict[Label, float]:
    """By date or number where the labels give one, and otherwise as they first appear."""
    labels = list(dict.fromkeys(origins))
    if periods := origin_periods(labels):
        return {label: period.start for label, period in zip(labels, periods, strict=True)}
    numbered: dict[Label, float] = {label: label for label in labels if isinstance(label, int | float)}
    return {label: numbered[label] if len(numbered) == len(labels) else i for i, label in enumerate(labels)}
