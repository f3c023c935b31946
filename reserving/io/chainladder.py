"""A triangle of the chainladder package as a table in long form. The package itself is never imported."""

from typing import Any

import numpy as np
import pandas as pd

from reserving.dates import month_of
from reserving.errors import ReservingError
from reserving.periods import Period, period_label

_MONTHS = {"Y": 12, "S": 6, "Q": 3, "M": 1}


def long_frame(triangle: Any, name: str) -> pd.DataFrame:
    """A row for each segment, origin and valuation. Its index levels make one segment, as in "Allstate / wkcomp"."""
    if triangle.is_pattern or triangle.is_ultimate:
        raise ReservingError(f"{name} holds factors or ultimates. Give the triangle that they came from.")
    dense = triangle.set_backend("numpy")
    values = np.array(dense.values, dtype=float)
    valued = np.asarray(dense.valuation, dtype="datetime64[D]").reshape(values.shape[2:], order="F")
    starts = np.asarray(dense.odims, dtype="datetime64[D]")
    past = (valued <= np.datetime64(dense.valuation_date, "D")) & (valued >= starts[:, None])
    # The package stores a zero as NaN. A diagonal with no amount at all was not valued.
    filled = ~np.isnan(values)
    for measure in range(values.shape[1]):
        seen = valued >= valued[filled[:, measure].any(axis=0)].min(initial=valued.max())
        before_any = filled[:, measure].cumsum(axis=2) == 0
        values[:, measure][seen & (before_any if dense.is_cumulative else ~filled[:, measure])] = 0.0
    rows, columns = np.nonzero(past)
    labels = [period_label(Period(month_of(day), _MONTHS[dense.origin_grain])) for day in starts.tolist()]
    segments = [" / ".join(map(str, key)) for key in dense.index.itertuples(index=False)]
    return pd.DataFrame(
        {
            **({"Segment": np.repeat(segments, rows.size)} if len(segments) > 1 else {}),
            "Origin": np.tile(np.array(labels, dtype=object)[rows], len(segments)),
            "Valuation": np.tile(valued[rows, columns], len(segments)),
            **{str(each): values[:, k, rows, columns].ravel() for k, each in enumerate(dense.columns)},
        }
    )
