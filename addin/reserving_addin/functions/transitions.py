"""Claim transitions

Lyons, "A Note on Simulation of Claim Activity for Use in Aggregate Loss Distributions" (CAS Forum, Spring 1994). Claims
fall in size classes, uniform within each, and a matrix for each pair of valuations moves them between classes. A
matrix's columns are the classes moved from and add to 1; its rows are the classes moved to. Stack the matrices one
under another, with at most one row of headings and one column of labels. A blank is zero.

Each simulated claim steps forward through the case matrices to its ultimate amount, then back through the paid
matrices by Bayes' rule. Its amount is drawn again only when its class changes. A report lag shifts its whole history.

| Measure | At each valuation |
|---|---|
| `paid`, `case` | The year's cumulative paid or case incurred losses |
| `outstanding`, `ibnr` | Ultimate less paid, or less case; valuation 0 is the ultimate |
| `paid_increment`, `case_increment` | The calendar period's movement |
| `paid_factor`, `case_factor` | The factor to the next valuation |
| `runoff` | Actual unpaid losses over those carried: case × the expected factor to ultimate, less paid |

Years in which a ratio has no positive divisor are left out of it. Results are unconditional and carry no parameter
risk. As Lyons states it, the algorithm lets a claim's paid amount pass its case amount; `cap_paid=yes` prevents that.
"""

from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats
from reserving.claims.claim_paths import ClaimPaths, claim_paths
from reserving.claims.scenario import plain_name
from reserving.claims.transitions import SizeClasses, Transitions, estimate_matrix
from reserving.errors import require_choice
from reserving.io.grid import Grid
from reserving.io.options import Options, option
from reserving.io.size_classes import read_classes, read_matrices, read_two_valuations
from reserving.simulation import Sample
from reserving_addin.declaring.arguments import Numbers
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.cells import CellRows, matrix, table
from reserving_addin.declaring.claim_arguments import CLAIM_HELP
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import note, noted
from reserving_addin.declaring.options import SimulationOptions

CLASSES, CASE, PAID = (Data(f"lyons/{name}") for name in ("initial_severity", "case_transitions", "paid_transitions"))
LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
DENSITY_BINS = 30
_EXAMPLE = (CLASSES, CASE, PAID, 126.0)
_SETTINGS = "count_variance=378; lag_mean=0.5; lag_cap=2; trials=1000"

ARGUMENT_HELP = CLAIM_HELP


@dataclass(frozen=True)
class PathOptions(Options):
    count_variance: float | None = option(None, "The variance of a year's number of claims; Poisson if blank.")
    lag_mean: float = option(0.0, "The mean of the Poisson report lag, in valuations, before the cap.")
    lag_cap: int = option(0, "The longest report lag, in valuations.")
    cap_paid: bool = option(False, "Hold each claim's paid amount to its case amount.")


@dataclass(frozen=True)
class TransitionOptions(SimulationOptions, PathOptions):
    pass


def read_model(classes: Grid, case_matrices: Grid, paid_matrices: Grid) -> tuple[SizeClasses, Transitions, Transitions]:
    lower, upper, *first = read_classes(classes, 4)
    sizes = SizeClasses.of(lower, upper)
    case, paid = (
        Transitions.of(shares, read_matrices(grid, lower.size), grid.name)
        for shares, grid in zip(first, (case_matrices, paid_matrices), strict=True)
    )
    return sizes, case, paid


def _run(classes: Grid, case: Grid, paid: Grid, claim_count: float, options: TransitionOptions) -> ClaimPaths:
    return noted(cached(claim_paths, *read_model(classes, case, paid), claim_count, **vars(options)))


def _samples(paths: ClaimPaths, measure: str) -> dict[int, Sample | None]:
    """None where a ratio is never defined."""
    defined = {k: each[~np.isnan(each)] for k, each in paths.outcomes(measure).items()}
    if any(each.size < len(paths.paid) for each in defined.values()):
        note(f"Years in which {measure} has no positive divisor are left out of it.")
    return {k: Sample(each) if each.size > 1 else None for k, each in defined.items()}


@worksheet_function(CLASSES, CASE, PAID, "case")
def TRANSITION_SEVERITY(classes: Grid, case_matrices: Grid, paid_matrices: Grid, measure: str) -> CellRows:
    """The share of claims in each class at each valuation since report, and in a last row the average claim.

    Args:
        measure: case or paid.
    """
    require_choice("measure", measure := plain_name(measure), ("case", "paid"))
    sizes, case, paid = read_model(classes, case_matrices, paid_matrices)
    shares = (case if measure == "case" else paid).shares
    return matrix([*shares.T, shares @ sizes.moment(1)], [*sizes.lower, "Average"], range(1, len(shares) + 1), "From")


@worksheet_function(
    ((0.0, 10.0), (10.0, 50.0)), (("a", 4.0), ("b", 8.0), ("c", 20.0)), (("b", 30.0), ("a", 5.0), ("c", 25.0))
)
def TRANSITION_MATRIX(classes: Grid, earlier: Grid, later: Grid) -> Floats:
    """A transition matrix estimated from two valuations of a loss run, with no headings, ready to stack.

    Give claims of one age. Those new in the later valuation are left out, and a class with no claims stays put.

    Args:
        classes: Size classes, with the lower and upper bounds in the first two columns.
        earlier: Two columns: each claim's number and its amount at the first valuation.
        later: The same at the next valuation, in any order.
    """
    before, after, new = read_two_valuations(earlier, later)
    if new:
        note(f"{new:,} claims are only in the later valuation, and are left out.")
    return noted(estimate_matrix(SizeClasses.of(*read_classes(classes, 2)), before, after)).matrix


@worksheet_function(*_EXAMPLE, "outstanding", _SETTINGS)
def TRANSITION_TABLE(
    classes: Grid,
    case_matrices: Grid,
    paid_matrices: Grid,
    claim_count: float,
    measure: str,
    options: TransitionOptions,
) -> CellRows:
    """A simulated measure by valuation: Mean, SD and five percentiles, beside any exact mean and SD.

    Args:
        measure: paid, case, outstanding, ibnr, paid_increment, case_increment, paid_factor, case_factor or runoff.
    """
    paths, measure = _run(classes, case_matrices, paid_matrices, claim_count, options), plain_name(measure)
    samples = _samples(paths, measure)
    figures = [[s.mean, s.sd, *s.percentile(LEVELS)] if s else [np.nan] * 7 for s in samples.values()]
    headers = ["Mean", "SD", *(f"{p:.0%}" for p in LEVELS), "Exact mean", "Exact SD"]
    return matrix(np.column_stack([figures, *paths.exact_moments(measure)]), list(samples), headers, "Valuation")


@worksheet_function(*_EXAMPLE, "ibnr", 1.0, 0.9, _SETTINGS)
def TRANSITION_PERCENTILE(
    classes: Grid,
    case_matrices: Grid,
    paid_matrices: Grid,
    claim_count: float,
    measure: str,
    valuation: int,
    p: Numbers,
    options: TransitionOptions,
) -> Floats:
    """A percentile of a simulated measure at one valuation.

    Args:
        measure: One of the measures of TRANSITION_TABLE.
        valuation: 1 for the first valuation, 2 for the second, and so on.
    """
    paths = _run(classes, case_matrices, paid_matrices, claim_count, options)
    return paths.sample(plain_name(measure), valuation).percentile(p)


@worksheet_function(*_EXAMPLE, "runoff", _SETTINGS)
def TRANSITION_DENSITY(
    classes: Grid,
    case_matrices: Grid,
    paid_matrices: Grid,
    claim_count: float,
    measure: str,
    options: TransitionOptions,
) -> CellRows:
    """A measure's density for a chart: for each valuation, 30 midpoints and the density at each, over its central 98%.

    Args:
        measure: One of the measures of TRANSITION_TABLE.
    """
    paths = _run(classes, case_matrices, paid_matrices, claim_count, options)
    columns = {}
    for k, sample in _samples(paths, plain_name(measure)).items():
        outcomes = sample.outcomes if sample else np.zeros(1)
        low, high = np.quantile(outcomes, [0.01, 0.99])
        counts, edges = np.histogram(outcomes, DENSITY_BINS, (low, high if high > low + 1e-6 * abs(low) else low + 1))
        columns[f"Value {k}"] = (edges[1:] + edges[:-1]) / 2
        columns[f"Density {k}"] = counts * bool(sample) / outcomes.size / np.diff(edges)
    return table(columns)
