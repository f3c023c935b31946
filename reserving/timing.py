"""What a user, a heading or a loss run says about a triangle's dates, where its labels cannot."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Literal, get_args

from reserving.errors import require, require_choice
from reserving.periods import Basis, Grain

AgeUnit = Literal["years", "half_years", "quarters", "months"]
UNIT_MONTHS: dict[AgeUnit, int] = {"years": 12, "half_years": 6, "quarters": 3, "months": 1}
POLICY_MONTHS = 12


@dataclass(frozen=True, kw_only=True)
class Timing:
    """Whatever is None is read from the labels and the shape.

    Args:
        grain: The length of each origin period.
        basis: Whether origins gather claims by their accident, their policy or their report.
        policy_months: The term of a policy.
        year_end: The month in which each origin year ends.
        age_unit: What the ages measure.
        valuation: The date of the latest diagonal.
        latest_age: The newest origin's true age in months, where the latest diagonal falls short of its columns.
    """

    grain: Grain | None = None
    basis: Basis | None = None
    policy_months: int | None = None
    year_end: int | None = None
    age_unit: AgeUnit | None = None
    valuation: datetime.date | None = None
    latest_age: float | None = None

    def __post_init__(self) -> None:
        for name, kind in (("grain", Grain), ("basis", Basis), ("age_unit", AgeUnit)):
            if (choice := getattr(self, name)) is not None:
                require_choice(name, choice, get_args(kind))
        if self.year_end is not None:
            require(1 <= self.year_end <= 12, "year_end", self.year_end, "be a month's number, from 1 to 12")
        if self.policy_months is not None:
            require(1 <= self.policy_months <= 120, "policy_months", self.policy_months, "lie between 1 and 120")
        if self.latest_age is not None:
            require(self.latest_age > 0, "latest_age", self.latest_age, "be a positive number of months")
