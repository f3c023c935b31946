"""The options that settle how a range is read, where it could be read two ways."""

from dataclasses import dataclass
from typing import Literal

from reserving.io.numerals import DecimalMark
from reserving.io.options import Options, option
from reserving.labels import Label
from reserving.periods import Basis, Grain
from reserving.timing import AgeUnit

DateOrder = Literal["month_first", "day_first"]
Labelled = Literal["none", "origins", "ages", "both"]


@dataclass(frozen=True)
class PeriodOptions(Options):
    """What a triangle and a loss run may both need said of their origins."""

    basis: Basis | None = option(None, "Which date puts a claim in its origin; read from the headings if blank.")
    policy_months: int | None = option(None, "Under basis=policy, the term of a policy; 12 if blank.")
    year_end: int = option(12, "The month in which each origin year ends, such as 6 for June.")
    valuation: Label | None = option(None, "The date of the latest diagonal; all that follows it is left out.")


@dataclass(frozen=True)
class CalendarOptions(PeriodOptions):
    grain: Grain | None = option(None, "The length of the triangle's origin periods; read from the labels if blank.")
    age_unit: AgeUnit | None = option(None, "What the ages measure; read from the labels if blank.")
    latest_age: float | None = option(
        None, "The newest origin's true age in months, if the latest diagonal is short of the ages over it."
    )


@dataclass(frozen=True)
class TableOptions(PeriodOptions):
    segment_column: str | None = option(
        None, "The heading of the column of segments, or several with commas; found if blank."
    )


@dataclass(frozen=True)
class LossRunReading(TableOptions):
    claim_column: str | None = option(None, "The heading of the claim numbers; found if blank.")
    accident_column: str | None = option(
        None, "The heading of the dates that set each claim's origin, or of a table's origins."
    )
    transaction_column: str | None = option(None, "The heading of the transactions' dates.")
    valuation_column: str | None = option(
        None, "The heading of the snapshots' dates, or of a table's ages or valuations."
    )
    report_column: str | None = option(None, "The heading of the report dates.")
    close_column: str | None = option(None, "The heading of the closing dates.")
    paid_column: str | None = option(None, "The heading of the paid amounts.")
    incurred_column: str | None = option(None, "The heading of the incurred amounts.")
    incremental: bool | None = option(None, "Whether rows hold movements; if blank, yes for transactions only.")
    date_order: DateOrder | None = option(None, "How to read dates such as 1/2/2020; found if blank.")
    decimal_mark: DecimalMark | None = option(None, "The decimal mark of numbers held as text; found if blank.")
    missing_claims: Literal["keep", "zero"] | None = option(
        None, "For claims that later snapshots leave out: keep their last amounts, or take them to zero."
    )


@dataclass(frozen=True)
class ReadingOptions(CalendarOptions, LossRunReading):
    measure: str | None = option(None, "Which amounts to read from a table or a loss run: paid, incurred or a heading.")
    segment: Label | None = option(None, "Which segment to read from a table or a loss run.")
    incremental: bool | None = option(None, "Whether the triangle holds increments; cumulative unless yes.")
    labelled: Labelled | None = option(None, "Which labels the triangle's range includes; found if blank.")
    future_zeros: bool | None = option(None, "Whether zeros or repeats below the diagonal are future; found if blank.")
    decimal_mark: DecimalMark | None = option(None, "The decimal mark of numbers held as text; found if blank.")
    part_period: Literal["drop", "interpolate"] | None = option(
        None, "For a part-period latest diagonal: drop it, or restate the earlier ones at its ages. Kept if blank."
    )


@dataclass(frozen=True)
class GrainOptions(Options):
    origin_grain: Grain = option("year", "The length of each origin period.")
    age_grain: Grain | None = option(None, "The step between ages; that of the origins if blank.")
    year_end: int = option(12, "The month in which each origin year ends, such as 6 for June.")
