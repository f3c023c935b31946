"""Lyons (1994) on his hypothetical transition matrices."""

from reserving import datasets
from reserving.io.grid import Grid
from reserving_addin.exhibits.layout import DECIMAL, Book
from reserving_addin.exhibits.methods.transitions import EXAMPLE_OPTIONS, TransitionExhibitOptions, transition_exhibit
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.transitions import CASE, CLASSES, PAID

MONTHS = [f"{12 * k} months" for k in range(1, 7)]
_GAP = "the printed figure does not follow from the algorithm as the paper states it; see above."


@paper(
    "lyons",
    "Lyons: simulating claim activity",
    'Daniel K. Lyons, "A Note on Simulation of Claim Activity for Use in Aggregate Loss Distributions", CAS Forum, '
    "Spring 1994.",
    "A hypothetical accident year in dollars, valued every 12 months",
)
def lyons_paper(book: Book, comparison: Comparison) -> None:
    """The paper's 10,000 simulated years, live, beside the exact moments that its algorithm implies."""
    options = TransitionExhibitOptions.read(Grid.of("options", EXAMPLE_OPTIONS))
    laid = transition_exhibit(book, Source.shipped(CLASSES), Source.shipped(CASE), Source.shipped(PAID), options)
    for measure, table in laid.severities.items():
        averages = datasets.column("lyons/printed/appA_averages", measure)
        comparison.add_each(
            f"Appendix A: average {measure} amount", MONTHS[:4], averages, table.values[-1, :], 0.01, DECIMAL
        )
    for measure in ("case", "paid"):
        exact = laid.measures[measure]["Exact mean"]
        for k, printed in enumerate(datasets.column("lyons/printed/simulated_means", measure)):
            erratum = _GAP if measure == "paid" and k < 4 else ""
            section = f"His simulated mean {measure} losses, and our exact ones"
            comparison.add(section, MONTHS[k], printed, exact[k], round(0.005 * printed), erratum=erratum)
    for time, printed in enumerate(datasets.column("lyons/printed/exA_outstanding_means", "mean_outstanding"), 2):
        exact = laid.measures["outstanding"]["Exact mean"][time]
        comparison.add(
            "Exhibit A: mean outstanding", f"Time {time}", printed, exact, round(0.005 * printed), erratum=_GAP
        )
    comparison.remarks += [
        "Some cells of the 36-48 month matrices are damaged in the scan and were restored from the printed 48-month "
        "severities, so that agreement is partly circular.",
        "The paper does not say how a paid amount is drawn within its class, or which factor sets the carried reserve "
        "in the run-off ratio. We follow its rule for case amounts, and use mean ultimate over mean case incurred.",
    ]
    comparison.not_reproduced += [
        "The mean paid losses at 12 to 48 months, and the outstanding losses that follow from them. At 12 months the "
        "stated algorithm gives 17% more than is printed, far beyond sampling error. It lets paid amounts pass case "
        "amounts, so the author may have applied some limit; but cap_paid=yes gives less than is printed.",
        "The shapes in Exhibits A to G: the scan has lost the charts, so ours cannot be compared with them.",
    ]
