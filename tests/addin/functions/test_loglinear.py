"""The worksheet functions and exhibits over loglinear."""

import numpy as np
import pytest
from pytest import approx

from reserving.variability.loglinear import loglinear
from tests.addin.support import columns, notes, reason, value
from tests.library.variability.test_loglinear import CELLS, TAYLOR_ASHE
from tests.support import RAA_CELLS, edited


def test_a_prior_gives_the_textbook_posterior():
    priors = np.full((10, 2), np.nan)
    priors[7:] = 0.3, 0.1
    fit = loglinear(TAYLOR_ASHE, priors=priors)
    x, y, s2 = fit.design.x[fit.used], np.log(TAYLOR_ASHE.increments[fit.used]), fit.regression.sigma**2
    precision = np.isin(np.arange(19), (7, 8, 9)) / 0.1**2
    covariance = np.linalg.inv(x.T @ x / s2 + np.diag(precision))
    assert fit.regression.covariance[:-1, :-1] == approx(covariance)
    assert fit.regression.coefficients == approx(covariance @ (x.T @ y / s2 + 0.3 * precision))
    assert value("LOGLINEAR_RESERVE", CELLS, "", "", "", priors) == approx(fit.total.reserve)


def test_corner_cells_have_no_residual():
    residuals = columns("LOGLINEAR_RESIDUALS", CELLS)["Residual"]
    assert [i for i, each in enumerate(residuals) if each == ""] == [9, 54]


def test_a_negative_increment_is_named_and_can_be_left_out():
    refusal = reason("LOGLINEAR_RESERVE", RAA_CELLS)
    assert "origin 1982 age 7" in refusal and "Mack" in refusal
    assert "overstates" in notes("LOGLINEAR_RESERVE", RAA_CELLS, "nonpositive=omit")
    omitted = value("LOGLINEAR_RESERVE", RAA_CELLS, "nonpositive=omit")
    for omit in (((1982.0, 7.0),), edited([[None] * 10] * 10, {(1, 6): "X"})):
        assert value("LOGLINEAR_RESERVE", RAA_CELLS, "", "", omit) == omitted


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("", "", ((1.0, 10.0),)), "cannot determine: Age 10"),
        (("model=trend; level_breaks=all",), "cannot all be free"),
        (("tail_periods=3",), "needs model=gamma"),
        (("model=trend; calendar_breaks=4 77",), "calendar_breaks has '77'"),
        (("errors=logistic; estimator=unbiased",), "Use estimator=ml"),
        (("", (1.0, 2.0)), "exposure has 2 values"),
        (("", "", "", [(0.0, 0.1)] * 10), "origin 1 cannot be used"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(arguments, words):
    assert words in reason("LOGLINEAR_SE", CELLS, *arguments)


def test_credibility_warns_of_levels_that_trend():
    growth = 0.9 ** np.arange(10)
    assert "have a trend" in notes("LOGLINEAR_RESERVE", CELLS, "levels=credibility", growth)
    assert not notes("LOGLINEAR_RESERVE", CELLS, "levels=credibility")
