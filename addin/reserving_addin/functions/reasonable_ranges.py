"""Ranges of reasonable estimates

A range of reasonable estimates shows what other sound methods and assumptions would give for the mean. It has no
probability, and is far narrower than the range of outcomes. Whitson (2019) builds it three ways: the reserve method
moves the unpaid estimate by a percentage; the ultimate method gives the projections other weights
(`SELECT_ULTIMATE`); the detail method reruns the analysis on other factors, trend and loss cost. Origins add.
"""

from reserving.ranges.reasonable import reasonable_range, reserve_range
from reserving.tables import ResultTable
from reserving_addin.declaring.arguments import NumberColumn
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted


@worksheet_function(((90.0,), (180.0,)), ((100.0,), (200.0,)), ((115.0,), (240.0,)))
def RANGE_TABLE(low: NumberColumn, selected: NumberColumn, high: NumberColumn) -> ResultTable:
    """A range of reasonable estimates by row and in total: Low, Selected, High, and each end's distance from the
    selected estimate as an amount and as a share.

    Args:
        low: Each row's low value.
        selected: Each row's central estimate.
        high: Each row's high value.
    """
    return noted(reasonable_range(low, selected, high)).range_table()


@worksheet_function(((100.0,), (200.0,)), -0.05, 0.1)
def RANGE_PERCENT(unpaid: NumberColumn, low: NumberColumn, high: NumberColumn) -> ResultTable:
    """A range of reasonable estimates by the reserve method, in the columns of RANGE_TABLE.

    Args:
        unpaid: Each row's central estimate of unpaid losses.
        low: The change to the low estimate, such as -5%: one for all rows, or one each.
        high: The change to the high estimate, such as 10%.
    """
    return noted(reserve_range(unpaid, low, high)).range_table()
