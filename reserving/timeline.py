"""A triangle's calendar: when each origin ran, and when each cell was valued."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Flags, Floats, Ints
from reserving.dates import month_end
from reserving.periods import Basis, Period
from reserving.timing import POLICY_MONTHS

# Ages in years or quarters reach months by multiplication, so equal times may differ in their last digits.
INSTANT = 1e-6


@dataclass(frozen=True)
class Earning:
    """How an origin period's losses happen: evenly, or for policies written evenly, over each one's term."""

    months: float = 12
    basis: Basis = "accident"
    policy_months: float = POLICY_MONTHS

    @property
    def span(self) -> float:
        """The age by which all have happened."""
        return self.months + self.policy_months * (self.basis == "policy")

    def share(self, ages: ArrayLike) -> Floats:
        """The share that has happened by each age in months."""
        ages = np.clip(np.asarray(ages, dtype=float), 0, self.span)
        if self.basis != "policy":
            return ages / self.months
        term = self.policy_months

        def cover(time: Floats) -> Floats:
            running = np.clip(time, 0, term)
            return running**2 / (2 * term) + np.maximum(time - term, 0)

        return np.where(ages == self.span, 1.0, (cover(ages) - cover(ages - self.months)) / self.months)


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """Times are months on the clock of :func:`month_of`, where a valuation is the instant that its month ends.

    Args:
        periods: Each origin's start and length.
        months: Each column's age in months.
        reach: Each origin's latest column.
        unit: The months in one unit of the ages as they are written.
        short: The months by which a part-period latest diagonal falls short of its columns.
        dated: Whether the clock is the real one. If not, only differences mean anything.
        measured: Whether a step is known in months. If not, steps are equal and an origin is taken for a year.
        assumed: What was assumed of the dates, for whoever goes on to use them.
        notes: What bears on every result.
    """

    periods: tuple[Period, ...]
    months: tuple[float, ...]
    reach: tuple[int, ...]
    unit: float
    earning: Earning
    short: float = 0.0
    dated: bool
    measured: bool
    assumed: tuple[str, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def starts(self) -> Floats:
        return _fixed(np.array([period.start for period in self.periods], dtype=float))

    @cached_property
    def ages(self) -> Floats:
        return _fixed(np.array(self.months))

    @cached_property
    def positions(self) -> Floats:
        """Each origin's distance from the first, in origin periods: 0, 1, 3 where the third is missing."""
        middles = self.starts + [period.months / 2 for period in self.periods]
        gaps = np.diff(middles)
        even = gaps.size > 0 and gaps.max() == gaps.min() <= 12
        return _fixed((middles - middles[0]) / (gaps[0] if even else self.earning.months))

    @cached_property
    def due(self) -> Floats:
        """When each cell's column falls due, origins by ages."""
        return _fixed(self.starts[:, None] + self.ages)

    @cached_property
    def latest_due(self) -> Floats:
        return _fixed(self.starts + self.ages[list(self.reach)])

    @cached_property
    def now(self) -> float:
        """The latest valuation."""
        return float(self.latest_due.max() - self.short)

    @property
    def valuation(self) -> datetime.date | None:
        return date_at(self.now) if self.dated else None

    @cached_property
    def part(self) -> Flags:
        """The origins whose latest amount stands in a column that it has not yet reached."""
        return _fixed(self.latest_due > self.now + INSTANT)

    @cached_property
    def part_cells(self) -> Flags:
        return _fixed(self.part[:, None] & (np.arange(self.ages.size) == np.array(self.reach)[:, None]))

    @cached_property
    def valuations(self) -> Floats:
        """When each cell was valued, or will be."""
        return _fixed(np.where(self.part_cells, self.now, self.due))

    @cached_property
    def latest_ages(self) -> Floats:
        """Each origin's true age in months at its latest amount."""
        return _fixed(np.minimum(self.latest_due, self.now) - self.starts)

    @cached_property
    def stale(self) -> Flags:
        """The origins whose next age was due by the latest diagonal."""
        following = self.starts + np.append(self.ages, np.inf)[np.array(self.reach) + 1]
        return _fixed(following <= self.latest_due.max() + INSTANT)

    @cached_property
    def step(self) -> float:
        """The months between diagonals: the last step that most origins took, so extra early ages do not count."""
        gaps, reach = np.diff(self.ages).round(6), np.array(self.reach)
        if self.short and gaps.size == 1:
            return float(max(gaps[0], self.ages[0]))
        developing = (reach > 0) & (reach < gaps.size)
        taken = gaps[reach[developing] - 1] if developing.any() else gaps
        sizes, counts = np.unique(taken, return_counts=True)
        return float(sizes[counts == counts.max()][-1]) if sizes.size else float(self.earning.months)

    @cached_property
    def steps_ahead(self) -> Floats:
        """Each column's time past the latest diagonal's, in steps."""
        return _fixed(((self.due - self.latest_due.max()) / self.step).round(9))

    @cached_property
    def diagonals(self) -> Ints:
        """The diagonal on or before which each cell falls: 0 for the latest, -1 for the one before."""
        return _fixed(np.ceil(self.steps_ahead).astype(np.intp))

    @cached_property
    def earned(self) -> Floats:
        """The share of each origin's losses that have happened by the valuation."""
        basis, term = self.earning.basis, self.earning.policy_months
        shares = [Earning(each.months, basis, term).share(self.now - each.start) for each in self.periods]
        return _fixed(np.array(shares).round(12))

    @cached_property
    def part_earned(self) -> bool:
        return bool((self.earned < 1).any())


def date_at(time: float) -> datetime.date:
    """The day that ends at a time."""
    return month_end(int(np.ceil(time - INSTANT)) - 1)


def _fixed(array: np.ndarray) -> np.ndarray:
    """Triangles with the same labels share one timeline."""
    array.flags.writeable = False
    return array
