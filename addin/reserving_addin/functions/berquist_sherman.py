"""Berquist-Sherman and severity methods

Berquist and Sherman (PCAS 1977) restate a triangle as if today's practice had always held, so that it can be
developed. The latest diagonal never moves. The conventions are those of Hayne (CAS Forum, Spring 1994).

*Closing speed.* Adjusted closed claims are ultimate claims times the latest closed ratio at that age. Paid losses are
read at those counts from an exponential curve through the origin's two nearest points, or a straight line where a
payment is not positive. *Case adequacy.* Each age's latest case reserve per open claim is deflated by `trend` for each
earlier origin, and multiplied by the open claims.

The severity and hindsight projections are selections by eye in Hayne's paper. Here each takes a claim-weighted average
of the trended observations, so they will not equal his. All triangles must hold the same cells.
"""

from dataclasses import dataclass
from typing import Literal, get_args

from reserving.development import berquist_sherman as restate
from reserving.development.claim_averages import fitted_trends
from reserving.development.part_period import in_step
from reserving.development.severity_methods import hindsight_projection, severity_projection
from reserving.development.tails import TailMethod
from reserving.errors import require_choice
from reserving.io.options import option
from reserving.io.reading_options import ReadingOptions
from reserving.tables import ResultTable, matrix
from reserving_addin.declaring.arguments import (
    ClosedCountsRange,
    IncurredRange,
    NumberColumn,
    PaidRange,
    ReportedCountsRange,
    SparseColumn,
    TriangleRange,
)
from reserving_addin.declaring.cells import triangle_table
from reserving_addin.declaring.claim_arguments import CLAIM_HELP
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import EarnedOption

PAID, INCURRED, REPORTED, CLOSED = (
    Data(f"hayne/medmal_{name}") for name in ("paid", "incurred", "reported_counts", "closed_counts")
)
_COUNTS, _ULTIMATES = (Data("hayne/medmal_history", (name,)) for name in ("claims", "ultimate"))

Diagnostic = Literal["case", "payment", "closed_ratio"]

ARGUMENT_HELP = CLAIM_HELP


@dataclass(frozen=True)
class AdequacyOptions(ReadingOptions):
    settlement: bool = option(False, "Restate for closing speed as well as case adequacy.")


@dataclass(frozen=True)
class AverageOptions(EarnedOption, ReadingOptions):
    trend: float | None = option(None, "The trend in claim size from one origin to the next; fitted if blank.")


@dataclass(frozen=True)
class SeverityOptions(AverageOptions):
    tail: float | TailMethod = option(1.0, "The factor from the last age to ultimate, or a curve to fit.")


@worksheet_function(PAID, INCURRED, REPORTED, CLOSED, "case")
def BERQUIST_DIAGNOSTIC(
    paid: PaidRange,
    incurred: IncurredRange,
    reported_counts: ReportedCountsRange,
    closed_counts: ClosedCountsRange,
    measure: str,
    options: ReadingOptions,
    ultimate_counts: NumberColumn | None = None,
) -> ResultTable:
    """A triangle that shows a change in practice, with each age's log-linear trend in a last row.

    Args:
        measure: case (reserve per open claim), payment (per claim closed in the interval) or closed_ratio.
    """
    require_choice("measure", measure := measure.lower(), get_args(Diagnostic))
    if measure == "case":
        values = restate.average_case_reserves(paid, incurred, reported_counts, closed_counts)
    elif measure == "payment":
        values = restate.average_payments(paid, closed_counts)
    else:
        values = restate.closed_ratios(reported_counts, closed_counts, ultimate_counts)
    shown = noted(in_step(closed_counts))
    trends = fitted_trends(values, shown.timeline.positions)[0]
    return matrix([*values, trends], [*shown.origins, "Trend"], shown.ages)


@worksheet_function(REPORTED, CLOSED)
def BERQUIST_CLOSED(
    reported_counts: ReportedCountsRange,
    closed_counts: ClosedCountsRange,
    options: ReadingOptions,
    ultimate_counts: NumberColumn | None = None,
) -> ResultTable:
    """Closed claims restated at the latest closing speed. Ultimate claims are by the chain ladder unless given."""
    return triangle_table(noted(restate.adjusted_closed(reported_counts, closed_counts, ultimate_counts)))


@worksheet_function(PAID, REPORTED, CLOSED)
def BERQUIST_PAID(
    paid: PaidRange,
    reported_counts: ReportedCountsRange,
    closed_counts: ClosedCountsRange,
    options: ReadingOptions,
    ultimate_counts: NumberColumn | None = None,
) -> ResultTable:
    """Paid losses restated at the latest closing speed."""
    return triangle_table(noted(restate.adjusted_paid(paid, reported_counts, closed_counts, ultimate_counts)))


@worksheet_function(PAID, INCURRED, REPORTED, CLOSED, 0.15)
def BERQUIST_INCURRED(
    paid: PaidRange,
    incurred: IncurredRange,
    reported_counts: ReportedCountsRange,
    closed_counts: ClosedCountsRange,
    trend: float,
    options: AdequacyOptions,
    ultimate_counts: NumberColumn | None = None,
    restated_paid: TriangleRange | None = None,
) -> ResultTable:
    """Incurred losses restated at the latest case reserve adequacy, and with settlement=yes the latest closing speed.

    Args:
        trend: The true trend in claim size from one origin to the next, such as 0.05.
        restated_paid: With settlement=yes, your own adjusted paid triangle.
    """
    triangle = restate.adjusted_incurred(
        paid,
        incurred,
        reported_counts,
        closed_counts,
        trend,
        settlement=options.settlement,
        ultimate_counts=ultimate_counts,
        restated_paid=restated_paid,
    )
    return triangle_table(noted(triangle))


@worksheet_function(PAID, _COUNTS, "trend=15%")
def SEVERITY_TABLE(paid: PaidRange, ultimate_counts: NumberColumn, options: SeverityOptions) -> ResultTable:
    """Origin, Latest, Ultimate and Reserve from each age's trended average payment per ultimate claim."""
    fit = severity_projection(paid, ultimate_counts, trend=options.trend, tail=options.tail, earned=options.earned)
    return noted(fit).origin_table()


@worksheet_function(PAID, CLOSED, _COUNTS, _ULTIMATES)
def SEVERITY_HINDSIGHT(
    paid: PaidRange,
    closed_counts: ClosedCountsRange,
    ultimate_counts: NumberColumn,
    initial: NumberColumn,
    options: AverageOptions,
    selected_averages: SparseColumn | None = None,
) -> ResultTable:
    """Origin, Latest, Ultimate and Reserve, costing open and IBNR claims at earlier origins' hindsight averages.

    Args:
        selected_averages: Your own average unpaid claim for each origin, blank to keep the rule's.
    """
    fit = hindsight_projection(
        paid,
        closed_counts,
        ultimate_counts,
        initial,
        trend=options.trend,
        selected_averages=selected_averages,
        earned=options.earned,
    )
    return noted(fit).origin_table()


@worksheet_function(PAID, CLOSED, _COUNTS, _ULTIMATES)
def SEVERITY_UNPAID(
    paid: PaidRange,
    closed_counts: ClosedCountsRange,
    ultimate_counts: NumberColumn,
    initial: NumberColumn,
    options: ReadingOptions,
) -> ResultTable:
    """The triangle of hindsight averages: (ultimate - paid) / (ultimate claims - closed claims)."""
    fit = hindsight_projection(paid, closed_counts, ultimate_counts, initial, trend=0.0)
    noted(in_step(paid))
    return fit.averages_table()
