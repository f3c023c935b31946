"""The options that settle how a range is read, where it could be read two ways."""

from dataclasses import dataclass
from typing import Literal

from reserving.io.numerals import DecimalMark
from reserving.io.options import Options, option
from reserving.labels import Label
from reserving.periods import Basis, Grain
from reserving.timing import AgeUnit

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
class ReadingOptions(CalendarOptions):
    incremental: bool | None = option(None, "Whether the triangle holds increments; cumulative unless yes.")
    labelled: Labelled | None = option(None, "Which labels the triangle's range includes; found if blank.")
    future_zeros: bool | None = option(None, "Whether zeros below the latest diagonal are future; found if blank.")
    decimal_mark: DecimalMark | None = option(None, "The decimal mark of numbers held as text; found if blank.")
    part_period: Literal["drop", "interpolate"] | None = option(
        None, "For a part-period latest diagonal: drop it, or restate the earlier ones at its ages. Kept if blank."
    )
