"""A family of worksheet functions declares its inputs once, on the function that fits its result."""

import inspect
import typing
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any


def over_inputs(show: Callable[..., Any], fit: Callable[..., object], without: Collection[str]) -> Callable[..., Any]:
    """``show(fit(inputs), its own arguments)`` as one function.

    Its arguments are the required inputs, then those that ``show`` adds, then the optional inputs, then any optional
    ones of its own. Where ``show`` names an input, such as ``options``, it is given it too and its annotation wins.
    """
    inputs = {name: each for name, each in _parameters(fit).items() if name not in without}
    _, *own = _parameters(show).values()
    added = [each for each in own if each.name not in inputs]
    shared = [*(inputs | {each.name: each for each in own if each.name in inputs}).values()]
    ordered = sorted([*shared, *added], key=lambda each: each.name == "options" or each.default is not each.empty)

    @wraps(show)
    def function(**given: Any) -> Any:
        fitted = fit(**{name: each for name, each in given.items() if name in inputs})
        return show(fitted, **{each.name: given[each.name] for each in own if each.name in given})

    function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [each.replace(kind=each.KEYWORD_ONLY) for each in ordered]
    )
    function.__annotations__ = {each.name: each.annotation for each in ordered}
    return function


def _parameters(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    hints = typing.get_type_hints(function, include_extras=True)
    return {name: each.replace(annotation=hints[name]) for name, each in inspect.signature(function).parameters.items()}
