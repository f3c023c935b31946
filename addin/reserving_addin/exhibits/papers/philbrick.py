"""Philbrick (1994): Exhibits 1 to 6 and Appendix A."""

from collections.abc import Sequence
from dataclasses import replace

from reserving import datasets
from reserving_addin.exhibits.blocks.margin_sheets import Accounts, MarginInputs, accounts
from reserving_addin.exhibits.layout import (
    DECIMAL,
    GENERAL,
    PERCENT,
    PRECISE,
    Book,
    Chart,
    Column,
    Field,
    Formula,
    Ref,
    Series,
    call,
    pick,
)
from reserving_addin.exhibits.methods.margins import MarginOptions, emergence_table, policy_margins_exhibit
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.margins import PAYMENTS

HALF_CENT = 0.005
# The printed rows whose names are not simply ours in lower case.
ITEMS = {
    "premium_loss": "Premium for losses",
    "premium_margin": "Premium for margin",
    "incurred": "Incurred losses",
    "inv_on_reserves": "Interest on reserves",
    "inv_on_margin_surplus": "Interest on margins",
    "surplus_open": "Opening surplus",
    "surplus_close": "Closing surplus",
    "net_income_to_surplus": "Net income",
    "dividend_margin": "Margin released",
    "dividend_interest": "Interest on margins",
    "return_pct": "Return on surplus",
}
REPEATED = ("net_income_to_surplus", "dividend_interest")


def item_name(printed: object) -> str:
    return ITEMS.get(str(printed), str(printed).replace("_", " ").capitalize())


@paper(
    "philbrick",
    "Philbrick: accounting for risk margins",
    'Stephen W. Philbrick, "Accounting for Risk Margins", CAS Forum, Spring 1994.',
    "The paper's invented policies, in dollars",
)
def philbrick_paper(book: Book, comparison: Comparison) -> None:
    """The three-year policy (Exhibits 3 and 4), its steady state (5) and adverse development (6), the one-year policy
    (1 and 2), and the profit patterns of Appendix A. Clear the selected asset factor on the data sheet to use the one
    that the paper's CV gives.
    """
    given = datasets.scalars("philbrick/parameters")
    options = MarginOptions(
        rate=given["risk_free_rate"],
        target_return=given["target_return"],
        cv=given["cv"],
        deficit=given["deficit_ratio"],
        asset_factor=given["asset_factor_implied"],
    )
    adverse = datasets.column("philbrick/payments", "adverse_revised_in_year_2").tolist()
    laid = policy_margins_exhibit(book, Source.shipped(PAYMENTS), options, (2, adverse))
    single, one_year = _one_year(book, laid.inputs)
    _text(comparison, laid.inputs, single)
    _statements(comparison, "Exhibits 1 and 2", 2, one_year)
    _statements(comparison, "Exhibits 3 and 4", 4, laid.policy)
    _statements(comparison, "Exhibit 5", 5, laid.steady, dates=(0, 1), years=(0,))
    _statements(comparison, "Exhibit 6", 6, laid.revised)
    _appendix(book, comparison)
    comparison.remarks += [
        "The exhibits are matched with an asset factor of 1.2334785, which was solved from them, so that one number "
        "is not an independent check. The paper prints it as 1.233, which misses some cells by up to 0.46.",
        "The text sets the expected deficit at 2%, which would need assets of 317.33, not 359.42. Footnote 12 and "
        "Appendix B have 0.3%, which is used here.",
        "Exhibits 1 and 3 are Exhibits 2 and 4 without the shaded rows. Exhibit 5 repeats the same figures each year.",
        "The text has 6.66 for a margin that its exhibit gives as 6.77, and 448.47 for Case 4's premium of 448.42.",
        "Case 6 does not state its rates. Its figures imply 6% earned and reserves discounted at 8%.",
    ]
    comparison.not_reproduced += [
        "The asset factor itself: see the first figure below.",
        "Appendix B, and the other ways of holding a margin that the text describes, which have no figures.",
    ]


def _one_year(book: Book, inputs: MarginInputs) -> tuple[MarginInputs, Accounts]:
    sheet = book.sheet("Margins one year", "A policy that is paid within one year")
    sheet.heading("Expected payment, in mid-year")
    payment = datasets.column("philbrick/payments", "one_period")[0]
    single = replace(inputs, payments=sheet.fields([Field("Payment", payment, DECIMAL)])["Payment"])
    return single, accounts(sheet, single, "policy")


def _text(comparison: Comparison, three: MarginInputs, single: MarginInputs) -> None:
    comparison.add(
        "The asset factor",
        "From a CV of 0.128",
        datasets.scalars("philbrick/printed/text_figures")["asset_factor"],
        three.assumptions["From the CV"],
        0.0005,
        PRECISE,
        "a 0.3% deficit gives 1.2322, and assets of 359.06 for the printed 359.42. An unrounded CV of 0.12848 would "
        "explain the difference.",
    )
    names = ("Discounted losses", "Assets", "Broad margin", "Narrow margin", "Surplus")
    for model, year, *figures in datasets.rows("philbrick/printed/margins_in_text")[1:]:
        inputs, section = (single, "One-year policy") if model == "one_period" else (three, "Three-year policy")
        for column, (name, figure) in enumerate(zip(names, figures, strict=True), 3):
            if isinstance(figure, float) and isinstance(year, float):
                cell = pick(call("MARGIN_TABLE", *inputs.arguments), column, int(year) + 2)
                comparison.add(section, f"{name}, year {year:g}", figure, cell, HALF_CENT, DECIMAL)


def _statements(
    comparison: Comparison,
    title: str,
    number: int,
    laid: Accounts,
    dates: Sequence[int] = range(5),
    years: Sequence[int] = range(3),
) -> None:
    for name, cells, columns in (("balance_sheet", laid.balance_sheet, dates), ("income_surplus", laid.income, years)):
        header, *rows = datasets.rows(f"philbrick/printed/exhibit{number}_{name}")
        for item, _, *figures in rows:
            for column, date, figure in zip(columns, header[2:], figures, strict=False):
                if isinstance(figure, float) and figure and item not in REPEATED:
                    cell: Ref | Formula = cells[item_name(item)][0, column]
                    cell = Formula(f"100*{cell}") if item == "return_pct" else cell
                    comparison.add(title, f"{item_name(item)}, {date}", figure, cell, HALF_CENT, DECIMAL)


def _appendix(book: Book, comparison: Comparison) -> None:
    sheet = book.sheet("Appendix A", "When profit is reported if no margin is held")
    printed, series = datasets.rows("philbrick/printed/appendix_a_cases")[1:], []
    columns = ("case", "loss", "payment_year", "profit_load", "investment_rate", "reserve_discount_rate")
    for case, loss, year, load, rate, discount in zip(
        *(datasets.column("philbrick/appendix_a_cases", name) for name in columns), strict=True
    ):
        sheet.heading(f"Case {case:g}")
        labels = {"Rate earned": rate, "Profit load": load, "Reserves discounted at": discount}
        earned, loaded, discounted = sheet.fields(
            [Field(name, each, PERCENT) for name, each in labels.items()]
        ).values()
        amounts = [
            Column("Year", [1, 2, 3], GENERAL),
            Column("Payment", [loss * (k == year) for k in (1, 2, 3)], DECIMAL),
        ]
        payments = sheet.table(3, amounts, numbered=False)["Payment"]
        table = emergence_table(sheet, payments, (earned, loaded), discounted, DECIMAL)
        series.append(Series(f"Case {case:g}", table.labels, table["Profit"]))
        for _, item, *figures in (row for row in printed if row[0] == case):
            name = str(item).replace("_", " ").capitalize()
            for k, figure in enumerate(figures):
                if isinstance(figure, float) and figure:
                    label = f"Case {case:g}: {name.lower()}, year {k + 1}"
                    comparison.add("Appendix A", label, figure, table[name][k], HALF_CENT, DECIMAL)
    sheet.chart(
        Chart("column", "Paid later and later, at 3%", "Year", "Profit", series[:3]),
        Chart("column", "Higher rates, then discounted reserves", "Year", "Profit", series[3:]),
    )
