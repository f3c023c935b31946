"""Keywords that a function passes on, spelt out in its signature and its help."""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_KEYWORD = inspect.Parameter.KEYWORD_ONLY


def passes_to(other: Callable[..., object]) -> Callable[[Function], Function]:
    """Show the keyword-only parameters of ``other``, with their help, in place of ``**choices``."""
    parameters = [each for each in inspect.signature(other).parameters.values() if each.kind is _KEYWORD]
    help = dict(re.findall(r"^    (\w+): (.*(?:\n        .*)*)", inspect.getdoc(other) or "", re.MULTILINE))
    return lambda function: _spelt_out(function, parameters, help)


def takes_options(options: Any) -> Callable[[Function], Function]:
    """The same for the fields of a class of options."""
    specs = options.specs().values()
    parameters = [inspect.Parameter(each.name, _KEYWORD, default=each.default) for each in specs]
    return lambda function: _spelt_out(function, parameters, {each.name: each.help for each in specs})


def _spelt_out(function: Function, parameters: Iterable[inspect.Parameter], help: dict[str, str]) -> Function:
    signature = inspect.signature(function)
    own = {name: each for name, each in signature.parameters.items() if each.kind is not each.VAR_KEYWORD}
    added = [each for each in parameters if each.name not in own]
    function.__signature__ = signature.replace(parameters=[*own.values(), *added])  # type: ignore[attr-defined]
    text, prompt, example = (inspect.getdoc(function) or "").partition(">>>")
    lines = "".join(f"\n    {each.name}: {help[each.name]}" for each in added if each.name in help)
    heading = "" if "\nArgs:" in text or not lines else "\n\nArgs:"
    function.__doc__ = f"{text.rstrip()}{heading}{lines}\n\n{prompt}{example}".rstrip()
    return function
