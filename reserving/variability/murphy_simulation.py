"""Murphy's (1994) comparison of estimators on simulated claims, and his line for claim counts.

He leaves the details to Stanard (1985). Monthly occurrence dates, a case reserve that stands until payment, the two
priors and one claim count for all of a trial's years are reconstructions that fit his tables.
"""

from dataclasses import dataclass, fields
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, divide
from reserving.errors import ReservingError, finite, require, require_choice
from reserving.quantiles import lognormal_sigma
from reserving.simulation import DEFAULT_SEED, DEFAULT_TRIALS, batches
from reserving.variability.murphy_links import regress

SimulatedMeasure = Literal["losses", "counts"]

METHODS = ("LSL", "ADD", "LSM", "WAD", "GAD", "SAD", "SB", "BF", "POOLED")


@dataclass(frozen=True, kw_only=True)
class ClaimProcess:
    """The paper's claims. Lags are mean months; half of ``trend`` runs to occurrence and half to the transaction."""

    measure: SimulatedMeasure = "losses"
    years: int = 5
    claims: float = 40.0
    shared_count: bool = True
    severity: float = 10_400.0
    severity_sd: float = 34_800.0
    report_lag: float = 18.0
    payment_lag: float = 12.0
    case_variance: float = 2.0
    trend: float = 0.0

    def __post_init__(self) -> None:
        require_choice("measure", self.measure, get_args(SimulatedMeasure))
        require(3 <= self.years <= 20, "years", self.years, "lie between 3 and 20")
        require(1 <= self.claims <= 10_000, "claims", self.claims, "lie between 1 and 10,000")
        require(abs(self.trend) < 1, "trend", self.trend, "be a rate such as 8%")
        require(self.severity > 0, "severity", self.severity, "be positive")
        for name in (each.name for each in fields(self) if each.name.endswith(("_sd", "_lag", "_variance"))):
            require(0 <= getattr(self, name) < np.inf, name, getattr(self, name), "be zero or more")

    def squares(self, rng: np.random.Generator, trials: int) -> Floats:
        """Cumulative incurred amounts or reported counts: origins by trials by ages."""
        years = self.years
        drawn = rng.normal(self.claims, self.claims**0.5, (1 if self.shared_count else years, trials))
        counts = np.broadcast_to(np.maximum(drawn.round(), 1).astype(int), (years, trials))
        row = np.repeat(np.arange(counts.size), counts.ravel())
        occurred = rng.integers(12, size=row.size) / 12
        reported = occurred + rng.exponential(self.report_lag / 12, row.size)

        def booked(time: Floats, amount: Floats | None) -> Floats:
            cell = row * (years + 1) + np.minimum(time, years).astype(int)
            totals = np.bincount(cell, amount, counts.size * (years + 1)).reshape(years, trials, years + 1)
            return totals[..., :years].cumsum(axis=-1, dtype=float)

        if self.measure == "counts":
            return booked(reported, None)
        paid = reported + rng.exponential(self.payment_lag / 12, row.size)
        size = _lognormal(rng, self.severity, self.severity_sd, row.size)
        case_error = _lognormal(rng, 1.0, self.case_variance**0.5, row.size)
        case, payment = (
            size * (1 + self.trend) ** (row // trials + (occurred + np.minimum(time, years)) / 2)
            for time in (reported, paid)
        )
        return booked(reported, case * case_error) + booked(paid, payment - case * case_error)


@dataclass(frozen=True, eq=False)
class EstimatorErrors:
    """Of estimated less actual at the last age: :data:`METHODS` by origins, then the total."""

    bias: Floats
    sd: Floats
    relative_bias: Floats
    relative_sd: Floats


def compare_estimators(
    process: ClaimProcess, *, on_level: bool = False, trials: int = DEFAULT_TRIALS, seed: int = DEFAULT_SEED
) -> EstimatorErrors:
    """Project simulated triangles by each method. ``on_level`` first trends every origin to the last."""
    years = process.years
    trend = process.trend if on_level and process.measure == "losses" else 0.0
    level = ((1 + trend) ** np.arange(years)[::-1])[:, None]

    def moments(rng: np.random.Generator, size: int) -> Floats:
        squares = process.squares(rng, size)
        actual = squares[..., -1]
        errors = estimates(squares * level[..., None]) / level - actual
        errors = np.concatenate([errors, errors.sum(axis=1, keepdims=True)], axis=1)
        both = np.stack([errors, divide(errors, np.vstack([actual, actual.sum(axis=0)]))])
        return np.stack([(~np.isnan(both)).sum(axis=-1), np.nansum(both, axis=-1), np.nansum(both**2, axis=-1)])

    cells = int(years * (process.claims + years * len(METHODS)))
    count, total, squared = sum(batches(moments, trials=trials, seed=seed, cells=cells), np.zeros(1))
    mean = divide(total, count)
    sd = np.sqrt(np.maximum(divide(squared - total * mean, count - 1), 0))
    return EstimatorErrors(mean[0], sd[0], mean[1], sd[1])


def estimates(squares: Floats) -> Floats:
    """Each method's last-age amounts from the squares' upper triangles: methods by origins by trials."""
    years, trials, _ = squares.shape
    rows = np.arange(years)
    start, end = squares[..., :-1], squares[..., 1:]
    used = np.broadcast_to((rows[:, None] + rows[1:] < years)[:, None, :], start.shape)
    latest = squares[rows, :, years - 1 - rows]

    def project(a: ArrayLike, b: ArrayLike, amounts: Floats = latest) -> Floats:
        intercepts, slopes = (np.broadcast_to(each, (trials, years - 1)) for each in (a, b))
        amounts = amounts.copy()
        for k in range(years - 1):
            amounts[years - 1 - k :] = intercepts[:, k] + slopes[:, k] * amounts[years - 1 - k :]
        return amounts

    def stacked(pairs: np.ndarray) -> np.ndarray:
        return pairs.transpose(0, 2, 1).reshape(-1, trials, 1)

    factors = {name: np.nan_to_num(regress(start, end, used, name).b, nan=1.0) for name in ("lsm", "wad", "gad", "sad")}
    found = {name.upper(): project(0.0, b) for name, b in factors.items()}
    line = regress(start, end, used, "lsl")
    sound = (line.a >= 0) & (line.b >= 0)
    found["LSL"] = project(np.where(sound, line.a, 0.0), np.where(sound, line.b, factors["lsm"]))
    found["ADD"] = project(((end - start) * used).sum(axis=0) / used.sum(axis=0), 1.0)
    pooled = regress(stacked(start), stacked(end), stacked(used), "lsl")
    found["POOLED"] = project(np.nan_to_num(pooled.a), np.nan_to_num(pooled.b, nan=1.0))
    developed = divide(1.0, project(0.0, factors["wad"], np.ones_like(latest)), 1.0)
    found["BF"] = latest + found["WAD"].mean(axis=0) * (1 - developed)
    found["SB"] = latest + latest.sum(axis=0) / developed.sum(axis=0) * (1 - developed)
    return np.stack([found[name] for name in METHODS])


def count_line(claims: float, pct_reported: ArrayLike) -> tuple[Floats, Floats]:
    """Equation 2: each link's intercept and slope for reported counts, given the ultimate count and the pattern."""
    require(0 <= claims < np.inf, "claims", claims, "be zero or more")
    reported = finite("pct_reported", pct_reported).ravel()
    if reported.size < 2:
        raise ReservingError("pct_reported needs the shares reported at two ages or more.")
    require((np.diff(reported, prepend=0) >= 0) & (reported <= 1), "pct_reported", reported, "rise from 0 to 100%")
    slope = divide(1 - reported[1:], 1 - reported[:-1], 1.0)
    return claims * (1 - slope), slope


def _lognormal(rng: np.random.Generator, mean: float, sd: float, size: int) -> Floats:
    sigma = float(lognormal_sigma(mean, sd))
    return rng.lognormal(np.log(mean) - sigma**2 / 2, sigma, size)


# Its released name.
Measure = SimulatedMeasure
