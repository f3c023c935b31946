"""The worksheet functions and exhibits over murphy."""

import numpy as np
from pytest import approx
from scipy import stats

from reserving.variability.murphy import murphy
from tests.addin.support import columns, notes, reason, value
from tests.support import RAA, RAA_CELLS, edited


def test_theorem_13():
    logs = np.log(RAA.link_ratios)
    counts = (~np.isnan(logs)).sum(axis=0)
    df = (counts - 1).sum()
    s2 = np.nansum((logs - np.nanmean(logs, axis=0)) ** 2) / df
    reach = stats.t.ppf(0.9, df) * np.sqrt((9 + (1 / counts[:7]).sum()) * s2)
    expected = RAA.latest[-1] * np.expm1(np.nanmean(logs, axis=0)[:7].sum() + reach)
    options = "model=gad; pooled=yes; ultimate_age=8; distribution=log_t; origin=1990"
    assert value("MURPHY_PERCENTILE", RAA_CELLS, 0.9, options) == approx(expected)


def test_a_tail_is_one_more_uncertain_factor():
    plain, tailed = murphy(RAA), murphy(RAA, tail=1.05, tail_se=0.02)
    assert tailed.ultimate == approx(1.05 * plain.ultimate)
    assert tailed.se[0] == approx(0.02 * RAA.latest[0])
    assert "treated as certain" in notes("MURPHY_SE", RAA_CELLS, "tail=1.05")


def test_an_intercept_develops_an_origin_with_no_losses():
    empty = edited(RAA_CELLS, {(10, 1): 0.0})
    assert columns("MURPHY_TABLE", empty, "model=lsl")["Reserve"][-2] > 0
    assert "Origin 1990 has an ultimate of zero" in notes("MURPHY_SE", empty)


def test_what_a_regression_cannot_use_is_named():
    assert "8-9, 9-10 has too few points for an intercept" in notes("MURPHY_SE", RAA_CELLS, "model=lsl")
    too_few = reason("MURPHY_SE", RAA_CELLS, "", [[None] * 7 + ["LSL", None]])
    assert "origin 1981 age 8, origin 1982 age 8" in too_few and "Choose lsm" in too_few
    zero = reason("MURPHY_SE", edited(RAA_CELLS, {(2, 1): 0.0}), "model=gad")
    assert "origin 1982 age 1" in zero and "model=lsm" in zero
    assert "link 1-2 is 'ols'" in reason("MURPHY_SE", RAA_CELLS, "", [["ols"] + [None] * 8])
    assert "one of the triangle's ages" in reason("MURPHY_SE", RAA_CELLS, "closing_age=144")
    assert "chain ladder" in reason("MURPHY_SE", ((1.0, 2.0), (1.0, None)))
