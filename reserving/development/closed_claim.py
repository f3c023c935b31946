"""Rollins' closed claim cost method: future closures times trended severities."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Flags, Floats, Ints, divide
from reserving.development.chain_ladder import chain_ladder
from reserving.development.claim_averages import open_counts, per_origin, require_alike, require_trend
from reserving.development.earned import earned_part
from reserving.development.part_period import counts_in_step, in_step
from reserving.errors import ReservingError, finite, require, require_choice
from reserving.inputs import ClosedCounts, Paid, ReportedCounts, Unmatched, method
from reserving.results import Projection, named_table, with_total
from reserving.tables import ResultTable, matrix
from reserving.triangle import Triangle


@dataclass(frozen=True, eq=False)
class Costing:
    """The method's steps, with any leading axes of trials. The last age of each is the tail.

    ``closures`` and ``severities`` are by origin and age, for future cells; the rest are by age.
    """

    density: Floats
    average: Floats
    average_time: Floats
    closures: Floats
    severities: Floats

    @property
    def payments(self) -> Floats:
        return self.closures * self.severities


@dataclass(frozen=True, kw_only=True, eq=False)
class ClosedClaimCost(Projection):
    ultimate_counts: Floats
    costing: Costing
    ages: tuple[float, ...] = ()
    reach: tuple[int, ...] = ()

    @named_table("claims")
    def claims_table(self) -> ResultTable:
        counts = {"Ultimate claims": self.ultimate_counts, "Unsettled claims": self.costing.closures.sum(axis=1)}
        return self.origin_table().with_columns({name: with_total(each) for name, each in counts.items()})

    @named_table("steps")
    def steps_table(self, measure: str = "payments") -> ResultTable:
        """``measure`` is pattern, closures, severities or payments."""
        require_choice("measure", measure, ("pattern", "closures", "severities", "payments"))
        costing, ages = self.costing, [*self.ages, "Tail"]
        if measure == "pattern":
            rows = [costing.density, np.append(costing.average, np.nan), np.append(costing.average_time, np.nan)]
            return matrix(rows, ["Density", "Severity", "Mean date"], ages, "Item")
        ahead = np.arange(len(ages)) > np.array(self.reach)[:, None]
        return matrix(np.where(ahead, getattr(costing, measure), np.nan), self.origins, ages)


@method
def closed_claim_cost(
    paid: Paid,
    reported_counts: ReportedCounts,
    closed_counts: ClosedCounts,
    trend: float,
    *,
    exposure: ArrayLike | None = None,
    group_ends: Unmatched | None = None,
    count_tail: float = 1.0,
    tail_severity: float = 0.0,
    floor_density: bool = True,
    earned: bool | None = None,
) -> ClosedClaimCost:
    """Project unpaid losses from the claims still to close.

    Args:
        trend: In claim size, from one diagonal to the next.
        exposure: Weights for the mean date of each group's payments; ultimate claims if not given.
        group_ends: The last age of each group of ages that shares a severity.
        count_tail: The factor on reported claims past the last age.
        tail_severity: The cost of a claim closed past the last age, as a multiple of the last group's.
        floor_density: Keep the share closed past the last age from going negative, which can wreck the result.
        earned: Count only the losses that have happened by the valuation.

    >>> import reserving
    >>> reported = reserving.Triangle([[10, 10], [10]])
    >>> closed = reserving.Triangle([[5, 10], [8]])
    >>> paid = reserving.Triangle([[50, 150], [80]], ages=[12, 24])
    >>> reported, closed = (paid.with_values(each.values) for each in (reported, closed))
    >>> round(reserving.closed_claim_cost(paid, reported, closed, 0.0).total.reserve)  # 2 claims at 20
    40
    """
    require_alike(paid=paid, closed_counts=closed_counts)
    open_counts(reported_counts, closed_counts)
    require_trend(trend)
    require(tail_severity >= 0, "tail_severity", tail_severity, "be zero or more")
    require(count_tail > 0, "count_tail", count_tail, "be positive")
    if not closed_counts.latest.any():
        raise ReservingError("closed_counts holds no closed claim, so there is no severity. Use another method.")
    counts = chain_ladder(reported_counts, tail=count_tail, earned=False)
    paid, (_, closed_counts) = in_step(paid), counts_in_step(reported_counts, closed_counts)
    weights = counts.ultimate if exposure is None else per_origin("exposure", exposure, paid)
    require(weights.sum() > 0, "The total exposure", weights.sum(), "be positive")
    groups = age_groups(len(paid.ages)) if group_ends is None else _groups(paid, group_ends)
    times = paid.timeline.steps_ahead - paid.timeline.steps_ahead.min()
    amounts = np.nan_to_num(paid.values), np.nan_to_num(closed_counts.values)
    costing = cost_closures(
        *amounts, counts.ultimate, weights, paid.known, times, groups, trend, tail_severity, floor_density
    )
    notes = list(dict.fromkeys((*counts.notes, *paid.notes)))
    if (inside := costing.density[:-1].sum()) > 1 + 1e-9:
        action = "is taken as zero" if floor_density else "is negative, which makes the result unstable"
        notes.append(f"The closure densities add to {inside:.3f}, so the tail's {action}.")
    if not tail_severity and (late := costing.closures[:, -1].sum()) > 0.05:
        notes.append(f"{late:,.1f} claims close after age {paid.ages[-1]:g} and cost nothing, as tail_severity is 0.")
    if (short := counts.ultimate < closed_counts.latest - 1e-9).any():
        notes.append(f"Origin {paid.name_origins(short)} has closed more than its ultimate claims: it gets no reserve.")
    whole = ClosedClaimCost(
        ages=paid.ages,
        reach=paid.timeline.reach,
        origins=paid.origins,
        latest=paid.latest,
        ultimate=paid.latest + costing.payments.sum(axis=1),
        notes=tuple(notes),
        ultimate_counts=counts.ultimate,
        costing=costing,
    )
    return earned_part(whole, paid, earned)


def age_groups(ages: int) -> Ints:
    """Rollins' groups in proportion: three fifths of the ages one after another, then the rest."""
    return np.minimum(5 * np.arange(ages) // ages, 3)


def cost_closures(
    paid: Floats,
    closed: Floats,
    counts: Floats,
    weights: Floats,
    known: Flags,
    times: Floats,
    groups: Ints,
    trend: float,
    tail_severity: float = 0.0,
    floor_density: bool = True,
) -> Costing:
    """The arithmetic, on cumulative amounts by origin and age with any leading axes. Unknown cells are not read."""
    payments, closures = (np.diff(each, prepend=0.0) * known for each in (paid, closed))
    density = divide(closures.sum(axis=-2), counts @ known, 0.0)
    tail = 1 - density.sum(axis=-1, keepdims=True)
    density = np.concatenate([density, np.maximum(tail, 0) if floor_density else tail], axis=-1)
    ahead = density[..., None, :] * np.column_stack([~known, np.ones(len(known))])
    # With no density ahead of them, unsettled claims can only close in the tail.
    ahead[..., -1] += np.abs(ahead.sum(axis=-1)) < 1e-12
    unsettled = np.maximum(counts - closures.sum(axis=-1), 0)
    future = unsettled[..., None] * ahead / ahead.sum(axis=-1, keepdims=True)

    together = (groups[:, None] == groups).astype(float)
    by_age = [payments.sum(axis=-2), closures.sum(axis=-2), weights @ (known * times), weights @ known]
    # A group with no closures borrows the average over all ages.
    has_claims = by_age[1] @ together > 0
    cost, number, dates, weight = (np.where(has_claims, x @ together, x.sum(axis=-1, keepdims=True)) for x in by_age)
    average, average_time = divide(cost, number, 0.0), divide(dates, weight, 0.0)
    severities = average[..., None, :] * (1 + trend) ** (times - average_time[..., None, :])
    # The tail closes one diagonal after the last age, or after today if that is later.
    wait = np.maximum(times[known].max() - times[:, -1:], 0) + 1
    late = severities[..., -1:] * tail_severity * (1 + trend) ** wait
    return Costing(density, average, average_time, future, np.concatenate([severities * ~known, late], axis=-1))


def _groups(triangle: Triangle, group_ends: ArrayLike) -> Ints:
    ends = finite("group_ends", group_ends).ravel()
    require(np.isin(ends, triangle.ages), "group_ends", ends, "be one of the triangle's ages")
    return np.searchsorted(np.unique(ends), triangle.ages)
