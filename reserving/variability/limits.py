"""Confidence limits by origin (Mack 1994, chapters 4 and 6)."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from reserving.arrays import Floats, scale
from reserving.development.pattern import Pattern
from reserving.errors import ReservingError
from reserving.quantiles import Distribution, at_score
from reserving.results import StochasticProjection

_WIDEST_SCORE = 40.0


@dataclass(frozen=True, eq=False)
class Allocation:
    """Reserves by origin that add up to a percentile of the total, each at the same normal ``score``."""

    reserves: Floats
    score: float
    notes: tuple[str, ...]

    @property
    def level(self) -> float:
        """The confidence level common to all origins."""
        return NormalDist().cdf(self.score)


def allocate(fit: StochasticProjection, p: float, distribution: Distribution = "lognormal") -> Allocation:
    """Share the total's percentile among the origins so that each stands at the same confidence level."""
    from scipy.optimize import brentq

    target = float(fit.percentile(p, distribution=distribution))
    held = (fit.reserve <= 0) & (fit.se > 0) & (distribution == "lognormal")
    se = np.where(held, 0.0, fit.se)
    notes = ("An origin with no positive reserve has no lognormal; it stays at its estimate.",) * bool(held.any())

    def excess(score: float) -> float:
        return float(at_score(fit.reserve, se, score, distribution).sum()) - target

    if fit.total_se == 0:
        return Allocation(fit.reserve, NormalDist().inv_cdf(p), notes)
    if not excess(-_WIDEST_SCORE) < 0 < excess(_WIDEST_SCORE):
        raise ReservingError(f"No common confidence level makes the origins add up at p = {p:g}. Use a normal.")
    score = brentq(excess, -_WIDEST_SCORE, _WIDEST_SCORE, xtol=1e-13)
    return Allocation(at_score(fit.reserve, se, score, distribution), score, notes)


def extreme_factors(pattern: Pattern) -> tuple[Floats, Floats]:
    """Each link's lowest and highest ratio in use; its factor where it has none."""
    triangle = pattern.triangle
    ratios = np.where(pattern.used & (triangle.values[:, :-1] > 0), triangle.link_ratios, np.nan)
    lowest, highest = np.fmin.reduce(ratios, axis=0), np.fmax.reduce(ratios, axis=0)
    none = np.isnan(lowest)
    return np.where(none, pattern.factors, lowest), np.where(none, pattern.factors, highest)


def empirical_limits(pattern: Pattern) -> tuple[Floats, Floats]:
    """Ultimates if every link repeated its lowest ratio, then its highest. They have no confidence level."""
    triangle = pattern.triangle
    low, high = (
        scale(triangle.latest, replace(pattern, factors=factors).by_origin) for factors in extreme_factors(pattern)
    )
    return low, high
