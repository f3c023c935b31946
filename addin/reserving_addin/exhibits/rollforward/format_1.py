"""The ids of what record format 1 stored under its wording. These are release 0.1.0's words: never update them."""

import json
from collections.abc import Sequence
from typing import Any

# The segment's name where the data has none.
_WHOLE = "All"
_LEVELS = {"First": "1", "Second": "2", "Third": "3", "Fourth": "4"}
_METHODS = {
    "Reported to date": "reported.latest", "Reported development": "reported.development", "Reported BF": "reported.bf",
    "Paid to date": "paid.latest", "Paid development": "paid.development", "Paid BF": "paid.bf",
    "Case development": "case", "Expected": "expected", "Benktander": "benktander", "Cape Cod": "cape_cod",
}  # fmt: skip

# (how the sheet's key ends, the block's name): (its id, with any scope before a slash, and the ids of its labels)
_BLOCKS: dict[tuple[str, str], tuple[str, dict[str, str]]] = {
    # Development, alone and for each measure
    **{
        (ending, name): (scope + id, labels)
        for ending, scope in (("", ""), (" paid", "paid/"), (" reported", "reported/"))
        for name, id, labels in (
            ("Exclusions: type x to leave a ratio out", "exclusions", {}),
            ("Options for the default factors", "options", {}),
            ("Industry", "industry", {"Industry": "row", "Tail": "tail"}),
            ("Your factor", "factors", {"Your factor": "row", "Tail": "tail"}),
            ("Factors at other ages: Age", "other_ages", {}),
        )
    },
    # Selection, and its low and high reruns
    **{
        (ending, name): (scope + id, {})
        for sheet, name, id in (
            (" expected", "Loss costs: Your initial ultimate", "initial_ultimate"),
            (" expected", "Expected losses: Your expected", "expected"),
            (" methods", "Selected ultimates: Most to develop", "cap"),
            (" methods", "Selected ultimates: Your ultimate", "ultimate"),
        )
        for ending, scope in ((sheet, ""), (" low", "low/"), (" high", "high/"))
    },
    ("", "Selected estimate, for the earned part of each origin: Comment"): ("comment", {}),
    (" expected", "Earned share of each origin period: Your share"): ("earned_share", {}),
    (" expected", "Exposure"): ("exposure_basis", {}),
    (" expected", "Trend"): ("trend", {}),
    (" expected", "Loss costs: On-level factor"): ("on_level", {}),
    (" expected", "Selected cost at the latest level"): ("loss_cost", {
        "Your cost": "typed", "Selected cost": "selected",
    }),
    (" expected", "Expected losses: Retention factor"): ("retention", {}),
    (" expected", "Cape Cod"): ("cape_cod", {}),
    (" methods", "Your weights: any entry replaces that origin's default weights"): ("weights", _METHODS),
    # Reasonable ranges
    **{
        (f" {side}", name): (f"{side}/{id}", labels)
        for side in ("low", "high")
        for name, id, labels in (
            ("Changes from the central assumptions", "changes", {
                "Development": "development", "Loss cost": "loss_cost", "Trend": "trend",
            }),
            ("Your paid change", "paid.changes", {"Your paid change": "row", "Tail": "tail"}),
            ("Your reported change", "reported.changes", {"Your reported change": "row", "Tail": "tail"}),
        )
    },
    ("", "Reserve method: change to the central estimate"): ("reserve_changes", {"Low": "low", "High": "high"}),
    ("", "Weights for the low estimate"): ("low.weights", _METHODS),
    ("", "Weights for the high estimate"): ("high.weights", _METHODS),
    # The review, and the results that it remembers
    ("Assumptions", "Correlation"): ("correlation", {"Between segments": "segments"}),
    ("Assumptions", "Probabilities for the percentiles"): ("levels", _LEVELS),
    ("Assumptions", "Discount rates: one rate applies to every term; fill in more for a curve: Spot rate"):
        ("rates", {}),
    (" range", "Range of reasonable estimates"): ("range", {"Your low": "low", "Your high": "high"}),
    (" range", "Standard error of the outcome"): ("standard_error", {
        "Mack's SE": "mack", "Your SE": "typed", "Selected SE": "selected",
    }),
    (" cash flows", "Options for the cash flows"): ("cash_flow_options", {}),
    ("", "Ultimate"): ("earned_ultimate", {}),
    ("", "Selected"): ("whole_ultimate", {}),
    ("", "Earned"): ("earned", {}),
    ("", "Paid latest"): ("paid.latest", {}),
    ("", "Paid factor"): ("paid.factor", {}),
    ("", "Paid pattern"): ("paid.pattern", {}),
    ("", "Reported latest"): ("reported.latest", {}),
    ("", "Reported factor"): ("reported.factor", {}),
    ("", "Reported pattern"): ("reported.pattern", {}),
    # Models of one triangle
    ("", "Options"): ("options", {}),
    ("", "Selected factors: leave blank to keep the average"): ("factors", {"Selected": "row"}),
    ("", "Percentiles of the total reserve: Probability"): ("percentiles", {}),
    ("", "Your own reserves, to centre the trials on: fill in every origin, or none: Reserve"): ("reserves", {}),
    ("", "Probabilities for the total reserve"): ("limits", {"Lower": "lower", "Upper": "upper"}),
    ("Compare data", "Probabilities"): ("levels", _LEVELS),
    ("", "Correlation between origins: a blank takes its mirror image, or else the correlation option"):
        ("correlations", {}),
    ("", "Sensitivity to the correlation within an origin: rho"): ("rhos", {}),
    ("", "Options: the first and last choose the origins of the steps sheet"): ("options", {}),
    ("", "A model for each link: leave blank to follow the options"): ("link_models", {"Model": "row"}),
    ("", "Is an intercept needed? Every link with one, over all periods"): ("intercept_test", {
        "One-sided level": "level",
    }),
    ("", "Exposures and priors: Exposure"): ("exposure", {}),
    ("", "Exposures and priors: Prior mean"): ("prior_mean", {}),
    ("", "Exposures and priors: Prior sd"): ("prior_sd", {}),
    ("", "Omissions: type x to leave an increment out of the fit"): ("omissions", {}),
    ("", "Reserves by model: Options"): ("models", {
        "Two-way, unbiased": "estimator=unbiased", "Maximum likelihood": "estimator=ml",
        "Predictive": "estimator=predictive", "Empirical Bayes": "levels=credibility",
        "Random walk": "levels=random_walk", "Gamma curve": "model=gamma",
        "Exponential decay": "model=exponential", "Calendar trend": "model=trend",
    }),
    # Calibrated, Berquist-Sherman and closed claims
    ("", "Percentiles of the total: Probability"): ("percentiles", {}),
    ("", "The level of a carried reserve"): ("carried", {"Carried reserve": "reserve"}),
    ("", "Parameters: change them only to those of a refit"): ("options", {}),
    ("", "Judgement"): ("assumptions", {
        "Trend": "trend", "Paid tail": "paid.tail", "Incurred tail": "incurred.tail",
        "Adjusted incurred tail": "adjusted.tail",
    }),
    ("", "Ultimate claims: Your own"): ("counts", {}),
    ("Closed claim data", "Trend"): ("trend", {"Trend": "trend"}),
    # Cash flows and margins
    ("", "Selected paid factors: leave blank to keep the average"): ("factors", {"Selected": "row"}),
    ("", "Your own unpaid amounts: leave blank to keep the paid chain ladder's: Unpaid"): ("unpaid", {}),
    ("", "Discount rates: one rate applies to every term; fill in more for a curve: Spot rate"): ("rates", {}),
    ("", "Options for the cash flows"): ("cash_flow_options", {}),
    ("", "Options for the cash flows: period_months must stay 12"): ("options", {}),
    ("Margins data", "Assumptions"): ("assumptions", {
        "Risk-free rate": "rate", "Target return": "target_return", "CV": "cv", "Cost of capital": "cost_of_capital",
        "Percentile": "percentile", "Rate reduction": "rate_reduction",
    }),
    ("Emergence", "Assumptions"): ("assumptions", {"Rate": "rate", "Profit load": "profit_load"}),
    ("", "The assets needed"): ("solvency", {}),
    ("", "Selected asset factor"): ("asset_factor", {"Selected": "selected"}),
    ("", "What if the payments are revised? Leave a year blank to keep its plan"): ("revision", {
        "Known at the end of year": "year",
    }),
    ("", "What if the payments are revised? Leave a year blank to keep its plan: Revised"): ("revised_payments", {}),
    # Collective risk
    ("", "Next year"): ("next_year", {"Exposure": "exposure", "Claim CV": "cv"}),
    ("", "Next year's options"): ("next_year_options", {}),
    ("", "Parameters"): ("parameters", {
        "Contagion": "contagion", "Overall mixing": "mixing", "Cross term": "cross_term",
    }),
    ("", "Unpaid claims: Paid share"): ("paid_share", {}),
    ("", "Mixing by origin: Added contagion"): ("added_contagion", {}),
    ("", "Mixing by origin: Target variance"): ("target_variance", {}),
    ("", "Process only: Ratio"): ("process_ratios", {}),
    ("", "With parameter uncertainty: Ratio"): ("parameter_ratios", {}),
    # Excess layers
    ("", "Selection: Your ultimate"): ("ultimate", {}),
    ("", "Layer"): ("layer", {}),
    ("", "Selections: factors to ultimate, and expected layer losses, in place of the listing's own"):
        ("selections", {}),
    ("Excess simulation", "Probabilities"): ("levels", {"Level": "row"}),
    ("", "At your retention"): ("retention", {"Your retention": "retention"}),
    # Percentiles of outcomes
    ("", "Unpaid losses by three models: Probability"): ("percentiles", {}),
    ("Outcomes aggregate", "Assumptions"): ("aggregate_model", {
        "Pending claims": "count", "Severity CV": "severity_cv", "Parameter risk": "parameter_risk",
    }),
    ("Outcomes triangle", "Assumptions"): ("triangle_model", {}),
    ("", "Your CV"): ("cvs", {"Your CV": "row"}),
    ("", "New and reopened claims: a Poisson count whose mean is one of these: Probability"):
        ("count_probabilities", {}),
    ("", "New and reopened claims: a Poisson count whose mean is one of these: Mean"): ("count_means", {}),
    ("Outcomes claims", "Claims"): ("claim_model", {
        "Open claims": "count", "Your mean claim": "severity", "Excess loss factor": "excess_factor",
        "Severity CV": "severity_cv",
    }),
    ("", "Simulation"): ("simulation", {}),
    # The other simulations
    ("", "The ends of the range"): ("limits", {"Lower": "lower", "Middle": "middle", "Upper": "upper"}),
    ("", "How the methods size each range"): ("spread", {}),
    ("", "The simulation"): ("simulation", {}),
    ("", "Scenario: Distribution"): ("distributions", {}),
    ("", "Scenario: Mean"): ("means", {}),
    ("", "Scenario: SD"): ("sds", {}),
    ("", "Options; make the exhibit again to change one in black"): ("options", {}),
    ("Transitions data", "Claims"): ("claims", {"Claims": "count"}),
}  # fmt: skip


def migrated(kind: str, fields: Sequence[Any]) -> list[Any]:
    """The fields of a judgement or result entry, as format 2 has them."""
    sheet, name = fields[0], fields[1] or ""
    # A block that is not in the table keeps its words, and so is reported as not carried.
    id, labels = [sheet, name], dict[str, str]()
    if endings := [ending for ending, known in _BLOCKS if known == name and sheet.endswith(ending)]:
        ending = max(endings, key=len)
        path, labels = _BLOCKS[ending, name]
        id = path.split("/")
        # In a review, the rest of the sheet's key is the segment's name.
        if kind == "review" and (segment := sheet.removesuffix(ending)):
            id.insert(0, "" if segment == _WHOLE else segment)
    return [*fields[:5], json.dumps(id), json.dumps(labels), *fields[5:]]
