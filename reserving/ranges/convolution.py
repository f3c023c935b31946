"""The exact sum of independent rows, by Fourier convolution."""

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, probabilities, require
from reserving.ranges.marginals import Marginals
from reserving.ranges.simulated_sum import carried

GRID_POINTS = 2**16
# An unbounded row is cut where this much probability remains.
_CUT = 1e-10
_FEWEST_STEPS_PER_SD = 100


def exact_percentile(
    rows: Marginals, p: ArrayLike, *, carry: ArrayLike | None = None, points: int = GRID_POINTS
) -> Floats:
    """Percentiles of the total, with no sampling error. A grid too coarse for the rows is refused.

    >>> import reserving
    >>> rows = reserving.Marginals([0, 0], [50, 50], [100, 100], "uniform")
    >>> round(float(reserving.exact_percentile(rows, 0.875)))  # a triangle on 0 to 200
    150
    """
    from scipy import fft

    require(1000 <= points <= 2**22, "points", points, f"lie between 1,000 and {2**22:,}")
    p = probabilities(p)
    weights = carried(carry, len(rows)).sum(axis=0)
    mean, sd = float(weights @ rows.mean), float(np.hypot.reduce(weights * rows.sd))
    varying = np.flatnonzero(weights * rows.sd).tolist()
    if not varying:
        return np.full(p.shape, mean)
    ends = {i: np.sort(weights[i] * rows.quantile(i, np.array([_CUT, 1 - _CUT]))) for i in varying}
    step = sum(high - low for low, high in ends.values()) / points
    if not 0 < step <= sd / _FEWEST_STEPS_PER_SD:
        raise ReservingError("The rows are too skewed or too many for this grid. Raise points, or simulate the sum.")
    size = fft.next_fast_len(points + 2 * len(varying) + 2, real=True)
    transform = np.ones(size // 2 + 1, dtype=complex)
    for i, (low, high) in ends.items():
        edges = low + step * np.arange(np.ceil((high - low) / step) + 1)
        masses = np.abs(np.diff(rows.probability(i, edges / weights[i]))) if edges[-1] > low else np.ones(1)
        transform *= fft.rfft(masses / masses.sum(), size)
    masses = np.maximum(fft.irfft(transform, size), 0)
    masses /= masses.sum()
    # Placing the grid by the known mean removes the bias of rounding each row to it.
    grid = step * np.arange(size)
    edges = np.append(grid - step / 2, grid[-1] + step / 2) + mean - grid @ masses
    return np.interp(p, np.append(0, masses.cumsum()), edges)
