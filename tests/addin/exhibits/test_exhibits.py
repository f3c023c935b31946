"""What holds for every exhibit and every paper's workbook. A new one joins by being declared."""

import io

import openpyxl
import pytest
from pytest import approx

from reserving.io.cells import ErrorValue
from reserving.io.grid import Grid
from reserving_addin.exhibits import exhibits, paper_workbooks
from reserving_addin.exhibits.layout import Book, Ref
from reserving_addin.exhibits.paper import DIFFERS
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.sources import Source
from tests.support import RAA_CELLS, edited


def assert_sound(rendered):
    """No formula fails, and every array formula is exactly the size of its result."""
    assert not rendered.calculation.failures
    for sheet in rendered.book.sheets:
        for position, cell in rendered.calculation.values[sheet.name].items():
            assert not isinstance(cell, ErrorValue), Ref(sheet.name, *position)
            assert cell != DIFFERS, (Ref(sheet.name, *position), sheet.model.values.get((position[0], 0)))
        for position, formula in sheet.model.formulas.items():
            shape = rendered.calculation.array_shapes.get((sheet.name, position), (1, 1))
            assert shape == (formula.shape or (1, 1)), (Ref(sheet.name, *position), formula.text)
    assert rendered.headlines


@pytest.mark.parametrize("name", paper_workbooks())
def test_a_papers_workbook_agrees_with_its_print(name):
    assert_sound(render(paper_workbooks()[name].lay_out()))


@pytest.mark.parametrize("kind", exhibits())
def test_an_exhibit_is_the_same_from_files_and_from_ranges(kind):
    exhibit = exhibits()[kind]
    from_files = render(exhibit.lay_out_example())
    assert_sound(from_files)
    linked = {}
    for wanted, data in zip(exhibit.inputs, exhibit.example, strict=False):
        grid = Grid.of(wanted.name, data.rows, (2, 1))
        linked[wanted.name] = Source(grid, Ref(f"My {wanted.name}'s", 2, 1, *grid.shape))
    from_ranges = render(exhibit.lay_out(Book(), linked, exhibit.example_options))
    assert_sound(from_ranges)
    assert from_ranges.headlines == from_files.headlines


def test_labels_that_look_like_formulas_stay_text():
    labels = ["=1+1", "@cmd", "+A1", "-2+3", "{=1}", "http://a.example", *"abcd"]
    cells = edited(RAA_CELLS, {(i, 0): label for i, label in enumerate(labels, 1)})
    book = exhibits()["mack"].lay_out(Book("=2+2"), {"triangle": Source(Grid.of("triangle", cells))})
    workbook = openpyxl.load_workbook(io.BytesIO(render(book).xlsx))
    found = [c for sheet in workbook for row in sheet for c in row if c.value in [*labels, "=2+2"]]
    assert len(found) > len(labels)
    assert {cell.data_type for cell in found} == {"s"}


@pytest.mark.parametrize("size", [10, 20], ids=["beyond its range", "within its range"])
def test_a_linked_triangle_that_has_grown_says_so(size):
    cut = [row[:10] for row in edited(RAA_CELLS, {(i, 11 - i): None for i in range(1, 11)})[:10]]
    source = Source(Grid.of("triangle", cut), Ref("Data", 0, 0, size, size))
    book = exhibits()["mack"].lay_out(Book(), {"triangle": source})
    book.add_input(Grid.of("triangle", RAA_CELLS), source.ref)
    assert any("changed size" in str(cell) for cell in render(book).calculation.values["Mack data"].values())


def test_sheet_names_steer_clear_of_the_users():
    book = exhibits()["mack"].lay_out(Book(taken=["mack"]), {"triangle": Source(Grid.of("triangle", RAA_CELLS))})
    assert book.sheets[0].name == "Mack (2)"
    assert render(book).value(book.headlines[1].cell) == approx(26_909.01, abs=0.005)


def test_the_ratios_left_out_by_a_window_and_a_high_are_marked():
    source = {"triangle": Source(Grid.of("triangle", RAA_CELLS))}
    rendered = render(exhibits()["development"].lay_out(Book(), source, "periods=5; drop_high=1"))
    sheet = rendered.book.sheets[0]
    top = next(row for (row, _), formula in sheet.model.formulas.items() if formula.text.startswith("DEV_USED"))
    # Of 1985 to 1989, 1985 has the highest first ratio, 8.8.
    assert [rendered.value(Ref(sheet.name, top + i, 1)) for i in range(1, 10)] == [0, 0, 0, 0, 0, 1, 1, 1, 1]
    assert any(f"B{top + 2}=0" in when and look == "struck" for _, when, look in sheet.highlights)


def test_a_bootstrap_with_no_analytic_error_reports_no_failure():
    # A falling last link gives a negative fitted increment, which only the bootstrap can take.
    source = Source(Grid.of("triangle", edited(RAA_CELLS, {(1, 10): 18_000.0})))
    rendered = render(exhibits()["bootstrap"].lay_out(Book(), {"triangle": source}, "trials=200"))
    assert_sound(rendered)
    assert "n/a" in rendered.calculation.values["Bootstrap"].values()
