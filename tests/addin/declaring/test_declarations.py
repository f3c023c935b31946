"""What holds for every worksheet function. A new function joins by being declared."""

import numpy as np
import pytest
from pytest import approx

from reserving_addin.declaring import cache
from reserving_addin.functions import declared
from tests.addin.support import reason, value
from tests.support import RAA_CELLS, edited


@pytest.mark.parametrize("function", declared().values(), ids=declared())
def test_the_example_works_and_the_help_fits_excel(function):
    assert value(function.name, *function.example_values) != ""
    for help in [function.doc.summary, *(argument.help for argument in function.arguments)]:
        assert 0 < len(help) <= 255
    optional = [argument.optional for argument in function.arguments]
    assert optional == sorted(optional)


def test_a_failure_names_the_argument_and_the_cell():
    assert "triangle, row 3 column 4, holds #DIV/0!" in reason("MACK_SE", edited(RAA_CELLS, {(2, 3): -2146826281}))
    on_sheet = declared()["MACK_SE"].call(edited(RAA_CELLS, {(2, 3): "see note"}), corners=[(2, 1)])
    assert "cell E5" in on_sheet.value.reason
    assert "triangle is empty" in reason("MACK_SE")
    assert "between 0 and 1" in reason("MACK_PERCENTILE", RAA_CELLS, 90.0)


def test_one_origin_and_the_shape_of_p():
    assert value("MACK_SE", RAA_CELLS, "origin=1990") == approx(24_566, abs=0.5)
    assert "1981, 1982" in reason("MACK_SE", RAA_CELLS, "origin=1999")
    assert np.shape(value("MACK_PERCENTILE", RAA_CELLS, ((0.5, 0.6, 0.7), (0.8, 0.9, 0.95)))) == (2, 3)


def test_both_forms_of_exclusion_leave_out_the_same_ratio():
    marks = edited([[None] * 9] * 10, {(1, 0): "x"})
    without_1982 = (65_473 - 4_285) / (21_829 - 106)
    for exclude in (marks, ((1982.0, 1.0),), (("Origin", "Age"), ("1982", "1-2"))):
        assert value("MACK_FACTORS", RAA_CELLS, "", "", exclude)[1][2] == approx(without_1982)
    assert "with x" in reason("MACK_SE", RAA_CELLS, "", "", edited(marks, {(1, 0): 1.0}))


def test_notes_and_reasons_reach_a_cell():
    assert "Bornhuetter" in value("RESERVING_NOTES", "MACK_SE", edited(RAA_CELLS, {(10, 1): 0.0}))
    assert "Did you mean tail" in value("RESERVING_NOTES", "mack_se", RAA_CELLS, "tial=1")


def test_equal_inputs_run_once_and_the_cache_is_bounded():
    runs = []

    def run(weights, size=1):
        runs.append(size)
        return np.zeros(size)

    for weights in ([1.0, 2.0], [1.0, 2.0], [1.0, 3.0]):
        cache.cached(run, np.array(weights))
    assert len(runs) == 2
    for seed in range(4):
        cache.cached(run, seed, size=cache.MAX_BYTES // 8 // 3)
    assert cache._results.currsize <= cache.MAX_BYTES
