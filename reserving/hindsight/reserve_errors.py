"""Booked reserves against hindsight, for one insurer or a panel of them (Brown, 1994)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, Ints, divide, without_noise
from reserving.errors import ReservingError, aligned, require, require_choice
from reserving.hindsight.anova import Anova, anova, grouped
from reserving.inputs import Booked, Paid, method
from reserving.labels import Label
from reserving.matching import require_same_calendar
from reserving.results import Result, named_table
from reserving.tables import ResultTable, table

RUNOFF = 5
# The paper's Table 3.
BROWN_TERMS = ("Year", "Size", "Type", "Type*Size", "Company")


@dataclass(frozen=True, eq=False)
class Hindsight(Result):
    """By past valuation: the reserve booked, and the reserve as it looked ``runoff`` diagonals later."""

    valuations: tuple[Label, ...]
    booked: Floats
    hindsight: Floats
    runoff: Ints
    notes: tuple[str, ...]

    @named_table("summary")
    def errors_table(self) -> ResultTable:
        return table(
            {
                "Valuation": self.valuations,
                "Booked": self.booked,
                "Hindsight": self.hindsight,
                "Run-off": self.runoff,
                "Excess": divide(self.booked, np.maximum(self.hindsight, 0)) - 1,
                "Error": reserve_error(self.booked, self.hindsight),
            }
        )


@dataclass(frozen=True, eq=False)
class GroupMeans(Result):
    groups: list[str]
    counts: Ints
    means: Floats

    @named_table("summary")
    def means_table(self) -> ResultTable:
        return table({"Group": self.groups, "Count": self.counts, "Mean": self.means})


def reserve_error(booked: Floats, hindsight: Floats) -> Floats:
    """100 × ln(booked / hindsight), so positive if over-reserved; NaN unless both are positive."""
    usable = (booked > 0) & (hindsight > 0)
    return 100 * np.log(np.where(usable, booked, np.nan) / np.where(usable, hindsight, 1.0))


@method
def hindsight_reserves(paid: Paid, booked: Booked, *, runoff: int = RUNOFF) -> Hindsight:
    """``booked`` is the ultimate carried at each age: paid, case and IBNR. Recent valuations use the latest.

    >>> import reserving
    >>> paid = reserving.Triangle([[100, 150], [120]], [2023, 2024], [12, 24])
    >>> booked = paid.with_values([[140, 150], [180, float("nan")]])
    >>> found = reserving.hindsight_reserves(paid, booked)
    >>> float(found.booked[0]), float(found.hindsight[0])
    (40.0, 50.0)
    """
    require(runoff >= 1, "runoff", runoff, "be 1 or more")
    require_same_calendar({"paid": paid, "booked": booked}, every_cell=True)
    if (paid.known != booked.known).any():
        raise ReservingError("The paid and booked triangles differ in their cells. Give both the same.")
    notes = [*paid.notes, *booked.notes]
    cells = paid.known & (np.arange(paid.shape[1]) < paid.latest_index[:, None])
    # An extra early age values only the newest origin, so it gives no reserve for the whole book.
    cells &= paid.timeline.steps_ahead == paid.calendar
    if not cells.any():
        raise ReservingError("The triangles have one valuation, so there is no hindsight. Select all of them.")
    origins, ages = np.nonzero(cells)
    reached = (paid.calendar[origins] <= paid.calendar[origins, ages][:, None] + runoff).sum(axis=1) - 1
    later = booked.values[origins, np.minimum(reached, paid.latest_index[origins])]
    if np.isnan(later).any():
        raise ReservingError(
            f"The triangles have no amount at {paid.name_cells(~paid.known & ~paid.future)}. Enter it."
        )
    diagonals, valuation = np.unique(paid.calendar[cells], return_inverse=True)
    reserves = (each - paid.values[cells] for each in (booked.values[cells], later))
    then, since = (
        without_noise(np.bincount(valuation, each), np.bincount(valuation, np.abs(each))) for each in reserves
    )
    newest = dict(zip(paid.calendar[:, 0].tolist(), paid.origins, strict=True))
    notes.append("Each valuation covers only the triangle's origins, and follows them no further than its last age.")
    labels = tuple(newest.get(diagonal, f"{-diagonal} before the latest") for diagonal in diagonals.tolist())
    return Hindsight(labels, then, since, np.minimum(-diagonals, runoff), tuple(notes))


class ReservePanel:
    """Reserve errors with the factors that may explain them, such as Company, Year, Size and Type.

    A term is a factor's name, or names joined by ``*`` for their interaction.
    """

    def __init__(self, booked: ArrayLike, hindsight: ArrayLike, factors: Mapping[str, Sequence[Label]]) -> None:
        errors = reserve_error(*aligned(booked=booked, hindsight=hindsight))
        for name, labels in factors.items():
            require(len(labels) == errors.size, f"The length of {name}", len(labels), f"be {errors.size}")
        kept = np.flatnonzero(~np.isnan(errors))
        if not kept.size:
            raise ReservingError("No row has a positive booked and hindsight reserve. Check those two columns.")
        self.errors = errors[kept]
        self.factors = {name: [labels[i] for i in kept.tolist()] for name, labels in factors.items()}
        dropped = errors.size - kept.size
        self.notes = (f"Rows left out for a reserve that is blank, zero or negative: {dropped:,}.",) * bool(dropped)

    @property
    def default_terms(self) -> list[str]:
        """Those of Brown's last model that this panel has."""
        return [term for term in BROWN_TERMS if set(term.split("*")) <= set(self.factors)]

    def anova(self, terms: Sequence[str] | None = None) -> Anova:
        return self._fit(terms or self.default_terms)[0]

    def means(self, term: str) -> GroupMeans:
        """The plain mean error of each group."""
        return self._means(term, self.errors)

    def company_effects(self) -> GroupMeans:
        """Each company's mean error after the other default terms, most over-reserved first."""
        residuals = self._fit([term for term in self.default_terms if term != "Company"])[1]
        found = self._means("Company", residuals)
        order = np.argsort(-found.means, kind="stable")
        return GroupMeans([found.groups[i] for i in order], found.counts[order], found.means[order])

    def _fit(self, terms: Sequence[str]) -> tuple[Anova, Floats]:
        return anova(self.errors, {"*".join(self._names(term)): self._groups(term)[1] for term in terms})

    def _means(self, term: str, values: Floats) -> GroupMeans:
        levels, groups = self._groups(term)
        counts = np.bincount(groups)
        return GroupMeans(
            [", ".join(map(str, level)) for level in levels], counts, np.bincount(groups, values) / counts
        )

    def _groups(self, term: str) -> tuple[list[tuple[object, ...]], Ints]:
        return grouped(*(self.factors[name] for name in self._names(term)))

    def _names(self, term: str) -> list[str]:
        known = {name.casefold(): name for name in self.factors}
        names = [known.get(each.strip().casefold(), each.strip()) for each in re.split(r"[*×:]", term)]
        for name in names:
            require_choice("A term's factor", name, list(self.factors))
        return names
