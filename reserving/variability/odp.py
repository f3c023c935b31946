"""The over-dispersed Poisson model behind the chain ladder (England and Verrall, 2002)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reserving.arrays import Flags, Floats, divide
from reserving.development.chain_ladder import ChainLadder, chain_ladder
from reserving.errors import ReservingError
from reserving.inputs import method
from reserving.results import StochasticProjection
from reserving.triangle import Triangle

_EXACT_FIT = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class OdpFit:
    """Increments fitted by running the averaged factors back from the latest diagonal."""

    ladder: ChainLadder

    @property
    def triangle(self) -> Triangle:
        return self.ladder.pattern.triangle

    @cached_property
    def fitted(self) -> Floats:
        """The fitted increment of every cell up to the latest diagonal, and zero beyond it."""
        triangle, averages = self.triangle, self.ladder.pattern.averages
        if (averages <= 0).any():
            link = triangle.link_names[int(np.argmax(averages <= 0))]
            raise ReservingError(f"Link {link} has a factor of zero or less, so ODP does not fit. Use Mack's method.")
        growth = np.append(1.0, np.where(np.isnan(averages), 1.0, averages).cumprod())
        level = triangle.latest * self.ladder.pattern.completion / growth[triangle.latest_index]
        cumulative = np.where(triangle.timeline.part_cells, triangle.latest[:, None], np.outer(level, growth))
        return np.where(triangle.future, 0.0, np.diff(cumulative, axis=1, prepend=0.0))

    @cached_property
    def counted(self) -> Flags:
        """The cells whose residuals count: known, fitted at other than zero, and not in a ratio left out."""
        known = self.triangle.known
        left_out = self.triangle.passed & ~self.ladder.pattern.used
        dropped = np.zeros_like(known)
        dropped[:, 1:] = left_out
        dropped[:, :1] |= left_out[:, :1].any(axis=1, keepdims=True)
        return ~np.isnan(self.triangle.increments) & (self.fitted != 0) & ~dropped

    @cached_property
    def residuals(self) -> Floats:
        """Unscaled Pearson residuals; zero where a cell does not count."""
        gap = np.where(self.counted, self.triangle.increments - self.fitted, 0.0)
        return divide(gap, np.sqrt(np.abs(self.fitted)), 0.0)

    @cached_property
    def inverse_information(self) -> Floats:
        """A generalised inverse of X'WX, for a parameter per origin and then per age."""
        weights = np.where(self.counted, np.abs(self.fitted), 0.0)
        information = np.block([[np.diag(weights.sum(axis=1)), weights], [weights.T, np.diag(weights.sum(axis=0))]])
        # Scaled to a unit diagonal, so that small origins are not lost to rounding.
        unit = divide(1.0, np.sqrt(information.diagonal()), 0.0)
        units = np.outer(unit, unit)
        return np.linalg.pinv(information * units, 1e-12, hermitian=True) * units

    @cached_property
    def leverage(self) -> Floats:
        """The hat matrix's diagonal."""
        inverse, n = self.inverse_information, self.triangle.shape[0]
        spread = np.add.outer(inverse.diagonal()[:n], inverse.diagonal()[n:]) + 2 * inverse[:n, n:]
        return np.where(self.counted, np.abs(self.fitted) * spread, 0.0)

    @cached_property
    def informative(self) -> Flags:
        """The counted cells, less those such as the corners that the model fits exactly."""
        return self.counted & (self.leverage < _EXACT_FIT)

    @cached_property
    def degrees_of_freedom(self) -> int:
        freedom = int(self.counted.sum()) - round(self.leverage.sum())
        if freedom < 1:
            raise ReservingError(
                "The triangle has no more amounts than the model has parameters, so there is no variance to "
                "estimate. Add origins, or take the point estimate from the chain ladder."
            )
        return freedom

    @cached_property
    def scale(self) -> float:
        """Pearson's estimate of the variance per unit of mean."""
        return float((self.residuals[self.informative] ** 2).sum() / self.degrees_of_freedom)


@dataclass(frozen=True, kw_only=True, eq=False)
class Odp(StochasticProjection):
    scale: float


@method
def odp(triangle: Triangle, *, earned: bool | None = None) -> Odp:
    """The chain ladder reserve with the model's analytic prediction error.

    >>> import reserving
    >>> paid = reserving.datasets.triangle("verrall/taylor_ashe_incremental")
    >>> round(reserving.odp(paid).total.se)  # as R's ChainLadder gives
    2945646
    """
    fit = OdpFit(chain_ladder(triangle, earned=earned))
    ladder = fit.ladder
    future = np.where(triangle.future, np.nan_to_num(np.diff(ladder.amounts, axis=1, prepend=0.0)), 0.0)
    future += np.where(triangle.timeline.part_cells, ladder.amounts - triangle.values, 0.0)
    future *= ladder.reserve_shares[:, None]
    if (negative := (fit.fitted < 0) | (future < 0)).any():
        raise ReservingError(
            f"The fitted increment is negative at {triangle.name_cells(negative)}, which the analytic ODP model "
            "cannot take. Use the bootstrap or Mack's method."
        )
    gradient = np.hstack([np.diag(future.sum(axis=1)), future])
    gradient = np.vstack([gradient, gradient.sum(axis=0)])
    parameter = ((gradient @ fit.inverse_information) * gradient).sum(axis=1)
    process = np.append(future.sum(axis=1), future.sum())
    se = np.sqrt(fit.scale * (process + np.maximum(parameter, 0)))
    gaps = (~triangle.known & ~triangle.future).any()
    note = "With unknown cells the chain ladder is not the model's exact fit, so this error is approximate."
    return Odp(
        origins=ladder.origins,
        latest=ladder.latest,
        ultimate=ladder.ultimate,
        notes=(*ladder.notes, *[note] * bool(gaps)),
        se=se[:-1],
        total_se=float(se[-1]),
        scale=fit.scale,
    )
