"""The figures that Whitson prints, beside the cells that compute them."""

import numpy as np

from reserving import datasets
from reserving.arrays import Floats
from reserving.development.averages import MENU
from reserving.development.expected import AVERAGES
from reserving_addin.exhibits.blocks.selection import Selection
from reserving_addin.exhibits.layout import AMOUNT, DECIMAL, FACTOR, Ref, Table
from reserving_addin.exhibits.methods.outcome_percentiles import LEVELS, Outcomes
from reserving_addin.exhibits.methods.reasonable_ranges import RangeTables
from reserving_addin.exhibits.paper import Comparison

YEARS = [*map(str, range(2010, 2020)), "Total"]
PERCENTS = [f"{level:.0%}" for level in LEVELS]
METHODS = ("reported", "reported_dev", "paid_dev", "reported_bf", "paid_bf", "case_dev")
VARIANTS = {
    "independent": "Independent",
    "corr_10": "10% correlated",
    "corr_40": "40% correlated",
    "mle_corr_10": "Likelihood CV, 10%",
}
LINK_AVERAGES = ("Volume, all", "Volume, last 5", "Volume, last 3", "Simple, last 5", "Simple, last 3")
COST_AVERAGES = ("Simple, last 7", "Simple, last 5", "Simple, last 4", "Weighted, all", "Weighted, last 5")
SIMULATION_GAP = (
    "the stated inputs have an exact mean 2% below the printed means, for no reason that the slides give. "
    "They state neither their trials nor how they correlate claims, and both simulations have sampling error."
)


def compare(
    comparison: Comparison,
    central: Selection,
    ranges: RangeTables,
    outcomes: Outcomes,
    trended: Table,
    simulated: Table,
) -> None:
    _estimates(comparison, central, ranges)
    _assumptions(comparison, central, ranges)
    _outcomes(comparison, outcomes)
    _simulation(comparison, outcomes, simulated)
    claims = [f"Claim {claim:.0f}" for claim in _printed("claims_trended", "claim")]
    comparison.add_each("Trended claims", claims, _printed("claims_trended", "trended"), trended["Trended"], 1)
    comparison.remarks += [
        "The slides print rounded reported factors and no paid ones, so the selected factors here are solved from the "
        "printed development ultimates. Those two projections therefore agree by construction; the "
        "Bornhuetter-Ferguson and case projections and all that follows are real checks.",
        "The paid triangle is recovered from the printed ratios of ultimate to paid, to about 0.05%. The benefit "
        "levels, loss costs and late CVs are likewise the unrounded values that the printed results imply.",
        "The low weights for 2019 are printed as 75% reported and 25% paid Bornhuetter-Ferguson, giving 2,597,252. "
        "The printed 2,524,563 and all that follows need them the other way round, as here.",
        'The central 2015 ultimate is labelled "Max IBNR" with no rule. Here it is reported Bornhuetter-Ferguson with '
        "IBNR capped at 280,597. Both high estimates exceed that cap.",
        "The aggregate model has 97 pending claims and the simulation 100. The printed aggregate percentiles imply "
        "about 97.3, which is why their tolerance is 0.12%.",
        "The slides hide cents, so their columns and ours can foot a dollar apart.",
        "Benktander and Cape Cod are not in the slides, and have no weight.",
    ]
    comparison.not_reproduced += [
        "The severity CV of 4.62 and the fitted severities: the slides show 7 of 5,401 claims.",
        "Frequency times severity (28.05) does not give the selected loss cost (27.82), so the loss cost and its "
        "trend are inputs.",
    ]


def _printed(table: str, column: str) -> Floats:
    return datasets.column(f"whitson/printed/{table}", column)


def _relative(
    comparison: Comparison, section: str, printed: Floats, computed: Ref, share: float, erratum: str = ""
) -> None:
    for i, (label, figure) in enumerate(zip(PERCENTS, printed, strict=True)):
        comparison.add(section, label, figure, computed[i], round(share * figure), AMOUNT, erratum)


def _estimates(comparison: Comparison, central: Selection, ranges: RangeTables) -> None:
    for column in ("unpaid", "ibnr", "ultimate"):
        header = {"ibnr": "IBNR"}.get(column, column.title())
        comparison.add_each(
            f"Central estimate: {header}",
            YEARS,
            _printed("unpaid_selected", column),
            central.summary.with_total(header),
            3,
        )
    for side, rerun in ranges.reruns.items():
        name = side.lower()
        methods = [f"{method} method" for method in ranges.by_origin]
        comparison.add_each(
            f"{side} reasonable estimates", methods, _printed("range_comparison", name), ranges.comparison[side], 3
        )
        comparison.add_each(
            f"Ultimate method, {name}",
            YEARS,
            _printed("ultimate_method_unpaid", f"unpaid_{name}"),
            ranges.by_origin["Ultimate"].with_total(side),
            3,
        )
        comparison.add_each(
            f"Detail method, {name}", YEARS, _printed(f"unpaid_{name}", "unpaid"), rerun.summary.with_total("Unpaid"), 3
        )
    for method, header in zip(METHODS[3:], central.projections.headers[4:], strict=False):
        comparison.add_each(
            f"Central projection: {header}",
            YEARS,
            _printed("methods_selected", method),
            central.projections.with_total(header),
            5,
        )
        for side, rerun in ranges.reruns.items():
            total = _printed(f"methods_{side.lower()}", method)[-1]
            comparison.add(
                "Detail method: total projections",
                f"{header}, {side.lower()}",
                total,
                rerun.projections.total(header),
                5,
            )


def _assumptions(comparison: Comparison, central: Selection, ranges: RangeTables) -> None:
    assert central.reported
    header, *rows = datasets.rows("whitson/printed/link_averages")
    for name, row in zip(LINK_AVERAGES, rows, strict=True):
        cells = central.reported.averages.values[list(MENU).index(name), :]
        comparison.add_each(
            f"Reported averages: {name}", header[1:], np.array(row[1:], dtype=float), cells, 0.0005, FACTOR
        )
    for side, rerun in ranges.reruns.items():
        assert rerun.loss_costs
        name, costs = side.lower(), rerun.loss_costs
        for average, figure in zip(COST_AVERAGES, _printed("loss_cost_averages", name), strict=True):
            cell = costs.averages["Loss cost"][list(AVERAGES).index(average)]
            comparison.add(f"Average loss costs, {name}", average, figure, cell, 0.005, DECIMAL)
        comparison.add_each(
            f"Expected losses, {name}",
            YEARS,
            _printed(f"loss_cost_{name}", "expected_ultimate"),
            costs.expected.with_total("Expected"),
            3,
        )


def _outcomes(comparison: Comparison, outcomes: Outcomes) -> None:
    triangle, cvs = outcomes.triangle, datasets.scalars("whitson/printed/cv_summary")
    for label, name, cell in (
        ("Aggregate", "aggregate_cv_risk_0.10", outcomes.aggregate["CV"]),
        ("Triangle, parameter", "triangle_parameter_cv", triangle.cv["Parameter CV"]),
        ("Triangle, total", "triangle_total_cv", triangle.cv["Total CV"]),
    ):
        comparison.add("CVs of outcomes", label, cvs[name], cell, 0.0005, FACTOR)
    labels = ("Independent", "40% correlated", "Fully correlated")
    comparison.add_each(
        "CVs of outcomes", labels, _printed("triangle_variance", "cv")[-3:], triangle.correlations["CV"], 0.0005, FACTOR
    )
    header, *_, by_age = datasets.rows("whitson/printed/triangle_cv_by_age")
    ages = [f"Age {age:g}" for age in header[1:]]
    comparison.add_each(
        "Triangle CV by age", ages, np.array(by_age[1:], dtype=float), triangle.by_age.values[3, :], 0.003, FACTOR
    )
    for way in ("down", "up"):
        total = _printed("tail_sensitivity", f"unpaid_{way}")[-1]
        comparison.add("Unpaid with the tail shifted", way.title(), total, triangle.by_origin.total(f"Tail {way}"), 3)
    for model, share in (("Aggregate", 0.0012), ("Triangle", 0.0005)):
        printed = _printed(f"{model.lower()}_percentiles", "unpaid")
        _relative(
            comparison, f"Percentiles of outcomes: {model.lower()} model", printed, outcomes.comparison[model], share
        )


def _simulation(comparison: Comparison, outcomes: Outcomes, simulated: Table) -> None:
    mean = _printed("simulation", "corr_10")[0]
    comparison.add("Claim model", "Mean", mean, outcomes.claims.mean, 3, AMOUNT, SIMULATION_GAP)
    for name, header in VARIANTS.items():
        share, gap = (
            (0.02, "both simulations have sampling error.") if name.startswith("mle") else (0.035, SIMULATION_GAP)
        )
        _relative(
            comparison,
            f"Percentiles of outcomes: claims, {header.lower()}",
            _printed("simulation", name)[1:],
            simulated[header],
            share,
            gap,
        )
