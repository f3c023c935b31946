"""Back-tests

The last diagonals are taken away, every method is fitted to what is left, and its prediction of them is set beside
what happened. Origins that began, and ages first reached, in those diagonals cannot be predicted and are left out.

The chain ladder is run with volume-weighted factors, those of the latest three ratios, simple averages and
regression, each with Mack's variance for the cells predicted. The two-way loglinear model has its own variance. For
these the percentile is a lognormal's, or a normal's where the expected amount is not positive; use
`distribution=normal` for incurred losses, which can fall. The bootstrap's is the share of trials below the outcome.
Cape Cod, which is added if you give exposure, has no distribution.

One triangle gives few outcomes, and they move together: a back-test can expose a method but cannot prove it.
"""

from dataclasses import astuple, dataclass

import numpy as np

from reserving.arrays import Floats
from reserving.errors import require_choice
from reserving.hindsight.diagonals import Backtest, FittedShape, Grouping, backtest
from reserving.hindsight.scores import coverage
from reserving.io.columns import read_numbers
from reserving.io.grid import Grid
from reserving.io.options import option
from reserving.io.triangles import ReadingOptions
from reserving.triangle import Triangle
from reserving_addin.declaring.arguments import NumberColumn, TriangleRange
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.cells import CellRows, table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import SimulationOptions

MEASURES = ("expected", "se", "percentile")

ARGUMENT_HELP = {
    "diagonals": "How many of the latest diagonals to take away and predict.",
    "exposure": "Each origin's premium or exposure, oldest first, which adds the Cape Cod method.",
    "measure": "expected, se, or percentile (at which the actual amount fell).",
}


@dataclass(frozen=True)
class BacktestOptions(SimulationOptions, ReadingOptions):
    distribution: FittedShape = option("lognormal", "The shape fitted to the expected amount and its standard error.")


def _run(
    triangle: Triangle, diagonals: int, by: Grouping, options: BacktestOptions, exposure: Floats | None
) -> Backtest:
    settings = options.keywords(BacktestOptions) | options.keywords(SimulationOptions)
    return noted(cached(backtest, triangle, diagonals, by=by, exposure=exposure, **settings))


def _detail(test: Backtest, heading: str, measure: str) -> CellRows:
    require_choice("measure", measure.casefold(), MEASURES)
    methods = {name: getattr(found, measure.casefold()) for name, found in test.predictions.items()}
    return table({heading: [*test.labels, "Total"], "Actual": test.actual, **methods})


@worksheet_function(RAA, 2.0)
def BACKTEST_TABLE(
    triangle: TriangleRange, diagonals: int, options: BacktestOptions, exposure: NumberColumn | None = None
) -> CellRows:
    """How each method would have predicted the last diagonals: Method, Actual, Expected, SE and Percentile."""
    test = _run(triangle, diagonals, "origin", options, exposure)
    found = test.predictions.values()
    return table(
        {
            "Method": test.predictions,
            "Actual": [test.actual[-1]] * len(found),
            "Expected": [each.expected[-1] for each in found],
            "SE": [each.se[-1] for each in found],
            "Percentile": [each.percentile[-1] for each in found],
        }
    )


@worksheet_function(RAA, 2.0, "expected")
def BACKTEST_BY_ORIGIN(
    triangle: TriangleRange,
    diagonals: int,
    measure: str,
    options: BacktestOptions,
    exposure: NumberColumn | None = None,
) -> CellRows:
    """Origin, its Actual development in the last diagonals, and a column for each method, with a total."""
    return _detail(_run(triangle, diagonals, "origin", options, exposure), "Origin", measure)


@worksheet_function(RAA, 2.0, "percentile")
def BACKTEST_BY_DIAGONAL(
    triangle: TriangleRange,
    diagonals: int,
    measure: str,
    options: BacktestOptions,
    exposure: NumberColumn | None = None,
) -> CellRows:
    """Diagonal (1 is the earliest taken away), its Actual development, and a column for each method, with a total."""
    return _detail(_run(triangle, diagonals, "diagonal", options, exposure), "Diagonal", measure)


@worksheet_function(((0.02,), (0.4,), (0.7,), (0.99,)))
def BACKTEST_COVERAGE(percentiles: Grid) -> CellRows:
    """Outcomes, the shares Inside, Below and Above the central 90% range, and the Kolmogorov-Smirnov distance.

    Args:
        percentiles: The percentile at which each outcome fell, from 0 to 1. Blanks are skipped.
    """
    levels = read_numbers(percentiles, blank=np.nan)
    found = coverage(levels[~np.isnan(levels)])
    return [["Outcomes", "Inside", "Below", "Above", "KS distance"], list(astuple(found))]
