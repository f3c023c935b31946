"""Chain ladder

Each origin's latest amount is developed by the averaged or selected factors and the tail. The reserve is the
ultimate less the latest amount: unpaid losses on a paid triangle, IBNR on an incurred one. Where an origin period
has not ended, that includes losses yet to happen; with `earned=yes` the ultimate is its earned share of the whole.
"""

from dataclasses import dataclass

from reserving.arrays import Floats
from reserving.development.chain_ladder import ChainLadder, chain_ladder
from reserving.io.grid import Grid
from reserving.triangle import Triangle
from reserving_addin.declaring.arguments import SparseColumn, TriangleRange
from reserving_addin.declaring.cells import CellRows, matrix, origin_table
from reserving_addin.declaring.example import RAA
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import noted
from reserving_addin.declaring.options import OriginOption, PatternOptions, ProjectionOptions


@dataclass(frozen=True)
class OneReserveOptions(OriginOption, ProjectionOptions):
    pass


def _fit(triangle: Triangle, options: ProjectionOptions, selected: Floats | None, exclude: Grid | None) -> ChainLadder:
    return noted(chain_ladder(triangle, earned=options.earned, **options.choices(triangle, selected, exclude)))


@worksheet_function(RAA)
def CL_RESERVE(
    triangle: TriangleRange,
    options: OneReserveOptions,
    selected: SparseColumn | None = None,
    exclude: Grid | None = None,
) -> float:
    """The chain ladder reserve, in total or for one origin."""
    return _fit(triangle, options, selected, exclude).estimate(options.origin).reserve


@worksheet_function(RAA, "periods=5; tail=1.05")
def CL_TABLE(
    triangle: TriangleRange,
    options: ProjectionOptions,
    selected: SparseColumn | None = None,
    exclude: Grid | None = None,
) -> CellRows:
    """Origin, Latest, Ultimate and Reserve by the chain ladder, with a total."""
    return origin_table(_fit(triangle, options, selected, exclude))


@worksheet_function(RAA)
def CL_SQUARE(
    triangle: TriangleRange, options: PatternOptions, selected: SparseColumn | None = None, exclude: Grid | None = None
) -> CellRows:
    """The triangle completed to its last age, before any tail, for whole origin periods."""
    fit = noted(chain_ladder(triangle, earned=False, **options.choices(triangle, selected, exclude)))
    return matrix(fit.square, triangle.origins, triangle.ages)
