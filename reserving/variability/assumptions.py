"""Mack's tests of the chain ladder's assumptions (1994, appendices G and H)."""

from dataclasses import dataclass
from math import comb

import numpy as np

from reserving.arrays import Floats, Ints, comparable
from reserving.errors import ReservingError
from reserving.inputs import method
from reserving.labels import Label
from reserving.results import Result, named_table
from reserving.tables import ResultTable, matrix, one_row, table
from reserving.triangle import Triangle

# Mack's own rounded multiples: a 50% band for correlation, about 95% for calendar effects.
CORRELATION_BAND = 0.67
CALENDAR_BAND = 2.0


@dataclass(frozen=True, kw_only=True, eq=False)
class AssumptionTest(Result):
    statistic: float
    expected: float
    variance: float
    band: float
    origins: tuple[Label, ...] = ()
    links: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def lower(self) -> float:
        return self.expected - self.band * self.variance**0.5

    @property
    def upper(self) -> float:
        return self.expected + self.band * self.variance**0.5

    @property
    def rejected(self) -> bool:
        return not self.lower <= self.statistic <= self.upper

    @named_table("summary")
    def verdict_table(self) -> ResultTable:
        figures = {"Statistic": self.statistic, "Expected": self.expected, "Variance": self.variance}
        verdict = "Outside band" if self.rejected else "Inside band"
        return one_row(figures | {"Lower": self.lower, "Upper": self.upper, "Verdict": verdict})


@dataclass(frozen=True, kw_only=True, eq=False)
class CorrelationTest(AssumptionTest):
    """By link: its ratios' ranks, the previous link's ranks for the same origins, and their correlation."""

    ranks: Floats
    previous_ranks: Floats
    correlations: Floats
    weights: Floats

    @named_table("correlations")
    def correlations_table(self) -> ResultTable:
        return table({"Link": self.links, "Correlation": self.correlations, "Weight": self.weights})

    @named_table("ranks")
    def ranks_table(self) -> ResultTable:
        pairs = np.stack([self.previous_ranks[:, 1:], self.ranks[:, 1:]], axis=2).reshape(len(self.origins), -1)
        return matrix(pairs, self.origins, [name for link in self.links[1:] for name in (f"Before {link}", link)])


@dataclass(frozen=True, kw_only=True, eq=False)
class CalendarTest(AssumptionTest):
    """``signs`` is 1 above the link's median and -1 below; the other arrays run over the diagonals."""

    signs: Floats
    diagonals: Ints
    small: Ints
    large: Ints
    means: Floats
    variances: Floats

    @named_table("diagonals")
    def diagonals_table(self) -> ResultTable:
        columns = {
            "Small": self.small,
            "Large": self.large,
            "Fewer": np.minimum(self.small, self.large),
            "Expected": self.means,
            "Variance": self.variances,
        }
        numbers = [*range(2, self.diagonals.size + 2), "Total"]
        return table({"Diagonal": numbers, **{name: [*each, each.sum()] for name, each in columns.items()}})

    @named_table("signs")
    def signs_table(self) -> ResultTable:
        marks = np.select([self.signs > 0, self.signs < 0, self.signs == 0], ["L", "S", "*"], "")
        return matrix(marks, self.origins, self.links)


@method
def correlation_test(triangle: Triangle) -> CorrelationTest:
    """Spearman's test that successive link ratios are uncorrelated.

    Tied ratios share their mean rank; a link whose ratios are all equal says nothing and gets no weight.

    >>> import reserving
    >>> raa = reserving.datasets.triangle("mack/raa_incurred")
    >>> round(reserving.correlation_test(raa).statistic, 3)  # Mack (1994)
    0.07
    """
    from scipy.stats import rankdata

    ratios = _usable_ratios(triangle)
    previous = np.roll(ratios, 1, axis=1)
    previous[:, :1] = np.nan
    paired = ~np.isnan(ratios) & ~np.isnan(previous)
    paired &= paired.sum(axis=0) > 1
    ranks, previous_ranks = (
        np.where(paired, rankdata(np.where(paired, each, np.inf), axis=0), np.nan) for each in (ratios, previous)
    )
    count = paired.sum(axis=0)
    r, s = (np.where(paired, each - (count + 1) / 2, 0.0) for each in (ranks, previous_ranks))
    spread = np.sqrt((r**2).sum(axis=0) * (s**2).sum(axis=0))
    weights = np.where(spread > 0, count - 1.0, 0.0)
    if not weights.any():
        raise ReservingError("The correlation test needs two origins with different ratios at successive links.")
    correlations = (r * s).sum(axis=0) / np.where(spread > 0, spread, np.nan)
    return CorrelationTest(
        statistic=float(np.nansum(correlations * weights) / weights.sum()),
        expected=0.0,
        variance=float(1 / weights.sum()),
        band=CORRELATION_BAND,
        origins=triangle.origins,
        links=triangle.link_names,
        notes=triangle.notes,
        ranks=ranks,
        previous_ranks=previous_ranks,
        correlations=correlations,
        weights=weights,
    )


@method
def calendar_test(triangle: Triangle) -> CalendarTest:
    """The test that large and small link ratios do not gather on diagonals.

    >>> import reserving
    >>> raa = reserving.datasets.triangle("mack/raa_incurred")
    >>> test = reserving.calendar_test(raa)
    >>> test.statistic, test.expected, test.rejected  # Mack (1994)
    (14.0, 12.875, False)
    """
    ratios = _usable_ratios(triangle)
    medians = [np.nanmedian(link) if np.isfinite(link).any() else np.nan for link in ratios.T]
    signs = np.sign(ratios - medians)
    calendar = triangle.calendar[:, 1:]
    diagonals = np.arange(calendar.min(initial=0) + 1, 1)
    small, large = (
        np.array([(signs[calendar == each] == sign).sum() for each in diagonals], dtype=np.intp) for sign in (-1, 1)
    )
    n = small + large
    if not (n > 1).any():
        raise ReservingError("The calendar test needs a diagonal with two ratios that differ from their medians.")
    central = np.array([comb(k - 1, (k - 1) // 2) / 2**k if k else 0.0 for k in n.tolist()])
    means = n / 2 - central * n
    variances = n * (n - 1) / 4 - central * n * (n - 1) + means - means**2
    return CalendarTest(
        statistic=float(np.minimum(small, large).sum()),
        expected=float(means.sum()),
        variance=float(variances.sum()),
        band=CALENDAR_BAND,
        origins=triangle.origins,
        links=triangle.link_names,
        notes=triangle.notes,
        signs=signs,
        diagonals=diagonals,
        small=small,
        large=large,
        means=means,
        variances=variances,
    )


def _usable_ratios(triangle: Triangle) -> Floats:
    return np.where(triangle.paired & (triangle.sizes[:, :-1] > 0), comparable(triangle.link_ratios), np.nan)
