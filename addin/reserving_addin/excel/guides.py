"""The two workbooks about the add-in itself: the self-test and the list of functions."""

from functools import cache

from reserving.io.cells import Cell
from reserving.io.grid import Grid
from reserving_addin.declaring.function import WorksheetFunction
from reserving_addin.exhibits.layout import GENERAL, TEXT, Book, Column, Field, Formula, Ref, Row, Sheet, call
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.functions import declared

_TEXT_COMPARED = 20
_FIGURE = "#,##0.0000"


def self_test() -> Book:
    book = Book("Every function once, on its example")
    sheet, inputs = book.sheet("Self-test", "Self-test of the Reserving add-in"), book.sheet("Inputs", "Example inputs")
    verdict_row = sheet.cursor
    sheet.cursor += 2
    sheet.text(
        "Expected is the Python package's own answer, so this tests the path from the spreadsheet to Python and back, "
        "and not the methods. Where a function gives a table, the sum of its numbers is compared; of a text, its start."
    )

    @cache
    def placed(rows: tuple[tuple[Cell, ...], ...]) -> Ref:
        return _place(inputs, Grid.of("", rows))

    def probe(function: WorksheetFunction) -> tuple[Cell, Formula]:
        given = function.example_values
        terms = [placed(tuple(map(tuple, each))) if isinstance(each, list | tuple) else each for each in given]
        formula, result = call(function.name, *terms), function.call(*given).value  # type: ignore[arg-type]
        if isinstance(result, str):
            return result[:_TEXT_COMPARED], call("LEFT", formula, _TEXT_COMPARED)
        if not isinstance(result, list):
            return result, formula
        numbers = [cell for row in result for cell in row if isinstance(cell, float)]
        return (sum(numbers), call("SUM", formula)) if numbers else (result[0][0], call("INDEX", formula, 1, 1))

    expected, actual = zip(*map(probe, declared().values()), strict=True)

    def check(row: Row) -> Formula:
        wanted, got = row["Expected"], row["Actual"]
        close = f"ABS({got}-{wanted})<=1E-9*MAX(1,ABS({wanted}))"
        agrees = close if isinstance(expected[row.index], float) else f"{got}={wanted}"
        return Formula(f'IFERROR(IF({agrees},"PASS","FAIL"),"FAIL")')

    columns = [
        Column("Function", list(declared()), TEXT),
        Column("Result", check, TEXT),
        Column("Expected", expected, _FIGURE),
        Column("Actual", actual, _FIGURE),
    ]
    results = sheet.table(len(expected), columns, numbered=False)["Result"]
    end, sheet.cursor = sheet.cursor, verdict_row
    overall = Formula(f'IF(COUNTIF({results},"PASS")={len(expected)},"PASS","FAIL")')
    verdict = sheet.fields([Field("All functions", overall)])["All functions"]
    sheet.cursor = end
    for cells in (verdict, results):
        sheet.highlight(cells, f'{cells[0, 0].relative}="FAIL"', "alert")
    book.headline("Self-test", verdict)
    return book


def function_list() -> Book:
    book = Book("Arguments in brackets are optional. Explain error says why a formula fails.")
    sheet = book.sheet("Functions", "The Reserving functions")
    for function in declared().values():
        sheet.heading(function.signature)
        sheet.text(function.doc.summary, gap=False)
        for each in function.arguments:
            sheet.text(f"{each.name}: {each.help}", role="note", gap=False)
        if function.options:
            sheet.text(f"The options are {', '.join(function.options.specs())}.", role="note", gap=False)
        sheet.cursor += 1
    options = book.sheet("Options", "The options")
    specs = (spec for each in declared().values() if each.options for spec in each.options.specs().values())
    for line in sorted({f"{spec.name} ({spec.accepts}): {spec.help}" for spec in specs}):
        options.text(line, gap=False)
    return book


def _place(sheet: Sheet, grid: Grid) -> Ref:
    cells = Ref(sheet.name, sheet.cursor, 0, *grid.shape)
    for i, row in enumerate(grid.rows, cells.top):
        for k, cell in enumerate(row):
            if cell is not None:
                sheet.put(i, k, cell, Style("body", GENERAL, typed=True))
    sheet.cursor += cells.rows + 1
    return cells
