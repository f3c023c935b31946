import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from reserving import ReservingError
from reserving.dependence import correlation_matrix, matrix_root, uniforms
from reserving.distributions.counts import Count
from reserving.distributions.severity import Lognormal, Pareto


@pytest.mark.parametrize(
    ("ours", "peer"),
    [
        (Lognormal(3, 1.2), stats.lognorm(1.2, scale=np.exp(3))),
        (Pareto(1.8, 10), stats.pareto(1.8, scale=10)),
        (Pareto(1, 10, 5), stats.pareto(1, loc=-5, scale=15)),
    ],
)
def test_a_severity_agrees_with_scipy(ours, peer):
    assert ours.survival([5, 30, 200]) == approx(peer.sf([5, 30, 200]))
    assert ours.quantile([0.1, 0.99]) == approx(peer.ppf([0.1, 0.99]))
    assert ours.limited_mean(200) == approx(integrate.quad(peer.sf, 0, 200, points=[10])[0])


def test_unlimited_means():
    assert Lognormal.from_mean(100, 2).limited_moment(np.inf, 2) == approx(100**2 * 5)
    assert Pareto(2, 10).limited_mean(np.inf) == approx(20)
    with pytest.raises(ReservingError, match="no mean"):
        Pareto(1, 10).limited_mean(np.inf)


def test_counts_have_their_stated_variance():
    draws = Count(20, 0.1).sample(np.random.default_rng(1), 100_000)
    assert (draws.mean(), draws.var()) == approx((20, 60), rel=0.02)


def test_a_latin_hypercube_fills_every_stratum():
    strata = (uniforms(np.random.default_rng(1), 50, 3, "latin") * 50).astype(int)
    assert (np.sort(strata, axis=0) == np.arange(50)[:, None]).all()


def test_half_a_matrix_is_mirrored_and_has_a_root():
    matrix = correlation_matrix([[1, np.nan], [1, 1]], 2)
    assert matrix_root(matrix) @ matrix_root(matrix) == approx(np.ones((2, 2)))


@pytest.mark.parametrize(
    ("given", "size", "message"),
    [(-0.9, 3, "cannot all hold"), (1.2, 2, "between"), ([[1, 0.2], [0.3, 1]], 2, "mirror"), (np.eye(3), 2, "2 by 2")],
)
def test_an_invalid_correlation_is_refused(given, size, message):
    with pytest.raises(ReservingError, match=message):
        correlation_matrix(given, size)
