"""The arguments that the excess layer functions share."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from reserving.dependence import Sampling
from reserving.io.columns import read_number
from reserving.io.grid import Grid
from reserving.io.options import Amount, Options, option
from reserving.layers.layer import Layer
from reserving_addin.declaring.arguments import Reader
from reserving_addin.declaring.options import SimulationOptions


def _read_width(grid: Grid) -> float:
    word = str(grid.rows[0][0]).strip().casefold()
    return np.inf if grid.shape == (1, 1) and word == "unlimited" else read_number(grid)


Width = Annotated[float, Reader(_read_width)]

LAYER_HELP = {
    "listing": "Large losses under the headings Origin and Incurred, and for development Claim and Valuation.",
    "attachment": "The amount above which the layer pays.",
    "limit": "The layer's width for each occurrence, or the word unlimited.",
    "selections": "Origins down, and across any headings of EXCESS_FACTORS or ELF expected. Blanks keep the listing's.",
    "claims": "One origin's known claims, at their latest ground-up amounts.",
    "factors": "Claim development factors to ultimate, equally likely unless cumulative is given.",
    "cumulative": "Each factor's cumulative probability; the curve runs straight between them.",
    "first_claims": "Give exactly this many rows: the first claims, then blanks.",
}


@dataclass(frozen=True)
class AggregateOptions(Options):
    aggregate_deductible: Amount = option(0.0, "The part of each origin's layer losses that is retained.")
    aggregate_limit: Amount | None = option(None, "The most the layer pays for one origin; none if blank.")

    def layer(self, attachment: float, limit: float) -> Layer:
        most = np.inf if self.aggregate_limit is None else self.aggregate_limit
        return Layer(attachment, limit, self.aggregate_deductible, most)


@dataclass(frozen=True)
class DrawOptions(SimulationOptions):
    sampling: Sampling = option("random", "Independent trials, or a Latin hypercube.")
    size_weight: float = option(0.0, "From -1 to 1: below zero, larger claims draw lower factors.")
    contagion: float = option(0.0, "The variance of the factor on the expected number of unreported claims.")

    @property
    def run(self) -> dict[str, Any]:
        return {"trials": self.trials, "seed": self.seed, "sampling": self.sampling}
