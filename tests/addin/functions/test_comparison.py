from pytest import approx

from reserving_addin.declaring.cells import to_cells, triangle_table
from tests.addin.support import columns
from tests.support import RAA_CELLS, peer_triangle


def by_model(table, header):
    return dict(zip(table["Model"], table[header], strict=True))


def test_each_row_is_its_own_models_published_figure():
    errors = by_model(columns("COMPARE_TABLE", to_cells(triangle_table(peer_triangle("genins"))), 0.9), "SE")
    assert [errors["Mack"], errors["Analytic ODP"], errors["One-year"]] == approx(
        [2_447_095, 2_945_646, 1_778_968], abs=0.5
    )
    assert all(isinstance(error, float) for error in errors.values())


def test_a_model_that_does_not_apply_says_why():
    table = columns("COMPARE_TABLE", RAA_CELLS, 0.9)
    assert by_model(table, "90%")["Mack"] == approx(86_363, abs=0.5)
    assert by_model(table, "Reserve")["Loglinear"] == ""
    assert "origin 1982 age 7" in by_model(columns("COMPARE_REMARKS", RAA_CELLS), "Remarks")["Loglinear"]
