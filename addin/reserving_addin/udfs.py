"""The worksheet functions as an xlwings UDF module, made from their declarations.

Arguments are raw, since xlwings would otherwise turn an error cell into a blank. Python cannot return an
error value over COM, so a failure is ``FAILED`` and its reason, which the add-in's VBA turns into ``#VALUE!``.
"""

import inspect
from collections.abc import Callable

import xlwings as xw

from reserving.io.cells import ErrorValue
from reserving_addin.declaring.function import WorksheetFunction
from reserving_addin.excel import FAILED
from reserving_addin.functions import declared


def _udf(function: WorksheetFunction) -> Callable[..., object]:
    parameter = inspect.Parameter
    signature = inspect.Signature(
        [
            parameter(each.name, parameter.POSITIONAL_OR_KEYWORD, default=None if each.optional else parameter.empty)
            for each in function.arguments
        ]
    )

    def udf(*values: object, **named: object) -> object:
        given = signature.bind(*values, **named)
        given.apply_defaults()
        result = function.call(*given.args).value
        return FAILED + result.reason if isinstance(result, ErrorValue) else result

    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.doc.summary
    # xlwings would read type hints as converters.
    udf.__annotations__ = {}
    udf.__dict__["__signature__"] = signature
    decorated = xw.func(category="Reserving")(udf)
    for each in function.arguments:
        decorated = xw.arg(each.name, "raw", doc=each.help)(decorated)
    return decorated


globals().update({name: _udf(function) for name, function in declared().items()})
