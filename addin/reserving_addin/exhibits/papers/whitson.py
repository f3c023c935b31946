"""Whitson (2019): a central estimate, three ranges and three percentile models for workers' compensation."""

import datetime

import numpy as np

from reserving import datasets
from reserving.arrays import Floats
from reserving.io.options import Amount
from reserving_addin.exhibits.blocks.grids import fill
from reserving_addin.exhibits.blocks.selection import Selection, central_estimate
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    GENERAL,
    PERCENT,
    Block,
    Book,
    Column,
    Field,
    Formula,
    Ref,
    Table,
    call,
    pick,
)
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.methods.outcome_percentiles import (
    OutcomeOptions,
    Outcomes,
    lay_out_outcomes,
    outcome_chart,
)
from reserving_addin.exhibits.methods.reasonable_ranges import RangeTables, lay_out_ranges
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.papers import whitson_print
from reserving_addin.exhibits.papers.whitson_print import METHODS, VARIANTS
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.outcomes import OutcomeClaimOptions
from reserving_addin.functions.projections import PAID, PAYROLL, REPORTED

SCENARIOS = ("low", "selected", "high")
VALUATION = datetime.date(2019, 5, 31)


@paper(
    "whitson",
    "Whitson: ranges and percentiles of unpaid losses",
    'Scott Whitson, "Unpaid Loss & ALAE Ranges and Percentiles", Oliver Wyman Actuarial Consulting, 17 September 2019.',
    "Workers' compensation loss and ALAE in dollars, limited to 500,000; April-March periods as at 31 May 2019",
)
def whitson_paper(book: Book, comparison: Comparison) -> None:
    """From triangles and selections to a central estimate, three ranges of reasonable estimates and three models of
    the percentiles of outcomes. Change a factor under Your factor, a weight or a loss cost, and they all follow.
    """
    given = datasets.scalars("whitson/parameters")
    options = OutcomeOptions(
        trend=_scenarios("scenarios", "loss_cost_trend")["selected"],
        loss_cost=_scenarios("loss_cost_derived", "loss_cost")["selected"],
        open_count=int(given["open_claims"]),
        severity=Amount(given["sim_severity_mean"]),
        severity_cv=given["sim_severity_cv"],
        limit=Amount(given["deductible"]),
        correlation=0.1,
        trials=100_000,
    )
    paid, reported, payroll = map(Source.shipped, (PAID, REPORTED, PAYROLL))
    industry = _column("reported_age_to_age", "industry").tolist()
    central = central_estimate(book, "Central", paid, reported, payroll, options, industry)
    _select(book, central)
    ranges = lay_out_ranges(book, "Ranges", central)
    _vary(book, ranges)
    outcomes = lay_out_outcomes(book, "Outcomes", central, options)
    _parametrise(book, outcomes, given)
    whitson_print.compare(comparison, central, ranges, outcomes, *_side_tables(book, outcomes, given))


def _column(table: str, heading: str) -> Floats:
    return datasets.column(f"whitson/{table}", heading)


def _scenarios(table: str, heading: str) -> dict[str, float]:
    return dict(zip(SCENARIOS, _column(table, heading).tolist(), strict=True))


def _links(basis: str, scenario: str) -> Floats:
    to_ultimate = _column("cdfs_derived", f"{basis.lower()}_{scenario}")
    return to_ultimate / np.append(to_ultimate[1:], 1)


def _weigh(book: Book, weights: Table, table: str) -> None:
    for k, method in enumerate(METHODS):
        fill(book, weights.values[:, k], [weight or np.nan for weight in _column(table, method)])


def _select(book: Book, central: Selection) -> None:
    for basis, development in (("Paid", central.paid), ("Reported", central.reported)):
        assert development
        fill(book, development.override, _links(basis, "selected"))
    assert central.loss_costs
    fill(book, central.loss_costs.costs["On-level factor"], _column("benefit_level_derived", "benefit_level"))
    _weigh(book, central.your_weights, "weights_selected_derived")
    caps = _column("weights_selected_derived", "max_ibnr")
    fill(book, central.ultimates["Most to develop"], caps)


def _vary(book: Book, ranges: RangeTables) -> None:
    trends, costs = _scenarios("scenarios", "loss_cost_trend"), _scenarios("loss_cost_derived", "loss_cost")
    for side, rerun in ranges.reruns.items():
        scenario = side.lower()
        _weigh(book, ranges.weights[side], f"weights_{scenario}")
        fill(book, rerun.changes["Trend"], [trends[scenario] - trends["selected"]])
        fill(book, rerun.changes["Loss cost"], [costs[scenario] / costs["selected"] - 1])
        for basis, cells in rerun.factor_changes.items():
            fill(book, cells, _links(basis, scenario) - _links(basis, "selected"))
        assert rerun.loss_costs
        initial = _column("initial_ultimates", scenario)
        judged = np.abs(initial - _column(f"printed/methods_{scenario}", "reported_dev")[:-1]) > 1
        fill(book, rerun.loss_costs.costs["Your initial ultimate"], np.where(judged, initial, np.nan))


def _parametrise(book: Book, outcomes: Outcomes, given: dict[str, float]) -> None:
    fill(book, outcomes.aggregate["Pending claims"], [given["pending_claims"]])
    fill(book, outcomes.aggregate["Severity CV"], [given["severity_cv"]])
    fill(book, outcomes.claims.fields["Excess loss factor"], [given["excess_loss_factor"]])
    for header in ("Probability", "Mean"):
        fill(book, outcomes.claims.mixture[header], _column("count_mixture", header.lower()))
    # The slides keep the triangle's own CV up to age 50.
    judged = _column("selected_cv_derived", "age") > 50
    fill(book, outcomes.triangle.your_cv, np.where(judged, _column("selected_cv_derived", "cv"), np.nan))


def _side_tables(book: Book, outcomes: Outcomes, given: dict[str, float]) -> tuple[Table, Table]:
    """The sample of trended claims; and the claim model's percentiles and sampling errors on other assumptions."""
    sheet = book.sheet("Claim studies", "Trended claims, and the claim model on other assumptions")
    sheet.heading("Seven of the 5,401 claims behind the severity CV")
    fields = sheet.fields([Field("trend", given["claim_trend"], PERCENT), Field("limit", given["deductible"], AMOUNT)])
    settings = Ref(sheet.name, fields["trend"].top, 0, 2, 2)
    _, *claims = datasets.rows("whitson/claims_sample")
    years = [(VALUATION - datetime.date.fromisoformat(str(claim[1]))).days / 365.25 for claim in claims]
    trended = sheet.table(
        len(claims),
        [
            Column("Claim", [claim[0] for claim in claims], GENERAL),
            Column("Accident date", [claim[1] for claim in claims], GENERAL),
            Column("Years", years, DECIMAL),
            Column("Incurred", [claim[2] for claim in claims]),
            Block(
                lambda table: call("OUTCOME_TRENDED", table["Incurred"], table["Years"], settings),
                [Column("Trended")],
                headed=False,
            ),
        ],
        numbered=False,
    )
    model = outcomes.claims
    levels = outcomes.comparison["Probability"]
    shared = {name: model.options[i, 1] for i, name in enumerate(OutcomeClaimOptions.specs()) if name != "correlation"}
    common = "&".join(f'"; {name}="&{cell}' for name, cell in shared.items())
    sheet.heading("Assumptions")
    rows: list[list[Content]] = [[0.0, 0.1, 0.4, 0.1], [*[model.arguments[3]] * 3, given["sim_mle_cv"]]]
    varied = sheet.typed_matrix(
        ["Correlation", "Severity CV"], list(VARIANTS.values()), rows, DECIMAL, corner=""
    ).values

    def simulated(heading: str, column: int) -> Table:
        def cells(k: int, header: str) -> Column:
            options = Formula(f'"correlation="&{varied[0, k]}&{common}')
            return Column(
                header,
                lambda row: pick(
                    call(
                        "OUTCOME_CLAIMS_DISTRIBUTION", *model.arguments[:3], varied[1, k], row["Probability"], options
                    ),
                    column,
                    2,
                ),
            )

        sheet.heading(heading)
        columns = [cells(k, header) for k, header in enumerate(VARIANTS.values())]
        return sheet.table(levels.rows, [Column("Probability", levels, PERCENT), *columns], numbered=False)

    percentiles = simulated("Percentiles of outcomes", 1)
    simulated("Their sampling errors", 2)
    sheet.chart(outcome_chart("Percentiles of outcomes by correlation", percentiles, list(VARIANTS.values())[:3]))
    return trended, percentiles
