"""From several projections to one ultimate, and from that to IBNR, case and unpaid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, aligned, listed, require
from reserving.inputs import method
from reserving.results import Result, named_table, with_total
from reserving.tables import ResultTable, table
from reserving.triangle import Triangle

# Lets three weights of 33.333% pass; what passes is then scaled to add up exactly.
WEIGHT_TOLERANCE = 1e-4


@method
def weighted_ultimates(projections: ArrayLike, weights: ArrayLike, otherwise: ArrayLike | None = None) -> Floats:
    """Each row's weighted mean of the projections, origins by methods. NaN is a missing projection, or no weight.

    One row of weights serves every origin. A row with no weights at all takes ``otherwise``.

    >>> import reserving
    >>> reserving.weighted_ultimates([[100, 200]], [[0.75, 0.25]]).tolist()
    [125.0]
    """
    values, given = (np.atleast_2d(np.asarray(each, dtype=float)) for each in (projections, weights))
    if given.shape not in (values.shape, (1, values.shape[1])):
        raise ReservingError(
            f"weights is {given.shape[0]} by {given.shape[1]} but projections is {values.shape[0]} by "
            f"{values.shape[1]}. Give a weight for each projection, or one row for all origins."
        )
    given = np.broadcast_to(given, values.shape)
    shares = np.nan_to_num(given)
    for wrong, problem in (
        (shares < 0, "is negative. Enter zero or more"),
        ((shares > 0) & np.isnan(values), "is on a method with no projection for that origin. Move it to another"),
    ):
        if wrong.any():
            row, column = np.argwhere(wrong)[0] + 1
            raise ReservingError(f"weights, row {row} column {column}, {problem}.")
    totals = shares.sum(axis=1)
    unweighted = np.isnan(given).all(axis=1) & (otherwise is not None)
    if (off := ~unweighted & (np.abs(totals - 1) > WEIGHT_TOLERANCE)).any():
        row = np.flatnonzero(off)[0]
        raise ReservingError(f"The weights in row {row + 1} add up to {totals[row]:.2%}. Make them add up to 100%.")
    means = (shares * np.nan_to_num(values)).sum(axis=1) / np.where(unweighted, 1.0, totals)
    if otherwise is None:
        return means
    return np.where(unweighted, *aligned(otherwise=otherwise, projections=means))


def earned_shares(triangle: Triangle) -> Floats:
    """The share of each origin's losses that have happened by the valuation."""
    return triangle.timeline.earned.copy()


@dataclass(frozen=True, eq=False)
class Unpaid(Result):
    """``ultimate`` is for the earned part of each origin."""

    paid: Floats
    reported: Floats
    ultimate: Floats
    notes: tuple[str, ...]

    @property
    def case(self) -> Floats:
        return self.reported - self.paid

    @property
    def ibnr(self) -> Floats:
        return self.ultimate - self.reported

    @property
    def unpaid(self) -> Floats:
        return self.ultimate - self.paid

    @named_table("summary")
    def parts_table(self) -> ResultTable:
        parts = {
            "Paid": self.paid,
            "Case": self.case,
            "Reported": self.reported,
            "IBNR": self.ibnr,
            "Unpaid": self.unpaid,
            "Ultimate": self.ultimate,
        }
        return table({header: with_total(each) for header, each in parts.items()}, keys=0)


@method
def unpaid_losses(
    paid: ArrayLike,
    reported: ArrayLike,
    ultimates: ArrayLike,
    earned: ArrayLike = 1.0,
    expected: ArrayLike | None = None,
) -> Unpaid:
    """Split whole-period ultimates, less the unearned share of ``expected`` or else of the ultimates themselves.

    >>> import reserving
    >>> split = reserving.unpaid_losses(paid=[60], reported=[90], ultimates=[100])
    >>> split.case.tolist(), split.ibnr.tolist()
    ([30.0], [10.0])
    """
    paid, reported, ultimates, earned, expected = aligned(
        paid=paid,
        reported=reported,
        ultimates=ultimates,
        earned=earned,
        expected=ultimates if expected is None else expected,
    )
    require((earned > 0) & (earned <= 1), "earned", earned, "be above 0 and at most 1")
    ultimate = ultimates - (1 - earned) * expected
    below = np.flatnonzero((ultimate < reported) & ~np.isclose(ultimate, reported)) + 1
    notes = (f"The ultimate in row {listed(below)} is below the reported amount, so its IBNR is negative.",)
    return Unpaid(paid, reported, ultimate, notes if below.size else ())
