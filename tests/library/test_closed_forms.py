"""Small figures that other tests pass over, each against a closed form or scipy."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reserving
from reserving import Marginals, Sample, Triangle
from reserving.development.tails import tail_factor
from reserving.distributions.severity import Gamma
from tests.support import random_triangle


def test_the_weibull_curve_is_exact_for_an_exponential_delay():
    def emerged(age):
        earned = np.minimum(age, 12)
        return (earned - 18 * (np.exp((earned - age) / 18) - np.exp(-age / 18))) / 12

    ages, wanted = np.arange(12.0, 73, 12), np.array([6.0, 21.0])
    assert reserving.interpolate(ages, 1 / emerged(ages), wanted, "weibull") == approx(1 / emerged(wanted), rel=1e-3)


def test_a_long_link_counts_in_a_tail_as_its_yearly_equivalent():
    assert tail_factor(np.array([1.5, 1.2, 1.1, 1.21]), "bondy", [12, 24, 36, 48, 72]) == approx(1.1)


def test_a_collective_total_with_claims_that_close_unpaid():
    fit = reserving.collective([1000, 3000], [200, 300], [0, 0], [1, 1], paid_share=0.5)
    assert fit.reserve == approx([1000, 3000])
    assert fit.percentile(0.5) == approx(4000, rel=0.01)


def test_a_histogram_has_the_samples_mean():
    midpoints, shares = Sample(np.linspace(10, 20, 1001)).histogram(10)
    assert midpoints @ shares / shares.sum() == approx(15, abs=0.02)


def test_added_percentiles_of_a_row_that_is_carried_negatively():
    rows = Marginals([0, 0], [50, 50], [100, 100], "uniform")
    run = reserving.simulated_sum(rows, carry=[[0, 0], [-3, 0]], trials=10)
    assert run.added_percentile(0.9) == approx(-2 * 10 + 90)


def test_the_gamma_near_zero():
    assert Gamma(2.0, 0.5).survival(0.25) == approx(stats.gamma(2, scale=0.5).sf(0.25))


def test_the_loglinear_likelihood_and_residuals():
    triangle = random_triangle(5)
    fit, cells = reserving.loglinear(triangle), np.argwhere(triangle.known)
    x, y = np.array([[*np.eye(8)[i], *np.eye(8)[k, 1:]] for i, k in cells]), np.log(triangle.increments[triangle.known])
    errors = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
    assert fit.regression.log_likelihood == approx(stats.norm(0, errors.std()).logpdf(errors).sum())
    free = 1 - np.diag(x @ np.linalg.pinv(x))
    standardised = errors[free > 1e-9] / np.sqrt(free[free > 1e-9] * (errors @ errors) / (len(y) - 15))
    assert fit.residuals[triangle.known][free > 1e-9] == approx(standardised)
    # With normal errors, maximum likelihood differs only in dividing by the number of cells. These are the ages'.
    likeliest = reserving.loglinear(triangle, estimator="ml").regression
    assert likeliest.se[8:] == approx(np.sqrt(np.diag(np.linalg.inv(x.T @ x)))[8:] * errors.std(), rel=1e-4)


@pytest.mark.parametrize(
    ("fit", "note"),
    [
        (lambda: reserving.layer_ultimate([100, 50], [0.5, 0.9]), ""),
        (lambda: reserving.layer_ultimate([100, 50], [0.5, 1.1]), "Row 2 has more than 100%"),
        (lambda: reserving.reasonable_range([1, 5], [2, 9], [3, 6]), "in row 2 lies outside"),
        (lambda: reserving.odp(random_triangle(1)), ""),
    ],
)
def test_a_note_is_given_only_where_it_holds(fit, note):
    found = " ".join(fit().notes)
    assert note in found if note else not found


def test_an_origin_further_developed_than_earned_is_noted():
    quick = Triangle([[90, 100], [95]], [2023, 2024], [6, 18])
    assert "further developed than it is earned" in " ".join(reserving.chain_ladder(quick, earned=True).notes)
