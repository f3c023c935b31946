"""Back-tests on complete squares: predict from each upper triangle, and see where the outcome fell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from reserving.arrays import Flags, Floats
from reserving.errors import ReservingError
from reserving.hindsight.scores import TAIL, Coverage, coverage, fitted_probability, interval_score
from reserving.quantiles import quantile
from reserving.results import Result, named_table
from reserving.simulation import DEFAULT_SEED, DEFAULT_TRIALS
from reserving.tables import ResultTable
from reserving.triangle import Triangle
from reserving.variability.bootstrap import BootstrapRun
from reserving.variability.calibrated import calibrated
from reserving.variability.calibrated_model import Calibration, Evidence, Predictive, fit_calibration
from reserving.variability.mack import mack

BENCHMARK = "Mack, lognormal ultimate"
FOLDS = 10
BOUNDS = np.array([TAIL, 1 - TAIL])


@dataclass(frozen=True, eq=False)
class Square:
    """Cumulative amounts, origins by ages, with a step of age as long as an origin period and no cell unknown."""

    company: str
    line: str
    paid: Floats
    incurred: Floats | None = None

    def upper(self, amounts: Floats) -> Triangle:
        """What was known when the newest origin was at its first age."""
        origins, ages = amounts.shape
        return Triangle(np.where(np.add.outer(np.arange(origins), np.arange(ages)) < origins, amounts, np.nan))

    @property
    def paid_to_date(self) -> float:
        return float(self.upper(self.paid).latest.sum())

    @property
    def outcome(self) -> float:
        return float(self.paid[:, -1].sum()) - self.paid_to_date


@dataclass(frozen=True, eq=False)
class Ranges:
    """One method's 90% range on each square, and the percentile at which the outcome fell."""

    low: Floats
    high: Floats
    percentile: Floats


@dataclass(frozen=True)
class Score:
    """Beside the benchmark's: the mean interval score per unit paid, the geometric mean, and the median width."""

    coverage: Coverage
    interval: float
    typical_interval: float
    width: float


@dataclass(frozen=True, kw_only=True, eq=False)
class SquaresBacktest(Result):
    """``refit`` is fitted on all the squares; the calibrated ranges then come from fits without their company."""

    squares: tuple[Square, ...]
    outcomes: Floats
    paid: Floats
    ranges: dict[str, Ranges]
    refit: Calibration | None
    skipped: dict[str, int]

    @property
    def lines(self) -> list[str]:
        return sorted({square.line for square in self.squares})

    def score(self, method: str, line: str | None = None) -> Score:
        kept: Flags = np.array([line in (None, square.line) for square in self.squares])
        pair = self.ranges[method], self.ranges[BENCHMARK]
        own, benchmark = (interval_score(each.low, each.high, self.outcomes)[kept] / self.paid[kept] for each in pair)
        width, benchmark_width = ((each.high - each.low)[kept] for each in pair)
        typical = float(np.exp(np.log(np.maximum(own / benchmark, 1e-12)).mean()))
        levels = coverage(self.ranges[method].percentile[kept])
        return Score(levels, float(own.sum() / benchmark.sum()), typical, float(np.median(width / benchmark_width)))

    @named_table("summary")
    def scores_table(self, line: str | None = None) -> ResultTable:
        scores = {name: self.score(name, line) for name in self.ranges}
        headers = [
            "Range",
            "Squares",
            "Inside 90%",
            "Below",
            "Above",
            "KS distance",
            "Interval score",
            "Typical score",
            "Width",
        ]
        return ResultTable(
            headers,
            [[name, *astuple(s.coverage), s.interval, s.typical_interval, s.width] for name, s in scores.items()],
        )


def backtest_squares(
    squares: Sequence[Square],
    *,
    min_paid: float = 0.0,
    refit: bool = False,
    calibration: Calibration | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> SquaresBacktest:
    """Score Mack, the bootstrap and, given incurred losses, the calibrated range, all on the same squares.

    Which squares count is decided from their upper triangles alone.

    Args:
        min_paid: Leave out squares with less than this paid to date.
        refit: Fit the calibration to these squares, and cross-validate it by company.

    >>> import numpy as np
    >>> import reserving
    >>> paid = np.random.default_rng(1).gamma(9, 100, (5, 5)).cumsum(axis=1)
    >>> reserving.backtest_squares([reserving.Square("A", "Auto", paid)], trials=100).lines
    ['Auto']
    """
    paired = all(square.incurred is not None for square in squares)
    if refit and not paired:
        raise ReservingError("A refit needs incurred losses as well as paid. Add them.")
    reasons = [_unusable(square, min_paid) for square in squares]
    skipped = dict(Counter(filter(None, reasons)))
    kept = tuple(square for square, reason in zip(squares, reasons, strict=True) if not reason)
    if not kept:
        raise ReservingError(f"No square can be tested. Left out: {described(skipped) or 'none'}.")
    rows = [_paid_ranges(square, trials, seed) for square in kept]
    ranges = {method: Ranges(*np.array([row[method] for row in rows]).T) for method in rows[0]}
    outcomes, fitted = np.array([square.outcome for square in kept]), None
    if paired:
        evidence = total_evidence(kept)
        fitted = fit_calibration(evidence, outcomes) if refit else None
        ranges["Calibrated"] = (
            cross_validate(evidence, outcomes, [square.company for square in kept])
            if refit
            else _calibrated_ranges(Predictive(evidence, calibration or Calibration()), outcomes)
        )
    paid = np.array([square.paid_to_date for square in kept])
    return SquaresBacktest(squares=kept, outcomes=outcomes, paid=paid, ranges=ranges, refit=fitted, skipped=skipped)


def described(skipped: dict[str, int]) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in skipped.items())


def total_evidence(squares: Sequence[Square]) -> Evidence:
    pairs = ((each.upper(each.paid), each.upper(each.incurred)) for each in squares if each.incurred is not None)
    return Evidence.join([calibrated(*pair).evidence[-1] for pair in pairs])


def cross_validate(evidence: Evidence, outcomes: Floats, companies: Sequence[str]) -> Ranges:
    """Each range from parameters fitted without its company. Companies are dealt to the folds in name order."""
    folds = np.unique(companies, return_inverse=True)[1] % FOLDS
    if not folds.any():
        raise ReservingError("Cross-validation needs several companies. Give each square's company.")
    found = np.empty((3, outcomes.size))
    for fold in np.unique(folds):
        held = folds == fold
        fitted = fit_calibration(evidence[~held], outcomes[~held])
        ranges = _calibrated_ranges(Predictive(evidence[held], fitted), outcomes[held])
        found[:, held] = ranges.low, ranges.high, ranges.percentile
    return Ranges(*found)


def _calibrated_ranges(predictive: Predictive, outcomes: Floats) -> Ranges:
    low, high = predictive.percentile(BOUNDS[:, None])
    return Ranges(low, high, predictive.probability(outcomes))


def _unusable(square: Square, min_paid: float) -> str:
    uppers = [square.upper(amounts) for amounts in (square.paid, square.incurred) if amounts is not None]
    if any((upper.values <= 0).any() for upper in uppers):
        return "with an amount of zero or less in the upper triangle"
    if square.paid_to_date < min_paid:
        return f"with less than {min_paid:,.10g} paid"
    try:
        errors = [mack(upper).total_se for upper in uppers]
    except ReservingError:
        return "too small for Mack's method"
    return "" if errors[0] > 0 else "with no Mack error"


def _paid_ranges(square: Square, trials: int, seed: int) -> dict[str, list[float]]:
    triangle, outcome = square.upper(square.paid), square.outcome
    total = mack(triangle).total
    on_ultimate = quantile(total.ultimate, total.se, BOUNDS) - total.latest
    on_reserve = quantile(total.reserve, total.se, BOUNDS, "lognormal" if total.reserve > 0 else "normal")
    sample = BootstrapRun(triangle, trials=trials, seed=seed).total
    return {
        BENCHMARK: [*on_ultimate, float(fitted_probability(total.ultimate, total.se, total.latest + outcome))],
        "Mack, lognormal reserve": [*on_reserve, float(fitted_probability(total.reserve, total.se, outcome))],
        "Bootstrap": [*sample.percentile(BOUNDS), float(sample.probability(outcome))],
    }
