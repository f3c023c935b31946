"""Comparing models

Every model of one triangle with its defaults and no tail. Percentiles are each model's own: Student's t for Murphy,
the trials for the bootstrap, and a lognormal for the others. Holmberg's error has no parameter risk, and the one-year
row is the error of next year's estimate, not of the outcome.

To change a model's settings, use its own functions.
"""

from dataclasses import dataclass

from reserving.io.triangles import ReadingOptions
from reserving.variability.comparison import compare_models
from reserving_addin.declaring.arguments import Numbers, TriangleRange
from reserving_addin.declaring.cache import cached
from reserving_addin.declaring.cells import CellRows, table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.options import EarnedOption, SimulationOptions


@dataclass(frozen=True)
class CompareOptions(EarnedOption, SimulationOptions, ReadingOptions):
    pass


@worksheet_function(RAA, ((0.75, 0.95),))
def COMPARE_TABLE(triangle: TriangleRange, p: Numbers, options: CompareOptions) -> CellRows:
    """A row per model: Model, Reserve, SE, CV and a column per probability; empty where it does not apply."""
    compared = cached(compare_models, triangle, p.ravel(), earned=options.earned, **options.keywords(SimulationOptions))
    totals = [each.total for each in compared]
    header, *rows = table(
        {
            "Model": [each.model for each in compared],
            "Reserve": [total.reserve for total in totals],
            "SE": [total.se for total in totals],
            "CV": [total.cv for total in totals],
            **{str(k): [each.percentiles[k] for each in compared] for k in range(p.size)},
        }
    )
    return [[*header[:4], *(f"{100 * level:.10g}%" for level in p.ravel())], *rows]


@worksheet_function(RAA)
def COMPARE_REMARKS(triangle: TriangleRange, options: CompareOptions) -> CellRows:
    """A row per model: Model, and Remarks that say why it does not apply or what is doubtful."""
    compared = cached(compare_models, triangle, 0.5, earned=options.earned, **options.keywords(SimulationOptions))
    remarks = [" ".join(each.remarks) or "Nothing to add." for each in compared]
    return table({"Model": [each.model for each in compared], "Remarks": remarks})
