"""Simulated claims and method tests

Rollins, "Performance Testing Aggregate and Structural Reserving Methods". Exposure follows a random walk, and
each period's claims are its exposure times a random frequency. A claim occurs uniformly in its period, is reported
after one lag and paid in full after another, at prices inflated from the start of the first period.

A scenario is rows of variable, distribution, mean and SD; any variable left out is as in the base scenario. The
variables are `exposure_change`, `frequency`, `report_lag`, `settlement_lag` (months), `severity` and `inflation`
(yearly, drawn anew each year). The distributions are constant, normal, gamma, lognormal, pareto (one-parameter) and
inverse_gamma. Negative counts, lags and sizes are floored at zero. Or name scenarios of his Exhibit 2, joined by `+`:
base, high growth, decline, skewed, stable, volatile, short tail, product liability, litigated, physical damage,
mass tort, inflationary, cost containment. With `report_weight` or `settlement_weight` w, a claim's size is multiplied
by `1 + w (lag / mean lag - 1)`, so that slow claims are larger and the mean before inflation is unchanged.

The experiment applies each method mechanically at successive valuations, and compares its total with the losses paid
by `last_age`, so no tail is tested. The methods are `chain_ladder` (volume-weighted; a link with nothing to start
from is 1), `simple_average`, `regression`, `geometric`, `closed_claim`, `closed_claim_unfloored`, `bf` and
`benktander` (expecting the chain ladder's average loss cost), `cape_cod`, `severity`, `hindsight`, `murphy_lsl` and
`loglinear`. Only `chain_ladder` and the closed claim methods run on many trials at once; the rest are far slower.
A trial that any method cannot answer is left out for all, with a note.
"""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats
from reserving.claims.process import Claims, Squares, simulate_claims
from reserving.claims.scenario import Frame, Scenario, plain_name
from reserving.development.claim_averages import open_counts, per_origin, require_alike, require_trend
from reserving.errors import ReservingError, require, require_choice
from reserving.hindsight.experiment import DEFAULT_METHODS, EXPERIMENT_TRIALS, Experiment, experiment, score
from reserving.io.columns import number_at, read_text
from reserving.io.grid import Grid
from reserving.io.options import Amount, Options, option
from reserving.io.records import SmallTable
from reserving.simulation import DEFAULT_SEED
from reserving_addin.declaring.arguments import NumberColumn, TriangleRange
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.cells import CellRows, matrix, table
from reserving_addin.declaring.claim_arguments import CLAIM_HELP
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted

BASE = Data("rollins/base_scenario")
SQUARES = tuple(Data(f"rollins/{name}_square") for name in ("paid", "reported", "closed"))
FIRST_YEAR = 2001
_LAST_MONTH = 12 * (9999 - FIRST_YEAR)
_SHEET_ROWS = 1_000_000

SCENARIO_HEADINGS = ("variable", "distribution", "mean", "^sd|deviation")
ARGUMENT_HELP = CLAIM_HELP


@dataclass(frozen=True)
class FrameOptions(Options):
    origins: int = option(Frame.origins, "The number of accident periods.")
    period_months: int = option(Frame.period_months, "The length of an accident period, in months.")
    interval_months: int = option(Frame.interval_months, "The months between valuations.")
    last_age: int = option(Frame.last_age, "The last age in months, which stands for ultimate.")
    first_exposure: Amount = option(Frame.first_exposure, "The first period's exposure.")
    report_weight: float = option(0.0, "From 0 to 1: how much of a claim's size goes with its report lag.")
    settlement_weight: float = option(0.0, "From 0 to 1: how much of it goes with its settlement lag.")

    @property
    def frame(self) -> Frame:
        return Frame(**self.keywords(FrameOptions))


@dataclass(frozen=True)
class ProcessOptions(FrameOptions):
    seed: int = option(DEFAULT_SEED, "The random seed; the same seed gives the same result.")


@dataclass(frozen=True)
class ExperimentOptions(ProcessOptions):
    trials: int = option(EXPERIMENT_TRIALS, "The number of simulated trials.")
    valuations: int = option(5, "The number of successive valuations.")
    trend: float | None = option(None, "The yearly trend the methods assume; the mean inflation if blank.")
    methods: str = option(" + ".join(DEFAULT_METHODS), "The methods to test, joined by +.")

    @property
    def method_names(self) -> tuple[str, ...]:
        return tuple(plain_name(name) for name in re.split(r"[+,]", self.methods) if name.strip())


@dataclass(frozen=True)
class TrialOptions(Options):
    period_months: int = option(Frame.period_months, "The length of an accident period, in months.")
    valuations: int = option(5, "The number of successive valuations.")


def read_scenario(grid: Grid) -> Scenario:
    if grid.trimmed().shape == (1, 1):
        return Scenario.named(read_text(grid.trimmed()))
    records = SmallTable.read(grid)
    variable, shape, mean, sd = records.named(SCENARIO_HEADINGS)
    rows = [
        (grid.rows[i][variable], grid.rows[i][shape], number_at(grid, i, mean), number_at(grid, i, sd, blank=0.0))
        for i in records.rows
    ]
    return Scenario.named().changed(rows)


def _trial(scenario: Grid, options: ProcessOptions) -> Claims:
    return cached(simulate_claims, read_scenario(scenario), options.frame, seed=options.seed)


def _experiment(scenario: Grid, options: ExperimentOptions) -> Experiment:
    settings = {name: getattr(options, name) for name in ("valuations", "trend", "trials", "seed")}
    return noted(cached(experiment, read_scenario(scenario), options.frame, options.method_names, **settings))


def _dates(months: Floats) -> list[datetime.date]:
    """Months from the start, as days that fall in the same calendar months."""
    months = np.minimum(months, _LAST_MONTH)
    month = np.datetime64(f"{FIRST_YEAR}-01") + months.astype(int)
    first = month.astype("datetime64[D]")
    days = ((month + 1).astype("datetime64[D]") - first).astype(int)
    return (first + (months % 1 * days).astype(int)).tolist()


@worksheet_function("base", "first_exposure=500")
def PROCESS_CLAIMS(scenario: Grid, options: ProcessOptions, first_claims: int | None = None) -> CellRows:
    """One trial's claims, a row each, with dates from 1 January 2001, the payment, and the draws behind them.

    The listing runs until every claim has closed. TRI_FROM_CLAIMS reads it as it stands: give that a year-end, such
    as `valuation=2010-12-31`, for the triangle known then. Severity is before inflation.

    Args:
        first_claims: Give exactly this many rows: the first claims, then blanks.
    """
    claims = _trial(scenario, options)
    require(claims.period.size < _SHEET_ROWS, "The number of claims", claims.period.size, "fit on a sheet")
    occurred = claims.period * options.period_months + claims.accident_lag
    reported = occurred + claims.report_lag
    listing = table(
        {
            "Claim": range(1, occurred.size + 1),
            "Accident date": _dates(occurred),
            "Report date": _dates(reported),
            "Close date": _dates(reported + claims.settlement_lag),
            "Paid": claims.paid,
            "Period": claims.period + 1,
            "Accident lag": claims.accident_lag,
            "Report lag": claims.report_lag,
            "Settlement lag": claims.settlement_lag,
            "Severity": claims.severity,
        }
    )
    if first_claims is None:
        return listing
    require(0 < first_claims < _SHEET_ROWS, "first_claims", first_claims, "be 1 or more, and fit on a sheet")
    return [*listing, *[[]] * first_claims][: first_claims + 1]


@worksheet_function(BASE)
def PROCESS_PERIODS(scenario: Grid, options: ProcessOptions) -> CellRows:
    """The same trial by accident period: Origin, Exposure, Frequency, Claims, and Ultimate with its tail."""
    claims = _trial(scenario, options)
    return table(
        {
            "Origin": range(1, options.origins + 1),
            "Exposure": claims.exposure[0],
            "Frequency": claims.frequency[0],
            "Claims": claims.counts[0],
            "Ultimate": np.bincount(claims.period, claims.paid, options.origins),
        }
    )


@worksheet_function("mass tort + litigated", "paid")
def PROCESS_SQUARE(scenario: Grid, measure: str, options: ProcessOptions) -> CellRows:
    """The same trial as a complete cumulative square, to the last age.

    Args:
        measure: paid (losses), reported (claims) or closed (claims).
    """
    require_choice("measure", measure := plain_name(measure), ("paid", "reported", "closed"))
    square = getattr(_trial(scenario, options).squares(), measure)[0]
    return matrix(square, range(1, options.origins + 1), options.frame.ages.tolist())


@worksheet_function(BASE, "trials=100")
def EXPERIMENT_ERRORS(scenario: Grid, options: ExperimentOptions) -> CellRows:
    """Each method's error per trial at each valuation: bias, RMSE, how often it is nearest, and percentiles.

    A column ending in SE is the sampling error of the one before it. Percentiles use the first 10,000 trials.
    """
    run = _experiment(scenario, options)
    labels = {"Method": np.repeat(run.methods, run.years.size).tolist(), "Year": np.tile(run.years, len(run.methods))}
    return table(labels | {name: each.ravel() for name, each in run.statistics().items()})


@worksheet_function(BASE, "closed_claim", "trials=25")
def EXPERIMENT_TOTALS(scenario: Grid, method: str, options: ExperimentOptions) -> CellRows:
    """The true losses and one method's estimates by origin and valuation, added over the trials as Rollins does.

    Args:
        method: One of the methods tested, or paid for the losses paid to date.
    """
    run = _experiment(scenario, options)
    blocks = dict(zip(run.methods, run.estimates, strict=True)) | {"paid": run.paid}
    require_choice("method", method := plain_name(method), list(blocks))
    return matrix(np.vstack([run.true, blocks[method]]).T, range(1, options.origins + 1), ["True", *run.years])


@worksheet_function(*SQUARES, Data("rollins/exposure", ("exposure",)), 0.05, "chain_ladder")
def EXPERIMENT_TRIAL(
    paid: TriangleRange,
    reported_counts: TriangleRange,
    closed_counts: TriangleRange,
    exposure: NumberColumn,
    trend: float,
    method: str,
    options: TrialOptions,
) -> CellRows:
    """One method's estimates at successive valuations, beside the truth, from complete squares with ages in months.

    Args:
        trend: The yearly trend in claim size that the method assumes.
        method: One of the experiment's methods, or paid for the losses paid to date.
    """
    require_alike(paid=paid, closed_counts=closed_counts)
    open_counts(reported_counts, closed_counts)
    require_trend(trend)
    if paid.future.any():
        raise ReservingError(f"paid is blank at {paid.name_cells(paid.future)}. Give complete squares.")
    if (np.diff(paid.timeline.positions) != 1).any():
        raise ReservingError("paid lacks an origin, and the experiment needs every one. Add its row.")
    frame = Frame(paid.shape[0], options.period_months, int(paid.ages[0]), int(paid.ages[-1]))
    if tuple(frame.ages) != paid.ages or frame.last_age < frame.period_months:
        raise ReservingError("paid must be labelled with evenly spaced ages in months, such as 12, 24, 36.")
    exposure = per_origin("exposure", exposure, paid)
    squares = Squares(paid.values[None], reported_counts.values[None], closed_counts.values[None], exposure[None])
    wanted = plain_name(method)
    estimate, to_date, true = score(
        squares, frame, trend, [DEFAULT_METHODS[0] if wanted == "paid" else wanted], options.valuations
    )[0]
    years = frame.valuations(options.valuations) / 12
    return matrix(np.vstack([true[0], to_date if wanted == "paid" else estimate]).T, paid.origins, ["True", *years])
