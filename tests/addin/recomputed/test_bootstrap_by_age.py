"""The bootstrap with a scale for each age, against a plain one that draws every cell."""

import numpy as np
import pytest

from tests.addin.support import columns, value

N, TRIALS = 7, 40_000
KNOWN = np.add.outer(range(N), range(N)) < N
# Quiet and noisy ages alternate, so that a neighbour's scale is far out.
NOISE = np.random.default_rng(42).normal(size=(N, N)) * [20, 90, 8, 70, 6, 50, 5]
PAID = (np.outer(np.linspace(1, 1.3, N), [3000, 2000, 1500, 1000, 800, 600, 400]) + NOISE).cumsum(axis=1)
TRIANGLE = np.where(KNOWN, PAID, None).tolist()


def links(paid):
    return [paid[..., : N - j, j].sum(axis=-1) / paid[..., : N - j, j - 1].sum(axis=-1) for j in range(1, N)]


def fit():
    share = np.cumprod([1, *links(PAID)])
    mean = np.outer([PAID[i, -1 - i] / share[-1 - i] for i in range(N)], np.diff(share, prepend=0))
    x = np.array([[*np.eye(N)[i], *np.eye(N)[j, 1:]] for i, j in np.argwhere(KNOWN)]) * np.sqrt(mean[KNOWN])[:, None]
    free = np.full((N, N), np.nan)
    free[KNOWN] = 1 - np.diag(x @ np.linalg.pinv(x))
    free[0, -1] = free[-1, 0] = np.nan
    residuals = (np.diff(PAID, prepend=0) - mean) / np.sqrt(mean * free)
    scale = np.nanmean(residuals[:, :-1] ** 2, axis=0)
    scale = np.append(scale, scale[-2:].min())
    return mean, scale, residuals / np.sqrt(scale)


def payments():
    rng = np.random.default_rng(43)
    mean, scale, residuals = fit()
    pool = residuals[np.isfinite(residuals)]
    pseudo = (mean + rng.choice(pool - pool.mean(), (TRIALS, N, N)) * np.sqrt(scale * mean)).cumsum(axis=2)
    future = np.zeros_like(pseudo)
    for j, factor in enumerate(links(pseudo), 1):
        for i in range(N - j, N):
            pseudo[:, i, j] = pseudo[:, i, j - 1] * factor
            future[:, i, j] = rng.gamma((pseudo[:, i, j] - pseudo[:, i, j - 1]) / scale[j], scale[j])
    return future


def test_residuals():
    shown = [
        [np.nan if r == "" else r for r in row[1:]] for row in value("BOOT_RESIDUALS", TRIANGLE, "scaling=by_age")[1:]
    ]
    np.testing.assert_allclose(shown, fit()[2], atol=1e-8)


@pytest.mark.parametrize("function, amount", [("BOOT_TABLE", "Reserve"), ("BOOT_CALENDAR", "Payments")])
def test_means_and_errors(function, amount):
    future = payments()
    by_period = [np.trace(future[:, :, ::-1], -k, 1, 2) for k in range(1, N)]
    parts = np.array(by_period) if function == "BOOT_CALENDAR" else future.sum(axis=2).T
    parts = np.vstack([parts, parts.sum(axis=0)])
    table = columns(function, TRIANGLE, f"scaling=by_age; trials={TRIALS}")
    rows = [*range(len(parts) - 1), -1]
    # Four standard errors of the difference between two runs.
    assert (abs(np.take(table[amount], rows) - parts.mean(axis=1)) <= 4 * parts.std(axis=1) * np.sqrt(2 / TRIALS)).all()
    assert np.take(table["SE"], rows) == pytest.approx(parts.std(axis=1), rel=4 / np.sqrt(TRIALS))
