"""Brown (1994): his method on a simulated panel, and the arithmetic of his tables."""

from dataclasses import replace

from reserving import datasets
from reserving.io.cells import Cell
from reserving.io.options import Options
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    TEXT,
    Book,
    Column,
    Field,
    Formula,
    Ref,
    Row,
    Sheet,
    Table,
)
from reserving_addin.exhibits.methods.reserve_errors import anova_table, hindsight_exhibit, reserve_errors_exhibit
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.hindsight import BOOKED, PANEL, HindsightOptions

ERRATA = {
    (1, "Year*Size", "F"): "the sums of squares give 0.60, which agrees with the printed significance.",
    (2, "Error", "Sum of squares"): "the print repeats the total.",
    (3, "Type", "Share"): "the same sum of squares is 0.1% in Tables 1 and 2.",
    (3, "Type", "Significance"): "the print repeats that of Tables 1 and 2, although F has risen.",
}


@paper(
    "brown",
    "Brown: the variability of booked loss reserves",
    'Robert L. Brown, "Variability of Loss Reserves", CAS Forum, Spring 1994.',
    "All company data here is SIMULATED: the paper's, on 169 Canadian insurers in 1975-1986, is unpublished",
)
def brown_paper(book: Book, comparison: Comparison) -> None:
    """The Errors and Hindsight sheets apply the paper's method to simulated data, and say nothing about real insurers.
    The Printed tables sheet starts from the printed sums of squares and means, and checks what follows from them.
    """
    laid = reserve_errors_exhibit(book, Source.shipped(PANEL), Options())
    book.headlines = [replace(each, label=f"{each.label} (simulated)") for each in book.headlines]
    for number in (1, 2):
        terms = [term for term, _, _ in _printed_terms(number)]
        anova_table(laid.anova_sheet, f"With the terms of the paper's Table {number}", laid.panel, terms)
    headlines = list(book.headlines)
    hindsight_exhibit(book, Source.shipped(BOOKED[0]), Source.shipped(BOOKED[1]), HindsightOptions())
    book.headlines = headlines

    sheet = book.sheet("Printed tables", "The paper's own figures, and what follows from them")
    given = datasets.scalars("brown/parameters")
    sheet.heading("The sample")
    fields = [
        Field("Company-years", given["observations"], AMOUNT),
        Field("Total sum of squares", given["total_ss"], AMOUNT),
    ]
    count, total = sheet.fields(fields).values()
    for number in (1, 2, 3):
        _compare_anova(comparison, number, _anova(sheet, number, count, total))
    _means(sheet, comparison)
    comparison.remarks += [
        "Only the arithmetic within the paper's tables is compared. Its sums of squares behave as sequential ones, "
        "although it does not say so.",
        "Table 4 calls its figures effects, but they are plain group means. The text's 9.3% deficiency for 1982 adds "
        "the overall mean to a mean that already holds it; that year's mean alone gives 10.1%.",
        "The printed figures were read from a scan, so an explained difference may be the scan's and not the paper's.",
        "The abstract's 40% is the whole model's share of the variance. Company alone adds 29.8%.",
    ]
    comparison.not_reproduced += ["The sums of squares and the group means, which need the unpublished company data."]


def _printed_terms(number: int) -> list[tuple[str, Cell, Cell]]:
    rows = datasets.rows("brown/anova_sums_of_squares")
    return [(str(term).replace(":", "*"), squares, df) for table, term, squares, df in rows if table == number]


def _anova(sheet: Sheet, number: int, count: Ref, total: Ref) -> Table:
    terms = _printed_terms(number)
    error = len(terms) + 1

    def column(header: str, position: int, whole: str) -> Column:
        def cell(row: Row) -> Cell | Formula:
            if row.index < len(terms):
                return terms[row.index][position]
            added = f"SUM({row.table[header][: len(terms)]})"
            return Formula(f"{whole}-{added}" if row.index == error else added)

        return Column(header, cell)

    def f(row: Row) -> Formula | None:
        own, rest = (f"({each['Sum of squares']}/{each['DF']})" for each in (row, Row(row.table, error)))
        return Formula(f"{own}/{rest}") if row.index < error else None

    def significance(row: Row) -> Formula | None:
        return Formula(f"FDIST({row['F']},{row['DF']},{Row(row.table, error)['DF']})") if row.index < error else None

    sheet.heading(f"Table {number}")
    columns = [
        Column("Source", [*(term[0] for term in terms), "Model", "Error"], TEXT),
        column("Sum of squares", 1, str(total)),
        Column("Share", lambda row: Formula(f"{row['Sum of squares']}/{total}"), PERCENT),
        column("DF", 2, f"{count}-1"),
        Column("F", f, DECIMAL),
        Column("Significance", significance, FACTOR),
    ]
    return sheet.table(len(terms) + 2, columns, numbered=False)


def _compare_anova(comparison: Comparison, number: int, table: Table) -> None:
    *rows, _ = datasets.rows(f"brown/printed/table{number}_anova")[1:]
    for i, (source, squares, share, df, f, significance) in enumerate(rows):
        term = str(source).replace(":", "*")
        # A sum of printed whole numbers can be out by a half for each.
        checks = (
            ("Sum of squares", None if df else squares, len(rows) / 2, AMOUNT),
            ("Share", share / 100 if isinstance(share, float) else None, 0.0005, PERCENT),
            ("F", f, 0.005, DECIMAL),
            ("Significance", significance, 0.005, DECIMAL),
        )
        for header, printed, tolerance, format in checks:
            if isinstance(printed, float):
                erratum = ERRATA.get((number, term, header), "")
                label = f"{term}: {header if header == 'F' else header.lower()}"
                comparison.add(f"Table {number}", label, printed, table[header][i], tolerance, format, erratum)


def _means(sheet: Sheet, comparison: Comparison) -> None:
    rows = datasets.rows("brown/printed/table4_interactions")[1:]
    sheet.heading("Table 4: mean errors by type and size")
    formats = {"Type": TEXT, "Size": TEXT, "Count": GENERAL, "Mean error": DECIMAL}
    columns = [Column(name, [row[k] for row in rows], format) for k, (name, format) in enumerate(formats.items())]
    table = sheet.table(len(rows), columns, numbered=False)
    for factor, level, count, mean in datasets.rows("brown/printed/table4_main_effects")[1:]:
        if factor != "year" and isinstance(count, float) and isinstance(mean, float):
            chosen = "" if factor == "overall" else f'({table[str(factor).capitalize()]}="{level}")*'
            pooled = Formula(f"SUMPRODUCT({chosen}{table['Count']})")
            average = Formula(f"SUMPRODUCT({chosen}{table['Count']}*{table['Mean error']})/{pooled}")
            erratum = "every grouping pools to 0.92." if factor == "overall" else ""
            comparison.add("Table 4", f"{level}: count", count, pooled)
            # Both the cells' means and the printed one are rounded to 0.01.
            comparison.add("Table 4", f"{level}: mean", mean, average, 0.01, DECIMAL, erratum)
