"""A layer of cover, and what a claim or a distribution of claims costs in it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.distributions.severity import Pareto, Severity
from reserving.errors import ReservingError, require


@dataclass(frozen=True)
class Layer:
    """``limit`` is the layer's width for each occurrence. The aggregate terms apply to one origin's total."""

    attachment: float
    limit: float = np.inf
    aggregate_deductible: float = 0.0
    aggregate_limit: float = np.inf

    def __post_init__(self) -> None:
        require(0 <= self.attachment < np.inf, "attachment", self.attachment, "be zero or more")
        require(self.limit > 0, "limit", self.limit, "be the layer's width, above zero")
        require(self.aggregate_deductible >= 0, "aggregate_deductible", self.aggregate_deductible, "be zero or more")
        require(self.aggregate_limit > 0, "aggregate_limit", self.aggregate_limit, "be positive, or blank for none")

    @property
    def top(self) -> float:
        return self.attachment + self.limit

    def loss(self, losses: ArrayLike) -> Floats:
        """Each loss's part in the layer."""
        return np.clip(np.asarray(losses, dtype=float) - self.attachment, 0, self.limit)

    def after_aggregate(self, totals: ArrayLike) -> Floats:
        return np.clip(np.asarray(totals, dtype=float) - self.aggregate_deductible, 0, self.aggregate_limit)

    def cost(self, size: Severity) -> float:
        """The mean cost to the layer of a claim of any size."""
        return max(float(size.limited_mean(self.top) - size.limited_mean(self.attachment)), 0.0)

    def require_above(self, data_limit: ArrayLike) -> None:
        if np.max(data_limit) > self.attachment * (1 + 1e-12):
            raise ReservingError(
                f"The data limit, {np.max(data_limit):,.0f}, is above the attachment, {self.attachment:,.0f}, so "
                "claims that reach the layer are missing. Use a data limit at or below the attachment."
            )


def layer_severity(layer: Layer, q: float, b: float = 0.0) -> float:
    """The mean layer cost of a Pareto claim that reaches the layer.

    >>> import reserving
    >>> round(reserving.layer_severity(reserving.Layer(100, 100), q=2))  # 100 × (1 - 100 / 200)
    50
    """
    require(layer.attachment + b > 0, "attachment plus b", layer.attachment + b, "be positive")
    return layer.cost(Pareto(q, layer.attachment, b))
