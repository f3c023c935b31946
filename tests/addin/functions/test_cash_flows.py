"""The worksheet functions and exhibits over cash flows."""

import pytest
from pytest import approx

from reserving import Triangle
from reserving.io.grid import Grid
from reserving.io.reading_options import ReadingOptions
from reserving.margins.discounting import YieldCurve
from reserving_addin.declaring.cells import to_cells, triangle_table
from reserving_addin.exhibits.blocks.cash_flows import cash_flow_sheets
from reserving_addin.exhibits.layout import Book
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.sources import Source, place_triangle
from tests.addin.exhibits.test_exhibits import assert_sound
from tests.addin.support import columns, notes, reason, value
from tests.library.margins.test_cash_flows import ANNUAL_BY_QUARTER, SMALL
from tests.support import RAA_CELLS, random_triangle


def test_a_curve_is_linear_between_terms_and_flat_outside():
    expected = [1.02**-0.5, 1.03**-2, 1.04**-9]
    assert YieldCurve([0.02, 0.04], [1, 3]).factors([0.5, 2, 9]) == approx(expected)
    curve = (("Term", "Rate"), (1.0, 0.02), (2.0, None), (3.0, 0.04))
    assert value("DISCOUNT_FACTOR", (0.5, 2.0, 9.0), curve)[0] == approx(expected)
    assert value("DISCOUNT_FACTOR", 2.0, ((0.02,), (0.03,))) == approx(1.03**-2)


def test_bad_rates_and_amounts_are_refused():
    assert "such as 0.04" in reason("DISCOUNT_TABLE", RAA_CELLS, 4.0)
    assert "longer than" in reason("DISCOUNT_FACTOR", 1.0, ((2.0, 0.02), (1.0, 0.02)))
    assert "has 10 origins" in reason("CASHFLOW_TABLE", RAA_CELLS, "", "", ((1.0,), (2.0,)))
    assert "tail is paid evenly" in notes("CASHFLOW_TABLE", RAA_CELLS, "tail=1.05")
    assert columns("DISCOUNT_TABLE", RAA_CELLS, 0.0, "", "", (("Year", "Unpaid"), (1990.0, 7.0)))["Reserve"][
        9
    ] == approx(7)


@pytest.mark.parametrize("triangle", [SMALL, ANNUAL_BY_QUARTER, Triangle([[5], [6]]), random_triangle(1, 9, 4)])
def test_the_layout_fits_any_triangle_and_its_two_totals_agree(triangle):
    book = Book()
    source = Source(Grid.of("paid", to_cells(triangle_table(triangle))))
    laid = cash_flow_sheets(book, "Auto", place_triangle(book.sheet("Data", "Data"), source, ReadingOptions()))
    book.headline("Discounted", laid.discounted)
    rendered = render(book)
    assert_sound(rendered)
    assert rendered.value(laid.discounted) == approx(rendered.value(laid.by_period.total("Present value")))
