"""Every reproducible table of Mack (1994), to half a unit of the last printed digit."""

from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from reserving import datasets, mack
from reserving.quantiles import at_score, lognormal_sigma
from reserving.variability.assumptions import calendar_test, correlation_test
from reserving.variability.limits import allocate
from tests.addin.support import columns, value
from tests.support import RAA, RAA_CELLS

FIT = mack(RAA)
TEXT = datasets.scalars("mack/printed/scalars")
UPPER, LOWER = NormalDist().cdf(1.28), NormalDist().cdf(-1.28)


def printed(table, column):
    return datasets.column(f"mack/printed/{table}", column)


@pytest.mark.parametrize(("average", "column"), [("regression", "f_k0"), ("volume", "f_k1"), ("simple", "f_k2")])
def test_three_weightings(average, column):
    factors = columns("MACK_FACTORS", RAA_CELLS, f"average={average}")["Factor"][:-1]
    assert factors == approx(printed("factors", column), abs=0.0005)


def test_variance_constants():
    half_digits = [0.5, 0.5, 0.5, 0.05, 0.5, 0.05, 0.005, 0.005]
    assert (abs(FIT.sigma2[:8] - printed("alpha2", "alpha2")) <= half_digits).all()
    assert FIT.sigma2[8] == approx(TEXT["alpha2_9_formula9"], abs=0.005)
    assert np.log(mack(RAA, sigma="loglinear").sigma2[8]) == approx(TEXT["ln_alpha2_9_loglinear"], abs=0.005)


def test_reserves_and_standard_errors():
    table = columns("MACK_TABLE", RAA_CELLS)
    assert table["Ultimate"][1:-1] == approx(printed("reserves", "ultimate")[:-1], abs=0.5)
    assert table["Reserve"][1:] == approx(printed("reserves", "reserve"), abs=0.5)
    assert table["SE"][1:] == approx(printed("reserves", "se"), abs=0.5)
    assert table["CV"][1:] == approx(printed("reserves", "se_pct") / 100, abs=0.005)
    assert table["SE"][1:] == approx(printed("icrfs_comparison", "se_cl"), abs=0.5)


def test_limits_of_the_total():
    lognormal = value("MACK_PERCENTILE", RAA_CELLS, ((LOWER, UPPER),))[0]
    assert lognormal == approx([TEXT["lognormal_lower_total"], TEXT["lognormal_upper_total"]], abs=0.5)
    normal = FIT.percentile([LOWER, UPPER], distribution="normal") / FIT.total.reserve
    assert normal[0] == approx(TEXT["normal_lower_multiple"], abs=0.005)
    assert normal[1] == approx(TEXT["normal_upper_multiple"], abs=0.0005)
    assert at_score(1, 1, 1.28, "lognormal") == approx(TEXT["cv1_lognormal_90_multiple"], abs=0.005)


def test_allocation_to_years():
    upper = allocate(FIT, UPPER)
    assert upper.reserves[1:] == approx(printed("upper_allocation", "upper_limit")[:-1], abs=0.5)
    assert lognormal_sigma(FIT.reserve, FIT.se)[1:] ** 2 == approx(printed("upper_allocation", "sigma2")[:-1], abs=5e-4)
    assert upper.score == approx(TEXT["t_upper"], abs=5e-6)
    assert allocate(FIT, LOWER).score == approx(TEXT["t_lower"], abs=5e-5)


def test_intervals_and_empirical_limits():
    for p, column in ((LOWER, "lower"), (UPPER, "upper")):
        limits = columns("MACK_ALLOCATION", RAA_CELLS, p)["Ultimate limit"]
        assert limits[1:-1] == approx(printed("intervals", column), abs=0.5)
    empirical, factors = columns("MACK_EMPIRICAL", RAA_CELLS), columns("MACK_FACTORS", RAA_CELLS)
    for header, end in (("Lowest", "min"), ("Highest", "max")):
        assert empirical[header][1:-1] == approx(printed("intervals", f"empirical_{end}"), abs=0.5)
        assert factors[header][:-1] == approx(printed("minmax_factors", f"f_{end}"), abs=0.0005)


def test_link_ratios():
    for k, decimals in enumerate([1, 2, 2, 2, 2, 2, 3, 2, 2]):
        expected = printed("link_ratios", k + 1)
        assert RAA.link_ratios[:9, k] == approx(expected, abs=0.5 * 10**-decimals, nan_ok=True)


def test_appendix_g():
    test = correlation_test(RAA)
    for k in range(2, 9):
        np.testing.assert_array_equal(test.ranks[:9, k - 1], printed("g_ranks", f"r{k}"))
        np.testing.assert_array_equal(test.previous_ranks[:9, k - 1], printed("g_ranks", f"s{k}"))
    assert test.correlations[1:8] == approx(
        printed("g_spearman", "T_numerator") / printed("g_spearman", "T_denominator")
    )
    assert test.weights[1:8] == approx(printed("g_spearman", "weight"))
    assert (test.statistic, test.upper) == approx((TEXT["g_T"], TEXT["g_limit"]), abs=0.0005)
    assert not test.rejected


def test_appendix_h():
    marks = [[cell or None for cell in row[1:]] for row in value("MACK_SIGNS", RAA_CELLS)[1:10]]
    assert marks == [list(row[1:]) for row in datasets.rows("mack/printed/h_labels")[1:]]
    diagonals = columns("MACK_DIAGONALS", RAA_CELLS)
    for header, column in (("Small", "S"), ("Large", "L")):
        assert diagonals[header][:-1] == list(printed("h_diagonals", column)[:-1])
    for header, column in (("Fewer", "Z"), ("Expected", "EZ"), ("Variance", "VarZ")):
        assert diagonals[header] == approx(printed("h_diagonals", column), abs=0.00005)
    test = calendar_test(RAA)
    assert (test.lower, test.upper) == approx((TEXT["h_lower"], TEXT["h_upper"]), abs=0.0005)
    assert not test.rejected
