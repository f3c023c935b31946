"""Triangle tools

Each reads a triangle in any of the layouts that [Inputs](../inputs.md) lists. Those that give a triangle give it
labelled and oldest origin first, with `Origin (cumulative)` or `Origin (increments)` in its corner, and any other
function reads that block exactly as it stands. The corner also carries what the labels do not show of the
[calendar](../calendar.md).

A link ratio is outlying if it or its logarithm has a modified z-score beyond 3.5 (Iglewicz and Hoaglin, "How to
Detect and Handle Outliers", 1993) and is over 0.02 from the median, in a link with five ratios or more. The calendar
effect is Mack's test.
"""

from dataclasses import dataclass

import numpy as np

from reserving import reshaping
from reserving.checks import check_triangle, outlying_ratios
from reserving.dates import date_readings
from reserving.errors import ReservingError, listed
from reserving.io.corner import corner_of, long_corner
from reserving.io.dates import read_valuation
from reserving.io.grid import Grid
from reserving.io.long_form import LongTable
from reserving.io.reading_options import GrainOptions, ReadingOptions
from reserving.io.triangles import examine_triangle
from reserving.labels import as_label
from reserving.matching import calendar_period
from reserving.periods import named_period
from reserving.results import with_total
from reserving.tables import ResultTable, matrix, table
from reserving.timeline import Timeline
from reserving_addin.declaring.arguments import (
    TriangleRange,
)
from reserving_addin.declaring.cells import triangle_table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import note, noted

NOTHING = "None"
# Reading a range is described by this many of TRI_CHECK's rows; the rest are about the amounts.
READING_ROWS = 6

_LONG_EXAMPLE = (("Origin", "Age", "Paid"), (2021.0, 12.0, 410.0), (2021.0, 24.0, 655.0), (2022.0, 12.0, 380.0))


@dataclass(frozen=True)
class RegrainOptions(ReadingOptions, GrainOptions):
    pass


@worksheet_function(RAA)
def TRI_CUMULATIVE(triangle: TriangleRange, options: ReadingOptions) -> ResultTable:
    """The triangle as it was read: cumulative, labelled, oldest origin first."""
    return triangle_table(triangle)


@worksheet_function(RAA)
def TRI_INCREMENTAL(triangle: TriangleRange, options: ReadingOptions) -> ResultTable:
    """The movement into each age; empty beside an unknown amount."""
    return matrix(triangle.increments, triangle.origins, triangle.ages, corner_of(triangle, increments=True))


@worksheet_function(RAA)
def TRI_LINK_RATIOS(triangle: TriangleRange, options: ReadingOptions) -> ResultTable:
    """Each amount over the one before it; empty where that one is zero or unknown."""
    return matrix(triangle.link_ratios, triangle.origins, triangle.link_names)


@worksheet_function(RAA)
def TRI_LATEST(triangle: TriangleRange, options: ReadingOptions) -> ResultTable:
    """The latest diagonal: Origin, Age and Latest, with a total."""
    ages = triangle.latest_ages
    return table({"Origin": [*triangle.origins, "Total"], "Age": [*ages, None], "Latest": with_total(triangle.latest)})


@worksheet_function(RAA)
def TRI_LONG(triangle: TriangleRange, options: ReadingOptions) -> ResultTable:
    """The triangle in long form, a row for each known cell: Origin, Age and the cumulative Amount."""
    cells = np.argwhere(triangle.known)
    rows = [[triangle.origins[i], triangle.cell_ages[i, k], triangle.values[i, k]] for i, k in cells]
    return ResultTable([long_corner(triangle), "Age", "Amount"], rows, keys=2)


@worksheet_function(_LONG_EXAMPLE)
def TRI_FROM_LONG(records: Grid, options: ReadingOptions) -> ResultTable:
    """One triangle from a table in long form that has several measures or segments.

    Args:
        records: A row for each origin and age or valuation, with the headings.
    """
    return triangle_table(noted(LongTable.find(records, options).triangle(options)))


@worksheet_function(RAA, 1988.0)
def TRI_AS_AT(triangle: TriangleRange, valuation: Grid, options: ReadingOptions) -> ResultTable:
    """The triangle as it stood at an earlier valuation.

    Args:
        valuation: A date; a year, quarter or numbered origin, meaning its end; or -1 for one diagonal back, -2 for two.
    """
    if valuation.shape != (1, 1):
        raise ReservingError("valuation is a range of several cells. Give one value.")
    when = as_label(valuation.rows[0][0])
    if isinstance(when, int) and when <= 0:
        return triangle_table(reshaping.without_diagonals(triangle, min(-when, 10_000)))
    if triangle.timeline.dated and not named_period(when) and any(date_readings(when)):
        return triangle_table(noted(reshaping.as_at(triangle, read_valuation(when))))
    note(*triangle.timeline.assumed)
    return triangle_table(reshaping.known_by(triangle, calendar_period(triangle, when)[1]))


@worksheet_function(RAA, "origin_grain=year")
def TRI_GRAIN(triangle: TriangleRange, options: RegrainOptions) -> ResultTable:
    """The triangle with longer origin periods or age steps, by year unless you say. Its latest diagonal is kept."""
    return triangle_table(noted(reshaping.regrain(triangle, **options.keywords(GrainOptions))))


@worksheet_function(RAA)
def TRI_OUTLIERS(triangle: TriangleRange, options: ReadingOptions) -> ResultTable:
    """An x for each outlying link ratio. Without its labels, the block can be passed as `exclude`."""
    return matrix(np.where(outlying_ratios(triangle), "x", ""), triangle.origins, triangle.link_names)


@worksheet_function(RAA)
def TRI_CHECK(triangle: Grid, options: ReadingOptions) -> ResultTable:
    """How a range was read, and what looks doubtful in it: Check and Finding, always in the same rows."""
    findings = findings_of(triangle, options)
    return table({"Check": findings, "Finding": findings.values()})


def findings_of(grid: Grid, options: ReadingOptions) -> dict[str, str]:
    reading = examine_triangle(grid, options)
    triangle = reading.triangle
    found = {
        "Layout": reading.layout,
        "Origins": f"{triangle.shape[0]}, from {triangle.origins[0]} to {triangle.origins[-1]}",
        "Ages": f"{triangle.shape[1]}, from {triangle.ages[0]:g} to {triangle.ages[-1]:g}",
        "Grain": _grain(triangle.timeline),
        "Skipped": listed(reading.skipped),
        "Reading notes": " ".join(triangle.notes),
    }
    return {check: finding or NOTHING for check, finding in (found | check_triangle(triangle)).items()}


def _grain(line: Timeline) -> str:
    if not line.measured:
        return "Unknown: equal steps, in a unit that the labels do not show. Set grain or age_unit where it matters"
    steps = " or ".join(f"{step:g}" for step in np.unique(np.diff(line.ages).round(6))) or "no"
    valued = f"valued at {line.valuation} by the labels" if line.dated else "with no dates"
    basis = "" if line.earning.basis == "accident" else f" by {line.earning.basis} date"
    found = f"Origins of {line.earning.months:g} months{basis}, ages {steps} months apart, {valued}"
    earned = [f"The newest origin is {line.earned[-1]:.0%} earned."] * line.part_earned
    return ". ".join([found, " ".join([*earned, *line.assumed])]).removesuffix(". ")
