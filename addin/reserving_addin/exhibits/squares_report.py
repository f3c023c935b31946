"""The workbook of a back-test on complete squares. Each square's ranges are data; the scores are formulas."""

from dataclasses import dataclass
from typing import Literal

from reserving.hindsight.scores import TAIL
from reserving.hindsight.squares import BENCHMARK, SquaresBacktest
from reserving.io.options import option
from reserving_addin.declaring.options import SimulationOptions
from reserving_addin.exhibits.layout import (
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    PRECISE,
    TEXT,
    Book,
    Chart,
    Column,
    Formula,
    Row,
    Series,
    Sheet,
    Table,
    call,
    pick,
)
from reserving_addin.functions.calibrated import CalibrationOptions

LEVELS = [step / 20 for step in range(21)]
COVERAGE = {"Outcomes": GENERAL, "Inside 90%": PERCENT, "Below": PERCENT, "Above": PERCENT, "KS distance": FACTOR}


@dataclass(frozen=True)
class SquaresOptions(SimulationOptions, CalibrationOptions):
    segment: str | None = option(None, "One line to test, instead of all.")
    measure: Literal["paid"] | None = option(None, "The ranges are always of paid losses.")


def squares_report(book: Book, test: SquaresBacktest, remarks: list[str]) -> Book:
    sheet = book.sheet("Back-test", "How the ranges held on complete squares")
    tables = {method: _ranges(book.sheet(method, f"{method}: each square"), test, method) for method in test.ranges}
    for remark in remarks:
        sheet.text(remark, gap=False)
    sheet.cursor += 1
    scores = _scores(sheet, tables)
    _pp_chart(sheet, tables)
    for i, method in enumerate(tables):
        book.headline(f"{method}: inside 90%", scores["Inside 90%"][i], PERCENT)
    return book


def _ranges(sheet: Sheet, test: SquaresBacktest, method: str) -> Table:
    def score(row: Row) -> Formula:
        low, high, outcome = row["5th percentile"], row["95th percentile"], row["Outcome"]
        return Formula(f"({high}-{low}+MAX({low}-{outcome},{outcome}-{high},0)/{TAIL})/{row['Paid to date']}")

    ranges = test.ranges[method]
    sheet.heading("Later payments, to the last age")
    return sheet.table(
        len(test.squares),
        [
            Column("Company", [square.company for square in test.squares], TEXT),
            Column("Line", [square.line for square in test.squares], TEXT),
            Column("Paid to date", test.paid),
            Column("Outcome", test.outcomes),
            Column("5th percentile", ranges.low),
            Column("95th percentile", ranges.high),
            Column("Outcome's percentile", ranges.percentile, PERCENT),
            Column("Interval score", score, PRECISE, note="= (width + 20 × any miss) / {Paid to date}"),
        ],
    )


def _scores(sheet: Sheet, tables: dict[str, Table]) -> Table:
    sheet.heading("Coverage and scores")
    found = [call("BACKTEST_COVERAGE", table["Outcome's percentile"]) for table in tables.values()]
    benchmark = tables[BENCHMARK]["Interval score"]
    return sheet.table(
        len(tables),
        [
            Column("Method", list(tables), TEXT),
            *(
                Column(name, [pick(each, k, 2) for each in found], format)
                for k, (name, format) in enumerate(COVERAGE.items(), 1)
            ),
            Column(
                "Interval score",
                [Formula(f"SUM({table['Interval score']})/SUM({benchmark})") for table in tables.values()],
                DECIMAL,
                note="The 90% range's width + 20 × any miss, per unit paid, over the first row's. Lower is better.",
            ),
        ],
    )


def _pp_chart(sheet: Sheet, tables: dict[str, Table]) -> None:
    def shares(method: str) -> Column:
        levels = tables[method]["Outcome's percentile"]
        return Column(
            method, lambda row: Formula(f"SUMPRODUCT(--({levels}<={row['Predicted']}))/ROWS({levels})"), PERCENT
        )

    sheet.heading("The share of outcomes at or below each predicted percentile")
    table = sheet.table(len(LEVELS), [Column("Predicted", LEVELS, PERCENT), *map(shares, tables)], numbered=False)
    series = [Series(name, table.labels, table[name], "line") for name in tables]
    series.append(Series("Perfect", table.labels, table.labels, "line"))
    sheet.chart(
        Chart("scatter", "P-P chart", "Predicted", "Observed", series, "0%", "0%", x_range=(0, 1), y_range=(0, 1))
    )
