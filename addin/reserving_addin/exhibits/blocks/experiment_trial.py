"""One trial of Rollins' experiment, worked through as his Exhibits 4 to 6."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reserving.claims.scenario import Frame
from reserving_addin.exhibits.blocks.closed_claim import SQUARE_TITLES, closed_claim_steps
from reserving_addin.exhibits.layout import (
    AMOUNT,
    FACTOR,
    GENERAL,
    PERCENT,
    Block,
    Book,
    Column,
    Formula,
    Ref,
    Sheet,
    Table,
    call,
    ratio,
)
from reserving_addin.exhibits.layout.style import Style


@dataclass(frozen=True)
class Scored:
    """One method's estimates, and below them the rows Error, Over losses, Over unpaid and Squared."""

    estimates: Table
    errors: Table


@dataclass(frozen=True)
class WorkedTrial:
    factors: Table
    steps: dict[str, Table]
    scored: dict[str, Scored]


def method_title(name: str) -> str:
    return "BF" if name == "bf" else name.replace("_", " ").capitalize()


def worked_trial(
    book: Book,
    stem: str,
    frame: Frame,
    valuations: int,
    squares: Sequence[Table],
    exposure: Ref,
    trend: Ref,
    methods: Sequence[str],
    closed_options: Callable[[Sheet], Ref] | None = None,
) -> WorkedTrial:
    factors = _chain_ladder(
        book.sheet(f"{stem} chain ladder", "One trial: paid development at each valuation"),
        frame,
        valuations,
        squares[0],
    )
    known = book.sheet(f"{stem} triangles", "One trial: what is known at the first valuation")
    seen = frame.cell_ends <= frame.valuations(1)[0]
    ages = int(seen[0].sum())
    triangles = []
    for title, square in zip(SQUARE_TITLES, squares, strict=True):
        known.heading(title)
        values = [[square.values[i, k] if seen[i, k] else None for k in range(ages)] for i in range(frame.origins)]
        triangles.append(known.typed_matrix(square.labels, square.column_labels[:, :ages], values).labelled)
    known.heading("Trend from one diagonal to the next")
    step = known.put(
        known.cursor, 0, Formula(f"(1+{trend})^({frame.interval_months}/12)-1"), Style("body", PERCENT, left=True)
    )
    known.cursor += 2
    sheet = book.sheet(f"{stem} closed claim", "One trial: closed claim cost at the first valuation")
    steps = closed_claim_steps(sheet, triangles, step, closed_options(known) if closed_options else None, exposure)
    options = f"period_months={frame.period_months}; valuations={valuations}"

    def estimates(method: str) -> Formula:
        return call("EXPERIMENT_TRIAL", *(square.labelled for square in squares), exposure, trend, method, options)

    sheet = book.sheet(f"{stem} errors", "One trial: estimates against the truth, by year of valuation")
    return WorkedTrial(factors, steps, scoreboard(sheet, estimates, methods, frame.origins, valuations))


def scoreboard(
    sheet: Sheet, estimates: Callable[[str], Formula], methods: Sequence[str], origins: int, valuations: int
) -> dict[str, Scored]:
    """The true unpaid losses, and each method's estimates on both of Rollins' bases with his error rows."""
    years = [str(k) for k in range(valuations)]

    def losses(title: str, method: str) -> Table:
        sheet.heading(title)
        columns = [Column("Origin", format=GENERAL), *(Column(name, total="sum") for name in ("True", *years))]
        return sheet.table(origins, [Block(estimates(method), columns, totalled=False)], total=True, numbered=False)

    def unpaid(title: str, table: Table, true: bool) -> Table:
        sheet.heading(title)
        values = [[Formula(f"{table['True' if true else k][i]}-{paid[k][i]}") for k in years] for i in range(origins)]
        block = sheet.typed_matrix(paid.labels, paid.header[:, 2:], values)
        row = sheet.cursor - 1
        sheet.put(row, 0, "Total", Style("total", left=True))
        for k, name in enumerate(years, 1):
            sheet.put(row, k, call("SUM", block[name]), Style("total", AMOUNT))
        sheet.cursor += 1
        return block

    paid = losses("Losses paid to date, and the true losses at the last age", "paid")
    owed = unpaid("True unpaid losses", paid, True)
    scored = {}
    for method in methods:
        table = losses(f"{method_title(method)}: estimated losses", method)
        unpaid(f"{method_title(method)}: estimated unpaid losses", table, False)
        sheet.heading(f"{method_title(method)}: estimate less truth")
        truth = table.total("True")
        gaps = [Formula(f"{table.total(k)}-{truth}") for k in years]
        rows = {
            "Error": (gaps, AMOUNT),
            "Over losses": ([ratio(gap, truth) for gap in gaps], PERCENT),
            "Over unpaid": ([ratio(gap, owed.total(k)) for gap, k in zip(gaps, years, strict=True)], PERCENT),
            "Squared": ([Formula(f"({gap})^2") for gap in gaps], "0.00E+00_)"),
        }
        errors = sheet.typed_matrix(list(rows), paid.header[:, 2:], [row for row, _ in rows.values()], corner="Year")
        for i, (_, format) in enumerate(rows.values(), errors.body.top):
            sheet.styles |= {(i, k): Style("body", format) for k in range(1, valuations + 1)}
        scored[method] = Scored(table, errors)
    return scored


def _chain_ladder(sheet: Sheet, frame: Frame, valuations: int, paid: Table) -> Table:
    months, links = frame.valuations(valuations), frame.ages.size - 1
    years, starts = [round(month / 12, 2) for month in months], paid.column_labels[:, :-1]
    sheet.heading("Link ratios from each age, in the complete square")
    ratios = [[ratio(paid.values[i, k + 1], paid.values[i, k]) for k in range(links)] for i in range(frame.origins)]
    sheet.typed_matrix(paid.labels, starts, ratios, FACTOR)

    def factor(month: float, link: int) -> Formula:
        rows = int((frame.cell_ends[:, link + 1] <= month).sum())
        if not rows:
            return Formula("1")
        start, end = (call("SUM", paid.values[:rows, k]) for k in (link, link + 1))
        return Formula(f"IF({start}=0,1,{end}/{start})")

    sheet.heading("Volume-weighted factors from the ratios known at each valuation")
    values = [[factor(month, k) for k in range(links)] for month in months]
    factors = sheet.typed_matrix(years, starts, values, FACTOR, corner="Year")
    sheet.heading("Factors to the last age")
    products = [[call("PRODUCT", factors.values[i, k:]) for k in range(links)] for i in range(valuations)]
    sheet.typed_matrix(factors.labels, starts, products, FACTOR, corner="Year")
    return factors
