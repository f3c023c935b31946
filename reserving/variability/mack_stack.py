"""Mack's default model on many triangles at once, for portfolios and back-tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Flags, Floats
from reserving.errors import ReservingError
from reserving.triangle import Triangle
from reserving.variability.mack import mack


@dataclass(frozen=True, eq=False)
class MackStack:
    """Totals, one for each triangle; NaN where :func:`mack` would refuse it."""

    values: Floats
    reserve: Floats
    se: Floats

    def reason(self, index: int) -> str | None:
        """Why a triangle has no result."""
        try:
            mack(Triangle(self.values[index]))
        except ReservingError as error:
            return str(error)
        return None


def mack_stack(triangles: ArrayLike) -> MackStack:
    """What :func:`mack` gives with no options, for an array of triangles by origins by ages; NaN is unknown.

    >>> import reserving
    >>> raa = reserving.datasets.triangle("mack/raa_incurred")
    >>> reserving.mack_stack([raa.values, 2 * raa.values]).se.round().tolist()
    [26909.0, 53818.0]
    """
    given = np.asarray(triangles, dtype=float)
    if given.ndim != 3 or not given.size or np.isinf(given).any():
        raise ReservingError("triangles must be finite amounts, in an array of triangles by origins by ages.")
    # Ages first and triangles last, so that each step works on long contiguous rows.
    values = np.ascontiguousarray(given.transpose(2, 1, 0))
    known = ~np.isnan(values)
    amounts = np.where(known, values, 0.0)
    future = ~np.logical_or.accumulate(known[::-1])[::-1]
    projected = np.zeros(values.shape[1:])
    process, parameter = np.zeros((2, len(given)))
    before, last = np.full((2, len(given)), np.nan)
    reserve, refused = np.zeros(len(given)), future[0].any(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        for k in range(len(values) - 1):
            factor, sigma2, per_sigma2 = _link(amounts[k], amounts[k + 1], known[k] & known[k + 1])
            by_rule = np.fmin(np.fmin(before, last), last**2 / before)
            before, last = last, np.where(np.isnan(sigma2), by_rule, sigma2)
            projected += amounts[k] * future[k + 1]
            total, size = projected.sum(axis=0), np.abs(projected).sum(axis=0)
            refused |= np.isnan(factor + last) & ((amounts[k] * future[k + 1]).any(axis=0) | (process + size > 0))
            factor, variance = np.nan_to_num(factor, nan=1.0), np.nan_to_num(last)
            process = process * factor**2 + size * variance
            parameter = parameter * factor**2 + total**2 * variance * np.nan_to_num(per_sigma2, posinf=0)
            reserve += total * (factor - 1)
            projected *= factor
    refused |= np.isnan(last)
    return MackStack(given, *(np.where(refused, np.nan, each) for each in (reserve, np.sqrt(process + parameter))))


def _link(start: Floats, end: Floats, used: Flags) -> tuple[Floats, Floats, Floats]:
    """The factor, its sigma squared, and the factor's variance per unit of that."""
    start, end = start * used, end * used
    volume, positive = start.sum(axis=0), start > 0
    factor = np.where(volume > 0, end.sum(axis=0) / volume, np.nan)
    squares = np.where(positive, (end - factor * start) ** 2 / start, 0.0).sum(axis=0)
    freedom = positive.sum(axis=0) - 1
    return factor, np.where(freedom > 0, squares / freedom, np.nan), np.abs(start).sum(axis=0) / volume**2
