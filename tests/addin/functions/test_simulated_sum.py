"""The worksheet functions and exhibits over simulated sum."""

import pytest
from pytest import approx

from tests.addin.support import columns, reason, value
from tests.library.ranges.test_simulated_sum import HIGH, LOW, MID


def test_the_worksheet_takes_a_matrix_and_one_segment():
    names = (("Line",), ("Auto",), ("Home",))
    by_matrix = value("SIM_PERCENTILE", LOW, MID, HIGH, 0.9, "", "", names, ((1.0, None), (0.4, 1.0)))
    assert by_matrix == approx(value("SIM_PERCENTILE", LOW, MID, HIGH, 0.9, "", "correlation=0.4"))
    home = value("SIM_PERCENTILE", LOW, MID, HIGH, 0.9, "", "segment=home", names)
    assert home == columns("SIM_SEGMENTS", LOW, MID, HIGH, 0.9, "", "", names)[0.9][1]
    assert value("SIM_PERCENTILE", MID, MID, MID, 0.9) == value("SIM_EXACT", MID, MID, MID, 0.9) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((HIGH, MID, LOW, 0.5), "low, item 1, is 4. It must not be above high"),
        ((LOW, HIGH, MID, 0.5), "between low and high"),
        ((LOW, MID, HIGH, 1.0), "between 0 and 1"),
        ((LOW, MID, (*HIGH, (9.0,)), 0.5), "differ in length"),
        ((LOW, MID, HIGH, 0.5, "gamma"), "triangle, uniform"),
        ((LOW, MID, HIGH, 0.5, "", "", "", ((1.0, 0.2), (0.3, 1.0))), "symmetric"),
        ((LOW, MID, HIGH, 0.5, "", "", "", "", ((0.0, 0.2), (0.0, 0.0))), "earlier rows"),
    ],
)
def test_bad_input_is_named(arguments, message):
    assert message in reason("SIM_PERCENTILE", *arguments)
