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

from reserving.arrays import Floats, divide
from reserving.io.grid import Grid
from reserving.io.options import option
from reserving.io.rates import read_curve, read_unpaid
from reserving.margins.cash_flows import TAIL_YEARS, CashFlows, cash_flows
from reserving.margins.discounting import YieldCurve
from reserving.results import with_total
from reserving.triangle import Triangle
from reserving_addin.declaring.arguments import Numbers, Reader, SparseColumn, TriangleRange
from reserving_addin.declaring.cells import CellRows, matrix, table
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import ProjectionOptions

PAID = Data("hayne/medmal_paid")

RateCurve = Annotated[YieldCurve, Reader(read_curve)]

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
    paid: Triangle, options: CashFlowOptions, selected: Floats | None, unpaid: Grid | None, exclude: Grid | None
) -> CashFlows:
    amounts = None if unpaid is None else read_unpaid(unpaid, paid)
    choices = options.choices(paid, selected, exclude)
    return noted(
        cash_flows(paid, unpaid=amounts, earned=options.earned, **options.keywords(CashFlowOptions), **choices)
    )


@worksheet_function(PAID)
def CASHFLOW_TABLE(
    paid: TriangleRange,
    options: CashFlowOptions,
    selected: SparseColumn | None = None,
    unpaid: Grid | None = None,
    exclude: Grid | None = None,
) -> CellRows:
    """Future payments of all origins: Period, Years (to its middle) and Payment, with a total."""
    flows = _flows(paid, options, selected, unpaid, exclude)
    periods = [*range(1, flows.years.size + 1), "Total"]
    return table({"Period": periods, "Years": [*flows.years, None], "Payment": with_total(flows.by_period)})


@worksheet_function(PAID)
def CASHFLOW_BY_ORIGIN(
    paid: TriangleRange,
    options: CashFlowOptions,
    selected: SparseColumn | None = None,
    unpaid: Grid | None = None,
    exclude: Grid | None = None,
) -> CellRows:
    """Future payments, origins by periods."""
    flows = _flows(paid, options, selected, unpaid, exclude)
    return matrix(flows.payments, flows.origins, range(1, flows.years.size + 1))


@worksheet_function(PAID, 0.04)
def DISCOUNT_TABLE(
    paid: TriangleRange,
    rate: RateCurve,
    options: CashFlowOptions,
    selected: SparseColumn | None = None,
    unpaid: Grid | None = None,
    exclude: Grid | None = None,
) -> CellRows:
    """Origin, Reserve, Discounted and Mean term (the payments' average wait in years), with a total."""
    flows = _flows(paid, options, selected, unpaid, exclude)
    reserve = with_total(flows.reserve)
    return table(
        {
            "Origin": [*flows.origins, "Total"],
            "Reserve": reserve,
            "Discounted": with_total(flows.discounted(rate)),
            "Mean term": divide(with_total(flows.payments @ flows.years), reserve),
        }
    )


@worksheet_function(2.5, 0.04)
def DISCOUNT_FACTOR(years: Numbers, rate: RateCurve) -> Floats:
    """The present value of 1 paid after so many years.

    Args:
        years: The wait in years, or a range of them.
    """
    return np.asarray(rate.factors(years))
