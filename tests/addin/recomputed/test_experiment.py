"""The experiment's estimates and error statistics, one square and one valuation at a time."""

import numpy as np
import pytest

import reserving
from reserving.claims.scenario import Frame
from tests.addin.support import columns

N, TREND, TRIALS = 5, 0.06, 12
RNG = np.random.default_rng(49)
EXPOSURE = RNG.uniform(80, 140, N)
REPORTED = RNG.poisson([70, 25, 8, 3, 1], (N, N)).cumsum(axis=1)
CLOSED = RNG.poisson([25, 25, 15, 10, 6], (N, N)).cumsum(axis=1)
PAID = (np.diff(CLOSED, prepend=0) * RNG.gamma(20, 5, (N, N))).cumsum(axis=1)
TIME = np.add.outer(range(N), range(N))
LINKS = {
    "chain_ladder": lambda x, y: y.sum() / x.sum(),
    "simple_average": lambda x, y: (y / x).mean(),
    "regression": lambda x, y: x @ y / (x @ x),
    "geometric": lambda x, y: np.exp(np.log(y / x).mean()),
}


def develop(square, year, method="chain_ladder"):
    links = [LINKS[method](square[: year - j, j - 1], square[: year - j, j]) for j in range(1, N)]
    ages = np.minimum(year - 1 - np.arange(N), N - 1)
    return square[range(N), ages], np.array([np.prod(links[age:]) for age in ages])


def closed_claim_unpaid(year):
    known, closures = year > TIME, np.diff(CLOSED, prepend=0)
    ultimate = np.multiply(*develop(REPORTED, year))
    density = (closures * known).sum(axis=0) / (ultimate @ known)
    remaining = ~known @ density + max(1 - density.sum(), 0)
    future = np.outer((ultimate - develop(CLOSED, year)[0]) / remaining, density) * ~known
    for group in ([0], [1], [2], [3, 4]):
        cells = known & np.isin(range(N), group)
        date = np.average(TIME, weights=EXPOSURE[:, None] * cells)
        severity = np.diff(PAID, prepend=0)[cells].sum() / closures[cells].sum()
        future[:, group] *= severity * (1 + TREND) ** (TIME[:, group] - date)
    return future.sum(axis=1)


@pytest.mark.parametrize("method", [*LINKS, "bf", "benktander", "cape_cod", "closed_claim"])
def test_trial(method):
    squares = [
        [["Origin", *range(12, 61, 12)], *([i, *row] for i, row in enumerate(x.tolist(), 1))]
        for x in (PAID, REPORTED, CLOSED)
    ]
    table = columns("EXPERIMENT_TRIAL", *squares, [EXPOSURE.tolist()], TREND, method, "valuations=3")
    assert table["True"] == pytest.approx(PAID[:, -1])
    volume = EXPOSURE * (1 + TREND) ** np.arange(N)
    for year in range(N, N + 3):
        latest, factor = develop(PAID, year, method if method in LINKS else "chain_ladder")
        # An average loss cost omits the latest origin.
        bf = latest + (1 - 1 / factor) * volume * np.average((latest * factor / volume)[:-1], weights=EXPOSURE[:-1])
        expected = {
            "bf": bf,
            "benktander": latest + (1 - 1 / factor) * bf,
            "cape_cod": latest
            + (1 - 1 / factor) * volume * (latest * EXPOSURE / volume).sum() / (EXPOSURE / factor).sum(),
            "closed_claim": latest + closed_claim_unpaid(year),
        }
        assert table[year] == pytest.approx(expected.get(method, latest * factor), rel=1e-9)


def test_error_statistics():
    seen = []

    def record(valuation):
        seen.append(valuation.squares.paid)
        return valuation.squares.paid[:, :, -1]

    # The simulated squares are only the data: the last of N valuations shows them whole.
    frame = Frame(origins=N, last_age=60, first_exposure=50_000)
    reserving.experiment(reserving.Scenario.named("stable"), frame, {"record": record}, valuations=N, trials=TRIALS)
    squares, methods = seen[-1], ["chain_ladder", "regression"]
    options = (
        f"origins={N}; last_age=60; first_exposure=50000; valuations=2; trials={TRIALS}; methods={'+'.join(methods)}"
    )
    table = columns("EXPERIMENT_ERRORS", "stable", options)
    truth = squares[:, :, -1].sum(axis=1)
    assert len(table["Method"]) == 4
    for row, (method, year) in enumerate(zip(table["Method"], map(int, table["Year"]), strict=True)):
        errors = {m: [np.dot(*develop(x, year, m)) for x in squares] - truth for m in methods}
        error, unpaid = errors[method], truth - [develop(x, year)[0].sum() for x in squares]
        rmse, nearest = np.sqrt((error**2).mean()), abs(error) == np.abs(list(errors.values())).min(axis=0)
        bias_se, square_se, nearest_se = np.std([error, error**2, nearest], axis=1, ddof=1) / np.sqrt(TRIALS)
        expected = {
            "Bias": error.mean(),
            "Bias SE": bias_se,
            "Bias over losses": error.mean() / truth.mean(),
            "Bias over unpaid": error.mean() / unpaid.mean(),
            "Mean absolute": abs(error).mean(),
            "RMSE": rmse,
            "RMSE SE": square_se / (2 * rmse),
            "RMSE over losses": rmse / truth.mean(),
            "Nearest": nearest.mean(),
            "Nearest SE": nearest_se,
        } | dict(zip(["5%", "Median", "95%"], np.percentile(error, [5, 50, 95]), strict=True))
        assert {name: table[name][row] for name in expected} == pytest.approx(expected, rel=1e-9)
