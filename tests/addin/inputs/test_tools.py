"""The triangle tools, and the check of a triangle."""

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from reserving.errors import ReservingError
from reserving.io.grid import Grid
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import Book, Ref
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.sources import Source
from tests.addin.inputs.layouts import AGES, framed, long, wide
from tests.addin.support import columns, reason, value
from tests.support import RAA, RAA_CELLS, edited, random_triangle

CLAIMS = datasets.rows("examples/loss_run")


def test_each_form_reads_back_as_the_same_triangle():
    standard = value("TRI_CUMULATIVE", RAA_CELLS)
    assert value("TRI_CUMULATIVE", value("TRI_INCREMENTAL", RAA_CELLS)) == standard
    assert value("TRI_CUMULATIVE", value("TRI_LONG", RAA_CELLS)) == standard
    assert value("TRI_INCREMENTAL", RAA_CELLS)[2][7] == -103
    assert value("TRI_LATEST", RAA_CELLS)[-2:] == [[1990, 1, 2_063], ["Total", "", 160_987]]
    assert "Remove the option" in reason("MACK_SE", standard, "incremental=yes")


def test_one_measure_and_segment_of_a_long_table():
    rows = [[line, *row, row[2] * size] for line, size in (("A", 2), ("B", 3)) for row in long(RAA.values, None)]
    cells = [["Region", "Origin", "Age", "Paid", "Gross"], *rows]
    assert value("TRI_FROM_LONG", cells, "measure=gross; segment=b; segment_column=Region")[1][1] == 3 * 5_012
    assert "segment_column" in reason("TRI_FROM_LONG", cells, "measure=paid")


def test_as_at_an_earlier_valuation():
    earlier = value("TRI_AS_AT", RAA_CELLS, 1988.0)
    assert earlier == value("TRI_AS_AT", RAA_CELLS, -2.0) == value("TRI_AS_AT", RAA_CELLS, "1989-06-30")
    assert columns("TRI_LATEST", earlier)["Latest"][:-1] == [RAA.values[i, 7 - i] for i in range(8)]
    assert "later valuation" in reason("TRI_AS_AT", RAA_CELLS, 1970.0)
    quarterly = value("TRI_FROM_CLAIMS", CLAIMS, "age_grain=quarter")
    assert value("TRI_AS_AT", quarterly, "2022Q2") == value(
        "TRI_FROM_CLAIMS", CLAIMS, "age_grain=quarter; valuation=2022Q2"
    )


@pytest.mark.parametrize("grain", ["", "age_grain=quarter", "origin_grain=half", "year_end=6"])
@pytest.mark.parametrize("valuation", ["2023-12-31", "2023-05-31"])
def test_a_change_of_grain_agrees_with_building_at_that_grain(grain, valuation):
    monthly = value("TRI_FROM_CLAIMS", CLAIMS, f"origin_grain=month; valuation={valuation}")
    assert value("TRI_GRAIN", monthly, grain) == value("TRI_FROM_CLAIMS", CLAIMS, f"valuation={valuation}; {grain}")


def test_a_finer_grain_is_refused():
    assert "do not add up" in reason("TRI_GRAIN", RAA_CELLS, "origin_grain=quarter")
    assert "not valued every quarter" in reason("TRI_GRAIN", RAA_CELLS, "age_grain=quarter")


def test_the_check_reports_the_reading_and_the_doubts():
    found = dict(value("TRI_CHECK", framed(edited(RAA_CELLS, {(4, 3): None, (10, 1): 0.0}))))
    assert found["Origins"] == "10, from 1981 to 1990"
    assert "valued at 1990-12-31" in found["Grain"]
    assert "a title in row 2" in found["Skipped"]
    assert (found["Holes"], found["Zero latest amounts"]) == ("origin 1984 age 3", "1990")
    assert "origin 1982 link 1-2 (40.425)" in found["Outlying ratios"]
    assert (found["Falls"], found["Calendar effect"]) == ("origin 1982 age 7", "None")


def test_the_check_finds_a_slipped_digit_and_a_calendar_effect():
    triangle = random_triangle(1, 12)
    slipped = triangle.values.copy()
    slipped[4, 0] /= 10
    assert "origin 5 link 1-2" in dict(value("TRI_CHECK", wide(slipped)))["Outlying ratios"]
    surges = (triangle.increments * np.where(triangle.calendar % 2, 3, 1)).cumsum(axis=1)
    assert "outside" in dict(value("TRI_CHECK", wide(surges)))["Calendar effect"]


@pytest.mark.parametrize("linked", [False, True])
def test_notes_on_the_users_range_reach_an_exhibit(linked):
    grid = Grid.of("triangle", wide(RAA.values, float, AGES["months"], future=0.0, newest_first=True))
    source = Source(grid, Ref("Data", 0, 0, *grid.shape) if linked else None)
    rendered = render(exhibits()["mack"].lay_out(Book(), {"triangle": source}))
    assert any("45 zeros" in note for note in rendered.notes)
    assert rendered.value(rendered.book.headlines[1].cell) == approx(26_909.01, abs=0.005)


def test_an_exhibit_refuses_a_column_whose_order_is_in_doubt():
    newest_first = Source(Grid.of("triangle", wide(RAA.values, float, AGES["months"], newest_first=True)))
    exposures = Source(Grid.of("exposures", [[100.0 + i] for i in range(10)]))
    with pytest.raises(ReservingError, match="order of exposures is in doubt"):
        exhibits()["loglinear"].lay_out(Book(), {"triangle": newest_first, "exposures": exposures})
