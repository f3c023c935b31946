"""The evidence for Hayne's parameters: the blend of methods, and past years restated as the next."""

from collections.abc import Sequence

from reserving_addin.exhibits.blocks.claim_tables import method_matrix
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    GENERAL,
    PERCENT,
    Block,
    Column,
    Field,
    Formula,
    Ref,
    Sheet,
    Table,
    call,
    pick,
)
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.sources import Source

FINE = "0.00000_);-0.00000_)"
_PARAMETER_FORMATS = {
    "Frequency trend": PERCENT,
    "Mean claims": AMOUNT,
    "Variance of claims": AMOUNT,
    "Implied contagion": FINE,
    "Contagion": FINE,
    "Loss trend": PERCENT,
    "Mean losses": AMOUNT,
    "Variance of losses": AMOUNT,
    "Explained variance": AMOUNT,
    "Implied mixing": FINE,
    "Mixing": FINE,
}

Values = Sequence[Content] | Ref


def row_count(values: Values) -> int:
    return values.rows if isinstance(values, Ref) else len(values)


def blend_block(sheet: Sheet, projections: Source, weights: Source | None, what: str, rounded: bool = False) -> Table:
    sheet.heading(f"Ultimate {what} by method")
    methods = method_matrix(sheet, projections)
    shares = None
    if weights:
        sheet.heading(f"Weights for {what}")
        shares = method_matrix(sheet, weights, GENERAL, like=projections).values
    sheet.heading(f"Selected {what}")
    columns = [Column("Selected", note="The weighted mean."), Column("Variance", note="Weighted, about {Selected}.")]
    blend = Block(call("COLLECTIVE_BLEND", methods.values, "rounded=yes" if rounded else "", shares), columns)
    return sheet.table(methods.body.rows, [Column("Origin", methods.labels, GENERAL), blend])


def history_block(
    sheet: Sheet, years: Sequence[Values], limit: Ref, next_exposure: Content, cv: Content, **chosen: float | None
) -> dict[str, Ref]:
    """Contagion and overall mixing from ``years``: origins, ultimates, claims and exposure."""
    sheet.heading("Next year")
    target = sheet.fields(
        [
            Field("Exposure", next_exposure, AMOUNT, id="exposure"),
            Field("Claim CV", cv, help="Over all claims.", id="cv"),
        ],
        id="next_year",
    )
    options = Ref(sheet.name, sheet.cursor, 0, 4, 2)
    blank = {"frequency_trend": "Fitted if blank.", "loss_trend": "Fitted if blank.", "contagion": "Implied if blank."}
    fields = [Field(name, chosen.get(name), help=help, id=name) for name, help in blank.items()]
    sheet.fields(
        [Field("limit", Formula(f'IF({limit}="","",{limit})'), id="limit"), *fields],
        "Next year's options",
        id="next_year_options",
    )

    def restated(function: str, table: Table) -> Formula:
        return call(function, table["Ultimate"], table["Claims"], table["Exposure"], *target.values(), options)

    sheet.heading("Past years restated as next year")
    headers = {"Origin": GENERAL, "Ultimate": AMOUNT, "Claims": AMOUNT, "Exposure": AMOUNT}
    given = [Column(header, values, format) for (header, format), values in zip(headers.items(), years, strict=True)]
    results = [
        Column("On-level claims", note="= {Claims} / {Exposure}, trended, × next year's exposure."),
        Column(
            "Unlimited severity", format=DECIMAL, note="The lognormal mean that is {Ultimate} / {Claims} if capped."
        ),
        Column("On-level losses", note="Unlimited losses per exposure, trended, at next year's exposure and limit."),
    ]
    block = Block(lambda table: restated("COLLECTIVE_ON_LEVEL", table), results)
    table = sheet.table(row_count(years[0]), [*given, block])
    sheet.heading("Contagion and overall mixing")
    found = restated("COLLECTIVE_PARAMETERS", table)
    items = enumerate(_PARAMETER_FORMATS.items(), 2)
    return sheet.fields([Field(name, pick(found, 2, row), format) for row, (name, format) in items])
