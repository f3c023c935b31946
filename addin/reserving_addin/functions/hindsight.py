"""Hindsight reserve errors

Brown, "Variability of Loss Reserves" (CAS Forum, Spring 1994). A year-end's hindsight reserve is the next five years'
payments on its claims plus the reserve then left. The error is `100 × ln(booked / hindsight)`, positive if
over-reserved, and the excess is `booked / hindsight - 1`.

A panel has a row for each company and year, under the headings Company, Year, Booked and Hindsight, and optionally
Size and Type. Rows without two positive reserves are left out, with a note. The analysis of variance is unweighted
and sequential: each term gets what it adds to those before it, so their order matters. A company's successive errors
share claims, so the significance levels are optimistic.
"""

import re
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reserving.hindsight.reserve_errors import RUNOFF, ReservePanel, hindsight_reserves
from reserving.io.options import option
from reserving.io.panels import read_panel
from reserving.io.reading_options import ReadingOptions
from reserving.tables import ResultTable, table
from reserving_addin.declaring.arguments import (
    BookedRange,
    PaidRange,
    Reader,
)
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted

PANEL = Data("brown/simulated_panel")
BOOKED = Data("brown/simulated_paid"), Data("brown/simulated_booked")

Panel = Annotated[ReservePanel, Reader(read_panel)]

ARGUMENT_HELP = {
    "panel": "Rows headed Company, Year, Booked, Hindsight and optionally Size and Type.",
}


@dataclass(frozen=True)
class HindsightOptions(ReadingOptions):
    runoff: int = option(RUNOFF, "How many diagonals later each reserve is judged.")


@worksheet_function(*BOOKED)
def HINDSIGHT_TABLE(paid: PaidRange, booked: BookedRange, options: HindsightOptions) -> ResultTable:
    """One insurer's past reserves: Valuation, Booked, Hindsight, Run-off (diagonals seen), Excess and Error.

    A valuation takes the label of its newest origin.

    Args:
        paid: Cumulative paid losses, origins down and ages across.
        booked: The ultimate losses carried at each age: paid, case reserves and IBNR.
    """
    return noted(hindsight_reserves(paid, booked, runoff=options.runoff)).errors_table()


@worksheet_function(PANEL)
def HINDSIGHT_ANOVA(panel: Panel, terms: str = "") -> ResultTable:
    """The analysis of variance of reserve errors: Source, Sum of squares, Share, DF, F and Significance.

    Args:
        terms: The terms in order, with * for an interaction. By default "Year; Size; Type; Type*Size; Company".
    """
    return panel.anova([term for term in re.split("[;,+]", terms) if term.strip()]).sources_table()


@worksheet_function(PANEL, "Year")
def HINDSIGHT_MEANS(panel: Panel, term: str) -> ResultTable:
    """The mean reserve error of each group: Group, Count, Mean error and its Excess, with a total.

    Args:
        term: What to group by, such as "Year" or "Type*Size".
    """
    found = panel.means(term)
    means = np.append(found.means, panel.errors.mean())
    counts = [*found.counts, panel.errors.size]
    return table(
        {"Group": [*found.groups, "Total"], "Count": counts, "Mean error": means, "Excess": np.expm1(means / 100)}
    )


@worksheet_function(PANEL)
def HINDSIGHT_COMPANIES(panel: Panel) -> ResultTable:
    """Company, Count and Effect: its mean error after year, size and type, most over-reserved first."""
    found = panel.company_effects()
    return table({"Company": found.groups, "Count": found.counts, "Effect": found.means})
