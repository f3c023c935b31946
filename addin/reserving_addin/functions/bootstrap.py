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

import numpy as np

from reserving.arrays import Floats, divide
from reserving.io.options import option
from reserving.io.triangles import ReadingOptions
from reserving.simulation import Sample
from reserving.triangle import Triangle
from reserving.variability.bootstrap import BootstrapRun, Centring
from reserving.variability.bootstrap_trials import Residuals, Scaling
from reserving.variability.odp import odp
from reserving_addin.declaring.arguments import Excluded, NumberColumn, Numbers, Selected, TriangleRange
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.cells import CellRows, matrix, origin_table, table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import (
    EarnedOption,
    OriginOption,
    ProjectionOptions,
    SimulationOptions,
)
from reserving_addin.declaring.samples import histogram_table, percentile_table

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
    triangle: Triangle, options: BootOptions, selected: Floats | None, exclude: Excluded, reserves: Floats | None
) -> BootstrapRun:
    settings = options.keywords(BootOptions) | options.keywords(SimulationOptions) | options.keywords(EarnedOption)
    return noted(
        cached(BootstrapRun, triangle, reserves=reserves, **settings, **options.choices(triangle, selected, exclude))
    )


def _sample(run: BootstrapRun, options: BootPartOptions) -> Sample:
    whole = options.origin is None and options.future_period is None
    return run.total if whole else cached(BootstrapRun.sample, run, options.origin, options.future_period)


@worksheet_function(RAA)
def BOOT_SE(
    triangle: TriangleRange,
    options: BootPartOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> float:
    """The bootstrap's standard error of the reserve, in total or for one origin or future period."""
    return _sample(_run(triangle, options, selected, exclude, reserves), options).sd


@worksheet_function(RAA, 0.9)
def BOOT_PERCENTILE(
    triangle: TriangleRange,
    p: Numbers,
    options: BootPartOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> Floats:
    """A percentile of the bootstrapped reserve, in total or for one origin or future period."""
    return _sample(_run(triangle, options, selected, exclude, reserves), options).percentile(p)


@worksheet_function(RAA, ((0.75,), (0.9,), (0.995,)))
def BOOT_DISTRIBUTION(
    triangle: TriangleRange,
    p: Numbers,
    options: BootPartOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> CellRows:
    """A row per probability: Percentile, Sampling error and Tail mean of the bootstrapped reserve."""
    return percentile_table(_sample(_run(triangle, options, selected, exclude, reserves), options), p)


@worksheet_function(RAA)
def BOOT_HISTOGRAM(
    triangle: TriangleRange,
    options: BootPartOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> CellRows:
    """Thirty equal bins of the bootstrapped reserve: Midpoint and Share. The end bins take the extremes."""
    return histogram_table(_sample(_run(triangle, options, selected, exclude, reserves), options))


@worksheet_function(RAA)
def BOOT_TABLE(
    triangle: TriangleRange,
    options: BootOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> CellRows:
    """Origin, Latest, Ultimate, Reserve, SE and CV from the bootstrap's trials, with a total."""
    return origin_table(_run(triangle, options, selected, exclude, reserves).projection())


@worksheet_function(RAA)
def BOOT_CALENDAR(
    triangle: TriangleRange,
    options: BootOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    reserves: Reserves = None,
) -> CellRows:
    """The same trials by future diagonal: Period, Payments, SE and CV, then the tail and a total."""
    run = _run(triangle, options, selected, exclude, reserves)
    mean, sd = (
        np.append(each[triangle.shape[0] :], total)
        for each, total in zip(run.moments, (run.total.mean, run.total.sd), strict=True)
    )
    periods = [*range(1, run.periods + 1), "Tail", "Total"]
    return table({"Period": periods, "Payments": mean, "SE": sd, "CV": divide(sd, np.abs(mean))})


@worksheet_function(RAA)
def BOOT_RESIDUALS(
    triangle: TriangleRange, options: BootOptions, selected: Selected = None, exclude: Excluded = None
) -> CellRows:
    """The standardised residuals that the bootstrap resamples, origins by ages."""
    run = _run(triangle, options, selected, exclude, None)
    return matrix(run.resampler.standardised, triangle.origins, triangle.ages)


@worksheet_function(RAA)
def ODP_SE(triangle: TriangleRange, options: OdpOptions) -> float:
    """The ODP model's analytic prediction error of the chain ladder reserve, with no simulation."""
    return noted(odp(triangle, earned=options.earned)).estimate(options.origin).se


@worksheet_function(RAA)
def ODP_TABLE(triangle: TriangleRange, options: OdpTableOptions) -> CellRows:
    """Origin, Latest, Ultimate, Reserve, SE and CV by the analytic ODP model, with a total."""
    return origin_table(noted(odp(triangle, earned=options.earned)))
