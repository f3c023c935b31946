"""A distribution for each row, from its low, selected and high values (Patel and Raws)."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, divide
from reserving.errors import ReservingError, aligned, require, require_choice
from reserving.quantiles import lognormal_sigma
from reserving.results import Result, named_table
from reserving.tables import ResultTable, table

Shape = Literal["triangle", "uniform", "normal", "lognormal"]


def shapes_of(distribution: str | Sequence[str], rows: int) -> np.ndarray:
    """One valid name for each row."""
    names = [distribution] if isinstance(distribution, str) else list(distribution)
    names = [name.strip().casefold().replace("triangular", "triangle") for name in names]
    for i, name in enumerate(names):
        require_choice("distribution" if len(names) == 1 else f"distribution, item {i + 1},", name, get_args(Shape))
    if len(names) not in (1, rows):
        raise ReservingError(f"distribution has {len(names)} names for {rows} rows. Give one, or one for each row.")
    return np.broadcast_to(np.array(names), rows)


class Marginals(Result):
    """Uniform and triangle rows span low to high, the triangle peaking at selected.

    Normal and lognormal rows have the selected value as their mean and a sixth of the range as their sd.
    """

    def __init__(
        self, low: ArrayLike, selected: ArrayLike, high: ArrayLike, distribution: str | Sequence[str] = "triangle"
    ) -> None:
        self.low, self.selected, self.high = low, selected, high = aligned(low=low, selected=selected, high=high)
        self.shapes = shapes_of(distribution, low.size)
        require(low <= high, "low", low, "not be above high")
        require((low <= selected) & (selected <= high), "selected", selected, "lie between low and high")
        self.width = width = high - low
        lognormal = (self.shapes == "lognormal") & (width > 0)
        require(~lognormal | (selected > 0), "selected", selected, "be positive for a lognormal")
        self.peak = divide(selected - low, width, 0.5)
        kinds = [self.shapes == "triangle", self.shapes == "uniform"]
        self.mean = np.select(kinds, [low + width * (1 + self.peak) / 3, low + width / 2], selected)
        self.sd = width * np.select(kinds, [np.sqrt((1 - self.peak + self.peak**2) / 18), 12**-0.5], 1 / 6)

    def __len__(self) -> int:
        return self.low.size

    def quantile(self, row: int, p: Floats, /) -> Floats:
        if self.shapes[row] == "uniform":
            return self.low[row] + self.width[row] * p
        if self.shapes[row] == "triangle":
            peak = self.peak[row]
            # Whichever side p is not on contributes its constant at the peak, so no branch is needed.
            rising, falling = np.sqrt(peak * np.minimum(p, peak)), np.sqrt((1 - peak) * (1 - np.maximum(p, peak)))
            return self.low[row] + self.width[row] * (1 - peak + rising - falling)
        from scipy.special import ndtri

        return self.at_score(row, ndtri(p))

    def at_score(self, row: int, z: Floats, /) -> Floats:
        """The values at the percentiles of standard normal scores."""
        mean, sd = self.mean[row], self.sd[row]
        if self.shapes[row] == "normal":
            return mean + sd * z
        if self.shapes[row] == "lognormal":
            sigma = lognormal_sigma(mean, sd)
            return mean * np.exp(sigma * z - sigma**2 / 2)
        from scipy.special import ndtr

        return self.quantile(row, ndtr(z))

    def probability(self, row: int, amounts: Floats) -> Floats:
        """The distribution function of a row that is not constant."""
        from scipy import stats

        low, width, mean, sd = self.low[row], self.width[row], self.mean[row], self.sd[row]
        if self.shapes[row] == "lognormal":
            sigma = lognormal_sigma(mean, sd)
            return stats.lognorm.cdf(amounts, sigma, scale=mean * np.exp(-(sigma**2) / 2))
        if self.shapes[row] == "normal":
            return stats.norm.cdf(amounts, mean, sd)
        if self.shapes[row] == "uniform":
            return stats.uniform.cdf(amounts, low, width)
        return stats.triang.cdf(amounts, self.peak[row], low, width)

    @named_table("summary")
    def parameters_table(self) -> ResultTable:
        return table(
            {"Low": self.low, "Centre": self.selected, "High": self.high, "Mean": self.mean, "SD": self.sd}, keys=0
        )
