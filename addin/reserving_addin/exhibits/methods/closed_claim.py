"""The closed claim cost exhibit: Rollins' five steps on any three triangles."""

from collections.abc import Sequence
from dataclasses import dataclass

from reserving.development.closed_claim import closed_claim_cost
from reserving.errors import ReservingError
from reserving_addin.cells.options import option
from reserving_addin.declaring.arguments import in_step_options
from reserving_addin.exhibits.common import ORIGIN, method_options
from reserving_addin.exhibits.declaration import exhibit
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    PERCENT,
    Block,
    Book,
    Chart,
    Column,
    Field,
    Ref,
    Series,
    Sheet,
    Table,
    call,
)
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.sources import Source, place_triangle
from reserving_addin.functions.closed_claim import TRIANGLES, ClosedOptions

SQUARE_TITLES = ("Paid losses", "Reported claims", "Closed claims")
_STEPS = {
    "closures": ("Future closures: unsettled claims spread by the densities ahead", DECIMAL),
    "severities": ("Future severities: the group's, trended from its mean date", AMOUNT),
    "payments": ("Future payments: closures × severities", AMOUNT),
}


@dataclass(frozen=True)
class ClosedExhibitOptions(ClosedOptions):
    trend: float | None = option(None, "The trend in claim size from one diagonal to the next, such as 5%.")


@exhibit("closed-claim", "Closed claim cost", "Claims", example=TRIANGLES, example_options="trend=5%", ask=["trend"])
def closed_claim_exhibit(
    book: Book, paid: Source, reported_counts: Source, closed_counts: Source, options: ClosedExhibitOptions
) -> None:
    """Unpaid losses as the claims still to close times their trended average cost, step by step.

    Args:
        paid: Select the paid loss triangle.
        reported_counts: Select the triangle of reported claims.
        closed_counts: Select the triangle of closed claims.
    """
    if options.trend is None:
        raise ReservingError("The exhibit needs the trend in claim size. Give it as an option, such as trend=5%.")
    sheet = book.sheet("Closed claim", "Unpaid losses by closed claim cost")
    data = book.sheet("Closed claim data", "Data and options")
    placed = []
    for title, source in zip(SQUARE_TITLES, (paid, reported_counts, closed_counts), strict=True):
        data.heading(title)
        placed.append(place_triangle(data, source, in_step_options(options)))
    closed_claim_cost(placed[0].data, placed[1].data, placed[2].data, options.trend, **options.keywords(ClosedOptions))
    data.heading("Options")
    trend = data.fields(
        [Field("Trend", options.trend, PERCENT, "From one diagonal to the next.", id="trend")], "Trend", id="trend"
    )["Trend"]
    steps = closed_claim_steps(
        sheet, [each.ref for each in placed], trend, method_options(data, options, ClosedOptions)
    )
    book.headline("Unpaid losses", steps["reserves"].total("Reserve"))


def closed_claim_steps(
    sheet: Sheet, triangles: Sequence[Ref], trend: Ref, options: Ref | None, exposure: Ref | None = None
) -> dict[str, Table]:
    origins, ages = triangles[0].rows - 1, triangles[0].columns - 1
    sheet.heading("Reserves by origin")
    columns = [
        ORIGIN,
        Column("Latest"),
        Column("Ultimate", note="= {Latest} + {Reserve}"),
        Column("Reserve", note="The sum of the future payments below."),
        Column("Ultimate claims", format=DECIMAL, note="Reported claims by the chain ladder."),
        Column("Unsettled claims", format=DECIMAL, note="= {Ultimate claims} - claims closed to date."),
    ]
    arguments = (*triangles, trend, options, exposure)
    tables = {"reserves": sheet.table(origins, [Block(call("CLOSED_TABLE", *arguments), columns)], total=True)}
    sheet.notes("CLOSED_TABLE", *arguments)
    sheet.heading("Share closed at each age; its group's paid per closed claim, and their mean date in diagonals")
    pattern = sheet.matrix(call("CLOSED_STEPS", *triangles, trend, "pattern", options, exposure), 3, ages + 1)
    for row, format in ((0, FACTOR), (2, DECIMAL)):
        for k in range(1, ages + 2):
            sheet.styles[pattern.body.top + row, k] = Style("body", format)
    for measure, (title, format) in _STEPS.items():
        sheet.heading(title)
        formula = call("CLOSED_STEPS", *triangles, trend, measure, options, exposure)
        tables[measure] = sheet.matrix(formula, origins, ages + 1, format)
    density = [Series("Density", pattern.column_labels, pattern.values[0, :])]
    sheet.chart(Chart("column", "Closure density", "Age", "Share of ultimate claims", density, y_format="0%"))
    return tables | {"pattern": pattern}
