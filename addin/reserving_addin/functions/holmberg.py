"""Holmberg

Reserve variance from the spread of the link ratios, with correlation: Holmberg, "Correlation and the Measurement of
Loss Reserve Variability" (CAS Forum, Spring 1994). It has no term for error in the estimated factors, so it is not
comparable with Mack's standard error. On 8 by 8 squares simulated from its own model it states 0.67 of the realised
error, and 0.88 of that about the true factors, since its variance by volume has no correction for degrees of freedom.

A link's variance is `Σ x (ratio - average)² / Σ x` under `average=volume` and the sample variance under `simple`.
A selected factor replaces the mean, but the variance stays measured about the average. A link with one ratio, and the
tail, are certain unless `late_sd` or `tail_se` says otherwise.

Within an origin, `rho` is the correlation of a link ratio `d` with the factor from its end to ultimate, which is
`a d + (1 - a) X` for independent uniform `d` and `X`. Means and variances chain back from the tail, and each origin's
are conditioned on its latest ratio. Between origins, `correlation` or a matrix joins the standard deviations; a blank
in the matrix takes its mirror image, or else `correlation`. `HOLMBERG_COMBINE` joins lines of business the same way.

The paper prints no estimated correlations and leaves their conventions open. Here, values are standardised within
each age by the sample deviation, ages with one value or no spread are dropped, and Pearson's coefficient is taken over
three pairs or more. The estimates are noisy, and estimated lags need not form a valid matrix. The paper gives no
distribution for the reserve, so percentiles add that assumption.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reserving.arrays import Floats
from reserving.io.columns import read_numbers
from reserving.io.grid import Grid
from reserving.io.options import Options, option
from reserving.tables import ResultTable, table
from reserving.triangle import Triangle
from reserving.variability.holmberg import (
    Holmberg,
    LateSd,
    Means,
    Variances,
    combined_se,
    holmberg,
)
from reserving.variability.holmberg_correlation import estimate_rho, lag_correlation
from reserving_addin.declaring.arguments import (
    Excluded,
    NumberColumn,
    NumberList,
    Numbers,
    Selected,
    TriangleRange,
)
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import note, noted
from reserving_addin.declaring.options import (
    DistributionOption,
    OriginOption,
    ProjectionOptions,
)

INCURRED = Data("holmberg/incurred_triangle")
LAGS = 3


ARGUMENT_HELP = {
    "matrix": "Correlations between the origins, oldest first, with no headings.",
}


@dataclass(frozen=True)
class HolmbergOptions(ProjectionOptions):
    average: Literal["volume", "simple"] = option("volume", "How each link's ratios are averaged.")
    rho: float | Literal["estimate"] = option(0.0, "The correlation of a link ratio with all later development.")
    correlation: float = option(0.0, "The correlation between origins, where no matrix gives one.")
    means: Means = option("conditional", "Whether ultimates use the latest ratio and rho, rho alone, or neither.")
    variances: Variances = option("conditional", "Whether variances are conditioned on the latest ratio.")
    late_sd: LateSd = option("zero", "For a lone ratio or a tail: no deviation, or a line on |factor - 1| or age.")
    tail_se: float | None = option(None, "The tail factor's standard error; by late_sd if blank.")


@dataclass(frozen=True)
class HolmbergOriginOptions(OriginOption, HolmbergOptions):
    pass


@dataclass(frozen=True)
class HolmbergPercentileOptions(DistributionOption, HolmbergOriginOptions):
    pass


@dataclass(frozen=True)
class HolmbergLagOptions(HolmbergOptions):
    max_age: float | None = option(None, "Pair origins only while the younger is at most this age.")


@dataclass(frozen=True)
class CombineOptions(Options):
    correlation: float = option(0.0, "The correlation between lines, where no matrix gives one.")


def _correlations(matrix: Grid | None, otherwise: float) -> Floats | float:
    if matrix is None:
        return otherwise
    given = read_numbers(matrix, blank=np.nan)
    if given.shape != given.T.shape:
        return given
    return np.where(np.isnan(given) & np.isnan(given.T), np.where(np.eye(len(given)), 1.0, otherwise), given)


@dataclass(frozen=True)
class _Inputs:
    triangle: Triangle
    options: HolmbergOptions
    selected: Floats | None
    exclude: Grid | None
    matrix: Grid | None = None

    def at(self, rho: float) -> Holmberg:
        options = self.options
        return holmberg(
            self.triangle,
            rho=rho,
            correlation=_correlations(self.matrix, options.correlation),
            means=options.means,
            variances=options.variances,
            late_sd=options.late_sd,
            tail_se=options.tail_se,
            earned=options.earned,
            **options.choices(self.triangle, self.selected, self.exclude),
        )

    def fit(self) -> Holmberg:
        rho = self.options.rho
        if isinstance(rho, str):
            rho = estimate_rho(self.at)
            note(f"rho is estimated at {rho:.3f}.")
        return noted(self.at(rho))


def _fit(
    triangle: TriangleRange,
    options: HolmbergOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    matrix: Grid | None = None,
) -> Holmberg:
    return _Inputs(triangle, options, selected, exclude, matrix).fit()


@worksheet_function(INCURRED, of=_fit)
def HOLMBERG_SE(fit: Holmberg, options: HolmbergOriginOptions) -> float:
    """Holmberg's standard deviation of the reserve, in total or for one origin."""
    return fit.estimate(options.origin).se


@worksheet_function(INCURRED, "rho=0.1", of=_fit)
def HOLMBERG_TABLE(fit: Holmberg) -> ResultTable:
    """Origin, Latest, Ultimate, Reserve, SE and CV by Holmberg's method, with a total."""
    return fit.origin_table()


@worksheet_function(INCURRED, 0.9, of=_fit)
def HOLMBERG_PERCENTILE(fit: Holmberg, p: Numbers, options: HolmbergPercentileOptions) -> Floats:
    """A percentile of the reserve, from a distribution with Holmberg's mean and standard deviation."""
    return fit.percentile(p, origin=options.origin, distribution=options.distribution)


@worksheet_function(INCURRED, "rho=0.1", of=_fit, without=["matrix"])
def HOLMBERG_FACTORS(fit: Holmberg) -> ResultTable:
    """By link and tail: Link, Average, Factor, Variance, a, Mean of X, Variance of X, then the mean and variance to
    ultimate with rho and without it.

    This is the paper's Exhibit 3, before conditioning.
    """
    return fit.factors_table()


@worksheet_function(INCURRED, of=_fit, without=["matrix"])
def HOLMBERG_DEVIATIONS(fit: Holmberg) -> ResultTable:
    """Each ratio's squared deviation from its link's average, times its starting amount unless average=simple."""
    return fit.deviations_table()


@worksheet_function(INCURRED, "rho=0.1", of=_fit)
def HOLMBERG_COVARIANCE(fit: Holmberg) -> ResultTable:
    """The covariances of the origins' ultimates, which add up to the variance of the total reserve."""
    return fit.covariance_table()


@worksheet_function(INCURRED)
def HOLMBERG_RHO(
    triangle: TriangleRange, options: HolmbergOptions, selected: Selected = None, exclude: Excluded = None
) -> float:
    """The estimated correlation of a link ratio with all later development, by iterating the paper's equation 33."""
    inputs = _Inputs(triangle, options, selected, exclude)
    noted(inputs.at(rho := estimate_rho(inputs.at)))
    return rho


@worksheet_function(INCURRED, "rho=0.1")
def HOLMBERG_LAGS(
    triangle: TriangleRange, options: HolmbergLagOptions, selected: Selected = None, exclude: Excluded = None
) -> ResultTable:
    """Estimated correlations of origins 1 to 3 apart: Lag, Pairs, Without rho, Net of rho; empty if too few pairs.

    Without rho is equation 34 on a projection with `rho=0`. Net of rho is equation 35, for use together with `rho`.
    """
    inputs = _Inputs(triangle, options, selected, exclude)
    plain, fit, lags = inputs.at(0.0), inputs.fit(), range(1, LAGS + 1)
    without, pairs = zip(*(lag_correlation(plain, lag, max_age=options.max_age) for lag in lags), strict=True)
    net = [lag_correlation(fit, lag, conditional=True, max_age=options.max_age)[0] for lag in lags]
    return table({"Lag": lags, "Pairs": pairs, "Without rho": without, "Net of rho": net})


@worksheet_function(INCURRED, ((-0.1,), (0.0,), (0.1,)))
def HOLMBERG_SENSITIVITY(
    triangle: TriangleRange,
    rhos: NumberList,
    options: HolmbergOptions,
    selected: Selected = None,
    exclude: Excluded = None,
    matrix: Grid | None = None,
) -> ResultTable:
    """The total's Reserve, SE and SE with independent origins, at each of several values of rho.

    Args:
        rhos: The values of rho to try, each between -1 and 1.
    """
    fits = [noted(_Inputs(triangle, options, selected, exclude, matrix).at(rho)) for rho in rhos]
    return table(
        {
            "Reserve": [fit.total.reserve for fit in fits],
            "SE": [fit.total_se for fit in fits],
            "SE, independent origins": [combined_se(fit.se) for fit in fits],
        }
    )


@worksheet_function(((19278.0,), (8000.0,)))
def HOLMBERG_COMBINE(standard_errors: NumberColumn, options: CombineOptions, matrix: Grid | None = None) -> float:
    """The standard error of several lines together; they are independent unless you give a correlation.

    Args:
        standard_errors: Each line's standard error.
        matrix: Correlations between the lines, with no headings.
    """
    return combined_se(standard_errors, _correlations(matrix, options.correlation))
