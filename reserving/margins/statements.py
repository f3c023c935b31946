"""Philbrick's balance sheets and income statements, and the emergence of profit in his Appendix A."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, divide
from reserving.errors import ReservingError, finite, require, require_choice
from reserving.margins.discounting import annual_rates
from reserving.margins.risk_margins import Margins, risk_margins
from reserving.results import Result, named_table
from reserving.tables import ResultTable, matrix

Business = Literal["policy", "reserves", "steady_state"]


@dataclass(frozen=True, eq=False)
class Statement(Result):
    columns: list[str]
    items: dict[str, Floats]

    @named_table("summary")
    def items_table(self) -> ResultTable:
        return matrix(list(self.items.values()), self.items, self.columns, "Item")


@dataclass(frozen=True, eq=False)
class Statements(Result):
    balance_sheet: Statement
    income: Statement

    @named_table("summary")
    def balance_sheet_table(self) -> ResultTable:
        return self.balance_sheet.items_table()

    @named_table("income")
    def income_table(self) -> ResultTable:
        return self.income.items_table()


def statements(
    planned: Margins, *, business: Business = "policy", revised: ArrayLike | None = None, revised_year: int = 1
) -> Statements:
    """The accounts in which the narrow margin is a liability and the rest of the broad margin is surplus.

    Args:
        business: One policy from its inception, reserves already held, or a like policy written every year.
        revised: Each year's payment as it is seen at the end of ``revised_year``; NaN keeps the plan's.

    >>> import reserving
    >>> margins = reserving.risk_margins([100], rate=0.0, target_return=0.25, asset_factor=1.5)
    >>> reserving.statements(margins).tables
    ('summary', 'income')
    """
    require_choice("business", business, get_args(Business))
    if business == "steady_state" and revised is not None:
        raise ReservingError("The steady state has no revision. Remove revised, or use business=policy.")
    before, after = (planned, planned) if revised is None else _revise(planned, revised, revised_year)
    known = np.arange(before.narrow.size) >= revised_year
    unpaid, discounted, narrow, surplus = (
        np.where(known, getattr(after, name), getattr(before, name))
        for name in ("unpaid", "discounted", "narrow", "surplus")
    )
    # A year's interest follows the payments that were expected when it began.
    expected = np.where(known[:-1], after.payments, before.payments)
    interest = planned.rate * discounted[:-1] - expected * ((1 + planned.rate) ** (1 - planned.timing) - 1)
    # A new policy has no reserves before its first year-end; its premium pays for them.
    first = np.arange(narrow.size) == 0
    written = first & (business != "reserves")
    held, discount, margin = (np.where(written, 0.0, each) for each in (unpaid, discounted - unpaid, narrow))
    flows = {
        "Premium for losses": (written * discounted)[:-1],
        "Premium for margin": (written * narrow)[:-1],
        "Incurred losses": -_cancelled(after.payments, np.diff(held)),
        "Interest on reserves": interest,
        "Interest on margins": planned.rate * (narrow + surplus)[:-1],
        "Change in risk margin": -np.diff(margin),
        "Change in discount": -np.diff(discount),
        "Margin released": -np.diff(narrow),
    }
    years = [f"Year {year}" for year in range(1, narrow.size)]
    balances = np.array([held, written * discounted, discount, narrow, surplus])
    if business == "steady_state":
        # The margin and surplus of the next day's policy are already in place on 31 December.
        summed = balances.sum(axis=1, keepdims=True)
        year_end = summed * np.array([[1], [0], [1], [1], [1]])
        income = {name: each.sum(keepdims=True) for name, each in flows.items()}
        return Statements(
            _balance_sheet(["31 December", "1 January"], np.hstack([year_end, summed])),
            _income(["Each year"], income, summed[-1], summed[-1]),
        )
    dates = ["Start", *(f"Year-end {year}" for year in range(1, narrow.size))]
    if business == "policy":
        dates, balances = ["Day before", *dates], np.column_stack([[0, 0, 0, 0, surplus[0]], balances])
    return Statements(_balance_sheet(dates, balances), _income(years, flows, surplus[:-1], surplus[1:]))


def profit_emergence(
    payments: ArrayLike, rate: float, profit_load: float, *, discount_rate: float = 0.0
) -> dict[str, Floats]:
    """Profit by year when losses are paid at year-ends and reserves are held at ``discount_rate``, with no margin.

    The premium is the losses' present value plus the load. Each year's profit or loss is settled with the owners.

    >>> import reserving
    >>> round(float(reserving.profit_emergence([100], rate=0.0, profit_load=0.05)["Profit"].sum()))
    5
    """
    priced = risk_margins(payments, rate, rate, 1, timing=1)
    annual_rates("discount_rate", discount_rate)
    require(-1 < profit_load < 5, "profit_load", profit_load, "be a share of discounted losses, such as 0.05 or 5%")
    reserve = risk_margins(payments, discount_rate, discount_rate, 1, timing=1).discounted
    premium = np.zeros(priced.payments.size)
    premium[0], reserve[0] = (1 + profit_load) * priced.discounted[0], 0.0
    interest, incurred = rate * (premium + reserve[:-1]), _cancelled(priced.payments, np.diff(reserve))
    return {
        "Premium": premium,
        "Investment income": interest,
        "Paid": priced.payments,
        "Change in reserve": np.diff(reserve),
        "Incurred": incurred,
        "Profit": _cancelled(premium + interest, -incurred),
    }


def _cancelled(first: Floats, second: Floats) -> Floats:
    """A sum in which rounding error is zero, since a sheet would show it as (0)."""
    total = first + second
    return np.where(np.abs(total) < 1e-12 * np.abs(first).sum(), 0.0, total)


def _revise(planned: Margins, revised: ArrayLike, year: int) -> tuple[Margins, Margins]:
    """The plan and its revision, over the same years."""
    given = np.asarray(revised, dtype=float).ravel()
    years = max(planned.payments.size, 1 + np.flatnonzero(~np.isnan(given)).max(initial=0))
    require(1 <= year <= years, "revised_year", year, f"lie between 1 and {years}")
    plan = np.pad(planned.payments, (0, years - planned.payments.size))
    given = np.pad(given[:years], (0, max(years - given.size, 0)), constant_values=np.nan)
    changed = finite("revised", np.where(np.isnan(given), plan, given))
    kept = np.isclose(changed, plan) | (np.arange(1, years + 1) >= year)
    require(kept, "revised", changed, f"be blank or as planned, since it was paid before revised_year {year}")
    factors = np.pad(planned.asset_factors, (0, years - planned.payments.size), mode="edge")
    before, after = (
        risk_margins(each, planned.rate, planned.target_return, factors, timing=planned.timing)
        for each in (plan, changed)
    )
    return before, after


def _balance_sheet(dates: list[str], balances: Floats) -> Statement:
    reserve, unearned, discount, margin, surplus = balances
    liabilities = reserve + unearned + discount + margin
    items = {
        "Assets": liabilities + surplus,
        "Undiscounted reserve": reserve,
        "Reserve for discount": discount,
        "Discounted reserve": reserve + discount,
        "Unearned premium": unearned,
        "Risk margin": margin,
        "Total liabilities": liabilities,
        "Surplus": surplus,
    }
    return Statement(dates, items)


def _income(years: list[str], flows: dict[str, Floats], opening: Floats, closing: Floats) -> Statement:
    def part(*names: str) -> dict[str, Floats]:
        return {name: flows[name] for name in names}

    premium = flows["Premium for losses"] + flows["Premium for margin"]
    interest = flows["Interest on reserves"] + flows["Interest on margins"]
    net = premium + interest + flows["Incurred losses"] + flows["Change in risk margin"] + flows["Change in discount"]
    dividend = np.maximum(net, 0)
    items = {
        **part("Premium for losses", "Premium for margin"),
        "Premium": premium,
        **part("Incurred losses", "Interest on reserves", "Interest on margins"),
        "Investment income": interest,
        **part("Change in risk margin", "Change in discount"),
        "Net income": net,
        "Opening surplus": opening,
        "Paid in": closing - opening - net + dividend,
        "Dividend": -dividend,
        "Change in surplus": closing - opening,
        "Closing surplus": closing,
        **part("Margin released"),
        "Return on surplus": divide(net, opening),
    }
    return Statement(years, items)
