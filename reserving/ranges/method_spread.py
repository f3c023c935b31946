"""Each origin's range, sized by how far its projection methods disagree (Patel and Raws)."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, aligned, require, require_choice
from reserving.inputs import method
from reserving.quantiles import normal_score
from reserving.ranges.marginals import Marginals, shapes_of

SpreadRule = Literal["farthest", "extremes", "midpoint", "percentile"]


@method
def method_spread(
    projections: ArrayLike,
    selected: ArrayLike,
    distribution: str | Sequence[str] = "triangle",
    *,
    rule: SpreadRule = "farthest",
    divisor: float = 3.0,
    half_width: float = 3.0,
    confidence: float = 0.95,
    floor: ArrayLike | None = None,
) -> Marginals:
    """Turn projections (origins by methods, NaN for one left out) into a distribution per origin.

    Args:
        rule: ``farthest``: the sd is the largest gap from the selection over ``divisor``, and a uniform or triangle
            reaches ``half_width`` sds each way. ``extremes``: the lowest and highest projection. ``midpoint``: the
            same, centred on their midpoint. ``percentile``: a normal or lognormal with the highest projection at
            its ``confidence`` percentile; other rows take the extremes.
        floor: The least that a uniform or triangle may give, such as reported losses.

    >>> import reserving
    >>> reserving.method_spread([[90, 100, 120]], [100], "uniform").high.tolist()
    [120.0]
    """
    require_choice("rule", rule, get_args(SpreadRule))
    require(divisor > 0, "divisor", divisor, "be positive")
    require(half_width > 0, "half_width", half_width, "be positive")
    methods = np.atleast_2d(np.asarray(projections, dtype=float))
    lowest, highest = np.fmin.reduce(methods, axis=1), np.fmax.reduce(methods, axis=1)
    if np.isnan(lowest).any():
        raise ReservingError(f"projections, row {np.isnan(lowest).argmax() + 1}, is empty. Give at least one method.")
    lowest, centre = aligned(projections=lowest, selected=selected)
    shapes = shapes_of(distribution, centre.size)
    bounded = np.isin(shapes, ("uniform", "triangle"))
    low, high = np.minimum(lowest, centre), np.maximum(highest, centre)
    if rule == "farthest":
        reach = np.maximum(centre - low, high - centre) / divisor * np.where(bounded, half_width, 3)
        low, high = centre - reach, centre + reach
    elif rule == "midpoint":
        low, high, centre = lowest, highest, (lowest + highest) / 2
    elif rule == "percentile":
        reach = 3 * _sd_at_percentile(centre, np.where(bounded, centre, high), confidence, shapes == "lognormal")
        low, high = np.where(bounded, low, centre - reach), np.where(bounded, high, centre + reach)
    if floor is not None:
        centre, least = aligned(selected=centre, floor=floor)
        require(~bounded | (least <= centre), "The floor", least, "not be above the selected value")
        low = np.where(bounded, np.maximum(low, least), low)
    return Marginals(low, centre, high, shapes.tolist())


def _sd_at_percentile(mean: Floats, end: Floats, confidence: float, lognormal: np.ndarray) -> Floats:
    """Of the lognormal's two solutions, the narrower."""
    require(0.5 < confidence < 1, "confidence", confidence, "lie between 50% and 100%")
    z = float(normal_score(confidence))
    lognormal = lognormal & (end > mean)
    require(~lognormal | (mean > 0), "selected", mean, "be positive for a lognormal")
    room = z**2 - 2 * np.log(np.where(lognormal, end, 1) / np.where(lognormal, mean, 1))
    require(
        room >= 0,
        "The highest projection",
        end,
        "be nearer the selection for a lognormal to reach it; raise confidence",
    )
    return np.where(lognormal, mean * np.sqrt(np.expm1((z - np.sqrt(room)) ** 2)), (end - mean) / z)
