"""Holmberg's estimates of correlation, from the factors to ultimate that a projection implies for past cells."""

from collections.abc import Callable

import numpy as np

from reserving.arrays import Floats, divide
from reserving.errors import ReservingError, require
from reserving.triangle import Triangle
from reserving.variability.holmberg import NO_VARIANCE, Holmberg

MOST_PASSES = 100
# Standardised scores closer than this differ only by rounding.
_SAME_SCORES = 1e-9
FEWEST_PAIRS = 3


def estimate_rho(project: Callable[[float], Holmberg]) -> float:
    """Equation 33: from zero, correlate each ratio with the implied factor after it and reproject until it settles."""
    rho = 0.0
    for _ in range(MOST_PASSES):
        fit = project(rho)
        triangle = fit.pattern.triangle
        later = _implied_factors(fit)[:, 1:]
        ratios = np.where(fit.pattern.used & (triangle.values[:, :-1] > 0), triangle.link_ratios, np.nan)
        unpaired = np.isnan(later) | np.isnan(ratios)
        estimate, pairs = _correlate(*(_standardised(np.where(unpaired, np.nan, each)) for each in (ratios, later)))
        if np.isnan(estimate):
            raise ReservingError(
                f"rho cannot be estimated from {pairs} pairs of a link ratio and the factor after it. "
                "Give rho a number, and try several."
            )
        if abs(estimate - rho) < 1e-10:
            return estimate
        rho = estimate
    raise ReservingError("The estimate of rho does not settle. Use means=independent, or give rho a number.")


def lag_correlation(
    fit: Holmberg, lag: int, *, conditional: bool = False, max_age: float | None = None
) -> tuple[float, int]:
    """The correlation of origins ``lag`` apart at one valuation, NaN if there is none, and its number of pairs.

    Args:
        conditional: Standardise by the model's moments given the link before (equation 35), not the sample's (34).
        max_age: Use only pairs whose younger origin is at most this age.
    """
    require(lag >= 1, "lag", lag, "be 1 or more")
    triangle, implied = fit.pattern.triangle, _implied_factors(fit)
    if conditional:
        mean, variance = fit.stages.given_links(triangle)
        scores = (implied - mean) / np.sqrt(np.where(variance > NO_VARIANCE, variance, np.nan))
    else:
        scores = _standardised(implied)
    younger = np.where(np.array(triangle.ages) <= (np.inf if max_age is None else max_age), scores, np.nan)
    return _correlate(younger, _same_valuation(triangle, scores, lag))


def _same_valuation(triangle: Triangle, scores: Floats, lag: int) -> Floats:
    """For each cell, the score of the origin ``lag`` periods earlier at the same valuation."""
    line, found = triangle.timeline, np.full(scores.shape, np.nan)
    for row, earlier in np.argwhere(np.isclose(line.positions[:, None] - lag, line.positions)):
        _, own, theirs = np.intersect1d(line.steps_ahead[row], line.steps_ahead[earlier], return_indices=True)
        found[row, own] = scores[earlier, theirs]
    return found


def _implied_factors(fit: Holmberg) -> Floats:
    """Ultimate over each amount that has at least one observed link after it."""
    triangle = fit.pattern.triangle
    past = np.arange(triangle.shape[1]) < triangle.latest_index[:, None]
    return np.where(past & (triangle.values > 0), divide(fit.ultimate[:, None], triangle.values), np.nan)


def _standardised(values: Floats) -> Floats:
    """Within each age; NaN for an age with one value or no spread."""
    count = (~np.isnan(values)).sum(axis=0)
    deviations = values - divide(np.nansum(values, axis=0), count)
    variance = divide(np.nansum(deviations**2, axis=0), np.maximum(count - 1, 0))
    return deviations / np.sqrt(np.where(variance > NO_VARIANCE, variance, np.nan))


def _correlate(first: Floats, second: Floats) -> tuple[float, int]:
    paired = ~np.isnan(first) & ~np.isnan(second)
    x, y, pairs = first[paired], second[paired], int(paired.sum())
    if pairs < FEWEST_PAIRS or min(np.ptp(x), np.ptp(y)) < _SAME_SCORES:
        return np.nan, pairs
    return float(np.corrcoef(x, y)[0, 1]), pairs
