"""One run for all the cells that read the same simulation."""

import dataclasses
import hashlib
import threading
from collections.abc import Callable, Hashable, Mapping
from typing import ParamSpec, TypeVar

import numpy as np
from cachetools import LRUCache

from reserving.triangle import Triangle

MAX_BYTES = 256 * 2**20

Arguments = ParamSpec("Arguments")
Remembered = TypeVar("Remembered")


def cached(run: Callable[Arguments, Remembered], /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Remembered:
    """``run(*args, **kwargs)``, remembered by the arguments' content. The result must not be changed."""
    key = (run, _content(args), _content(kwargs))
    with _lock:
        if key in _results:
            return _results[key]
        result = run(*args, **kwargs)
        if _size(result) <= MAX_BYTES:
            _results[key] = result
        return result


def clear() -> None:
    with _lock:
        _results.clear()


def _content(value: object) -> Hashable:
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return value.shape, _content(value.ravel().tolist())
        return value.shape, value.dtype.str, hashlib.blake2b(value.tobytes(), digest_size=16).digest()
    if isinstance(value, Triangle):
        return _content(value.values), value.origins, value.ages, value.notes, value.timing
    if isinstance(value, Mapping):
        return tuple((key, _content(each)) for key, each in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_content, value))
    if dataclasses.is_dataclass(value):
        return type(value).__qualname__, tuple(
            _content(getattr(value, field.name)) for field in dataclasses.fields(value)
        )
    if isinstance(value, Hashable):
        return value
    raise TypeError(f"A {type(value).__name__} cannot key the cache; pass arrays or dataclasses.")


def _size(value: object, depth: int = 6) -> int:
    """Bytes held, counting arrays in full and everything else at a flat rate."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    held = vars(value) if hasattr(value, "__dict__") and not callable(value) else value
    parts = held.values() if isinstance(held, Mapping) else held if isinstance(held, list | tuple) else ()
    return 100 + (sum(_size(part, depth - 1) for part in parts) if depth else 0)


_results: LRUCache = LRUCache(MAX_BYTES, getsizeof=_size)
_lock = threading.RLock()
