"""Array types and the two idioms that keep 0/0 out of results."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """``top / bottom``, with ``otherwise`` wherever the bottom is zero."""
    top, bottom = np.asarray(top, dtype=float), np.asarray(bottom, dtype=float)
    if bottom.ndim and bottom.all():
        return top / bottom
    result = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    return np.divide(top, bottom, out=result, where=bottom != 0)


def ending_with(values: Floats, last: float) -> Floats:
    """``np.append`` for one number, at a third of its cost."""
    return np.concatenate((values, (last,)))


def scale(amounts: ArrayLike, factors: ArrayLike) -> Floats:
    """``amounts * factors``, where a zero amount stays zero even if its factor is unknown."""
    amounts = np.asarray(amounts, dtype=float)
    return np.where(amounts == 0, 0.0, amounts * np.asarray(factors, dtype=float))
