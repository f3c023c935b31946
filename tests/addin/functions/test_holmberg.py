"""The worksheet functions and exhibits over holmberg."""

import numpy as np
import pytest
from pytest import approx

from reserving.variability.holmberg import holmberg, link_variances
from reserving.variability.holmberg_correlation import estimate_rho
from tests.addin.support import columns, notes, reason, value
from tests.library.variability.test_holmberg import long_triangle
from tests.support import RAA, RAA_CELLS


def test_late_deviations_and_the_tail():
    fit = holmberg(RAA, tail=1.05, late_sd="factor")
    line = np.polyfit(fit.pattern.factors[:-1] - 1, np.sqrt(link_variances(fit.pattern)[:-1]), 1)
    expected = np.maximum(np.polyval(line, fit.stages.link_mean[-2:] - 1), 0)
    assert np.sqrt(fit.stages.link_variance[-2:]) == approx(expected)
    assert holmberg(RAA, tail=1.05, tail_se=0.02, rho=0.2).se[0] == approx(0.02 * RAA.latest[0])
    assert "treated as certain" in notes("HOLMBERG_SE", RAA_CELLS, "tail=1.05")


@pytest.mark.parametrize("rho", [-0.5, 0.0, 0.6])
def test_the_estimate_of_rho_recovers_a_known_one(rho):
    first, other = np.random.default_rng(0).normal(size=(2, 200))
    triangle = long_triangle(first, rho * first + np.sqrt(1 - rho**2) * other)
    assert estimate_rho(lambda value: holmberg(triangle, rho=value)) == approx(rho, abs=2 / 200**0.5)


def test_lines_combine():
    assert value("HOLMBERG_COMBINE", (3.0, 4.0)) == approx(5)
    assert value("HOLMBERG_COMBINE", (3.0, 4.0), "correlation=1") == approx(7)
    assert value("HOLMBERG_COMBINE", (3.0, 4.0), "", ((None, None), (-1.0, None))) == approx(1)


def test_options_reach_the_sensitivity_table_and_the_estimate():
    assert columns("HOLMBERG_SENSITIVITY", RAA_CELLS, (0.0, 0.2))["SE"][1] == approx(holmberg(RAA, rho=0.2).total_se)
    estimated = holmberg(RAA, rho=value("HOLMBERG_RHO", RAA_CELLS))
    assert value("HOLMBERG_SE", RAA_CELLS, "rho=estimate") == approx(estimated.total_se)


def test_bad_correlations_are_named():
    assert "between -1 and 1" in reason("HOLMBERG_SE", RAA_CELLS, "rho=10")
    assert "semidefinite" in reason("HOLMBERG_SE", RAA_CELLS, "correlation=-0.5")
    assert "10 by 10" in reason("HOLMBERG_SE", RAA_CELLS, "", "", "", np.eye(3))
    assert "Give rho a number" in reason("HOLMBERG_RHO", ((1.0, 2.0, 3.0), (1.0, 3.0, None), (1.0, None, None)))
    far = notes("HOLMBERG_SE", RAA_CELLS, "rho=0.2", [None] * 6 + [1.5, None, None])
    assert "origin 1983 is over 4 standard deviations" in far
