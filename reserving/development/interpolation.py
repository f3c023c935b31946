"""Factors to ultimate at ages that the triangle does not have."""

from functools import lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, aligned, finite, require, require_choice
from reserving.timeline import Earning

Curve = Literal["inverse_power", "exponential", "linear", "weibull"]

_SLICES = 48
# The logarithms of the delay's scale, in origin periods, and of its shape.
_BOUNDS = ((-7.5, -1.5), (4.5, 1.5))
# Draws the shape to an exponential's where the factors cannot tell, as when there is only one.
_SHAPE_PULL = 1e-3


def interpolate(
    ages: ArrayLike,
    to_ultimate: ArrayLike,
    wanted: ArrayLike,
    curve: Curve = "inverse_power",
    *,
    earning: Earning | None = None,
) -> Floats:
    """The factor to ultimate at each wanted age, on a curve through the two nearest ages.

    ln(factor - 1) is linear in ln(age) for ``inverse_power`` and in age for ``exponential``. Under ``linear``, and
    wherever either factor is 1 or less, the share developed is linear in age, starting from nothing at age 0.
    Past the last age a decaying curve carries on; otherwise the last factor holds.

    ``weibull`` alone allows for the exposure that is earned at each age, as :func:`developed_at` describes. Its ages
    are months, and ``earning`` is an accident year's unless it is given.

    >>> import reserving
    >>> round(float(reserving.interpolate([12, 24], [2.0, 1.0], 18, "linear")), 3)  # 75% developed
    1.333
    """
    require_choice("curve", curve, get_args(Curve))
    ages, factors = aligned(ages=ages, to_ultimate=to_ultimate)
    wanted = finite("at_age", wanted)
    if ages.size < 2:
        raise ReservingError("Interpolation needs factors at two ages or more.")
    require(np.diff(ages, prepend=0) > 0, "ages", ages, "be positive and above the age before it")
    require(factors > 0, "to_ultimate", factors, "be a positive factor")
    require(wanted > 0, "at_age", wanted, "be positive")
    if curve == "weibull":
        return 1 / developed_at(ages, 1 / factors, wanted, earning or Earning())
    straight = 1 / np.interp(wanted, np.append(0, ages), np.append(0, 1 / factors))
    if curve == "linear":
        return straight
    left = np.clip(np.searchsorted(ages, wanted) - 1, 0, ages.size - 2)
    before, after = factors[left] - 1, factors[left + 1] - 1
    within = (wanted >= ages[0]) & (wanted <= ages[-1])
    curved = (before > 0) & (after > 0) & (within | (after < before))
    clock = np.log if curve == "inverse_power" else np.positive
    along = (clock(wanted) - clock(ages[left])) / (clock(ages[left + 1]) - clock(ages[left]))
    decay = np.where(curved, after, 1.0) / np.where(curved, before, 1.0)
    return np.where(curved, 1 + before * decay**along, straight)


def developed_at(
    ages: Floats, developed: Floats, wanted: Floats, earning: Earning, until: float | None = None
) -> Floats:
    """The share developed at other ages in months, up to the last.

    Losses happen as ``earning`` says, and emerge after a Weibull delay that is fitted to the logarithms of the
    factors. That curve gives the shape between two ages, and is bent to pass through both. ``until`` counts
    only the losses that happen by that age.
    """
    ages, developed = ages[ages > 0], developed[ages > 0]
    delay = _fitted_delay(tuple(ages), tuple(np.diff(np.log(developed))), earning)
    bend = np.interp(wanted, ages, np.log(developed / _emerged(ages, delay, earning)))
    if until is not None:
        return _emerged(wanted, delay, earning, until) * np.exp(bend)
    later = np.minimum(np.searchsorted(ages, wanted), ages.size - 1)
    ends = np.append(0, developed)[later], developed[later]
    wanted = np.minimum(wanted, ages[-1])
    return np.clip(_emerged(wanted, delay, earning) * np.exp(bend), np.minimum(*ends), np.maximum(*ends))


def _emerged(ages: Floats, delay: tuple[float, float], earning: Earning, until: float = np.inf) -> Floats:
    edges = np.minimum(ages, min(earning.span, until))[..., None] * np.linspace(0, 1, _SLICES + 1)
    waited = (ages[..., None] - (edges[..., 1:] + edges[..., :-1]) / 2) / earning.months
    return (np.diff(earning.share(edges)) * -np.expm1(-((waited / np.exp(delay[0])) ** np.exp(delay[1])))).sum(axis=-1)


@lru_cache(maxsize=256)
def _fitted_delay(ages: tuple[float, ...], log_factors: tuple[float, ...], earning: Earning) -> tuple[float, float]:
    from scipy.optimize import least_squares

    def misfit(delay: tuple[float, float]) -> Floats:
        fitted = np.diff(np.log(_emerged(np.array(ages), delay, earning)))
        return np.append(fitted - log_factors, _SHAPE_PULL * delay[1])

    scale, shape = least_squares(misfit, (0.0, 0.0), bounds=_BOUNDS, xtol=1e-12, ftol=1e-12, gtol=1e-12).x
    return scale, shape
