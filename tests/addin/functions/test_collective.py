"""The worksheet functions and exhibits over collective."""

import pytest

from reserving import datasets
from tests.addin.support import reason, value
from tests.support import edited


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1000.0, 1.0, 0.0, 2.0, 0.9, "limit=500"), "below the limit"),
        ((1000.0, ((5.0,), (-1.0,)), 3.0, 2.0, 0.9), "open_count, item 2, is -1"),
        ((1000.0, 0.0, 0.0, 2.0, 0.9), "pool"),
        ((1000.0, 5.0, 5.0, 0.0, 0.9), "cv"),
        ((1000.0, 5.0, 5.0, 1.0, 0.9, "contagion=-1"), "contagion"),
        ((1000.0, 5.0, 5.0, 1.0, 0.9999999), "99.999%"),
    ],
)
def test_bad_input_is_named(arguments, words):
    assert words in reason("COLLECTIVE_PERCENTILE", *arguments)


def test_no_reserve_is_zero_and_a_weight_needs_a_projection():
    assert value("COLLECTIVE_PERCENTILE", 0.0, 0.0, 0.0, 1.0, 0.9) == 0
    assert "no projection" in reason("COLLECTIVE_BLEND", ((1.0, None),), "", ((1.0, 1.0),))


def test_mismatched_or_negative_counts_are_named():
    paid, reported, closed = (datasets.rows(f"hayne/medmal_{n}") for n in ("paid", "reported_counts", "closed_counts"))
    assert "More claims are closed" in reason("BERQUIST_PAID", paid, closed, reported)
    assert "origin 1986 age 12" in reason("BERQUIST_PAID", paid, reported, edited(closed, {(2, 1): -1.0}))
    assert "same cells" in reason("BERQUIST_PAID", paid[:-1], reported, closed)
