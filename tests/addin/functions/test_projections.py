"""The worksheet functions and exhibits over projections."""

from pytest import approx

from reserving.development.selection import weighted_ultimates
from tests.addin.support import columns, notes, reason, value
from tests.support import RAA_CELLS


def test_bad_exposure_is_refused_and_none_is_noted():
    assert "9 values but the triangle has 10" in reason("BF_RESERVE", RAA_CELLS, (1.0,) * 9)
    assert "exposure, item 2" in reason("CAPECOD_RESERVE", RAA_CELLS, (1.0, -1.0, *[1.0] * 8))
    assert "zero for every origin" in reason("CAPECOD_RESERVE", RAA_CELLS, (0.0,) * 10)
    assert "1990 has no exposure" in notes("CAPECOD_RESERVE", RAA_CELLS, (*[1.0] * 9, 0.0))


def test_weights_are_checked():
    projections = ((100.0, 200.0), (300.0, ""))
    assert value("SELECT_ULTIMATE", projections, ((0.25, 0.75), (1.0, None))) == [[175], [300]]
    assert value("SELECT_ULTIMATE", projections, ((0.25, 0.75), (None, None)), (1.0, 2.0)) == [[175], [2]]
    assert "row 2 add up to 90.00%" in reason("SELECT_ULTIMATE", projections, ((0.5, 0.5), (0.9, None)))
    assert "row 2 column 2, is on a method with no" in reason("SELECT_ULTIMATE", projections, (0.5, 0.5))
    assert "negative" in reason("SELECT_ULTIMATE", projections, (1.5, -0.5))
    assert weighted_ultimates([[3, 6, 9]], [0.33333] * 3) == approx([6], rel=1e-12)


def test_a_part_earned_period_loses_its_unearned_expected_losses():
    """Whitson's 2019 period."""
    split = columns("SELECT_TABLE", 24_007.0, 305_725.0, 2_560_907.0, 2 / 12, 2_071_490 * 1.2)
    assert [split[name][0] for name in ("Ultimate", "IBNR", "Unpaid")] == approx([489_418, 183_693, 465_411], abs=1.5)
    assert "IBNR is negative" in notes("SELECT_TABLE", 1.0, 5.0, 4.0)
