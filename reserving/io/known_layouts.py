"""Plain triangles whose layout has been recognised before, as it has whenever only an amount is edited."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from reserving.arrays import Floats
from reserving.io.amounts import DOUBTFUL_FALL
from reserving.io.grid import Grid
from reserving.io.staircase import fall
from reserving.triangle import MAX_PERIODS, Triangle

_MOST_KEPT = 256
_triangles: dict[Hashable, Triangle] = {}


@dataclass(frozen=True, eq=False)
class PlainLayout:
    """Labels over and beside a staircase of positive, rising numbers, whose sizes decide no rule of the reader."""

    key: Hashable
    values: Floats

    @classmethod
    def of(cls, grid: Grid, options: Hashable) -> "PlainLayout | None":
        rows = grid.rows
        # Three columns could be a table in long form, which shows in its values.
        if not 2 < len(rows) <= MAX_PERIODS or len(rows[0]) <= 3:
            return None
        body = [cell for row in rows[1:] for cell in row[1:]]
        if body[-1] is not None or not set(map(type, body)) <= {float, type(None)}:
            return None
        values = np.array(body, dtype=float).reshape(len(rows) - 1, -1)
        if (values <= 0).any() or fall(values) > DOUBTFUL_FALL:
            return None
        labels = (*rows[0], *[row[0] for row in rows])
        return cls((labels, tuple(map(type, labels)), np.isnan(values).tobytes(), options), values)

    def recalled(self) -> Triangle | None:
        known = _triangles.get(self.key)
        return known and known.with_same_cells(self.values)

    def remember(self, triangle: Triangle) -> None:
        """Only a triangle that is these very cells, with nothing said of them."""
        if not triangle.own_notes and not triangle.reordered and np.array_equal(triangle.values, self.values, True):
            if len(_triangles) >= _MOST_KEPT:
                _triangles.clear()
            _triangles[self.key] = triangle
