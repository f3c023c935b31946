"""Verrall (1994). The sections available print one design matrix and no estimates.

The Taylor-Ashe figures here are not published: they come from a separate calculation of the same formulae.
"""

import pytest
from pytest import approx

from reserving import datasets
from reserving.development.chain_ladder import chain_ladder
from reserving.variability.loglinear import loglinear
from tests.addin.support import columns, value

CELLS = datasets.rows("verrall/taylor_ashe_incremental")
TRIANGLE = datasets.triangle("verrall/taylor_ashe_incremental", incremental=True)
EXPOSURES = datasets.column("verrall/exposures", "exposure")


def test_equation_3_10():
    design = value("LOGLINEAR_DESIGN", ((1.0, 2.0, 3.0), (1.0, 2.0, None), (1.0, None, None)))
    assert list(map(tuple, design[1:])) == list(datasets.rows("verrall/printed/eq3_10_design_matrix")[1:])


def test_the_triangle_gives_the_chain_ladder_reserve_of_r_chainladder():
    assert chain_ladder(TRIANGLE).total.reserve == approx(18_680_855.61, abs=0.005)


def test_the_two_way_parameters_and_kremers_ultimate():
    fit = loglinear(TRIANGLE, exposure=EXPOSURES)
    regression = fit.regression
    assert regression.coefficients[[0, 1, 9, 10, 18]] == approx([6.1064, 0.1938, 0.6018, 0.9112, -1.3933], abs=5e-5)
    assert regression.se[0] == approx(0.1646, abs=5e-5)
    assert (regression.sigma**2, regression.df) == approx((0.116217, 36), abs=5e-7)
    assert fit.medians.sum() == approx(50_854_721, abs=0.5)


@pytest.mark.parametrize(
    ("options", "reserve"),
    [
        ("", 17_652_067),
        ("estimator=ml", 18_186_154),
        ("estimator=predictive", 19_511_625),
        ("errors=extreme_value", 18_248_016),
        ("errors=logistic", 18_436_128),
    ],
)
def test_the_reserves_with_or_without_exposures(options, reserve):
    for exposure in (None, EXPOSURES):
        assert value("LOGLINEAR_RESERVE", CELLS, f"incremental=yes; {options}", exposure) == approx(reserve, abs=0.5)


def test_the_errors_and_the_upper_bound():
    risk = columns("LOGLINEAR_RISK", CELLS, "incremental=yes")
    assert (risk["Parameter SE"][-1], risk["SE"][-1]) == approx((2_486_306, 2_706_748), abs=0.5)
    assert value("LOGLINEAR_SE", CELLS, "incremental=yes; estimator=predictive") == approx(3_194_056, abs=0.5)
    bound = value("LOGLINEAR_PERCENTILE", CELLS, 0.95, "incremental=yes; distribution=normal")
    assert bound == approx(17_652_067 + 1.644_853_6 * 2_706_748, abs=2)
