import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from reserving.development.chain_ladder import chain_ladder
from reserving.variability.mack import mack
from reserving.variability.murphy import murphy
from reserving.variability.murphy_simulation import ClaimProcess, count_line
from tests.support import RAA, random_triangle

AVERAGES = {"lsm": "regression", "wad": "volume", "sad": "simple", "gad": "geometric"}


@given(st.integers(0, 1000), st.sampled_from([*AVERAGES]))
def test_a_line_through_the_origin_is_a_chain_ladder(seed, model):
    triangle = random_triangle(seed)
    assert murphy(triangle, model=model).ultimate == approx(chain_ladder(triangle, average=AVERAGES[model]).ultimate)


@given(st.integers(0, 1000), st.sampled_from([*AVERAGES, "lsl"]), st.booleans())
def test_units_do_not_matter(seed, model, pooled):
    triangle = random_triangle(seed, 9, 6)
    small, large = (
        murphy(each, model=model, pooled=pooled) for each in (triangle, triangle.with_values(triangle.values * 1e3))
    )
    assert (large.total.reserve, large.total_se) == approx((1e3 * small.total.reserve, 1e3 * small.total_se))


def test_lsm_is_macks_regression_average_plus_the_product_of_the_errors():
    ours, theirs = murphy(RAA), mack(RAA, average="regression")
    assert ours.process_se == approx(theirs.process_se)
    assert ours.se[:2] == approx(theirs.se[:2])
    assert 1 < ours.total_se / theirs.total_se < 1.001


@pytest.mark.parametrize("models", [["lsl"] * 4, ["lsl", "sad", "wad", "unity"], ["sad", "sad", "lsm", "lsl"]])
def test_the_recursions_agree_with_simulating_them(models):
    triangle, rng, trials = random_triangle(3, 8, 5), np.random.default_rng(0), 200_000
    fit = murphy(triangle, models=models)
    lines = fit.links.lines
    outcomes = estimates = np.tile(triangle.latest, (trials, 1))
    for k, model in enumerate(models):
        ahead = triangle.future[:, k + 1]
        noise = rng.normal(0, lines.s2[k] ** 0.5, outcomes.shape) * (outcomes if model == "sad" else 1)
        outcomes = np.where(ahead, lines.a[k] + lines.b[k] * outcomes + noise, outcomes)
        height, slope = (rng.normal(0, sd, (trials, 1)) for sd in ((lines.s2 * lines.height)[k] ** 0.5, lines.b_se[k]))
        error = height + slope * (estimates - lines.centre[k])
        estimates = np.where(ahead, lines.a[k] + lines.b[k] * estimates + error, estimates)
    assert fit.process_se[-1] == approx(outcomes.sum(axis=1).std(), rel=0.01)
    assert fit.parameter_se[-1] == approx(estimates.sum(axis=1).std(), rel=0.01)


def test_the_t_interval_and_the_pooled_degrees_of_freedom():
    fit = murphy(RAA, pooled=True)
    assert fit.degrees_of_freedom() == 9 * 8 / 2
    assert fit.percentile(0.8) == approx(fit.total.reserve + stats.t.ppf(0.8, 36) * fit.total_se)
    assert murphy(RAA).degrees_of_freedom(1982) == 1


def test_equation_2_is_the_regression_of_simulated_counts():
    rng = np.random.default_rng(0)
    x, y = rng.multinomial(40, [0.3, 0.4, 0.3], 100_000)[:, :2].cumsum(axis=1).T
    assert np.ravel(count_line(40, [0.3, 0.7]))[::-1] == approx(np.polyfit(x, y, 1), rel=0.02)
    assert np.array(count_line(40, [0.5, 0.75, 0.875])) == approx(np.array([[20, 20], [0.5, 0.5]]))


def test_simulated_claims_are_worth_their_mean_once_reported():
    process = ClaimProcess(report_lag=0, severity_sd=5_000, shared_count=False)
    squares = process.squares(np.random.default_rng(0), 4_000)
    assert squares.mean(axis=(0, 1)) == approx(40 * 10_400, rel=0.01)
