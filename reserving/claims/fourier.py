"""Distributions of sums by Fourier transform, on grids that are refined until the answer stops moving."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.distributions.severity import InverseGamma
from reserving.errors import ReservingError

# The probability that a grid may leave out, and the most extreme one that may then be asked for.
NEGLIGIBLE = 1e-8
FARTHEST = 1e-5
TOLERANCE = 1e-3
FIRST_POINTS, MOST_POINTS = 2**11, 2**20
_CHECKED = np.array([FARTHEST, 1e-3, 0.01, *np.linspace(0.05, 0.95, 19), 0.99, 0.999, 1 - FARTHEST])
_TILT, _ZOOM, _MOST_ZOOMS = 20.0, 8, 8

LimitedMean = Callable[[Floats], Floats]
# Given a way to transform any one amount, the transform of the sum.
Combine = Callable[[Callable[[LimitedMean], np.ndarray]], np.ndarray]


@dataclass(frozen=True, eq=False)
class SampledCurve:
    """A distribution function, straight between its points. Its first level is an atom at its first amount."""

    amounts: Floats
    levels: Floats

    def probability(self, amount: ArrayLike) -> Floats:
        return np.interp(np.asarray(amount, dtype=float), self.amounts, self.levels, left=0.0, right=1.0)

    def percentile(self, p: ArrayLike) -> Floats:
        return np.interp(np.asarray(p, dtype=float), self.levels, self.amounts)

    def excess_limited_mean(self, limit: Floats) -> Floats:
        """The limited mean of the amount above the first."""
        gaps, survival = self.amounts - self.amounts[0], self.levels[-1] - self.levels
        areas = np.append(0.0, (np.diff(gaps) * (survival[1:] + survival[:-1]) / 2).cumsum())
        limit = np.minimum(limit, gaps[-1])
        k = np.searchsorted(gaps, limit, "right") - 1
        return areas[k] + (limit - gaps[k]) * (survival[k] + np.interp(limit, gaps, survival)) / 2


NOTHING = SampledCurve(np.zeros(1), np.ones(1))


def refined(build: Callable[[int], SampledCurve], mean: float, sd: float, name: str) -> SampledCurve:
    """Double the points until no percentile moves by ``TOLERANCE`` of the spread, or of its gap from the mean."""
    points, before = FIRST_POINTS, build(FIRST_POINTS).percentile(_CHECKED)
    while points < MOST_POINTS:
        points *= 2
        curve = build(points)
        after = curve.percentile(_CHECKED)
        if (np.abs(after - before) <= TOLERANCE * np.maximum(min(sd, mean), np.abs(after - mean))).all():
            return curve
        before = after
    raise ReservingError(
        f"{name} needs a finer grid than {MOST_POINTS:,} points. Give a limit or a smaller cv, or split the row; "
        "with millions of claims, use a lognormal of the same mean and standard error."
    )


def invert(combine: Combine, low: float, high: float, atom: float, points: int) -> SampledCurve:
    """The sum's distribution from ``low`` upward; ``atom`` is the probability of zero."""
    for _ in range(40):
        curve = _window(combine, low, high, points)
        if curve.levels[-1] > 1 - 10 * NEGLIGIBLE:
            break
        low, high = max(1.5 * low - high / 2, 0.0), 2 * high - low
    else:
        raise ReservingError("The distribution's tail is too long for a grid. Give a limit or a smaller cv.")
    amounts, levels = curve.amounts, curve.levels
    # A long tail leaves the body few points, so the lower part is computed again on a shorter grid.
    for _ in range(_MOST_ZOOMS if low == 0 else 0):
        high /= _ZOOM
        if np.interp(high, amounts, levels) - atom < FARTHEST / 10:
            break
        closer, above = _window(combine, 0.0, high, points), amounts > high
        amounts, levels = np.append(closer.amounts, amounts[above]), np.append(closer.levels, levels[above])
    return _curve(np.append(low, amounts), np.append(atom if low == 0 else 0.0, levels))


def add(curves: Sequence[SampledCurve], points: int) -> SampledCurve:
    """The sum of independent amounts."""

    def combine(transform: Callable[[LimitedMean], np.ndarray]) -> np.ndarray:
        product = transform(curves[0].excess_limited_mean)
        for each in curves[1:]:
            product *= transform(each.excess_limited_mean)
        return product

    width = sum(each.amounts[-1] - each.amounts[0] for each in curves)
    excess = invert(combine, 0.0, width, float(np.prod([each.levels[0] for each in curves])), points)
    return SampledCurve(excess.amounts + sum(each.amounts[0] for each in curves), excess.levels)


def mix(curve: SampledCurve, variance: float, points: int) -> SampledCurve:
    """The amount times an inverse gamma of mean 1, which is a sum on the log scale."""
    if variance < 1e-12:
        return curve
    factor = InverseGamma.from_mean(1.0, variance**0.5)
    least, most = np.log(factor.quantile([NEGLIGIBLE / 10, 1 - NEGLIGIBLE / 10]))
    top = np.log(curve.amounts[-1])
    bottom = np.log(curve.amounts[0] or curve.amounts[1])
    step = (top - bottom + most - least) / (4 * points)
    levels = curve.probability(np.exp(np.arange(bottom, top + step, step)))
    shifts = np.arange(np.floor(least / step), np.ceil(most / step) + 1)
    weights = -np.diff(factor.survival(np.exp(step * np.append(shifts - 0.5, shifts[-1] + 0.5))))
    size = levels.size + weights.size - 2
    padded = 1 << size.bit_length()
    masses = np.fft.irfft(np.fft.rfft(np.diff(levels), padded) * np.fft.rfft(weights, padded), padded)[:size]
    amounts = np.exp(bottom + step * (shifts[0] + np.arange(1, size + 1)))
    return _curve(np.append(0.0, amounts), np.append(curve.levels[0], levels[0] + masses.cumsum()))


def _window(combine: Combine, low: float, high: float, points: int) -> SampledCurve:
    step, size = (high - low) / points, 2 * points
    # From zero, tilting damps whatever lies past the grid and would wrap round. Above zero, wrapping is the means.
    tilt = np.exp(-_TILT * np.arange(size) / size) if low == 0 else np.ones(size)

    def transform(limited_mean: LimitedMean) -> np.ndarray:
        # Each amount is shared between the two points beside it, which keeps the mean.
        survival = np.diff(limited_mean(step * np.arange(points + 1, dtype=np.float64))) / step
        return np.fft.rfft(-np.diff(survival, prepend=1.0) * tilt[:points], size)

    first = int(np.ceil(low / step))
    masses = np.roll(np.fft.irfft(combine(transform), size) / tilt, -first)[:points]
    return SampledCurve(step * (first + np.arange(points) + 0.5), masses.cumsum())


def _curve(amounts: Floats, levels: Floats) -> SampledCurve:
    """Without rounding noise, or the stretch at the bottom that holds no probability."""
    levels = np.minimum(np.maximum.accumulate(levels), 1.0)
    first = max(int(np.searchsorted(levels, NEGLIGIBLE / 10)) - 1, 0)
    return SampledCurve(amounts[first:], levels[first:])


# Its released name.
Curve = SampledCurve
