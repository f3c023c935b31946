"""Sequential sums of squares on an unbalanced panel, from nested regressions on dummies."""

import numpy as np
import pytest
from scipy import stats

from tests.addin.support import columns

RNG = np.random.default_rng(46)
HEADER = ["Company", "Year", "Booked", "Hindsight", "Size", "Type"]
# Years are missing, some companies change size, and no company of type C is large.
ROWS = [
    [f"c{c}", 2000 + y, RNG.lognormal(5 + 0.03 * y + 0.01 * c, 0.1), RNG.lognormal(5, 0.1), size, "AABC"[c % 4]]
    for c in range(17)
    for y in range(6)
    for size in ["Small" if c % 4 == 3 or c + y < 11 else "Large"]
    if RNG.random() < 0.7
]


@pytest.mark.parametrize("terms", [None, "Type; Size; Year; Year*Size", "Company; Year"])
def test_sequential_analysis(terms):
    y = np.array([100 * np.log(row[2] / row[3]) for row in ROWS])
    x = np.ones((len(y), 1))
    left, ranks = [len(y) * y.var()], [1]
    for term in (terms or "Year; Size; Type; Type*Size; Company").split("; "):
        keys = [tuple(row[HEADER.index(name)] for name in term.split("*")) for row in ROWS]
        x = np.column_stack([x, [[key == group for group in sorted(set(keys))] for key in keys]])
        b, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-10)
        left.append(((y - x @ b) ** 2).sum())
        ranks.append(rank)
    squares = np.array([*-np.diff(left), left[0] - left[-1], left[-1], left[0]])
    df = np.array([*np.diff(ranks), rank - 1, len(y) - rank, len(y) - 1])
    f = (squares / df)[:-2] / (squares / df)[-2]

    table = columns("HINDSIGHT_ANOVA", [HEADER, *ROWS], terms)
    assert table["DF"] == df.tolist()
    assert table["Sum of squares"] == pytest.approx(squares, rel=1e-9)
    assert table["Share"] == pytest.approx(squares / left[0], rel=1e-9)
    assert table["F"][:-2] == pytest.approx(f, rel=1e-9)
    assert table["Significance"][:-2] == pytest.approx(stats.f.sf(f, df[:-2], df[-2]), rel=1e-9)
