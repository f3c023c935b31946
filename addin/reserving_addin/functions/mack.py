"""Mack

The chain ladder's distribution-free standard error: Mack, "Measuring the Variability of Chain Ladder Reserve
Estimates" (CAS Forum, Spring 1994), with the tail and exclusions of his 1999 recursion.

The next amount has mean `f × C` and variance `sigma² × C^p`, where `p` is 1 for `average=volume`, 2 for `simple`
and 0 for `regression`. Process risk carries that variance forward; parameter risk carries each factor's error,
which all origins share. Selected factors drive the projection, but variances stay measured about the averages.
A tail's sigma and error are read off their log-linear trends at the age where the factors' trend meets the tail,
unless you give them. With `earned=yes`, an origin's errors are cut in proportion to its ultimate.
"""

from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats
from reserving.development.chain_ladder import chain_ladder
from reserving.development.pattern import develop
from reserving.errors import ReservingError
from reserving.io.options import option
from reserving.results import with_total
from reserving.triangle import Triangle
from reserving.variability import limits
from reserving.variability.mack import Mack, mack
from reserving.variability.mack_sigma import SigmaRule, estimated_sigma2, sigma2_line, weighted_residuals
from reserving_addin.declaring.arguments import Excluded, Numbers, Selected, TriangleRange
from reserving_addin.declaring.cells import CellRows, matrix, origin_table, table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import (
    DistributionOption,
    OriginOption,
    ProjectionOptions,
)
from reserving_addin.declaring.risks import risk_table


@dataclass(frozen=True)
class MackOptions(ProjectionOptions):
    sigma: SigmaRule = option("mack", "How a link with one ratio gets its variance.")
    tail_se: float | None = option(None, "The tail factor's standard error; interpolated if blank.")
    tail_sigma: float | None = option(None, "The tail's sigma; interpolated if blank.")


@dataclass(frozen=True)
class MackOriginOptions(OriginOption, MackOptions):
    pass


@dataclass(frozen=True)
class MackLimitOptions(DistributionOption, MackOptions):
    pass


@dataclass(frozen=True)
class MackPercentileOptions(OriginOption, MackLimitOptions):
    pass


def _fit(triangle: Triangle, options: MackOptions, selected: Floats | None, exclude: Excluded) -> Mack:
    choices = options.choices(triangle, selected, exclude)
    return noted(mack(triangle, earned=options.earned, **options.keywords(MackOptions), **choices))


@worksheet_function(RAA)
def MACK_SE(
    triangle: TriangleRange, options: MackOriginOptions, selected: Selected = None, exclude: Excluded = None
) -> float:
    """Mack's standard error of the chain ladder reserve, in total or for one origin."""
    return _fit(triangle, options, selected, exclude).estimate(options.origin).se


@worksheet_function(RAA)
def MACK_TABLE(
    triangle: TriangleRange, options: MackOptions, selected: Selected = None, exclude: Excluded = None
) -> CellRows:
    """Origin, Latest, Ultimate, Reserve, SE and CV by Mack's method, with a total."""
    return origin_table(_fit(triangle, options, selected, exclude))


@worksheet_function(RAA)
def MACK_RISK(
    triangle: TriangleRange, options: MackOptions, selected: Selected = None, exclude: Excluded = None
) -> CellRows:
    """Origin, Process SE, Parameter SE and SE, with a total. The two parts add in squares."""
    return risk_table(_fit(triangle, options, selected, exclude))


@worksheet_function(RAA, 0.9)
def MACK_PERCENTILE(
    triangle: TriangleRange,
    p: Numbers,
    options: MackPercentileOptions,
    selected: Selected = None,
    exclude: Excluded = None,
) -> Floats:
    """A percentile of the reserve, from a lognormal or normal with Mack's mean and standard error.

    The paper rounds the normal score to 1.28; pass `NORMSDIST(1.28)` as `p` to get its 86,298.
    """
    fit = _fit(triangle, options, selected, exclude)
    return fit.percentile(p, origin=options.origin, distribution=options.distribution)


@worksheet_function(RAA, 0.9)
def MACK_ALLOCATION(
    triangle: TriangleRange, p: float, options: MackLimitOptions, selected: Selected = None, exclude: Excluded = None
) -> CellRows:
    """The total's percentile shared among origins at one level: Origin, Reserve limit, Ultimate limit, Level.

    Args:
        p: The total's probability, between 0 and 1.
    """
    fit = _fit(triangle, options, selected, exclude)
    shared = noted(limits.allocate(fit, p, options.distribution))
    return table(
        {
            "Origin": [*fit.origins, "Total"],
            "Reserve limit": with_total(shared.reserves),
            "Ultimate limit": with_total(shared.reserves + fit.latest),
            "Level": [*np.where(shared.reserves == fit.reserve, np.nan, shared.level), p],
        }
    )


@worksheet_function(RAA)
def MACK_EMPIRICAL(
    triangle: TriangleRange, options: MackOptions, selected: Selected = None, exclude: Excluded = None
) -> CellRows:
    """Ultimates if every link repeated its lowest ratio, then its highest: Origin, Lowest, Highest.

    Mack shows these to reject them: they have no confidence level, and widen as data is added.
    """
    fit = noted(chain_ladder(triangle, earned=options.earned, **options.choices(triangle, selected, exclude)))
    low, high = (each * fit.earned for each in limits.empirical_limits(fit.pattern))
    return table({"Origin": [*triangle.origins, "Total"], "Lowest": with_total(low), "Highest": with_total(high)})


@worksheet_function(RAA)
def MACK_FACTORS(
    triangle: TriangleRange, options: MackOptions, selected: Selected = None, exclude: Excluded = None
) -> CellRows:
    """By link and tail: Link, Ratios, Factor, To ultimate, Factor SE, Sigma squared, its trend, Lowest, Highest.

    The trend is the log-linear fit to the variances that were estimated; Mack calls sigma squared alpha squared.
    """
    fit = _fit(triangle, options, selected, exclude)
    pattern = fit.pattern
    estimated = estimated_sigma2(pattern)
    trend = sigma2_line(estimated, triangle.ages) if (estimated > 0).sum() > 1 else estimated * np.nan
    lowest, highest = limits.extreme_factors(pattern)
    return table(
        {
            "Link": [*triangle.link_names, "Tail"],
            "Ratios": [*pattern.used.sum(axis=0), None],
            "Factor": [*pattern.factors, pattern.tail],
            "To ultimate": pattern.to_ultimate,
            "Factor SE": fit.factor_se,
            "Sigma squared": fit.sigma2,
            "Sigma squared trend": [*trend, None],
            "Lowest": [*lowest, None],
            "Highest": [*highest, None],
        }
    )


@worksheet_function(RAA, "average=simple")
def MACK_RESIDUALS(triangle: TriangleRange, options: MackOptions, exclude: Excluded = None) -> CellRows:
    """Weighted residuals about the averaged factors, origins by links. Ratios that were left out are shown too."""
    if options.average == "geometric":
        raise ReservingError("Mack's model has no geometric average. Use volume, simple or regression.")
    pattern = noted(develop(triangle, **options.choices(triangle, exclude=exclude)))
    return matrix(weighted_residuals(pattern), triangle.origins, triangle.link_names)
