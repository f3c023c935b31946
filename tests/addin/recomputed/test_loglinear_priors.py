"""Priors as extra observations, and drawn levels as a mixed model, with the free fit's residual variance."""

import numpy as np
import pytest
from scipy import optimize

from tests.addin.support import columns

N = 6
RNG = np.random.default_rng(44)
EXPOSURE = RNG.uniform(50, 150, N)
LOGS = RNG.normal(0, 0.3, (N, 1)) - 0.4 * np.arange(N) + RNG.normal(0, 0.2, (N, N))
KNOWN = np.add.outer(range(N), range(N)) < N
TRIANGLE = np.where(KNOWN, (EXPOSURE[:, None] * np.exp(LOGS)).cumsum(axis=1), None).tolist()
# A level for each origin, then an effect for each age after the first.
X, AHEAD = (np.array([[*np.eye(N)[i], *np.eye(N)[j, 1:]] for i, j in np.argwhere(m)]) for m in (KNOWN, ~KNOWN))
Y = LOGS[KNOWN]
VARIANCE = np.linalg.lstsq(X, Y)[1][0] / (len(Y) - X.shape[1])


def check(mean, covariance, *arguments):
    """Compares the table with the lognormal whose future logs have this mean and covariance."""
    origin = AHEAD[:, :N]
    cells = origin @ EXPOSURE * np.exp(mean + np.diag(covariance) / 2)
    sums = np.column_stack([origin, np.ones(len(cells))]) * cells[:, None]
    table = columns("LOGLINEAR_TABLE", TRIANGLE, arguments[0], [EXPOSURE.tolist()], None, *arguments[1:])
    assert table["Reserve"] == pytest.approx(sums.sum(axis=0), rel=1e-6)
    assert table["SE"] == pytest.approx(np.sqrt(np.diag(sums.T @ np.expm1(covariance) @ sums)), rel=1e-6)


def test_priors():
    priors = {2: (0.3, 0.1), 4: (-0.2, 0.25), 5: (0.1, 0.05)}
    rows = [(np.eye(2 * N - 1)[i] - np.eye(2 * N - 1)[0]) / sd for i, (_, sd) in priors.items()]
    solve = np.linalg.pinv(np.vstack([X / np.sqrt(VARIANCE), rows]))
    y = [*Y / np.sqrt(VARIANCE), *(mean / sd for mean, sd in priors.values())]
    covariance = AHEAD @ solve @ solve.T @ AHEAD.T + VARIANCE * np.eye(len(AHEAD))
    check(AHEAD @ solve @ y, covariance, None, [list(priors.get(i, (None, None))) for i in range(N)])


@pytest.mark.parametrize("given", [0.15, None])
@pytest.mark.parametrize("levels", ["credibility", "random_walk"])
def test_drawn_levels(levels, given):
    both, n = np.vstack([X, AHEAD]), len(Y)
    drawn = both[:, :N] @ (np.eye(N) if levels == "credibility" else np.tri(N)[:, 1:])
    fixed, ahead = np.split(np.column_stack([np.ones(N * N), both[:, N:]]), [n])

    def regression(sd):
        v = sd**2 * drawn @ drawn.T + VARIANCE * np.eye(N * N)
        w = np.linalg.inv(v[:n, :n])
        c = np.linalg.inv(fixed.T @ w @ fixed)
        return v, w, c, c @ fixed.T @ w @ Y

    def restricted_deviance(sd):
        _, w, c, b = regression(sd)
        return (Y - fixed @ b) @ w @ (Y - fixed @ b) - np.linalg.slogdet(w)[1] - np.linalg.slogdet(c)[1]

    sd = given or optimize.minimize_scalar(restricted_deviance, bounds=(0, 2), options={"xatol": 1e-9}).x
    v, w, c, b = regression(sd)
    gain = v[n:, :n] @ w
    rest = ahead - gain @ fixed
    options = f"levels={levels}" + (f"; level_sd={given}" if given else "")
    check(rest @ b + gain @ Y, v[n:, n:] - gain @ v[:n, n:] + rest @ c @ rest.T, options)
