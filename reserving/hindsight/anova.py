"""A sequential analysis of variance for unbalanced, nested factors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats, Ints, divide
from reserving.errors import ReservingError
from reserving.results import Result, named_table
from reserving.tables import ResultTable, table

# Observations × groups that one term may fill.
MOST_CELLS = 30_000_000
_INDEPENDENT = 1e-10


@dataclass(frozen=True, eq=False)
class Anova(Result):
    """Each term's sum of squares is what it adds to the terms before it (Type I)."""

    terms: tuple[str, ...]
    squares: Floats
    df: Floats
    total_squares: float
    count: int

    def columns(self) -> dict[str, Floats]:
        """A value for each term, then for the model, the error and the total. F is NaN where it has no meaning."""
        from scipy.special import fdtrc

        squares, df = (np.append(each, each.sum()) for each in (self.squares, self.df))
        error, error_df = self.total_squares - squares[-1], self.count - 1 - df[-1]
        error = error if error > 1e-12 * self.total_squares else 0.0
        f = divide(divide(squares, df), divide(error, error_df))
        every = np.append(squares, [error, self.total_squares])
        return {
            "Sum of squares": every,
            "Share": divide(every, self.total_squares),
            "DF": np.append(df, [error_df, self.count - 1]),
            "F": np.append(f, [np.nan] * 2),
            "Significance": np.append(fdtrc(df, error_df, f), [np.nan] * 2),
        }

    @named_table("summary")
    def sources_table(self) -> ResultTable:
        return table({"Source": [*self.terms, "Model", "Error", "Total"], **self.columns()})


def anova(values: Floats, terms: Mapping[str, Ints]) -> tuple[Anova, Floats]:
    """The table and the residuals. Each term numbers the observations' groups from 0.

    Degrees of freedom come from rank, which allows for empty cells and for one factor nested in others.
    """
    residuals = values - values.mean()
    total = float(residuals @ residuals)
    basis = np.full((values.size, 1), values.size**-0.5)
    squares, df = [], []
    for name, groups in terms.items():
        if values.size * (groups.max() + basis.shape[1]) > MOST_CELLS:
            raise ReservingError(f"{name} has {groups.max() + 1:,} groups, too many for so many rows. Leave it out.")
        members = (groups[:, None] == np.arange(groups.max() + 1)) / np.sqrt(np.bincount(groups))
        new = members - basis @ (basis.T @ members)
        sizes, directions = np.linalg.eigh(new.T @ new)
        kept = sizes > _INDEPENDENT
        added = new @ (directions[:, kept] / np.sqrt(sizes[kept]))
        effects = added.T @ residuals
        residuals, basis = residuals - added @ effects, np.hstack([basis, added])
        squares.append(effects @ effects)
        df.append(effects.size)
    return Anova(tuple(terms), np.array(squares), np.array(df, dtype=float), total, values.size), residuals


def grouped(*factors: Sequence[object]) -> tuple[list[tuple[object, ...]], Ints]:
    """The combinations that occur, in order, and each observation's number among them."""
    keys = list(zip(*factors, strict=True))
    levels = sorted(set(keys), key=lambda key: [(str(type(each)), each) for each in key])
    numbers = {level: i for i, level in enumerate(levels)}
    return levels, np.array([numbers[key] for key in keys])
