"""Mack's tests of assumptions

Appendices G and H of Mack (1994). Both use every link ratio with a positive starting amount. The correlation test
deliberately uses a 50% band, so it rejects half of all sound triangles; the calendar test uses about 95%.
Tied ratios share their mean rank, and a ratio equal to its link's median is neither small nor large.
"""

import numpy as np

from reserving.io.triangles import ReadingOptions
from reserving.variability.assumptions import AssumptionTest, calendar_test, correlation_test
from reserving_addin.declaring.arguments import TriangleRange
from reserving_addin.declaring.cells import CellRows, matrix, table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function


def _verdict(test: AssumptionTest) -> CellRows:
    figures = {"Statistic": test.statistic, "Expected": test.expected, "Variance": test.variance}
    band = {"Lower": test.lower, "Upper": test.upper, "Verdict": "Outside band" if test.rejected else "Inside band"}
    return table({name: [value] for name, value in (figures | band).items()})


@worksheet_function(RAA)
def MACK_CORRELATION_TEST(triangle: TriangleRange, options: ReadingOptions) -> CellRows:
    """Whether successive link ratios are correlated: Statistic, Expected, Variance, Lower, Upper, Verdict."""
    return _verdict(correlation_test(triangle))


@worksheet_function(RAA)
def MACK_CORRELATIONS(triangle: TriangleRange, options: ReadingOptions) -> CellRows:
    """Each link's rank correlation with the link before it: Link, Correlation, Weight."""
    test = correlation_test(triangle)
    return table({"Link": triangle.link_names, "Correlation": test.correlations, "Weight": test.weights})


@worksheet_function(RAA)
def MACK_RANKS(triangle: TriangleRange, options: ReadingOptions) -> CellRows:
    """For each link after the first, the ranks of the previous link's ratios and of its own, side by side."""
    test = correlation_test(triangle)
    pairs = np.stack([test.previous_ranks[:, 1:], test.ranks[:, 1:]], axis=2).reshape(len(triangle.origins), -1)
    names = [name for link in triangle.link_names[1:] for name in (f"Before {link}", link)]
    return matrix(pairs, triangle.origins, names)


@worksheet_function(RAA)
def MACK_CALENDAR_TEST(triangle: TriangleRange, options: ReadingOptions) -> CellRows:
    """Whether large or small link ratios gather on diagonals: Statistic, Expected, Variance, Lower, Upper, Verdict."""
    return _verdict(calendar_test(triangle))


@worksheet_function(RAA)
def MACK_DIAGONALS(triangle: TriangleRange, options: ReadingOptions) -> CellRows:
    """The calendar test from the second diagonal on: Diagonal, Small, Large, Fewer, Expected, Variance."""
    test = calendar_test(triangle)
    columns = {
        "Small": test.small,
        "Large": test.large,
        "Fewer": np.minimum(test.small, test.large),
        "Expected": test.means,
        "Variance": test.variances,
    }
    numbers = [*range(2, test.diagonals.size + 2), "Total"]
    return table({"Diagonal": numbers, **{name: [*each, each.sum()] for name, each in columns.items()}})


@worksheet_function(RAA)
def MACK_SIGNS(triangle: TriangleRange, options: ReadingOptions) -> CellRows:
    """Each link ratio marked L above its link's median, S below it, and * on it."""
    signs = calendar_test(triangle).signs
    marks = np.select([signs > 0, signs < 0, signs == 0], ["L", "S", "*"], "")
    return matrix(marks, triangle.origins, triangle.link_names)
