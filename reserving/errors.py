"""The one error the library raises, and the checks that every method shares."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats


class ReservingError(ValueError):
    """An input that has no answer. The message names the place and the cure."""


def listed(items: Iterable[object], most: int = 6) -> str:
    """Items for a message, cut short when there are many."""
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most} more"


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ReservingError(f"{name} is '{value}'. Use one of: {', '.join(choices)}.")


def require(holds: ArrayLike, name: str, values: ArrayLike, rule: str) -> None:
    """Refuse the first value for which ``holds`` is false: "<name>, item 2, is -1. It must <rule>."."""
    holds, values = np.broadcast_arrays(holds, values)
    if not holds.all():
        first = int(np.argmin(holds.ravel()))
        place = f"{name}, item {first + 1}," if values.size > 1 else name
        raise ReservingError(f"{place} is {values.ravel()[first]:,.10g}. It must {rule}.")


def finite(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    require(np.isfinite(array), name, array, "be a number")
    return array


def probabilities(p: ArrayLike, name: str = "p") -> Floats:
    array = np.asarray(p, dtype=float)
    require((array > 0) & (array < 1), name, array, "lie between 0 and 1, such as 0.9 or 90%")
    return array


def aligned(**columns: ArrayLike) -> list[Floats]:
    """Finite columns of one length; a single number stands for a whole column."""
    arrays = {name: np.atleast_1d(finite(name, column)) for name, column in columns.items()}
    if len({array.shape for array in arrays.values()} - {(1,)}) > 1:
        sizes = ", ".join(f"{name} has {array.size}" for name, array in arrays.items() if array.size != 1)
        raise ReservingError(f"The columns differ in length: {sizes}. Give one value per row in each.")
    return list(np.broadcast_arrays(*arrays.values()))
