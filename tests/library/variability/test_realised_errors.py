"""On squares drawn from a model's own assumptions, its stated error of the total is the error that is realised.

The realised error comes from plain estimators on many squares. The library sees only the first few, on which its
ultimates must be those estimators'. Arrays are squares by origins by ages.
"""

import numpy as np
import pytest

import reserving

SQUARES, CALLS, AGES = 4000, 150, 8
FACTORS = 1 + 1.2 * 0.55 ** np.arange(AGES - 1)
SPREADS = 0.1 * 0.65 ** np.arange(AGES - 1)
SHARES = np.diff(np.cumprod([1, *FACTORS]), prepend=0)
TAIL, TAIL_SE = 1.1, 0.02
# Three to five times the Monte Carlo error of the ratio.
TOLERANCE = 0.1


class Case:
    """A shape and the options for it, with the link ratios that they leave in use."""

    def __init__(self, name):
        self.rng = np.random.default_rng(1)
        origins = 13 if name == "trapezoid" else AGES
        self.size = 1000 * (1 + 0.3 * np.sin(np.arange(origins)))
        self.ahead = np.add.outer(np.arange(origins), np.arange(AGES)) - (origins - 1)
        self.known, ends = self.ahead <= 0, self.ahead[:, 1:]
        marked = np.zeros(ends.shape, dtype=bool)
        marked[[0, 2, 5, 1, 4, 3, 0], [0, 0, 0, 1, 1, 2, 3]] = True
        self.options, self.left_out = {
            "window": ({"periods": 3}, ends <= -3),
            "exclude": ({"exclude": marked}, marked),
            "diagonals": ({"exclude_diagonals": [2005, 2007]}, np.isin(ends, (-3, -1))),
            "tail": ({"tail": TAIL, "tail_se": TAIL_SE}, False),
        }.get(name, ({}, False))
        self.used = (ends <= 0) & np.logical_not(self.left_out)
        self.tail, self.tail_se = self.options.get("tail", 1), self.options.get("tail_se", 0)

    def noise(self, *shape):
        return self.rng.standard_normal((SQUARES, *shape))

    def shared_tail(self):
        return self.tail + self.tail_se * self.noise(1)

    def chain(self, power, intercepts=0 * FACTORS, spreads=SPREADS):
        """Each amount is a line on the one before, with a variance proportional to that one's power."""
        amounts = [self.size * (1 + 0.2 * self.noise(self.size.size).clip(-3, 3))]
        for a, b, spread, usual in zip(intercepts, FACTORS, spreads, 1000 * SHARES.cumsum(), strict=False):
            sd = spread * usual * (amounts[-1] / usual) ** (power / 2)
            amounts.append(a + b * amounts[-1] + sd * self.noise(self.size.size))
        return np.stack(amounts, axis=-1)

    def projected(self, squares, estimator="wad", diagonals=0):
        """The total at the last age, as estimated after so many more diagonals."""
        known = self.ahead <= diagonals
        used, amounts = known[:, 1:] & np.logical_not(self.left_out), squares[..., 0]
        for k, rows in enumerate(used.T):
            a, b = line(squares[:, rows, k], squares[:, rows, k + 1], estimator)
            amounts = np.where(known[:, k + 1], squares[..., k + 1], a + b * amounts)
        return amounts.sum(axis=1)

    def fits(self, model, squares, /, **options):
        # The slow models pool one variance, so their stated errors vary less.
        calls = CALLS // 2 if model in (reserving.bootstrap, reserving.loglinear) else CALLS
        origins = range(2001, 2001 + self.size.size)
        triangles = (reserving.Triangle(np.where(self.known, each, np.nan), origins) for each in squares[:calls])
        seeds = ({"seed": seed} if model is reserving.bootstrap else {} for seed in range(calls))
        return [model(each, **self.options, **options, **seed) for each, seed in zip(triangles, seeds, strict=True)]


def line(x, y, estimator):
    def mean(values):
        return values.mean(axis=1, keepdims=True)

    if estimator == "lsl":
        slope = mean((x - mean(x)) * y) / mean((x - mean(x)) ** 2)
        return mean(y) - slope * mean(x), slope
    if estimator == "gad":
        return 0, np.exp(mean(np.log(y / x)))
    weights = x ** {"sad": -1, "wad": 0, "lsm": 1}[estimator]
    return 0, mean(weights * y) / mean(weights * x)


def check(fits, estimates, outcomes, agreement=1e-9):
    assert [fit.total.ultimate for fit in fits] == pytest.approx(estimates[: len(fits)], rel=agreement)
    stated, realised = np.mean([fit.total.se**2 for fit in fits]), np.mean((estimates - outcomes) ** 2)
    assert np.sqrt(stated / realised) == pytest.approx(1, abs=TOLERANCE)


EVERY_CASE = ["plain", "window", "exclude", "diagonals", "tail", "trapezoid"]


@pytest.mark.parametrize(
    ("name", "average"), [*((name, "volume") for name in EVERY_CASE), ("plain", "simple"), ("plain", "regression")]
)
def test_mack(name, average):
    case = Case(name)
    power, estimator = {"volume": (1, "wad"), "simple": (2, "sad"), "regression": (0, "lsm")}[average]
    squares, tail_sigma = case.chain(power), 3.0 * (name == "tail")
    last = squares[..., -1]
    outcomes = last * case.shared_tail() + tail_sigma * np.sqrt(last) * case.noise(case.size.size)
    fits = case.fits(reserving.mack, squares, average=average, tail_sigma=tail_sigma)
    check(fits, case.projected(squares, estimator) * case.tail, outcomes.sum(axis=1))


@pytest.mark.parametrize(("name", "horizon"), [("plain", 1), ("plain", 3), ("exclude", 1), ("trapezoid", 1)])
def test_one_year(name, horizon):
    case = Case(name)
    squares = case.chain(1)
    fits = case.fits(reserving.one_year, squares, horizon=horizon)
    check(fits, case.projected(squares), case.projected(squares, diagonals=horizon))


@pytest.mark.parametrize(
    ("name", "model"),
    [
        *((name, "lsm") for name in EVERY_CASE if name != "diagonals"),
        *(("plain", model) for model in ("wad", "sad", "gad")),
        # A line through a triangle's last three points has an error of infinite variance.
        ("trapezoid", "lsl"),
    ],
)
def test_murphy(name, model):
    case = Case(name)
    squares = case.chain(2 * (model == "sad"), 200 * (FACTORS - 1) * (model == "lsl"))
    if model == "gad":
        ratios = FACTORS * np.exp(SPREADS * case.noise(case.size.size, AGES - 1))
        squares[..., 1:] = squares[..., :1] * ratios.cumprod(axis=2)
    outcomes = (squares[..., -1] * case.shared_tail()).sum(axis=1)
    check(case.fits(reserving.murphy, squares, model=model), case.projected(squares, model) * case.tail, outcomes)


@pytest.mark.parametrize("name", EVERY_CASE)
def test_holmberg_about_the_true_factors(name):
    # The model has no error in its factors, takes a lone ratio as certain, and gives each origin a tail of its own.
    # The paper's variance by volume has no correction for degrees of freedom, so only the simple one is unbiased.
    case = Case(name)
    squares = case.chain(2, spreads=SPREADS * (case.used.sum(axis=0) > 1))
    outcomes = squares[..., -1] * (case.tail + case.tail_se * case.noise(case.size.size))
    latest = case.known.sum(axis=1) - 1
    estimates = squares[:, np.arange(latest.size), latest] @ (SHARES.sum() / SHARES.cumsum()[latest]) * case.tail
    check(case.fits(reserving.holmberg, squares, average="simple", selected=FACTORS), estimates, outcomes.sum(axis=1))


@pytest.mark.parametrize(
    ("model", "name"), [("odp", "plain"), ("odp", "trapezoid"), *(("bootstrap", name) for name in EVERY_CASE)]
)
def test_over_dispersed_poisson(model, name):
    case, scale = Case(name), 5.0
    means = np.outer(case.size, SHARES)
    squares = case.rng.gamma(means / scale, scale, (SQUARES, *means.shape)).cumsum(axis=2)
    outcomes = squares[..., -1].sum(axis=1) + case.rng.gamma(
        means.sum() * (case.shared_tail()[:, 0] - 1) / scale, scale
    )
    # The bootstrap's ultimate is a mean of trials, so it is only near the chain ladder's.
    options, agreement = ({"trials": 100}, 0.01) if model == "bootstrap" else ({}, 1e-9)
    fits = case.fits(getattr(reserving, model), squares, **options)
    check(fits, case.projected(squares) * case.tail, outcomes, agreement)


@pytest.mark.parametrize("name", ["plain", "omit", "trapezoid", "tail_periods"])
def test_loglinear(name):
    case, sigma, beyond = Case(name), 0.15, 4 * (name == "tail_periods")
    origin, age = np.indices((case.size.size, AGES + beyond))
    logs = np.log(case.size[origin]) + 0.8 * np.log(age + 1) - 0.4 * age + sigma * case.noise(*age.shape)
    known, omit = np.pad(case.known, ((0, 0), (0, beyond))), np.zeros(age.shape, dtype=bool)
    omit[[0, 2, 5, 1, 6, 3, 0], [0, 1, 0, 2, 1, 4, 5]] = name == "omit"
    development = np.dstack([np.log(age + 1), age]) if beyond else np.eye(AGES)[age][..., 1:]
    design = np.dstack([np.eye(case.size.size)[origin], development])
    x, y, future = design[known & ~omit], logs[:, known & ~omit], design[~known]
    coefficients, df = y @ np.linalg.pinv(x).T, len(x) - x.shape[1]
    s2 = ((y - coefficients @ x.T) ** 2).sum(axis=1, keepdims=True) / df
    leverage = (future @ np.linalg.inv(x.T @ x) * future).sum(axis=1)
    # At so small a variance Finney's function is all but the exponential.
    reserves = np.exp(coefficients @ future.T + (1 - leverage) * s2 / 2).sum(axis=1)
    increments = np.exp(logs)
    options = {"model": "gamma", "tail_periods": beyond} if beyond else {"omit": omit}
    fits = case.fits(reserving.loglinear, increments[..., :AGES].cumsum(axis=2), **options)
    check(fits, increments[:, known].sum(axis=1) + reserves, increments.sum(axis=(1, 2)), 1e-4)
