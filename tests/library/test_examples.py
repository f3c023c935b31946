"""Every public function has an example in its docstring, and it runs; so do those of the Python manual."""

import doctest
import inspect

import pytest

import reserving
from tests.support import ROOT

FUNCTIONS = [name for name in reserving.__all__ if inspect.isfunction(getattr(reserving, name))]


def run(text, name):
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert example.examples
    report = []
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    assert not doctest.DocTestRunner(optionflags=flags).run(example, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_in_the_docstring(name):
    run(getattr(reserving, name).__doc__, name)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_keyword_is_in_the_signature(name):
    assert all(
        each.kind is not each.VAR_KEYWORD for each in inspect.signature(getattr(reserving, name)).parameters.values()
    )


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run((ROOT / "docs/python.md").read_text("utf-8").replace("```", ""), "python.md")
