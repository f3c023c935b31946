"""Calling worksheet functions and commands."""

from reserving.io.cells import ErrorValue
from reserving_addin.functions import declared
from tests.support import run_python


def value(name, *arguments):
    """A worksheet function's result, which must not be an error."""
    result = declared()[name].call(*arguments).value
    assert not isinstance(result, ErrorValue), result.reason
    return result


def columns(name, *arguments):
    """A table function's result by header."""
    header, *body = value(name, *arguments)
    return dict(zip(header, map(list, zip(*body, strict=True)), strict=True))


def reason(name, *arguments):
    """Why a worksheet function fails, which it must, and not by accident."""
    result = declared()[name].call(*arguments).value
    assert isinstance(result, ErrorValue), result
    assert "Internal error" not in result.reason
    return result.reason


def notes(name, *arguments):
    return " ".join(declared()[name].call(*arguments).notes)


def run_command(*arguments, **settings):
    """The ``reserving`` command in a process of its own."""
    return run_python("-m", "reserving_addin", *arguments, **settings)
