"""The review's options."""

from dataclasses import dataclass
from typing import Literal

from reserving.io.loss_run_options import LossRunOptions
from reserving.io.options import option
from reserving_addin.exhibits.blocks.cash_flows import DiscountOptions
from reserving_addin.exhibits.blocks.selection import SelectionOptions

PLACEHOLDER_CORRELATION = 0.25


@dataclass(frozen=True)
class ReviewOptions(SelectionOptions, LossRunOptions):
    measure: Literal["paid", "incurred"] | str | None = option(
        None, "What a lone triangle holds, paid or incurred; or the heading of a table's losses."
    )
    rate: float = option(DiscountOptions.rate, "The annual discount rate, such as 4%.")
    segment_correlation: float = option(PLACEHOLDER_CORRELATION, "The correlation between segments' totals.")
