"""Unpaid losses spread over future periods by a paid development pattern."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, divide
from reserving.by_origin import by_origin
from reserving.development.chain_ladder import chain_ladder
from reserving.development.earned import counted_shares
from reserving.development.interpolation import developed_at
from reserving.development.pattern import Pattern, PatternChoices, develop
from reserving.errors import ReservingError, require
from reserving.inputs import Paid, method
from reserving.keywords import passes_to
from reserving.labels import Label
from reserving.margins.age_units import AgeUnit, measured
from reserving.margins.discounting import Rate, YieldCurve
from reserving.results import Projection, Result, named_table, with_total
from reserving.tables import ResultTable, matrix, table
from reserving.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

TAIL_YEARS = 5
MOST_PERIODS = 2400
# Less development than this cannot give a shape to an amount.
_NO_DEVELOPMENT = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class CashFlows(Result):
    """``payments`` is origins by future periods. Each is paid in the middle of its period."""

    origins: tuple[Label, ...]
    payments: Floats
    period_months: float
    notes: tuple[str, ...] = ()

    @property
    def years(self) -> Floats:
        """From the valuation date to each period's payments."""
        return (np.arange(self.payments.shape[1]) + 0.5) * self.period_months / 12

    @property
    def reserve(self) -> Floats:
        return self.payments.sum(axis=1)

    @property
    def by_period(self) -> Floats:
        return self.payments.sum(axis=0)

    def discounted(self, rate: Rate) -> Floats:
        """Each origin's present value, at one rate, at spot rates for 1, 2, 3... years, or along a curve."""
        return self.payments @ YieldCurve.of(rate).factors(self.years)

    def to_frame(self, name: str = "origins", *arguments: Any, **keywords: Any) -> pd.DataFrame:
        """One of ``tables``: by default, the payments by origin and period."""
        frame = super().to_frame(name, *arguments, **keywords)
        return frame.rename_axis(columns="Period") if name == "origins" else frame

    @named_table("summary")
    def periods_table(self) -> ResultTable:
        periods = [*range(1, self.years.size + 1), "Total"]
        return table({"Period": periods, "Years": [*self.years, None], "Payment": with_total(self.by_period)})

    @named_table("origins")
    def origins_table(self) -> ResultTable:
        return matrix(self.payments, self.origins, range(1, self.years.size + 1))

    @named_table("discounted")
    def discounted_table(self, rate: Rate) -> ResultTable:
        reserve = with_total(self.reserve)
        return table(
            {
                "Origin": [*self.origins, "Total"],
                "Reserve": reserve,
                "Discounted": with_total(self.discounted(rate)),
                "Mean term": divide(with_total(self.payments @ self.years), reserve),
            }
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The payments in each future period. Needs matplotlib."""
        from reserving import plots

        return plots.bars("Future payments", "Period", range(1, self.years.size + 1), self.by_period, ax)


@method
@passes_to(develop)
def cash_flows(
    paid: Paid,
    *,
    unpaid: Projection | ArrayLike | None = None,
    age_unit: AgeUnit | None = None,
    period_months: float | None = None,
    tail_years: float = TAIL_YEARS,
    earned: bool | None = None,
    **choices: Unpack[PatternChoices],
) -> CashFlows:
    """Future payments by origin and period.

    Args:
        unpaid: Any projection, whose ultimates less the latest paid are spread, or an unpaid amount for each
            origin, NaN to keep the paid chain ladder's.
        age_unit: What the ages measure; read from the labels if omitted.
        period_months: The length of a future period; the shortest step between ages if omitted.
        tail_years: The tail is paid evenly over this many years after the last age.
        earned: Count only the losses that have happened by the valuation, and time any given amounts as theirs.

    >>> import reserving
    >>> paid = reserving.Triangle([[100, 150], [120]], [2023, 2024], [12, 24])
    >>> flows = reserving.cash_flows(paid)
    >>> round(float(flows.discounted(0.44).sum()))  # 60, paid in half a year
    50
    """
    require(0 < tail_years <= 100, "tail_years", tail_years, "be above 0 and at most 100")
    paid = measured(paid, age_unit, [])
    ladder = chain_ladder(paid, earned=earned, **choices)
    pattern, given = ladder.pattern, unpaid_by_origin(paid, unpaid)
    notes = list(pattern.notes if np.isfinite(given).all() else ladder.notes)
    ages, period = future_grid(paid, None, period_months, tail_years, notes)
    counted = counted_shares(paid, bool(earned), [])
    payments = paid.latest[:, None] * _growth(pattern, ages, period, counted)
    if (chosen := np.isfinite(given)).any():
        payments[chosen] = given[chosen, None] * _shares(pattern, ages, period, counted, given, notes)[chosen]
    if ladder.pattern.tail != 1:
        notes.append(f"The tail is paid evenly over the {tail_years:g} years after the last age.")
    return CashFlows(origins=paid.origins, payments=payments, period_months=period[1], notes=tuple(notes))


def future_grid(
    paid: Triangle, age_unit: AgeUnit | None, period_months: float | None, tail_years: float, notes: list[str]
) -> tuple[Floats, Floats]:
    """In months: the ages followed by the tail's end, and the future periods' bounds from 0."""
    line = measured(paid, age_unit, notes).timeline
    ages = line.ages
    if period_months is None:
        period_months = line.step if line.short else min(np.diff(ages), default=12.0)
    require(period_months > 0, "period_months", period_months, "be above zero")
    ages = np.append(ages, ages[-1] + 12 * tail_years)
    count = max(np.ceil((ages[-1] - line.latest_ages.min()) / period_months - 1e-9), 1)
    if count > MOST_PERIODS:
        raise ReservingError(f"The payments would run for {count:,.0f} periods. Check age_unit and period_months.")
    return ages, np.arange(count + 1) * period_months


def unpaid_by_origin(paid: Triangle, unpaid: Projection | ArrayLike | None) -> Floats:
    if unpaid is None:
        return np.full(paid.latest.shape, np.nan)
    if isinstance(unpaid, Projection):
        if unpaid.origins != paid.origins:
            raise ReservingError("The projection's origins are not the paid triangle's. Use the same in both.")
        return unpaid.ultimate - paid.latest
    return by_origin("unpaid", unpaid, paid, one_for_all=False, blanks=True)


def _growth(pattern: Pattern, ages: Floats, bounds: Floats, counted: Floats) -> Floats:
    """Each period's payments for 1 paid to date, even between ages."""
    paid, factors = pattern.triangle, np.append(np.nan_to_num(pattern.factors, nan=1.0), pattern.tail)
    rows = []
    for column, age, rest, share in zip(
        paid.latest_index, paid.timeline.latest_ages, pattern.completion, counted, strict=True
    ):
        times, path = np.append(age, ages[column:]), np.append([1.0, rest], factors[column:]).cumprod()
        if (share < 1 or paid.timeline.short) and age < ages[-2]:
            times, path = _along_the_curve(pattern, times, path, share)
        else:
            path[1:] *= share
        rows.append(np.diff(np.interp(age + bounds[1:], times, path), prepend=1.0))
    return np.array(rows)


def _along_the_curve(pattern: Pattern, times: Floats, path: Floats, share: float) -> tuple[Floats, Floats]:
    """A path by month on the interpolating curve. An earned part has no more losses to come, so it is paid sooner."""
    line = pattern.triangle.timeline
    months = np.union1d(np.arange(times[0], times[-2]), times[:-1])
    curve = developed_at(line.ages, pattern.from_first_age, months, line.earning, times[0] if share < 1 else None)
    if share < 1:
        risen = np.maximum.accumulate(curve) - curve[0]
        by_month = 1 + (share * path[-2] - 1) * divide(risen, risen[-1], 1.0)
        by_month[0] = 1
    else:
        by_month = (
            curve
            / curve[0]
            * np.interp(months, times[:-1], path[:-1] * curve[0] / np.interp(times[:-1], months, curve))
        )
    return np.append(months, times[-1]), np.append(by_month, share * path[-1])


def _shares(pattern: Pattern, ages: Floats, bounds: Floats, counted: Floats, given: Floats, notes: list[str]) -> Floats:
    """The part of a given amount that falls in each period."""
    paid, factors = pattern.triangle, np.append(pattern.factors, pattern.tail)
    owed = np.nan_to_num(given) != 0
    # Recoveries that nearly cancel later payments would otherwise gear a given amount without limit.
    if (factors[paid.latest_index[owed].min(initial=factors.size) :] < 1).any():
        notes.append("Factors below 1 count as 1 in timing the unpaid amounts you gave.")
    rising = replace(pattern, factors=np.fmax(pattern.factors, 1), tail=max(pattern.tail, 1))
    growth = _growth(rising, ages, bounds, np.where(rising.by_origin * counted > 1, counted, 1.0))
    remaining = growth.sum(axis=1, keepdims=True)
    spent = remaining < _NO_DEVELOPMENT
    tail_months = ages[-1] - ages[-2]
    if (stranded := spent.ravel() & owed).any():
        notes.append(
            f"Origin {paid.name_origins(stranded)} has an unpaid amount but no paid development left, so it is "
            f"paid evenly over {tail_months / 12:g} years."
        )
    return np.where(spent, np.diff(np.minimum(bounds / tail_months, 1)), divide(growth, remaining, 0.0))
