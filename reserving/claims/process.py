"""Rollins' claim process: each claim occurs, is reported, and is settled by one payment."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats, Ints, divide
from reserving.claims.scenario import Frame, Scenario
from reserving.errors import ReservingError, require, require_choice
from reserving.results import Result, named_table
from reserving.simulation import DEFAULT_SEED
from reserving.tables import ResultTable, matrix, table

MOST_CLAIMS = 5_000_000
# A heavy-tailed lag would inflate without bound, so prices stop this many years after the last age.
_INFLATING_YEARS = 50

FIRST_YEAR = 2001
_LAST_MONTH = 12 * (9999 - FIRST_YEAR)


@dataclass(frozen=True, eq=False)
class Squares:
    """Cumulative amounts to the last age, trials by origins by ages, and the exposure."""

    paid: Floats
    reported: Floats
    closed: Floats
    exposure: Floats


@dataclass(frozen=True, eq=False)
class Claims(Result):
    """Trials by origins for the periods; one entry for each claim in the rest. Lags are in months."""

    frame: Frame
    exposure: Floats
    frequency: Floats
    counts: Ints
    period: Ints
    accident_lag: Floats
    report_lag: Floats
    settlement_lag: Floats
    severity: Floats
    paid: Floats

    def squares(self) -> Squares:
        """An age on a boundary belongs to the later interval."""
        ages = self.frame.ages.size

        def square(age: Floats, weights: Floats | None = None) -> Floats:
            cell = self.period * (ages + 1) + np.minimum(age / self.frame.interval_months, ages).astype(np.intp)
            sums = np.bincount(cell, weights, self.counts.size * (ages + 1)).reshape(*self.counts.shape, -1)
            return sums[..., :-1].cumsum(axis=-1, dtype=float)

        reported = self.accident_lag + self.report_lag
        closed = reported + self.settlement_lag
        return Squares(square(closed, self.paid), square(reported), square(closed), self.exposure)

    @named_table("summary")
    def periods_table(self) -> ResultTable:
        """The first trial's."""
        count = self.frame.origins
        return table(
            {
                "Origin": range(1, count + 1),
                "Exposure": self.exposure[0],
                "Frequency": self.frequency[0],
                "Claims": self.counts[0],
                "Ultimate": np.bincount(self.period, self.paid, count)[:count],
            }
        )

    @named_table("square")
    def square_table(self, measure: str = "paid") -> ResultTable:
        require_choice("measure", measure, ("paid", "reported", "closed"))
        return matrix(getattr(self.squares(), measure)[0], range(1, self.frame.origins + 1), self.frame.ages.tolist())

    @named_table("claims")
    def claims_table(self) -> ResultTable:
        occurred = self.period * self.frame.period_months + self.accident_lag
        reported = occurred + self.report_lag
        return table(
            {
                "Claim": range(1, occurred.size + 1),
                "Accident date": _dates(occurred),
                "Report date": _dates(reported),
                "Close date": _dates(reported + self.settlement_lag),
                "Paid": self.paid,
                "Period": self.period + 1,
                "Accident lag": self.accident_lag,
                "Report lag": self.report_lag,
                "Settlement lag": self.settlement_lag,
                "Severity": self.severity,
            }
        )


def expected_claims(scenario: Scenario, frame: Frame) -> int:
    """In one trial, roughly."""
    growth = (1 + scenario.exposure_change.mean) ** np.arange(min(frame.origins, 900))
    expected = frame.first_exposure * max(scenario.frequency.mean, scenario.frequency.sd / 2) * float(growth.sum())
    require(expected <= MOST_CLAIMS / 5, "The expected number of claims", expected, "be at most a million")
    return int(expected)


def simulate_claims(scenario: Scenario, frame: Frame, *, seed: int = DEFAULT_SEED) -> Claims:
    """One trial.

    >>> import reserving
    >>> from reserving.claims.scenario import Frame
    >>> claims = reserving.simulate_claims(reserving.Scenario.named(), Frame(origins=3))
    >>> claims.paid.size == int(claims.counts.sum())
    True
    """
    require(seed >= 0, "seed", seed, "be a whole number, zero or more")
    expected_claims(scenario, frame)
    return draw_claims(scenario, frame, np.random.Generator(np.random.SFC64(seed)), 1)


def draw_claims(scenario: Scenario, frame: Frame, rng: np.random.Generator, trials: int) -> Claims:
    """Draws that cannot be negative are floored at zero. Counts are exposure times frequency, rounded."""
    shape = (trials, frame.origins)
    growth = np.maximum(1 + scenario.exposure_change.sample(rng, shape), 0)
    growth[:, 0] = frame.first_exposure
    exposure, frequency = growth.cumprod(axis=1), np.maximum(scenario.frequency.sample(rng, shape), 0)
    if not (exposure * frequency).sum() <= MOST_CLAIMS:
        raise ReservingError(f"A trial drew over {MOST_CLAIMS:,} claims. Lower the exposure or the frequency's SD.")
    counts = np.floor(exposure * frequency + 0.5).astype(np.intp)
    period = np.repeat(np.arange(counts.size), counts.ravel())
    accident = rng.random(period.size) * frame.period_months
    report, settlement, severity = (
        np.maximum(each.sample(rng, period.size), 0)
        for each in (scenario.report_lag, scenario.settlement_lag, scenario.severity)
    )
    for weight, lag, variable in (
        (frame.report_weight, report, scenario.report_lag),
        (frame.settlement_weight, settlement, scenario.settlement_lag),
    ):
        if weight:
            severity *= 1 + weight * (divide(lag, variable.mean, 1.0) - 1)
    trial, origin = np.divmod(period, frame.origins)
    horizon = frame.months // 12 + _INFLATING_YEARS
    years = np.minimum((origin * frame.period_months + accident + report + settlement) / 12, horizon)
    rates = np.log1p(np.maximum(scenario.inflation.sample(rng, (trials, horizon + 1)), -0.99))
    year = years.astype(np.intp)
    prices = np.exp(rates.cumsum(axis=1)[trial, year] - rates[trial, year] * (year + 1 - years))
    return Claims(frame, exposure, frequency, counts, period, accident, report, settlement, severity, severity * prices)


def _dates(months: Floats) -> list[datetime.date]:
    """Months from the start, as days that fall in the same calendar months."""
    months = np.minimum(months, _LAST_MONTH)
    month = np.datetime64(f"{FIRST_YEAR}-01") + months.astype(int)
    first = month.astype("datetime64[D]")
    days = ((month + 1).astype("datetime64[D]") - first).astype(int)
    return (first + (months % 1 * days).astype(int)).tolist()
