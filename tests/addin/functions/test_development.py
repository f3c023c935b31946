"""The worksheet functions and exhibits over development."""

import numpy as np
from pytest import approx

from reserving import Triangle
from reserving.development.pattern import develop, on_diagonals
from tests.addin.support import notes, reason, value
from tests.support import RAA, RAA_CELLS


def test_a_diagonal_is_named_by_its_calendar_period():
    ends_in = np.add.outer(np.arange(1981, 1991), np.arange(1, 10))
    expected = develop(RAA, exclude=np.isin(ends_in, [1985, 1988])).factors
    assert [row[2] for row in value("DEV_FACTORS", RAA_CELLS, "exclude_diagonals=1985, 1988")[1:-1]] == approx(expected)
    assert "In exclude_diagonals" in reason("CL_RESERVE", RAA_CELLS, "exclude_diagonals=2020")
    half_yearly = Triangle([[1, 2, 3, 4], [1, 2]], [2020, 2021], [6, 12, 18, 24])
    assert on_diagonals(half_yearly, [2021]).tolist() == [[False, True, True], [True, False, False]]


def test_a_tail_that_does_not_fit_is_left_empty_with_its_reason():
    rising = ((1.01, 1.02, 1.05),)
    assert [row[1] for row in value("DEV_TAILS", rising)[1:]] == ["", "", 1.05]
    assert "do not decay" in notes("DEV_TAILS", rising)
    assert (value("DEV_TAIL", rising), value("DEV_TAIL", rising, 1.03)) == (1, 1.03)
