"""The claim-level exhibits on inputs unlike their examples."""

from reserving import datasets
from reserving.io.grid import Grid
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import Book
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.sources import Source
from tests.support import edited

CLAIMS = datasets.rows("hayne/medmal_reserves")[:3]


def headlines(kind, options="", **ranges):
    sources = {name: Source(Grid.of(name, rows)) for name, rows in ranges.items()}
    rendered = render(exhibits()[kind].lay_out(Book(), sources, options))
    assert not rendered.calculation.failures
    return rendered.headlines


def test_collective_columns_are_found_by_heading_or_else_by_order():
    found = headlines("collective", "limit=500", claims=CLAIMS)
    assert found["Reserve"] == "1,837"
    assert headlines("collective", "limit=500", claims=[row[::-1] for row in CLAIMS]) == found
    assert headlines("collective", "limit=500", claims=CLAIMS[1:]) == found
    assert headlines("collective", "limit=500", claims=edited(CLAIMS, {(2, 1): "1177"})) == found


def test_a_total_row_is_not_counted_twice():
    rows = [*CLAIMS, ("Total", 1837.0, 90.0, 2.0, 3.5)]
    assert headlines("collective", "limit=500", claims=rows)["Reserve"] == "1,837"


def test_methods_are_tested_in_any_frame_with_no_range():
    options = "scenario=stable; trials=10; origins=8; period_months=6; last_age=48; methods=bf + closed claim"
    assert len(headlines("test-methods", options)) == 2
