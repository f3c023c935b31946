"""Loss runs

Triangles from a list of claims with its headings: transactions, snapshots by valuation date, or one row for each
claim. Columns are found by their usual headings, or named in the options. [Inputs](../inputs.md) lists them.

Ages are months from the start of each origin, counted back from the valuation: a run valued on 31 May has annual
ages 5, 17, 29 and so on. Year-end snapshots keep their ages, and a later one is a part-period diagonal. A period
with no transaction is a zero increment. A limit and an attachment apply to each
claim's total at each date, and not to counts.
"""

from dataclasses import dataclass
from typing import Any

from reserving.io.dates import read_valuation
from reserving.io.grid import Grid
from reserving.io.headings import pick_name
from reserving.io.loss_run_columns import LossRunReading
from reserving.io.loss_runs import read_loss_run
from reserving.io.options import Amount, option
from reserving.labels import Label
from reserving.loss_run import LossRun, Measure
from reserving.triangle import Triangle
from reserving_addin.declaring.cells import CellRows, table, triangle_table
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import note, noted
from reserving_addin.functions.triangles import GrainOptions

LOSS_RUN = Data("examples/loss_run")
MEASURE_NAMES: dict[Measure, str] = {
    "paid": "Paid",
    "incurred": "Incurred",
    "reported_count": "Reported claims",
    "closed_count": "Closed claims",
}


@dataclass(frozen=True)
class LossRunOptions(LossRunReading, GrainOptions):
    segment: Label | None = option(None, "One segment's name, instead of the total.")
    attachment: Amount = option(0.0, "The part of each claim to leave out.")
    limit: Amount | None = option(None, "The most to count of each claim, above the attachment.")

    def scope(self, run: LossRun) -> dict[str, Any]:
        """The claims and dates that count."""
        day = None if self.valuation is None else read_valuation(self.valuation, self.year_end, self.date_order)
        segment = None if self.segment is None else pick_name("segment", self.segment, run.segments)
        return {"segment": segment, "valuation": day}

    def triangle(self, run: LossRun, measure: Measure) -> Triangle:
        grains = self.keywords(GrainOptions)
        return run.triangle(measure, **self.scope(run), **grains, attachment=self.attachment, limit=self.limit)

    def reconciliation(self, run: LossRun) -> dict[str, list[Any]]:
        scope, measures = self.scope(run), run.measures
        whole = [run.total(each, **scope) for each in measures]
        inside = [run.total(each, **scope, attachment=self.attachment, limit=self.limit) for each in measures]
        return {
            "Measure": [MEASURE_NAMES[each] for each in measures],
            "Loss run": whole,
            "Outside the layer": [a - b for a, b in zip(whole, inside, strict=True)],
            "Latest diagonal": [noted(self.triangle(run, each)).latest.sum() for each in measures],
        }


@dataclass(frozen=True)
class OneMeasureOptions(LossRunOptions):
    measure: Measure = option("paid", "What the triangle holds.")


@worksheet_function(LOSS_RUN, "measure=incurred; limit=50000")
def TRI_FROM_CLAIMS(claims: Grid, options: OneMeasureOptions) -> CellRows:
    """A cumulative triangle of paid or incurred losses, or of reported or closed claims, from a loss run.

    Args:
        claims: The loss run, with its headings.
    """
    return triangle_table(noted(options.triangle(read_loss_run(claims, options), options.measure)))


@worksheet_function(LOSS_RUN)
def TRI_RECONCILE(claims: Grid, options: LossRunOptions) -> CellRows:
    """For each measure that a loss run gives: its total, the part outside the layer, and the latest diagonal.

    Its notes say which columns were used.

    Args:
        claims: The loss run, with its headings.
    """
    run = read_loss_run(claims, options)
    note(*reading_notes(run))
    return table(options.reconciliation(run))


def reading_notes(run: LossRun) -> list[str]:
    return [run.description, *(f"No triangle of {MEASURE_NAMES[m].lower()}. {why}" for m, why in run.lacking.items())]
