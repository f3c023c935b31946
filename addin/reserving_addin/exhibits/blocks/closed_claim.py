"""The steps of the closed claim cost method, on a sheet."""

from collections.abc import Sequence

from reserving_addin.exhibits.blocks.common import ORIGIN
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    Block,
    Chart,
    Column,
    Ref,
    Series,
    Sheet,
    Table,
    call,
)
from reserving_addin.exhibits.layout.style import Style

SQUARE_TITLES = ("Paid losses", "Reported claims", "Closed claims")
_STEPS = {
    "closures": ("Future closures: unsettled claims spread by the densities ahead", DECIMAL),
    "severities": ("Future severities: the group's, trended from its mean date", AMOUNT),
    "payments": ("Future payments: closures × severities", AMOUNT),
}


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
