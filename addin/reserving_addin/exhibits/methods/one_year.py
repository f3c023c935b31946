"""The one-year error's exhibit."""

from reserving_addin.declaring.example import RAA
from reserving_addin.exhibits.blocks.common import reserve_block
from reserving_addin.exhibits.blocks.model_inputs import model_inputs
from reserving_addin.exhibits.declaration import exhibit
from reserving_addin.exhibits.layout import PERCENT, Block, Book, Chart, Column, Series, ratio
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.one_year import CdrOptions


@exhibit("one-year", "One-year error", "Variability", example=[RAA])
def one_year_exhibit(book: Book, triangle: Source, options: CdrOptions) -> None:
    """How far the chain ladder's ultimate may move in a year (Merz-Wüthrich), beside Mack's error to ultimate.

    Args:
        triangle: Select the cumulative triangle, with its labels if it has any.
    """
    sheet = book.sheet("One-year", "The one-year error of the chain ladder")
    model = model_inputs(
        book.sheet("One-year data", "Data, options and judgement"), triangle, options, selections=False
    )
    sheet.heading("Reserves by origin")
    standard = reserve_block(
        model.call("CDR_TABLE"),
        "By the volume-weighted chain ladder, with no tail.",
        "The standard error of the change in {Ultimate} over the horizon (Merz and Wüthrich, 2008).",
    )
    table = sheet.table(
        model.triangle.origins,
        [
            Block(standard.formula, [*standard.columns, Column("SE to ultimate", note="Mack's standard error.")]),
            Column(
                "Share",
                lambda row: ratio(row["SE"], row["SE to ultimate"]),
                PERCENT,
                "same",
                "= {SE} / {SE to ultimate}",
            ),
        ],
        total=True,
    )
    sheet.notes("CDR_TABLE", *model.arguments())
    series = [
        Series("One year", table.labels, table["SE"]),
        Series("To ultimate", table.labels, table["SE to ultimate"]),
    ]
    sheet.chart(Chart("column", "Standard errors over one year and to ultimate", "Origin", "Standard error", series))
    book.headline("Reserve", table.total("Reserve"))
    book.headline("One-year standard error", table.total("SE"))
