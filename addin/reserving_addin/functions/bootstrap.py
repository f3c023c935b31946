"""ODP bootstrap

The over-dispersed Poisson model of England and Verrall, "Stochastic Claims Reserving in General Insurance" (British
Actuarial Journal, 2002): each increment has the chain ladder's fitted mean and a variance of `scale × mean`.

A trial resamples the adjusted Pearson residuals, refits the volume-weighted factors, and draws each future payment
from a gamma; a negative mean gives a negative payment. Cells that the model fits exactly, and those of ratios that
are left out, stay out of the pool, which is centred on zero. A selected factor moves in each trial by as much as its
link's average does. Reserves here are means of the trials, which lie a little above the chain ladder's.

`reserves` centres each origin's trials on your own figure. Totals are the same in every function for the same inputs
and seed. On real company data the bootstrap's ranges are too narrow: see [calibration](../calibration.md).
"""

from dataclasses import dataclass

from reserving.arrays import Floats
from reserving.io.options import option
from reserving.io.reading_options import ReadingOptions
from reserving.simulation import Sample
from reserving.tables import ResultTable
from reserving.variability.bootstrap import BootstrapRun, Centring
from reserving.variability.bootstrap_trials import Residuals, Scaling
from reserving.variability.odp import Odp, odp
from reserving_addin.declaring.arguments import (
    Excluded,
    NumberColumn,
    Numbers,
    Selected,
    TriangleRange,
)
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import (
    EarnedOption,
    OriginOption,
    ProjectionOptions,
    SimulationOptions,
)

Reserves = NumberColumn | None

ARGUMENT_HELP = {
    "reserves": "Your own reserve for each origin, on which to centre the trials.",
}


@dataclass(frozen=True)
class BootOptions(SimulationOptions, ProjectionOptions):
    residuals: Residuals = option("hat", "Adjust residuals by the hat matrix or by the degrees of freedom.")
    scaling: Scaling = option("single", "One scale for the whole triangle, or one for each age.")
    floor: bool = option(False, "Floor resampled increments at zero; this moves the mean.")
    tail_se: float | None = option(None, "The tail factor's standard error; none if blank.")
    centring: Centring = option("shift", "Reach your reserves by a shift (same SE) or a scale (same CV).")


@dataclass(frozen=True)
class BootPartOptions(OriginOption, BootOptions):
    future_period: int | None = option(None, "One future period's payments, from 1, instead of the reserve.")


@dataclass(frozen=True)
class OdpTableOptions(EarnedOption, ReadingOptions):
    pass


@dataclass(frozen=True)
class OdpOptions(OriginOption, OdpTableOptions):
    pass


def _run(
    triangle: TriangleRange,
    options: BootOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> BootstrapRun:
    settings = options.keywords(BootOptions) | options.keywords(SimulationOptions) | options.keywords(EarnedOption)
    return noted(
        cached(BootstrapRun, triangle, reserves=reserves, **settings, **options.choices(triangle, selected, exclude))
    )


def _sample(run: BootstrapRun, options: BootPartOptions) -> Sample:
    whole = options.origin is None and options.future_period is None
    return run.total if whole else cached(BootstrapRun.sample, run, options.origin, options.future_period)


def _odp(triangle: TriangleRange, options: OdpTableOptions) -> Odp:
    return noted(odp(triangle, earned=options.earned))


@worksheet_function(RAA, of=_run)
def BOOT_SE(run: BootstrapRun, options: BootPartOptions) -> float:
    """The bootstrap's standard error of the reserve, in total or for one origin or future period."""
    return _sample(run, options).sd


@worksheet_function(RAA, 0.9, of=_run)
def BOOT_PERCENTILE(run: BootstrapRun, p: Numbers, options: BootPartOptions) -> Floats:
    """A percentile of the bootstrapped reserve, in total or for one origin or future period."""
    return _sample(run, options).percentile(p)


@worksheet_function(RAA, ((0.75,), (0.9,), (0.995,)), of=_run)
def BOOT_DISTRIBUTION(run: BootstrapRun, p: Numbers, options: BootPartOptions) -> ResultTable:
    """A row per probability: Percentile, Sampling error and Tail mean of the bootstrapped reserve."""
    return _sample(run, options).percentiles_table(p)


@worksheet_function(RAA, of=_run)
def BOOT_HISTOGRAM(run: BootstrapRun, options: BootPartOptions) -> ResultTable:
    """Thirty equal bins of the bootstrapped reserve: Midpoint and Share. The end bins take the extremes."""
    return _sample(run, options).histogram_table()


@worksheet_function(RAA, of=_run)
def BOOT_TABLE(run: BootstrapRun) -> ResultTable:
    """Origin, Latest, Ultimate, Reserve, SE and CV from the bootstrap's trials, with a total."""
    return run.projection().origin_table()


@worksheet_function(RAA, of=_run)
def BOOT_CALENDAR(run: BootstrapRun) -> ResultTable:
    """The same trials by future diagonal: Period, Payments, SE and CV, then the tail and a total."""
    return run.projection().calendar_table()


@worksheet_function(RAA, of=_run, without=["reserves"])
def BOOT_RESIDUALS(run: BootstrapRun) -> ResultTable:
    """The standardised residuals that the bootstrap resamples, origins by ages."""
    return run.residuals_table()


@worksheet_function(RAA, of=_odp)
def ODP_SE(fit: Odp, options: OdpOptions) -> float:
    """The ODP model's analytic prediction error of the chain ladder reserve, with no simulation."""
    return fit.estimate(options.origin).se


@worksheet_function(RAA, of=_odp)
def ODP_TABLE(fit: Odp) -> ResultTable:
    """Origin, Latest, Ultimate, Reserve, SE and CV by the analytic ODP model, with a total."""
    return fit.origin_table()
