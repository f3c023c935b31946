"""Rollins: his printed trial, and his experiment at forty times the size."""

import numpy as np

from reserving import datasets
from reserving.arrays import Floats
from reserving.claims.scenario import Frame
from reserving.io.reading_options import ReadingOptions
from reserving_addin.exhibits.blocks.claim_tables import body_columns
from reserving_addin.exhibits.blocks.closed_claim import SQUARE_TITLES
from reserving_addin.exhibits.blocks.experiment_trial import WorkedTrial, method_title, worked_trial
from reserving_addin.exhibits.layout import (
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    Book,
    Column,
    Field,
    Formula,
    Ref,
    Sheet,
    Table,
)
from reserving_addin.exhibits.methods.experiment import MethodTestOptions, method_test_exhibit
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.sources import Source, place_triangle
from reserving_addin.functions.experiment import SQUARES

HIS_TRIALS = 25
AGES = range(12, 121, 12)
# Three standard deviations of the sum of 25 trials, as 20,000 trials give it.
_TRUTH_TOLERANCE = 3 * 27_000_000
_ERROR_SDS = {"chain_ladder": (15.3, 7.3, 4.9, 3.5, 2.5), "closed_claim": (6.2, 4.4, 3.3, 2.5, 1.9)}


@paper(
    "rollins",
    "Rollins: testing reserving methods by simulation",
    'John W. Rollins, "Performance Testing Aggregate and Structural Reserving Methods: A Simulation Approach".',
    "Simulated claims in dollars: ten accident years, with losses at 120 months standing for ultimate",
)
def rollins_paper(book: Book, comparison: Comparison) -> None:
    """The Methods sheets rerun his experiment with 1,000 trials. The Rollins sheets work through the trial he prints.

    His 25 trials suggested that the chain ladder overtakes closed claim cost after year 12. With more trials it does
    not: closed claim cost has the smaller error at every valuation.
    """
    _experiment(comparison, method_test_exhibit(book, MethodTestOptions()))
    data = book.sheet("Rollins data", "Exhibit 3: the printed trial, cumulative")
    squares = []
    for title, square in zip(SQUARE_TITLES, SQUARES, strict=True):
        data.heading(title)
        squares.append(place_triangle(data, Source.shipped(square), ReadingOptions()).table)
    data.heading("Exposure")
    origins, amounts = body_columns(Source.shipped("rollins/exposure"))
    exposure = data.table(
        len(origins), [Column("Origin", origins, GENERAL), Column("Exposure", amounts)], numbered=False
    )
    trend = data.fields([Field("Trend", 0.05, PERCENT)], "Trend")["Trend"]
    laid = worked_trial(
        book, "Rollins", Frame(), 10, squares, exposure["Exposure"], trend, list(_ERROR_SDS), _count_tail
    )
    _trial(comparison, laid)
    book.headline("His trial: unpaid by closed claim cost", laid.steps["reserves"].total("Reserve"))
    comparison.remarks += [
        "What more trials find: closed claim cost has the smaller RMSE at all five valuations, under half the chain "
        "ladder's at year 10, and is the nearer method in at least 60% of trials at each. The paper adds its 25 "
        "trials before taking errors, so they cancel, and its late lead for the chain ladder is within sampling error.",
        "The tail closure density can come out negative, which makes the paper's method erratic. We floor it at zero; "
        "that leaves Exhibit 5 unchanged. Test the method closed_claim_unfloored to see the difference.",
        "Exhibit 5's count tail of 1.001 is 735/734, all simulated claims over those reported by 120 months. That "
        "uses hindsight, so only the Rollins closed claim sheet has it; the experiment uses 1.",
    ]
    comparison.not_reproduced += [
        "Exhibit 7 exactly: its random numbers are unpublished. Below, its totals are set against our means for 25 "
        "trials, within three standard deviations.",
        "Exhibit 5's last page, with the projected severities and unpaid losses, is missing from the scan. Those "
        "steps follow the prose, and have no printed figure to check.",
    ]


def _count_tail(sheet: Sheet) -> Ref:
    options = Ref(sheet.name, sheet.cursor, 0, 1, 2)
    sheet.fields([Field("count_tail", Formula("735/734"), FACTOR, "As in Exhibit 5.")])
    return options


def _row(table: str, index: int) -> Floats:
    return np.array(datasets.rows(f"rollins/printed/{table}")[index][1:], dtype=float)


def _trial(comparison: Comparison, laid: WorkedTrial) -> None:
    chain_ladder, pattern = laid.scored["chain_ladder"], laid.steps["pattern"].values
    comparison.add_each(
        "Exhibit 4: factors at year 10",
        AGES[:-1],
        _row("exhibit4_age_to_age", 1)[:-1],
        laid.factors.values[0, :],
        0.0005,
        FACTOR,
    )
    printed = datasets.column("rollins/printed/exhibit4_projected", 10)
    comparison.add_each(
        "Exhibit 4: estimates at year 10", [*range(1, 11), "Total"], printed, chain_ladder.estimates.with_total("0"), 15
    )
    comparison.add_each(
        "Exhibit 4: error by year", range(10, 20), _row("exhibit4_errors", 1), chain_ladder.errors.values[0, :], 15
    )
    comparison.add_each(
        "Exhibit 5: closure density",
        [*AGES, "Tail"],
        _row("exhibit5_closure_density", 1),
        pattern[0, :],
        0.0005,
        FACTOR,
    )
    unsettled = datasets.column("rollins/printed/exhibit5_projected_closed", "unsettled")
    comparison.add_each(
        "Exhibit 5: unsettled claims", range(1, 11), unsettled, laid.steps["reserves"]["Unsettled claims"], 0.5, DECIMAL
    )
    for k, group in enumerate(("0-24", "24-48", "48-72", "72-120")):
        severity, date = datasets.column("rollins/printed/exhibit5_severity", group)
        comparison.add("Exhibit 5: severities", f"{group} months", severity, pattern[1, 2 * k])
        comparison.add("Exhibit 5: their mean dates", f"{group} months", date, pattern[2, 2 * k], 0.005, DECIMAL)


def _experiment(comparison: Comparison, errors: Table) -> None:
    for k, (method, deviations) in enumerate(_ERROR_SDS.items()):
        true, *totals = _row(f"exhibit7_p1_{method}", -1)
        for year, (total, sd) in enumerate(zip(totals, deviations, strict=True)):
            ours = Formula(f"{HIS_TRIALS}*{errors['Bias'][5 * k + year]}")
            comparison.add(
                f"Exhibit 7: error of {method_title(method).lower()}", f"Year {10 + year}", total - true, ours, 3e6 * sd
            )
    mean = f"{errors['RMSE'][0]}/{errors['RMSE over losses'][0]}"
    comparison.add("Exhibit 7: true losses", "25 trials", true, Formula(f"{HIS_TRIALS}*{mean}"), _TRUTH_TOLERANCE)
