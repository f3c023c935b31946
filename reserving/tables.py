"""A result's table, which a worksheet shows as cells and Python as a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reserving.labels import as_label

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ResultTable:
    """The first ``keys`` columns label the rows. NaN or None means that a figure does not apply."""

    headers: Sequence[object]
    rows: Sequence[Sequence[object]]
    keys: int = 1

    def with_columns(self, more: Mapping[str, Iterable[object]]) -> ResultTable:
        rows = [[*row, *added] for row, *added in zip(self.rows, *more.values(), strict=True)]
        return ResultTable([*self.headers, *more], rows, self.keys)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        rows = [[*map(as_label, row[: self.keys]), *row[self.keys :]] for row in self.rows]
        frame = pd.DataFrame(rows, columns=list(map(as_label, self.headers)))
        return frame.set_index(list(frame.columns[: self.keys])) if self.keys else frame


def table(columns: Mapping[str, Iterable[object]], keys: int = 1) -> ResultTable:
    """From columns of one length."""
    return ResultTable(list(columns), list(zip(*columns.values(), strict=True)), keys)


def one_row(figures: Mapping[str, object]) -> ResultTable:
    return ResultTable(list(figures), [list(figures.values())], keys=0)


def matrix(values: ArrayLike, rows: Iterable[object], columns: Iterable[object], corner: str = "Origin") -> ResultTable:
    """A labelled block, such as a triangle."""
    body = zip(rows, np.asarray(values).tolist(), strict=True)
    return ResultTable([corner, *columns], [[label, *row] for label, row in body])
