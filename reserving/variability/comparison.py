"""Every model of one triangle, side by side."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, probabilities
from reserving.results import Estimate, StochasticProjection
from reserving.simulation import DEFAULT_SEED, DEFAULT_TRIALS
from reserving.triangle import Triangle
from reserving.variability.bootstrap import bootstrap
from reserving.variability.holmberg import holmberg
from reserving.variability.loglinear import loglinear
from reserving.variability.mack import mack
from reserving.variability.murphy import murphy
from reserving.variability.odp import odp
from reserving.variability.one_year import one_year

MODELS: dict[str, Callable[..., StochasticProjection]] = {
    "Mack": mack,
    "Murphy": murphy,
    "Holmberg": holmberg,
    "Loglinear": loglinear,
    "Analytic ODP": odp,
    "Bootstrap": bootstrap,
    "One-year": one_year,
}


@dataclass(frozen=True, eq=False)
class Compared:
    """One model's total. Figures it cannot give are NaN, and ``remarks`` say why and hold its notes."""

    model: str
    total: Estimate
    percentiles: Floats
    remarks: tuple[str, ...]


def compare_models(
    triangle: Triangle,
    p: ArrayLike,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    earned: bool | None = None,
) -> list[Compared]:
    """Each model with its defaults. One that does not apply to the triangle gives its reason.

    A note that several models share is given once, with the first.
    """
    p = probabilities(p).ravel()
    compared = []
    told = set(triangle.notes)
    for name, model in MODELS.items():
        total, percentiles = Estimate(float(triangle.latest.sum()), np.nan), np.full(p.size, np.nan)
        remarks: list[str] = []
        try:
            fit = model(triangle, earned=earned, **{"trials": trials, "seed": seed} if model is bootstrap else {})
            total = fit.total
            remarks += [note for note in fit.notes if note not in told]
            told |= set(fit.notes)
            percentiles = fit.percentile(p)
        except ReservingError as reason:
            remarks.insert(0, str(reason))
        compared.append(Compared(name, total, percentiles, tuple(remarks)))
    return compared
