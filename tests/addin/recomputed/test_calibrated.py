"""The calibrated range, from the six steps of docs/calibration.md."""

import numpy as np
import pytest
from scipy import integrate, stats

from tests.addin.support import columns, value

N = 6
RNG = np.random.default_rng(45)
PAID = (RNG.gamma(9, 1, (N, N)) * [90, 70, 45, 25, 12, 5]).cumsum(axis=1)
INCURRED = PAID + RNG.gamma(20, 1, (N, N)) * [70, 45, 25, 12, 6, 3]
TRIANGLES = [np.where(np.add.outer(range(N), range(N)) < N, x, None).tolist() for x in (PAID, INCURRED)]
LATEST = np.diag(PAID[:, ::-1])


def mack(c, origins):
    f = [c[: N - 1 - j, j + 1].sum() / c[: N - 1 - j, j].sum() for j in range(N - 1)]
    s2 = [
        sum((c[i, j + 1] - f[j] * c[i, j]) ** 2 / c[i, j] for i in range(N - 1 - j)) / (N - 2 - j) for j in range(N - 2)
    ]
    s2.append(min(s2[-1] ** 2 / s2[-2], *s2[-2:]))
    total = variance = 0
    for j in range(N - 1):
        total += c[N - 1 - j, j] * (N - 1 - j in origins)
        variance = variance * f[j] ** 2 + s2[j] * (total + total**2 / c[: N - 1 - j, j].sum())
        total *= f[j]
    return total, np.sqrt(variance)


def quantiles(origins, w=2.38, a=0.65, b=0.51, c=0.11):
    (paid, s), (incurred, u) = mack(PAID, origins), mack(INCURRED, origins)
    p, i = np.array([paid, incurred * PAID[0, -1] / INCURRED[0, -1]]) - LATEST[origins].sum()
    gp, gi = (2 * np.sign(x) * (np.sqrt(abs(x) + s) - np.sqrt(s)) / np.sqrt(abs(p) + s) for x in (p, i))
    d = np.tanh(gi - gp)
    law = stats.t(5, gp + d * w * s**2 / (w * s**2 + u**2), np.linalg.norm([a * s / (abs(p) + s), b * d, c]))
    return law, lambda g: (np.maximum(g, 0) * np.sqrt(abs(p) + s) / 2 + np.sqrt(s)) ** 2 - s


@pytest.mark.parametrize(
    "options, origins, parameters",
    [
        (None, range(1, N), ()),
        ("origin=3", [2], ()),
        ("incurred_weight=0.7; se_multiple=1.1; gap_multiple=0.9; base_spread=0.2", range(1, N), (0.7, 1.1, 0.9, 0.2)),
    ],
)
def test_percentiles_and_probabilities(options, origins, parameters):
    law, amount = quantiles(origins, *parameters)
    for p in (1e-6, 0.05, 0.5, 0.9, 0.995):
        expected = amount(law.ppf(p))
        assert value("CALIBRATED_PERCENTILE", *TRIANGLES, p, options) == pytest.approx(expected, rel=1e-9, abs=1e-9)
        if p >= 0.5:
            assert value("CALIBRATED_PROBABILITY", *TRIANGLES, expected, options) == pytest.approx(p, rel=1e-9)


@pytest.mark.parametrize("row, origins", [(1, [1]), (N - 1, [N - 1]), (N, range(1, N))])
def test_moments(row, origins):
    law, amount = quantiles(origins)
    first, second = (integrate.quad(lambda g, k=k: amount(g) ** k * law.pdf(g), 0, np.inf)[0] for k in (1, 2))
    table = columns("CALIBRATED_TABLE", *TRIANGLES)
    expected = [amount(law.median()), first, np.sqrt(second - first**2)]
    assert [table[name][row] for name in ("Median", "Mean", "SE")] == pytest.approx(expected, rel=1e-5)
