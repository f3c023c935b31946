"""Lyons' model, by listing every path that a claim can take."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from tests.addin.support import columns, value

RNG = np.random.default_rng(47)
BOUNDS = np.array([[0, 10], [10, 40], [40, 100]])
FIRST_CASE, FIRST_PAID = np.array([0.5, 0.3, 0.2]), np.array([0.8, 0.15, 0.05])
CASE, PAID = RNG.dirichlet([2, 2, 2], (2, 2, 3)).swapaxes(2, 3)
MODEL = [np.column_stack([BOUNDS, FIRST_CASE, FIRST_PAID]).tolist(), np.vstack(CASE).tolist(), np.vstack(PAID).tolist()]
COUNT, VARIANCE, TRIALS = 12, 30, 20_000
OPTIONS = f"count_variance={VARIANCE}; lag_mean=0.7; lag_cap=2; trials={TRIALS}"
LAGS = [*stats.poisson.pmf([0, 1], 0.7), stats.poisson.sf(1, 0.7)]
# Weights on the chain: case at ages 1, 2 and 3, then paid at ages 2 and 1. The last row is "not yet reported".
AT = {"case": np.eye(6, 5)[[0, 1, 2, 5]], "paid": np.eye(6, 5)[[4, 3, 2, 5]]}


def moments(measure, valuation):
    def at(kind, age):
        return AT[kind][min(age, 3) - 1 if age > 0 else -1]

    shares = [FIRST_PAID, PAID[0] @ FIRST_PAID, PAID[1] @ PAID[0] @ FIRST_PAID]
    first = second = 0
    for lag, a, b, c, d, e in product(range(3), repeat=6):
        chance = LAGS[lag] * FIRST_CASE[a] * CASE[0][b, a] * CASE[1][c, b]
        chance *= PAID[1][c, d] * shares[1][d] / shares[2][c] * PAID[0][d, e] * shares[0][e] / shares[1][d]
        kind = "case" if measure in ("case", "case_increment", "ibnr") else "paid"
        weights = at(kind, valuation - lag)
        if measure.endswith("increment"):
            weights = weights - at(kind, valuation - lag - 1)
        elif measure != kind:
            weights = at(kind, 3) - weights
        low, high = BOUNDS[[a, b, c, d, e]].T
        draw = np.cumsum(np.diff([a, a, b, c, d, e]) != 0)
        mean = weights @ (low + high) / 2
        first += chance * mean
        second += chance * (mean**2 + (np.bincount(draw, weights * (high - low)) ** 2).sum() / 12)
    return COUNT * first, np.sqrt(COUNT * (second - first**2) + VARIANCE * first**2)


@pytest.mark.parametrize("measure", ["case", "paid", "ibnr", "outstanding", "case_increment", "paid_increment"])
def test_exact_and_simulated_moments(measure):
    table = columns("TRANSITION_TABLE", *MODEL, COUNT, measure, OPTIONS)
    assert len(table["Valuation"]) == 5
    for row, valuation in enumerate(table["Valuation"]):
        mean, sd = moments(measure, int(valuation))
        assert table["Exact mean"][row] == pytest.approx(mean, rel=1e-9)
        if measure in AT:
            assert table["Exact SD"][row] == pytest.approx(sd, rel=1e-9)
        # Four standard errors, the second allowing for a kurtosis of 7.
        assert table["Mean"][row] == pytest.approx(mean, abs=4 * sd / np.sqrt(TRIALS))
        assert table["SD"][row] == pytest.approx(sd, rel=4 * np.sqrt(1.5 / TRIALS))


def test_matrix_estimate():
    rng = np.random.default_rng(48)
    earlier, later = rng.uniform(0, 40, 60), rng.uniform(0, 100, 70)
    counts = np.histogram2d(later[:60], earlier, [0, 10, 40, 100])[0]
    counts[2, 2] = 1  # A class with no claims stays put.
    runs = [[[f"c{i}", float(x[i])] for i in rng.permutation(len(x))] for x in (earlier, later)]
    np.testing.assert_allclose(value("TRANSITION_MATRIX", BOUNDS.tolist(), *runs), counts / counts.sum(axis=0))
