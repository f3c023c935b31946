"""Confidence limits by origin (Mack 1994, chapters 4 and 6)."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from reserving.arrays import Floats, scale
from reserving.development.chain_ladder import ChainLadder
from reserving.development.pattern import Pattern
from reserving.errors import ReservingError, probabilities
from reserving.quantiles import Distribution, at_score
from reserving.results import Result, StochasticProjection, named_table, with_total
from reserving.tables import ResultTable, table

_WIDEST_SCORE = 40.0


@dataclass(frozen=True, eq=False)
class Allocation(Result):
    """Reserves by origin that add up to a percentile of the total, each at the same normal ``score``."""

    reserves: Floats
    score: float
    notes: tuple[str, ...]
    fit: StochasticProjection | None = None
    p: float = np.nan

    @property
    def level(self) -> float:
        """The confidence level common to all origins."""
        return NormalDist().cdf(self.score)

    @named_table("summary")
    def limits_table(self) -> ResultTable:
        if self.fit is None:
            return table({"Reserve limit": self.reserves}, keys=0)
        levels = np.where(self.reserves == self.fit.reserve, np.nan, self.level)
        return table(
            {
                "Origin": [*self.fit.origins, "Total"],
                "Reserve limit": with_total(self.reserves),
                "Ultimate limit": with_total(self.reserves + self.fit.latest),
                "Level": [*levels, self.p],
            }
        )


def allocate(fit: StochasticProjection, p: float, distribution: Distribution = "lognormal") -> Allocation:
    """Share the total's percentile among the origins so that each stands at the same confidence level.

    >>> import reserving
    >>> raa = reserving.datasets.triangle("mack/raa_incurred")
    >>> fit = reserving.mack(raa)
    >>> round(float(reserving.allocate(fit, 0.9).reserves.sum() / fit.percentile(0.9)), 6)
    1.0
    """
    from scipy.optimize import brentq

    if fit.total.reserve < 0 and (fit.latest <= 0).all() and fit.latest.any():
        turned = replace(fit, latest=-fit.latest, ultimate=-fit.ultimate)
        shared = allocate(turned, 1 - float(probabilities(p)), distribution)
        return Allocation(-shared.reserves, -shared.score, shared.notes, fit, p)
    target = float(fit.percentile(p, distribution=distribution))
    held = (fit.reserve <= 0) & (fit.se > 0) & (distribution == "lognormal")
    se = np.where(held, 0.0, fit.se)
    notes = ("An origin with no positive reserve has no lognormal; it stays at its estimate.",) * bool(held.any())

    def excess(score: float) -> float:
        return float(at_score(fit.reserve, se, score, distribution).sum()) - target

    if fit.total_se == 0:
        return Allocation(fit.reserve, NormalDist().inv_cdf(p), notes, fit, p)
    if not excess(-_WIDEST_SCORE) < 0 < excess(_WIDEST_SCORE):
        raise ReservingError(f"No common confidence level makes the origins add up at p = {p:g}. Use a normal.")
    score = brentq(excess, -_WIDEST_SCORE, _WIDEST_SCORE, xtol=1e-13)
    return Allocation(at_score(fit.reserve, se, score, distribution), score, notes, fit, p)


def extreme_factors(pattern: Pattern) -> tuple[Floats, Floats]:
    """Each link's lowest and highest ratio in use; its factor where it has none."""
    triangle = pattern.triangle
    ratios = np.where(pattern.used & (triangle.sizes[:, :-1] > 0), triangle.link_ratios, np.nan)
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


def empirical_table(ladder: ChainLadder) -> ResultTable:
    low, high = (each * ladder.earned for each in empirical_limits(ladder.pattern))
    return table({"Origin": [*ladder.origins, "Total"], "Lowest": with_total(low), "Highest": with_total(high)})
