"""The options that make one triangle of a loss run."""

from dataclasses import dataclass
from typing import Any

from reserving.io.dates import read_valuation
from reserving.io.headings import pick_name
from reserving.io.options import Amount, option
from reserving.io.reading_options import GrainOptions, LossRunReading
from reserving.labels import Label
from reserving.loss_run import LossRun, Measure
from reserving.triangle import Triangle

MEASURE_NAMES: dict[Measure, str] = {
    "paid": "Paid",
    "incurred": "Incurred",
    "reported_count": "Reported claims",
    "closed_count": "Closed claims",
}


@dataclass(frozen=True)
class LossRunOptions(LossRunReading, GrainOptions):
    segment: Label | None = option(None, "Which segment to read from a table or a loss run.")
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
            "Latest diagonal": [self.triangle(run, each).latest.sum() for each in measures],
        }
