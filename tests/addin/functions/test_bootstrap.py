"""The worksheet functions and exhibits over bootstrap."""

from pytest import approx

from tests.addin.support import columns, value
from tests.support import RAA_CELLS


def test_an_excluded_ratio_leaves_the_pool():
    residuals = value("BOOT_RESIDUALS", RAA_CELLS, "trials=10", "", ((1982.0, 3.0),))
    assert (residuals[2][4], residuals[1][10], residuals[10][1]) == ("", "", "")
    assert isinstance(residuals[2][3], float)


def test_every_function_reads_the_same_trials():
    se = value("BOOT_SE", RAA_CELLS)
    assert columns("BOOT_TABLE", RAA_CELLS)["SE"][-1] == columns("BOOT_CALENDAR", RAA_CELLS)["SE"][-1] == se
    assert value("BOOT_SE", RAA_CELLS, "origin=1990") == approx(columns("BOOT_TABLE", RAA_CELLS)["SE"][-2])
    assert value("BOOT_SE", RAA_CELLS, "seed=2") != se
