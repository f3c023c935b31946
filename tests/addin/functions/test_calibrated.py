"""The worksheet functions and exhibits over calibrated."""

import numpy as np

from reserving_addin.declaring.cells import to_cells, triangle_table
from tests.addin.support import notes, reason, value
from tests.library.variability.test_calibrated import pair


def test_the_worksheet_function_notes_and_refuses():
    paid, incurred = (to_cells(triangle_table(each)) for each in pair(origins=5))
    assert np.shape(value("CALIBRATED_PERCENTILE", paid, incurred, ((0.1, 0.9),))) == (1, 2)
    assert "5 origins and 5 ages" in notes("CALIBRATED_PERCENTILE", paid, incurred, 0.9)
    assert "right order" in notes("CALIBRATED_PERCENTILE", incurred, paid, 0.9)
    assert "different ages" in reason("CALIBRATED_PERCENTILE", paid, to_cells(triangle_table(pair()[1])), 0.9)
    assert "base_spread is -1" in reason("CALIBRATED_PERCENTILE", paid, incurred, 0.9, "base_spread=-1")
