"""The Excess layer exhibit's triangles, fitted sizes and simulation."""

from dataclasses import dataclass

from reserving.errors import ReservingError
from reserving.layers.study import SIZES, TRIANGLES, LayerStudy
from reserving.layers.study_tables import CURVE_POINTS
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    PRECISE,
    TEXT,
    Block,
    Chart,
    Column,
    Formula,
    Ref,
    Series,
    Sheet,
    Table,
    call,
)
from reserving_addin.functions.excess import StudyDrawOptions

LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
MOST_TRIAL_ROWS = 200
OUTCOME_COLUMNS = (
    Column("Statistic", format=PERCENT, note="Each column is ranked on its own."),
    Column("Claims", note="The known claims, and the unreported ones above the data limit."),
    Column("Ground-up ultimate"),
    Column("Layer claims"),
    Column("Layer ultimate"),
    Column("Layer severity"),
)
TRIAL_COLUMNS = (
    Column("Record", format=GENERAL),
    Column("Incurred", note="Blank for an unreported claim."),
    Column("Size rank", format=FACTOR),
    Column("Random", format=PRECISE),
    Column("Lookup", format=PRECISE, note="= w × {Size rank} + (1 - |w|) × {Random} - min(w, 0), for size_weight w."),
    Column("Factor", format=FACTOR, note="The factor distribution's quantile at {Lookup}."),
    Column("Ultimate", note="= {Incurred} × {Factor}, or an unreported claim's drawn size."),
    Column("In layer"),
)


@dataclass(frozen=True)
class ExcessInputs:
    """``layer`` is the listing, attachment and limit. ``draw_options`` is ``options`` with the simulation's."""

    layer: tuple[Ref, ...]
    options: Ref
    draw_options: Ref
    selections: Ref

    def call(self, function: str) -> Formula:
        return call(function, *self.layer, self.options, self.selections)


def probabilities(sheet: Sheet) -> Ref:
    sheet.heading("Probabilities")
    row = sheet.typed_matrix(
        {"row": "Level"}, range(1, len(LEVELS) + 1), [LEVELS], PERCENT, corner="", editable=True, id="levels"
    )
    return row.values


def percentile_chart(outcomes: Table) -> Chart:
    curve = Series("Layer ultimate", outcomes["Layer ultimate"][:-2], outcomes.labels[:-2], "both")
    return Chart(
        "scatter", "Simulated layer ultimate", "Ultimate", "Probability", [curve], AMOUNT, "0%", y_range=(0, 1)
    )


def triangle_sheet(sheet: Sheet, inputs: ExcessInputs, study: LayerStudy) -> None:
    sheet.text(
        "With a trend, earlier origins have a lower data limit, attachment and limit, so the latest diagonal is not "
        "the layer as written. Counts, capped and whole amounts are of claims above the data limit."
    )
    shape = study.listing.origins.size, study.listing.ages.size
    for name in (TRIANGLES[0], "Layer count", *TRIANGLES[1:]):
        sheet.heading(name)
        sheet.matrix(call("EXCESS_TRIANGLE", *inputs.layer, name, inputs.options), *shape)


def fit_sheet(sheet: Sheet, inputs: ExcessInputs, study: LayerStudy) -> None:
    sheet.heading("Maximum likelihood fits, at the latest origin's level")
    columns = [
        Column("Size", format=TEXT),
        Column("Claims", note="Latest amounts above the data limit, trended but not developed."),
        Column("q", format=FACTOR, note="The share above x is [(data limit + b) / (x + b)]^q."),
        Column("b"),
        Column("Log mean", format=FACTOR, note="Of the whole lognormal, of which only the upper tail is seen."),
        Column("Log SD", format=FACTOR),
        Column("Log likelihood", format=DECIMAL, note="A second parameter should add about 2 to earn its place."),
        Column("Distance", format=PERCENT, note="The widest gap between the fitted and observed distributions."),
    ]
    sheet.table(len(SIZES), [Block(call("EXCESS_FIT", *inputs.layer, inputs.options), columns)])
    sheet.heading("Share of claims at or above each amount")
    shares = [Column(name, format=PERCENT) for name in ("Observed", *SIZES.values())]
    formula = call("EXCESS_CURVES", *inputs.layer, inputs.options)
    curves = sheet.table(CURVE_POINTS, [Block(formula, [Column("Amount"), *shares])], numbered=False)
    series = [Series("Observed", curves.labels, curves["Observed"])]
    for kind, name in SIZES.items():
        try:
            study.size(kind)
        except ReservingError:
            continue
        series.append(Series(name, curves.labels, curves[name], "line"))
    if len(series) > 1:
        title = "Observed and fitted claim sizes"
        sheet.chart(Chart("scatter", title, "Amount", "Share at or above", series, AMOUNT, "0.0%", log_y=True))


def simulation_sheet(sheet: Sheet, inputs: ExcessInputs, study: LayerStudy, options: StudyDrawOptions) -> None:
    try:
        newest = study.claim_models(options.claim_size)[-1]
        study.layer.cost(study.size(options.claim_size))
    except ReservingError as error:
        sheet.text(f"The simulation is left out. {error} Then use EXCESS_SIMULATION, or make the exhibit again.")
        return
    sheet.text("Factors, counts and sizes are taken as known and origins as independent, so this is process risk only.")
    arguments = *inputs.layer, probabilities(sheet), inputs.draw_options, inputs.selections
    rows = len(LEVELS) + 2
    sheet.heading("All origins")
    outcomes = sheet.table(rows, [Block(call("EXCESS_SIMULATION", *arguments), OUTCOME_COLUMNS)])
    sheet.heading("Layer ultimate by origin")
    sheet.matrix(call("EXCESS_PERCENTILES", *arguments), rows, study.listing.origins.size + 1, labels=PERCENT)
    sheet.chart(percentile_chart(outcomes))
    shown = min(newest.claims.size + int(2 * newest.ibnr_count) + 5, MOST_TRIAL_ROWS)
    sheet.heading(f"The latest origin's first trial, up to {shown} claims")
    trial = call("EXCESS_TRIAL", *inputs.layer, inputs.draw_options, inputs.selections, shown)
    sheet.table(shown, [Block(trial, TRIAL_COLUMNS)])
