"""Mack's tests of assumptions

Appendices G and H of Mack (1994). Both use every link ratio with a positive starting amount. The correlation test
deliberately uses a 50% band, so it rejects half of all sound triangles; the calendar test uses about 95%.
Tied ratios share their mean rank, and a ratio equal to its link's median is neither small nor large.
"""

from reserving.io.reading_options import ReadingOptions
from reserving.tables import ResultTable
from reserving.variability.assumptions import CalendarTest, CorrelationTest, calendar_test, correlation_test
from reserving_addin.declaring.arguments import (
    TriangleRange,
)
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function


def _correlation(triangle: TriangleRange, options: ReadingOptions) -> CorrelationTest:
    return correlation_test(triangle)


def _calendar(triangle: TriangleRange, options: ReadingOptions) -> CalendarTest:
    return calendar_test(triangle)


@worksheet_function(RAA, of=_correlation)
def MACK_CORRELATION_TEST(test: CorrelationTest) -> ResultTable:
    """Whether successive link ratios are correlated: Statistic, Expected, Variance, Lower, Upper, Verdict."""
    return test.verdict_table()


@worksheet_function(RAA, of=_correlation)
def MACK_CORRELATIONS(test: CorrelationTest) -> ResultTable:
    """Each link's rank correlation with the link before it: Link, Correlation, Weight."""
    return test.correlations_table()


@worksheet_function(RAA, of=_correlation)
def MACK_RANKS(test: CorrelationTest) -> ResultTable:
    """For each link after the first, the ranks of the previous link's ratios and of its own, side by side."""
    return test.ranks_table()


@worksheet_function(RAA, of=_calendar)
def MACK_CALENDAR_TEST(test: CalendarTest) -> ResultTable:
    """Whether large or small link ratios gather on diagonals: Statistic, Expected, Variance, Lower, Upper, Verdict."""
    return test.verdict_table()


@worksheet_function(RAA, of=_calendar)
def MACK_DIAGONALS(test: CalendarTest) -> ResultTable:
    """The calendar test from the second diagonal on: Diagonal, Small, Large, Fewer, Expected, Variance."""
    return test.diagonals_table()


@worksheet_function(RAA, of=_calendar)
def MACK_SIGNS(test: CalendarTest) -> ResultTable:
    """Each link ratio marked L above its link's median, S below it, and * on it."""
    return test.signs_table()
