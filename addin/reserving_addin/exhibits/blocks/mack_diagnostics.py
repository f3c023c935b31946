"""The sheets on which Mack's exhibit checks its assumptions: residual plots and the two rank tests."""

import numpy as np

from reserving.errors import ReservingError
from reserving.variability.assumptions import calendar_test, correlation_test
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    GENERAL,
    PRECISE,
    TEXT,
    Block,
    Book,
    Chart,
    Column,
    Formula,
    Ref,
    Series,
    Sheet,
    Table,
    call,
    pick,
)
from reserving_addin.exhibits.sources import PlacedTriangle

# Mack plots a link only if it has six points.
FEWEST_POINTS = 6
MOST_PLOTTED_LINKS = 6
RESIDUALS = {"volume": ("√x", DECIMAL), "regression": ("1", AMOUNT), "simple": ("x", FACTOR)}


def residual_sheet(book: Book, triangle: PlacedTriangle, factors: Ref) -> None:
    """For each link with enough points: the fit through the origin, and residuals under three weightings."""
    usable = (triangle.data.values[:, :-1] > 0) & triangle.data.paired
    links = np.flatnonzero(usable.sum(axis=0) >= FEWEST_POINTS)[:MOST_PLOTTED_LINKS]
    if not links.size:
        return
    sheet = book.sheet("Mack residuals", "Regression and residual plots, over all ratios")
    sheet.text(
        "The points should scatter about the line through the origin, and the residuals of the weighting in use "
        "should show no trend or fan against the starting amount."
    )
    for link in links:
        _link_plots(sheet, triangle, int(link), np.flatnonzero(usable[:, link]).tolist(), factors[int(link)])


def _link_plots(sheet: Sheet, triangle: PlacedTriangle, link: int, rows: list[int], factor: Ref) -> None:
    name, amounts = triangle.data.link_names[link], triangle.table.values

    def residuals(average: str) -> Column:
        divisor, format = RESIDUALS[average]
        table = call("MACK_RESIDUALS", triangle.ref, f"average={average}")
        cells = [pick(table, link + 2, i + 2) for i in rows]
        return Column(f"Residual, {average}", cells, format, note=f"= (y - x × the {average} factor) / {divisor}")

    sheet.heading(f"Link {name}")
    table = sheet.table(
        len(rows),
        [
            Column("Origin", [triangle.table.labels[i] for i in rows], GENERAL),
            Column("Start, x", [amounts[i, link] for i in rows]),
            Column("End, y", [amounts[i, link + 1] for i in rows]),
            Column("Fitted", lambda row: Formula(f"{row['Start, x']}*{factor}"), note="= x × the volume factor"),
            *map(residuals, RESIDUALS),
        ],
    )
    x, labels = table["Start, x"], table.labels if len(rows) <= 15 else None
    fit = [Series("Actual", x, table["End, y"], labels=labels), Series("Fitted", x, table["Fitted"], "line")]
    plots = [Chart("scatter", f"Link {name}: end against start", "Start", "End", fit, AMOUNT, x_range=(0, None))]
    for average in RESIDUALS:
        points = [Series("Residual", x, table[f"Residual, {average}"], labels=labels)]
        title = f"Link {name}: residuals, {average} weighting"
        plots.append(Chart("scatter", title, "Start", "Weighted residual", points, AMOUNT, GENERAL))
    sheet.chart(*plots)


def assumption_sheet(book: Book, triangle: PlacedTriangle) -> dict[str, Table]:
    """Returns the tables by name; a test that this triangle is too small for says so instead."""
    sheet = book.sheet("Mack tests", "Tests of the chain ladder's assumptions, over all ratios")
    tables: dict[str, Table] = {}
    for heading, lay_out in (("Correlation of successive links", _correlation), ("Calendar year effects", _calendar)):
        sheet.heading(heading)
        try:
            tables |= lay_out(sheet, triangle)
        except ReservingError as reason:
            sheet.text(str(reason))
    return tables


def _verdict(sheet: Sheet, function: str, triangle: PlacedTriangle, statistic: str, band: str) -> Table:
    columns = [
        Column("Statistic", format=FACTOR, note=statistic),
        Column("Expected", format=FACTOR),
        Column("Variance", format=PRECISE),
        Column("Lower", format=FACTOR, note=band),
        Column("Upper", format=FACTOR),
        Column("Verdict", format=TEXT),
    ]
    return sheet.table(1, [Block(call(function, triangle.ref), columns)])


def _correlation(sheet: Sheet, triangle: PlacedTriangle) -> dict[str, Table]:
    correlation_test(triangle.data)
    verdict = _verdict(
        sheet,
        "MACK_CORRELATION_TEST",
        triangle,
        "The weighted mean of the links' rank correlations below.",
        "A 50% band, ±0.67 standard deviations, which Mack chose so as to catch weak correlation too.",
    )
    columns = [Column("Link", format=GENERAL), Column("Correlation", format=FACTOR), Column("Weight")]
    links = sheet.table(triangle.links, [Block(call("MACK_CORRELATIONS", triangle.ref), columns)], numbered=False)
    if triangle.links <= 12:
        sheet.heading("Ranks of each link's ratios, beside those of the link before it")
        sheet.matrix(call("MACK_RANKS", triangle.ref), triangle.origins, 2 * triangle.links - 2, GENERAL)
    return {"correlation": verdict, "correlations": links}


def _calendar(sheet: Sheet, triangle: PlacedTriangle) -> dict[str, Table]:
    count = calendar_test(triangle.data).diagonals.size
    verdict = _verdict(
        sheet,
        "MACK_CALENDAR_TEST",
        triangle,
        "The sum over diagonals of the smaller count, of small or of large ratios.",
        "±2 standard deviations, about 95%. A low statistic means that small or large ratios gather on diagonals.",
    )
    columns = [
        Column("Diagonal", format=GENERAL),
        *map(Column, ("Small", "Large", "Fewer")),
        *(Column(name, format=PRECISE) for name in ("Expected", "Variance")),
    ]
    diagonals = sheet.table(count, [Block(call("MACK_DIAGONALS", triangle.ref), columns)], total=True, numbered=False)
    sheet.heading("Ratios above (L), below (S) or on (*) their link's median")
    sheet.matrix(call("MACK_SIGNS", triangle.ref), triangle.origins, triangle.links, GENERAL)
    return {"calendar": verdict, "diagonals": diagonals}
