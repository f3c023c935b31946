"""Murphy's, Holmberg's and the loglinear functions and exhibits on awkward triangles."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from reserving.io.cells import ErrorValue
from reserving.io.grid import Grid
from reserving.variability.loglinear import loglinear
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import Book
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions import declared
from tests.addin.exhibits.test_exhibits import assert_sound
from tests.support import random_triangle

OPTIONS = {
    "MURPHY": [
        "model=lsl",
        "model=gad",
        "model=sad; pooled=yes",
        "model=wad; sigma=loglinear",
        "ultimate_age=2",
        "periods=1",
    ],
    "HOLMBERG": ["rho=0.5", "rho=estimate", "average=simple; late_sd=factor", "rho=-1; late_sd=age; tail=1.1"],
    "LOGLINEAR": [
        f"nonpositive=omit; {each}"
        for each in (
            "",
            "model=trend",
            "model=gamma; tail_periods=4",
            "errors=logistic",
            "estimator=ml",
            "levels=credibility",
            "model=exponential; levels=random_walk",
        )
    ],
}


@st.composite
def awkward_cells(draw):
    values = random_triangle(draw(st.integers(0, 99)), draw(st.integers(1, 7)), draw(st.integers(1, 7))).values.copy()
    if draw(st.booleans()):
        values = values * 0 + np.arange(1, values.shape[1] + 1)
    for _ in range(draw(st.integers(0, 4))):
        cell = tuple(draw(st.integers(0, size - 1)) for size in values.shape)
        values[cell] = draw(st.sampled_from([0.0, -50.0, np.nan, 1e9]))
    return values


@pytest.mark.parametrize("family", OPTIONS)
@settings(max_examples=60)
@given(cells=awkward_cells(), data=st.data())
def test_any_triangle_gives_a_result_or_a_reason(family, cells, data):
    options = data.draw(st.sampled_from(["", *OPTIONS[family]]))
    for name, function in declared().items():
        if name.startswith(family) and function.arguments[0].name == "triangle":
            between = [] if function.arguments[1].name == "options" else [0.9]
            result = function.call(cells, *between, options).value
            if isinstance(result, ErrorValue):
                assert "Internal error" not in result.reason and "no finite result" not in result.reason
            elif name.endswith("_TABLE"):
                assert "" not in [cell for row in result for cell in row[:5]]


@pytest.mark.parametrize("kind", ["murphy", "holmberg", "loglinear"])
@pytest.mark.parametrize("shape", [(3, 3), (7, 4), (4, 7)])
def test_an_exhibit_fits_any_shape(kind, shape):
    source = Source(Grid.of("triangle", random_triangle(1, *shape).values))
    options = "estimator=predictive" if kind == "loglinear" else ""
    assert_sound(render(exhibits()[kind].lay_out(Book(), {"triangle": source}, options)))


def test_exposures_may_come_with_their_origins():
    triangle, exposure = random_triangle(1, 5), [10.0, 12.0, 15.0, 11.0, 20.0]
    rows = [("Origin", "Premium"), *zip(triangle.origins, exposure, strict=True)]
    sources = {
        "triangle": Source(Grid.of("triangle", triangle.values)),
        "exposure": Source(Grid.of("exposure", rows)),
    }
    book = exhibits()["loglinear"].lay_out(Book(), sources, "model=trend")
    expected = loglinear(triangle, exposure=exposure, model="trend").total.reserve
    assert render(book).value(book.headlines[0].cell) == approx(expected)


@pytest.mark.parametrize("kind", ["murphy", "holmberg"])
def test_a_negative_reserve_and_a_zero_fail_no_formula(kind):
    values = 9_000 - random_triangle(1, 6).values
    values[0, 0] = 0
    rendered = render(exhibits()[kind].lay_out(Book(), {"triangle": Source(Grid.of("triangle", values))}))
    assert_sound(rendered)
    assert "n/a" in rendered.calculation.values[rendered.book.sheets[0].name].values()
