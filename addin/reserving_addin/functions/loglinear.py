"""Loglinear models

Regression on `ln(increment / exposure)`: Verrall, "Statistical Methods for the Chain Ladder Technique" (CAS Forum,
Spring 1994). Only his first three sections were available, so the estimators follow standard lognormal theory. The
trend family is in the manner of Zehnwirth and the other errors in the manner of Doray, both as Venter's introduction
to that volume describes them.

| `model` | Development | Levels unless `level_breaks` says otherwise |
|---|---|---|
| `two_way` | a parameter for each age | one for each origin |
| `gamma` | `δ ln j + γ (j - 1)` at the j-th age, shared by the origins | one for each origin |
| `exponential` | free up to `decay_age`, then a straight line | one for each origin |
| `trend` | straight between `age_breaks`, plus calendar trends between `calendar_breaks` | one for all |

Write breaks with spaces between them, as `calendar_breaks=1984 1985`, or as `all` or `none`. A calendar break falls on
the first valuation in the period it names.
Fitted trends are on the log scale; `future_trend` is a rate, such as 5%, per diagonal. Levels, development and calendar
trends cannot all be free. All but `two_way` can forecast `tail_periods`.

With `B = exposure × exp(x'b)`, residual variance `s²` and `h = x'(X'X)⁻¹x`, a future increment is
`B g((1 - h) s² / 2)` under `unbiased`, where `g` is Finney's function; `B exp(RSS / 2n)` under `ml`; and
`B exp((1 + h) s² / 2)` under `predictive`. The standard error adds process and estimation variance: both unbiased,
by the delta method, or from the joint lognormal with `s²` taken as known. Errors that are not normal use `ml`.
On 8 by 8 squares simulated from the model, `ml` states 0.79 of the realised error, and `unbiased` 0.99.

`levels=credibility` (empirical Bayes) draws the levels about one mean and `random_walk` each about the last, with
`level_sd` estimated by restricted likelihood unless you give it; the error of that estimate is not counted. Both
compare levels per unit of exposure, so give exposure if volume has changed. They and `priors` use `predictive`.

Every increment must be positive, so these models suit paid triangles.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving.arrays import Flags, Floats
from reserving.errors import ReservingError, listed
from reserving.io.cells import is_blank
from reserving.io.columns import read_numbers
from reserving.io.grid import Grid
from reserving.io.options import option
from reserving.io.reading_options import ReadingOptions
from reserving.labels import as_label, find_origin
from reserving.tables import ResultTable
from reserving.triangle import Triangle
from reserving.variability.loglinear import Loglinear, Nonpositive, loglinear
from reserving.variability.loglinear_design import Breaks, Design, DesignChoices, Structure, design, design_table
from reserving.variability.loglinear_fit import Errors, Levels
from reserving.variability.loglinear_forecast import Estimator
from reserving_addin.declaring.arguments import (
    InStepRange,
    NumberColumn,
    Numbers,
)
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import DistributionOption, EarnedOption, OriginOption

TAYLOR_ASHE = Data("verrall/taylor_ashe_incremental")

Exposures = NumberColumn | None

ARGUMENT_HELP = {
    "exposure": "Each origin's exposure or premium, oldest first.",
    "omit": "Increments to leave out: rows of origin and age, or x marks shaped like the triangle.",
    "priors": "A row for each origin: the prior mean and sd of its log level less the first's, or blanks.",
}


@dataclass(frozen=True)
class LoglinearOptions(EarnedOption, ReadingOptions):
    model: Structure = option("two_way", "How the log increments depend on age.")
    estimator: Estimator | None = option(None, "Unbiased if blank, but ml or predictive where only that applies.")
    nonpositive: Nonpositive = option("refuse", "What to do with an increment of zero or less.")
    tail_periods: int = option(0, "Ages to forecast past the last; not under two_way.")
    decay_age: float | None = option(None, "Under exponential: the age decay starts from; the middle one if blank.")
    level_breaks: str | None = option(None, "Origins that start a new level; if blank all, but under trend none.")
    age_breaks: str | None = option(None, "Under trend: ages where the development trend changes; all if blank.")
    calendar_trend: bool = option(True, "Under trend: whether to fit a calendar trend.")
    calendar_breaks: str | None = option(None, "Under trend: diagonals where it changes; none if blank.")
    future_trend: float | None = option(None, "Under trend: the rate per future diagonal; the last fitted if blank.")
    future_trend_se: float | None = option(None, "That rate's standard error.")
    levels: Levels = option("free", "Whether levels are free, drawn about one mean, or a random walk.")
    level_sd: float | None = option(None, "The log standard deviation of those draws or steps; estimated if blank.")
    errors: Errors = option("normal", "The distribution of the errors on the log scale.")
    gamma_shape: float | None = option(None, "Under log_gamma: the gamma's shape.")


@dataclass(frozen=True)
class LoglinearOriginOptions(OriginOption, LoglinearOptions):
    pass


@dataclass(frozen=True)
class LoglinearPercentileOptions(DistributionOption, LoglinearOriginOptions):
    pass


def _breaks(text: str) -> Breaks:
    word = text.strip().casefold()
    return "all" if word == "all" else () if word == "none" else tuple(re.findall(r"[^\s,]+", text))


def _omitted(grid: Grid, triangle: Triangle) -> Flags:
    """From x marks shaped like the triangle, or from rows of origin and age."""
    omitted = np.zeros(triangle.shape, dtype=bool)
    if grid.shape == triangle.shape:
        for i, k in np.ndindex(grid.shape):
            omitted[i, k] = not is_blank(grid.rows[i][k])
            if omitted[i, k] and str(grid.rows[i][k]).strip().casefold() != "x":
                raise grid.refuse(i, k, "Mark an increment to leave out with x, and leave the others blank.")
        return omitted
    if grid.shape[1] != 2:
        rows, columns = triangle.shape
        raise ReservingError(f"omit must be two columns (origin and age), or {rows} by {columns} cells with x marks.")
    for i, (origin, age) in enumerate(grid.rows):
        if (is_blank(origin) and is_blank(age)) or (i == 0 and str(origin).strip().casefold() == "origin"):
            continue
        if age not in triangle.ages:
            raise grid.refuse(i, 1, f"Name one of the ages: {listed(map(as_label, triangle.ages))}.")
        omitted[find_origin(triangle.origins, as_label(origin)), triangle.ages.index(age)] = True
    return omitted


def _keywords(options: LoglinearOptions) -> dict[str, Any]:
    keywords = options.keywords(LoglinearOptions) | options.keywords(EarnedOption)
    breaks = {
        "level_breaks": options.level_breaks,
        "age_breaks": options.age_breaks,
        "calendar_breaks": options.calendar_breaks,
    }
    return keywords | {name: _breaks(text) for name, text in breaks.items() if text}


def design_of(triangle: Triangle, options: LoglinearOptions) -> Design:
    choices = {name: value for name, value in _keywords(options).items() if name in DesignChoices.__annotations__}
    return design(triangle, [], **choices)


def _fit(
    triangle: InStepRange,
    options: LoglinearOptions,
    exposure: Exposures = None,
    omit: Grid | None = None,
    priors: Grid | None = None,
) -> Loglinear:
    omitted = None if omit is None else _omitted(omit, triangle)
    beliefs = None if priors is None else read_numbers(priors, blank=np.nan)
    return noted(cached(loglinear, triangle, exposure=exposure, omit=omitted, priors=beliefs, **_keywords(options)))


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_RESERVE(fit: Loglinear, options: LoglinearOriginOptions) -> float:
    """The reserve from a regression of the log increments, in total or for one origin."""
    return fit.estimate(options.origin).reserve


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_SE(fit: Loglinear, options: LoglinearOriginOptions) -> float:
    """The prediction error of the loglinear reserve, in total or for one origin."""
    return fit.estimate(options.origin).se


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_TABLE(fit: Loglinear) -> ResultTable:
    """Origin, Latest, Ultimate, Reserve, SE and CV by a loglinear model, with a total."""
    return fit.origin_table()


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_RISK(fit: Loglinear) -> ResultTable:
    """Origin, Process SE, Parameter SE and SE, with a total. The two parts add in squares."""
    return fit.risk_table()


@worksheet_function(TAYLOR_ASHE, 0.95, "incremental=yes", of=_fit)
def LOGLINEAR_PERCENTILE(fit: Loglinear, p: Numbers, options: LoglinearPercentileOptions) -> Floats:
    """A percentile of the reserve, from a distribution with the loglinear mean and prediction error.

    With normal errors, `distribution=loglogistic` also matches the skewness of the sum of the lognormal increments.
    """
    return fit.percentile(p, origin=options.origin, distribution=options.distribution)


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_PARAMETERS(fit: Loglinear) -> ResultTable:
    """The fit on the log scale: Parameter, Estimate and SE. Origins and ages are measured from the first."""
    return fit.parameters_table()


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_STATISTICS(fit: Loglinear) -> ResultTable:
    """One row: Estimator, Cells, Parameters, df, Sigma, Log-likelihood, AIC, Level SD and the total's Skewness.

    The likelihood is that of the log increments at its maximum, with no prior. Of fits to the same cells, the one
    with the lower AIC is the better.
    """
    return fit.statistics_table()


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_FORECAST(fit: Loglinear) -> ResultTable:
    """The increments by origin and age: actual to date, then forecast means, with any tail in a last column."""
    return fit.forecast_table()


@worksheet_function(TAYLOR_ASHE, "incremental=yes", of=_fit)
def LOGLINEAR_RESIDUALS(fit: Loglinear) -> ResultTable:
    """A row for each known increment: Origin, Origin number, Age, Diagonal, Actual, Fitted and Residual.

    Fitted is `exposure × exp(x'b)`. The residual is standardised, and empty for a cell left out or fitted exactly.
    """
    return fit.residuals_table()


@worksheet_function(TAYLOR_ASHE, "incremental=yes")
def LOGLINEAR_DESIGN(triangle: InStepRange, options: LoglinearOptions) -> ResultTable:
    """The design matrix: Origin, Age and a column for each parameter, with a row for each known increment.

    Rows run by diagonal, then by origin. With it, LINEST can audit the fit.
    """
    return design_table(design_of(triangle, options), triangle)
