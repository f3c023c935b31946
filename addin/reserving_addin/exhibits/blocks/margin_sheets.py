"""The sheets that every risk margin exhibit shares: the run-off, the other margins and the accounts."""

from dataclasses import dataclass, replace

from reserving.margins.risk_margins import risk_margins
from reserving.margins.statements import Business, statements
from reserving_addin.exhibits.layout import (
    GENERAL,
    PERCENT,
    TEXT,
    Block,
    Chart,
    Column,
    Formula,
    Ref,
    Row,
    Series,
    Sheet,
    Table,
    call,
    ratio,
)
from reserving_addin.exhibits.layout.style import Style

SUBTOTALS = ("Total liabilities", "Net income", "Closing surplus")
PARTS = (
    "Undiscounted reserve",
    "Reserve for discount",
    "Premium for losses",
    "Premium for margin",
    "Interest on reserves",
    "Interest on margins",
    "Margin released",
)


@dataclass(frozen=True)
class MarginInputs:
    """``assumptions`` holds the cells by their labels; ``format`` suits the size of the amounts."""

    payments: Ref
    assumptions: dict[str, Ref]
    format: str

    @property
    def years(self) -> int:
        return self.payments.rows

    @property
    def arguments(self) -> tuple[Ref, ...]:
        return self.payments, *(self.assumptions[name] for name in ("Risk-free rate", "Target return", "Asset factor"))


@dataclass(frozen=True)
class Accounts:
    """Each statement's cells by item."""

    balance_sheet: dict[str, Ref]
    income: dict[str, Ref]


def runoff(sheet: Sheet, inputs: MarginInputs) -> Table:
    def released(row: Row) -> Formula | None:
        return Formula(f"{Row(row.table, row.index - 1)['Narrow']}-{row['Narrow']}") if row.index else None

    notes = {
        "Unpaid": "",
        "Discounted": "At the risk-free rate, with payments in mid-year.",
        "Assets": "= {Discounted} × the asset factor",
        "Broad": "The broad margin: {Assets} - {Discounted}.",
        "Narrow": "A liability: (target return - rate) × {Broad} from here on, discounted at the target return.",
        "Surplus": "= {Broad} - {Narrow}, which investors supply.",
    }
    columns = [Column(name, format=inputs.format, note=note) for name, note in notes.items()]
    sheet.heading("Philbrick's margins at the start and at each year-end")
    table = sheet.table(
        inputs.years + 1,
        [
            Block(call("MARGIN_TABLE", *inputs.arguments), [Column("Year", format=GENERAL), *columns]),
            Column("Released", released, inputs.format, note="The year's fall in {Narrow}."),
        ],
    )
    sheet.notes("MARGIN_TABLE", *inputs.arguments)
    return table


def runoff_chart(table: Table) -> Chart:
    names = {"Discounted": "Discounted losses", "Narrow": "Narrow margin", "Surplus": "Surplus"}
    series = [Series(name, table.labels, table[column]) for column, name in names.items()]
    return Chart("stacked", "What makes up the required assets", "Year", "Amount", series)


def other_margins(sheet: Sheet, inputs: MarginInputs, table: Table) -> Table:
    given, discounted = inputs.assumptions, table["Discounted"][0]
    rate = given["Risk-free rate"]
    reduced = Formula(f"({rate}-{given['Rate reduction']})")
    capital = call("MAX", table["Broad"][0], 0)
    margins: dict[str, tuple[Ref | Formula, str]] = {
        "Narrow": (table["Narrow"][0], "Philbrick's liability"),
        "Broad": (table["Broad"][0], "All the assets needed above discounted losses"),
        "Cost of capital": (
            call("MARGIN_COST_OF_CAPITAL", inputs.payments, rate, capital, given["Cost of capital"]),
            "On capital equal to the broad margin",
        ),
        "Percentile": (
            Formula(f"{discounted}*({call('LOGNORMAL_PERCENTILE', 1, given['CV'], given['Percentile'])}-1)"),
            "The lognormal's percentile less its mean",
        ),
        "Reduced rate": (
            Formula(f"NPV({reduced},{inputs.payments})*SQRT(1+{reduced})-{discounted}"),
            "From discounting at a lower rate",
        ),
        "No discount": (Formula(f"{table['Unpaid'][0]}-{discounted}"), "Implicit in an undiscounted reserve"),
    }
    sheet.heading("Margins at the start, side by side")
    laid = sheet.table(
        len(margins),
        [
            Column("Basis", list(margins), TEXT),
            Column("Margin", [formula for formula, _ in margins.values()], inputs.format),
            Column("Share", lambda row: ratio(row["Margin"], discounted), PERCENT, note="Of discounted losses."),
            Column(
                "With losses",
                lambda row: Formula(f"{row['Margin']}+{discounted}"),
                inputs.format,
                note="= {Margin} + discounted losses",
            ),
        ],
    )
    for row, (_, meaning) in enumerate(margins.values(), laid.body.top):
        sheet.put(row, len(laid.headers), f"  {meaning}", Style("caption"))
    return laid


def accounts(
    sheet: Sheet, inputs: MarginInputs, business: Business, revision: tuple[Ref, Ref] | None = None
) -> Accounts:
    """``revision`` is the cell with its year, and the revised payments."""
    shape = statements(risk_margins([1] * inputs.years, 0, 0, 1), business=business)
    later: tuple[str | Formula | Ref, ...] = (f"business={business}",)
    if revision:
        later = Formula(f'"business={business}; revised_year="&{revision[0]}'), revision[1]
    laid = []
    for heading, function, statement in (
        ("Balance sheet", "MARGIN_BALANCE_SHEET", shape.balance_sheet),
        ("Income and surplus", "MARGIN_INCOME", shape.income),
    ):
        sheet.heading(heading)
        formula = call(function, *inputs.arguments, *later)
        table = sheet.matrix(formula, len(statement.items), len(statement.columns), inputs.format)
        for row, item in enumerate(statement.items, table.body.top):
            _style_item(sheet, row, len(statement.columns), item)
        laid.append({item: table.values[i, :] for i, item in enumerate(statement.items)})
    sheet.text(
        "Shaded rows explain the others and are not added again. Costs and payments to investors are in brackets. "
        "Surplus changes by net income, the amount paid in and the dividend.",
        role="note",
    )
    return Accounts(*laid)


def _style_item(sheet: Sheet, row: int, columns: int, item: str) -> None:
    for column in range(columns + 1):
        style = sheet.styles[row, column]
        if item in SUBTOTALS:
            style = replace(style, role="total")
        if item == "Return on surplus" and column:
            style = replace(style, format=PERCENT)
        sheet.styles[row, column] = replace(style, shaded=item in PARTS)
