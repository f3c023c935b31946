"""The excess layer functions and exhibit on awkward input."""

import datetime

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from reserving.errors import ReservingError
from reserving.io.grid import Grid
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import Book
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.sources import Source
from tests.addin.exhibits.test_exhibits import assert_sound
from tests.addin.support import columns, notes, reason, value
from tests.support import RAA_CELLS, edited

LISTING = datasets.rows("dew_hedges/example_listing")
LATEST = (LISTING[0], *(row for row in LISTING if row[2] == 2024))
LAYER = 250_000.0, 250_000.0


def test_severity_at_the_edges():
    assert value("LAYER_SEVERITY", *LAYER, 1.0) == approx(250_000 * np.log(2))
    assert value("LAYER_SEVERITY", 250_000.0, "unlimited", 1.8) == approx(250_000 / 0.8)
    assert "no mean" in reason("LAYER_SEVERITY", 250_000.0, "unlimited", 1.0)
    assert value("LAYER_LOSS", ((100.0, 900.0),), 250.0) == [[0, 650]]


def test_a_triangle_develops_by_its_own_pattern():
    assert np.sum(value("LAYER_ULT", RAA_CELLS)) == approx(213_122, abs=0.5)
    assert value("LAYER_ULT", ((10.0, 20.0), (5.0, None)), "", ((30.0,), (40.0,))) == [[20], [25]]


def test_errors_and_notes():
    assert "pct_reported is 0" in reason("LAYER_ULT", 5.0, 0.0)
    assert "above the attachment" in reason("LAYER_COUNT", 5.0, 300.0, 250.0, 1.8)
    assert "above the attachment" in reason("EXCESS_TABLE", LISTING, *LAYER, "data_limit=300000")
    assert "no mean" in reason("EXCESS_TABLE", LISTING, 250_000.0, "unlimited", "q=1")
    assert "need a size" in reason("LAYER_SIMULATION", 5.0, 1.0, *LAYER, 0.5, "ibnr_count=3")
    assert "below those already reported" in notes("LAYER_ULT", 5.0, 0.5, 4.0)
    assert "negative difference" in notes("LAYER_DIFFERENCE", 10.0, 0.9, 9.0, 0.5)
    assert value("LAYER_ULT", 0.0, 0.5, 4.0) == 2


def test_a_bad_listing_names_the_place():
    assert "headings" in reason("EXCESS_TABLE", LISTING[1:], *LAYER)
    assert "listed twice" in reason("EXCESS_TABLE", (*LISTING, LISTING[1]), *LAYER)
    assert "row 4 column 2" in reason("EXCESS_TABLE", edited(LISTING, {(3, 1): 17.0}), *LAYER)
    assert "a year apart" in reason("EXCESS_TABLE", edited(LISTING, {(3, 2): datetime.date(2020, 6, 30)}), *LAYER)
    assert "drops out" in notes("EXCESS_TABLE", (*LISTING[:3], *LISTING[4:]), *LAYER)


def test_dates_read_as_their_years_under_a_title():
    dated = [(c, datetime.date(int(o), 3, 1), f"{v:.0f}-12-31", x) for c, o, v, x in LISTING[1:]]
    header = "Claim no.", "Date of loss", "As of", "Total incurred"
    assert value("EXCESS_TABLE", [["Large losses"], [], header, *dated], *LAYER) == value(
        "EXCESS_TABLE", LISTING, *LAYER
    )


def test_one_valuation_needs_selected_factors():
    assert "One valuation" in notes("EXCESS_TABLE", LATEST, *LAYER)
    found = columns("EXCESS_TABLE", LATEST, *LAYER, "", (("Origin", "Layer"), (2022.0, 2.0)))
    assert found["Development"][4:7] == ["", 2 * found["Reported"][5], ""]


def test_a_layer_with_no_reported_loss_is_estimated_from_sizes():
    found = columns("EXCESS_TABLE", LISTING, 2e7, 1e7)
    assert found["Reported"][-1] == 0
    assert 0 < found["BF Pareto"][-1] < found["Pareto"][-1]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (LATEST, "attachment=250000; limit=250000"),
        (LISTING[:2], "attachment=50000; limit=50000"),
        (LISTING, "attachment=250000; limit=unlimited; aggregate_limit=900000; trials=100"),
    ],
)
def test_the_exhibit_uses_what_the_data_allows(rows, options):
    assert_sound(render(exhibits()["excess"].lay_out(Book(), {"listing": Source(Grid.of("listing", rows))}, options)))


def test_the_exhibit_asks_for_the_layer():
    with pytest.raises(ReservingError, match="Give the layer"):
        exhibits()["excess"].lay_out(Book(), {"listing": Source(Grid.of("listing", LISTING))})
