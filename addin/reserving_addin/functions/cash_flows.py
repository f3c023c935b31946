"""Cash flows and discounting

Unpaid losses are spread over future periods by the paid development pattern: evenly between one age and the next,
and the tail evenly over `tail_years` after the last age. The amounts are the paid chain ladder's unless you give
`unpaid`, which may come from any method. A given amount follows the shape of its origin's remaining development,
with factors below 1 counted as 1; where none remains it is paid evenly over `tail_years`.

Periods run from the valuation date, at which every origin is taken to stand at its latest age. Payments fall in the
middle of their period. Rates are annual effective spot rates, linear between terms and flat outside them.

Ages are put in months by the triangle's [calendar](../calendar.md). With `earned=yes`, a part-earned origin pays its
earned losses only, and sooner: they run from the age at which the whole period would be as far developed as they are.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reserving.arrays import Floats
from reserving.io.grid import Grid
from reserving.io.options import option
from reserving.io.rates import read_curve, read_unpaid
from reserving.margins.cash_flows import TAIL_YEARS, CashFlows, cash_flows
from reserving.margins.discounting import YieldCurve
from reserving.tables import ResultTable
from reserving_addin.declaring.arguments import (
    Excluded,
    Numbers,
    PaidRange,
    Reader,
    Selected,
)
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import ProjectionOptions

PAID = Data("hayne/medmal_paid")

RateCurve = Annotated[YieldCurve, Reader(read_curve, by_origin=False)]

ARGUMENT_HELP = {
    "paid": "Cumulative paid losses, origins down and ages across.",
    "unpaid": "Your own unpaid amount for each origin, blank to keep the chain ladder's; or rows of origin and amount.",
    "rate": "One annual rate, a column of spot rates for 1, 2, 3... years, or two columns of term in years and rate.",
}


@dataclass(frozen=True)
class CashFlowOptions(ProjectionOptions):
    period_months: float | None = option(None, "Months in a future period; the step between ages if blank.")
    tail_years: float = option(TAIL_YEARS, "The tail is paid evenly over this many years.")


def _flows(
    paid: PaidRange,
    options: CashFlowOptions,
    selected: Selected = None,
    unpaid: Grid | None = None,
    exclude: Excluded = None,
) -> CashFlows:
    amounts = None if unpaid is None else read_unpaid(unpaid, paid)
    choices = options.choices(paid, selected, exclude)
    return noted(
        cash_flows(paid, unpaid=amounts, earned=options.earned, **options.keywords(CashFlowOptions), **choices)
    )


@worksheet_function(PAID, of=_flows)
def CASHFLOW_TABLE(flows: CashFlows) -> ResultTable:
    """Future payments of all origins: Period, Years (to its middle) and Payment, with a total."""
    return flows.periods_table()


@worksheet_function(PAID, of=_flows)
def CASHFLOW_BY_ORIGIN(flows: CashFlows) -> ResultTable:
    """Future payments, origins by periods."""
    return flows.origins_table()


@worksheet_function(PAID, 0.04, of=_flows)
def DISCOUNT_TABLE(flows: CashFlows, rate: RateCurve) -> ResultTable:
    """Origin, Reserve, Discounted and Mean term (the payments' average wait in years), with a total."""
    return flows.discounted_table(rate)


@worksheet_function(2.5, 0.04)
def DISCOUNT_FACTOR(years: Numbers, rate: RateCurve) -> Floats:
    """The present value of 1 paid after so many years.

    Args:
        years: The wait in years, or a range of them.
    """
    return np.asarray(rate.factors(years))
