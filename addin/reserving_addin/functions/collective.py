"""Collective risk

Hayne, "A Method to Estimate Probability Levels for Loss Reserves" (CAS Forum, Spring 1994). Each row's reserve is the
sum of a known number of open claims and a random number of IBNR claims. A claim is lognormal with the given `cv`,
capped at `limit`, and sized so that the mean is the reserve. The limit is in the reserve's units.

IBNR claims are Poisson, or with contagion `c` negative binomial of variance `n + c n²`. A mixing parameter `b` is the
variance of an inverse gamma factor of mean 1, applied after the limit: `row_mixing` to each row independently, and
`mixing` once to the total. Rows are otherwise independent, so with neither the total shows process risk only.

The distribution comes from a Fourier transform, with no simulation. The grid is doubled until no checked percentile
moves by 0.1% of the standard error (or of its distance from the mean, if more); inputs that a million points cannot
resolve are refused. Probabilities run from 0.001% to 99.999%.
"""

from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats, divide
from reserving.claims.collective import Collective, collective
from reserving.claims.uncertainty import blend, next_year
from reserving.errors import ReservingError
from reserving.io.columns import read_numbers
from reserving.io.grid import Grid
from reserving.io.options import Amount, Options, option
from reserving.results import with_total
from reserving_addin.declaring.arguments import NumberColumn, Numbers
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.cells import CellRows, matrix, table
from reserving_addin.declaring.claim_arguments import CLAIM_HELP
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted

_ROWS = tuple(Data("hayne/medmal_reserves", (name,)) for name in ("reserve", "open", "ibnr", "cv"))
_HISTORY = tuple(Data("hayne/medmal_history", (name,)) for name in ("ultimate", "claims", "exposure"))

ByRow = NumberColumn | None

ARGUMENT_HELP = CLAIM_HELP


@dataclass(frozen=True)
class ClaimLimitOption(Options):
    limit: Amount | None = option(None, "The most one claim can cost, in the reserve's units; unlimited if blank.")


@dataclass(frozen=True)
class ContagionOptions(ClaimLimitOption):
    contagion: float = option(0.0, "The variance of the factor on the expected number of IBNR claims.")


@dataclass(frozen=True)
class CollectiveOptions(ContagionOptions):
    mixing: float = option(0.0, "The variance of one factor on the whole total.")


@dataclass(frozen=True)
class MixingOptions(ContagionOptions):
    cross_term: bool = option(False, "Include the term that Hayne's equation 6.2 omits, so the variance is met.")


@dataclass(frozen=True)
class BlendOptions(Options):
    rounded: bool = option(False, "Round each selection to a whole number, as Hayne does.")


@dataclass(frozen=True)
class NextYearOptions(ClaimLimitOption):
    frequency_trend: float | None = option(None, "The yearly trend in claims per exposure; fitted if blank.")
    loss_trend: float | None = option(None, "The yearly trend in unlimited losses per exposure; fitted if blank.")
    contagion: float | None = option(None, "The contagion to use in finding the mixing; the implied one if blank.")


def _fit(
    rows: tuple[Floats, Floats, Floats, Floats],
    options: ContagionOptions,
    row_mixing: Floats | None,
    row_contagion: Floats | None,
    paid_share: Floats | None,
) -> Collective:
    if row_contagion is not None and options.contagion:
        raise ReservingError("Contagion is given twice: as an option and as row_contagion. Remove one.")
    fit = cached(
        collective,
        *rows,
        limit=options.limit,
        contagion=options.contagion if row_contagion is None else row_contagion,
        mixing=options.mixing if isinstance(options, CollectiveOptions) else 0.0,
        row_mixing=0.0 if row_mixing is None else row_mixing,
        paid_share=1.0 if paid_share is None else paid_share,
    )
    return noted(fit)


@worksheet_function(*_ROWS, 0.9, "limit=500")
def COLLECTIVE_PERCENTILE(
    reserve: NumberColumn,
    open_count: NumberColumn,
    ibnr_count: NumberColumn,
    cv: NumberColumn,
    p: Numbers,
    options: CollectiveOptions,
    row_mixing: ByRow = None,
    row_contagion: ByRow = None,
    paid_share: ByRow = None,
) -> Floats:
    """A percentile of the rows' total reserve by Hayne's collective risk model."""
    return _fit((reserve, open_count, ibnr_count, cv), options, row_mixing, row_contagion, paid_share).percentile(p)


@worksheet_function(*_ROWS, 45_000.0, "limit=500")
def COLLECTIVE_PROBABILITY(
    reserve: NumberColumn,
    open_count: NumberColumn,
    ibnr_count: NumberColumn,
    cv: NumberColumn,
    amount: Numbers,
    options: CollectiveOptions,
    row_mixing: ByRow = None,
    row_contagion: ByRow = None,
    paid_share: ByRow = None,
) -> Floats:
    """The probability that the total reserve is at most an amount.

    Args:
        amount: An amount, or a range of them.
    """
    fit = _fit((reserve, open_count, ibnr_count, cv), options, row_mixing, row_contagion, paid_share)
    return fit.probability(amount)


@worksheet_function(*_ROWS, ((0.9,), (1.0,), (1.1,)), "limit=500")
def COLLECTIVE_LEVELS(
    reserve: NumberColumn,
    open_count: NumberColumn,
    ibnr_count: NumberColumn,
    cv: NumberColumn,
    ratios: NumberColumn,
    options: CollectiveOptions,
    row_mixing: ByRow = None,
    row_contagion: ByRow = None,
    paid_share: ByRow = None,
) -> Floats:
    """Probability levels, with no headings: a row for each ratio, a column for each reserve, then the total.

    Args:
        ratios: Multiples of the expected reserve.
    """
    return _fit((reserve, open_count, ibnr_count, cv), options, row_mixing, row_contagion, paid_share).levels(ratios)


@worksheet_function(*_ROWS, "limit=500")
def COLLECTIVE_TABLE(
    reserve: NumberColumn,
    open_count: NumberColumn,
    ibnr_count: NumberColumn,
    cv: NumberColumn,
    options: CollectiveOptions,
    row_mixing: ByRow = None,
    row_contagion: ByRow = None,
    paid_share: ByRow = None,
) -> CellRows:
    """Row, Reserve, SE, CV, and the Mu and Sigma of each row's lognormal, with a total. These are exact."""
    fit = _fit((reserve, open_count, ibnr_count, cv), options, row_mixing, row_contagion, paid_share)
    reserves, se = with_total(fit.reserve), np.append(fit.se, fit.total_se)
    return table(
        {
            "Row": [*range(1, se.size), "Total"],
            "Reserve": reserves,
            "SE": se,
            "CV": divide(se, reserves),
            "Log mean": [*fit.by_row(lambda row: row.severity.mu), None],
            "Log SD": [*fit.by_row(lambda row: row.severity.sigma), None],
        }
    )


@worksheet_function(9106.0, 147.0, 180.0, 4.6, 9_390_867.0, "limit=500; contagion=0.0099")
def COLLECTIVE_MIXING(
    reserve: NumberColumn,
    open_count: NumberColumn,
    ibnr_count: NumberColumn,
    cv: NumberColumn,
    variance: NumberColumn,
    options: MixingOptions,
    row_contagion: ByRow = None,
    paid_share: ByRow = None,
) -> CellRows:
    """Explained variance, Implied mixing and Mixing (not below zero) for each row to reach a target variance.

    Hayne's equation 6.2 leaves out the product of open and IBNR claims, although one factor moves both, so his
    distributions are wider than their targets. `cross_term=yes` meets the targets.

    Args:
        variance: Each row's target variance, as from COLLECTIVE_BLEND.
    """
    fit = _fit((reserve, open_count, ibnr_count, cv), options, None, row_contagion, paid_share)
    implied = fit.implied_mixing(variance, cross_term=options.cross_term)
    return table({"Explained variance": fit.se**2, "Implied mixing": implied, "Mixing": np.maximum(implied, 0)})


@worksheet_function(((2414.0, 2300.0, 1902.0), (3399.0, 3454.0, 2741.0)), "", ((2.0, 1.0, 1.0),))
def COLLECTIVE_BLEND(projections: Grid, options: BlendOptions, weights: Grid | None = None) -> CellRows:
    """Selected and Variance: each row's weighted mean of several methods, and their weighted variance about it.

    Args:
        projections: A row for each origin and a column for each method, with no labels. A blank is not used.
        weights: A weight for each projection, or one row for all origins; equal if blank.
    """
    shares = 1.0 if weights is None else read_numbers(weights, blank=0.0)
    selected, variance = blend(read_numbers(projections, blank=np.nan), shares, rounded=options.rounded)
    return table({"Selected": selected, "Variance": variance})


@worksheet_function(*_HISTORY, 8700.0, 5.0, "limit=500")
def COLLECTIVE_ON_LEVEL(
    ultimates: NumberColumn,
    ultimate_counts: NumberColumn,
    exposure: NumberColumn,
    next_exposure: float,
    cv: float,
    options: NextYearOptions,
) -> CellRows:
    """Each past year restated as the next: On-level claims, Unlimited severity and On-level losses."""
    fit = next_year(ultimates, ultimate_counts, exposure, next_exposure, cv, **vars(options))
    return table(
        {"On-level claims": fit.claims, "Unlimited severity": fit.unlimited_severity, "On-level losses": fit.losses}
    )


@worksheet_function(*_HISTORY, 8700.0, 5.0, "limit=500")
def COLLECTIVE_PARAMETERS(
    ultimates: NumberColumn,
    ultimate_counts: NumberColumn,
    exposure: NumberColumn,
    next_exposure: float,
    cv: float,
    options: NextYearOptions,
) -> CellRows:
    """The contagion and overall mixing that the scatter of past years implies, with the steps, as Item and Value.

    Contagion is (variance - mean) / mean² of the on-level claims. Mixing accounts for the variance of the on-level
    losses that the claims and their contagion leave unexplained.
    """
    fit = next_year(ultimates, ultimate_counts, exposure, next_exposure, cv, **vars(options))
    items = {
        "Frequency trend": fit.frequency_trend,
        "Mean claims": fit.claims.mean(),
        "Variance of claims": fit.claims.var(ddof=1),
        "Implied contagion": fit.implied_contagion,
        "Contagion": fit.contagion,
        "Loss trend": fit.loss_trend,
        "Mean losses": fit.losses.mean(),
        "Variance of losses": fit.losses.var(ddof=1),
        "Explained variance": fit.explained_variance,
        "Implied mixing": fit.implied_mixing,
        "Mixing": max(fit.implied_mixing, 0.0),
    }
    return matrix([[each] for each in items.values()], list(items), ["Value"], "Item")
