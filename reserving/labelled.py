"""Values that carry their own labels: a mapping, a pandas object, or a diagonal from the chainladder package."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reserving.dates import full_year
from reserving.labels import Label, as_label
from reserving.periods import is_period
from reserving.triangle import Triangle


@dataclass(frozen=True, eq=False)
class Labelled:
    """``across`` are a frame's columns. ``numbered`` labels may be no more than the row numbers that a filter left."""

    labels: list[Label]
    values: np.ndarray
    heading: object = None
    across: Sequence[Label] = ()
    numbered: bool = False

    @classmethod
    def of(cls, values: Any) -> Labelled | None:
        if isinstance(values, Mapping):
            return cls(list(map(as_label, values)), np.array(list(values.values())))
        if hasattr(values, "latest_diagonal"):
            from reserving.io.sources import as_triangle

            diagonal = as_triangle(values.latest_diagonal)
            return cls(list(diagonal.origins), diagonal.latest)
        return cls._of_pandas(values) if hasattr(values, "iloc") else None

    @classmethod
    def _of_pandas(cls, values: Any) -> Labelled:
        from reserving.io.frames import frame_cell, without_constant_levels

        def labels_of(cells: Any) -> list[Label]:
            return [as_label(frame_cell(each)) for each in cells]

        index, array = without_constant_levels(values.index), values.to_numpy()
        labels, across = labels_of(index), labels_of(getattr(values, "columns", ()))
        if len(labels) == 1 < len(across) and all(map(is_period, across)):
            return cls(across, array[0], values.columns.name)
        numbered = index.name is None and all(isinstance(each, int) and not is_period(each) for each in labels)
        if numbered and len(across) == 2 and all(map(is_period, origins := labels_of(array[:, 0]))):
            return cls(origins, array[:, 1], across[0])
        return cls(labels, array, index.name, across, numbered)

    def as_years(self, triangle: Triangle) -> list[Label] | None:
        """Numbers such as 23 and 24 as the triangle's own years, if that is what they are."""
        years: list[Label] = [full_year(f"{each:02}") for each in self.labels]
        counts_rows = self.labels == list(range(len(years)))
        return years if not counts_rows and set(years) == set(triangle.origins) else None
