"""The sum of rows with their own distributions: by line and in total, from the same trials (Patel and Raws)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Flags, Floats, divide
from reserving.dependence import Sampling, correlation_matrix, matrix_root, uniforms
from reserving.errors import ReservingError, listed, probabilities, require
from reserving.labels import Label, as_label, label_key
from reserving.ranges.marginals import Marginals
from reserving.results import Result, named_table
from reserving.simulation import DEFAULT_SEED, DEFAULT_TRIALS, USUAL_LEVELS, Sample, simulate
from reserving.tables import ResultTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CONVERGENCE_SHARES = (0.1, 0.2, 0.4, 0.8, 1.0)


@dataclass(frozen=True, eq=False)
class SimulatedSum(Result):
    """``trials`` has a column for each segment, in the order drawn; ``weights`` is segments by rows."""

    rows: Marginals
    segments: tuple[Label, ...]
    weights: Floats
    trials: Floats

    @cached_property
    def total(self) -> Sample:
        return Sample(self.trials.sum(axis=1))

    def sample(self, segment: Label | None = None, first: int | None = None) -> Sample:
        """The total or one segment, over all trials or only the ``first`` so many."""
        if segment is None and first is None:
            return self.total
        return Sample(self.trials[:first, self._columns(segment)].sum(axis=1))

    def added_percentile(self, p: ArrayLike, segment: Label | None = None) -> Floats:
        """The rows' own percentiles added up, which is what perfect dependence would give."""
        p, weights = probabilities(p), self.weights[self._columns(segment)].sum(axis=0)
        parts = [weight * self.rows.quantile(i, p if weight > 0 else 1 - p) for i, weight in enumerate(weights)]
        return np.sum(parts, axis=0)

    def _columns(self, segment: Label | None) -> slice:
        if segment is None:
            return slice(None)
        names = [str(each).casefold() for each in self.segments]
        if str(segment).casefold() not in names:
            raise ReservingError(f"There is no segment {segment}. Use one of: {listed(self.segments)}.")
        column = names.index(str(segment).casefold())
        return slice(column, column + 1)

    @named_table("summary")
    def segments_table(self, p: ArrayLike = USUAL_LEVELS) -> ResultTable:
        p, samples = np.ravel(p), [*map(self.sample, self.segments), self.total]
        named = zip([*self.segments, "Total"], samples, strict=True)
        return ResultTable(["Segment", "Mean", "SD", *p], [[name, s.mean, s.sd, *s.percentile(p)] for name, s in named])

    @named_table("percentiles")
    def percentiles_table(self, p: ArrayLike = USUAL_LEVELS, segment: Label | None = None) -> ResultTable:
        added = self.added_percentile(np.ravel(p), segment)
        return self.sample(segment).percentiles_table(p).with_columns({"Added": added})

    @named_table("convergence")
    def convergence_table(self, p: ArrayLike = USUAL_LEVELS, segment: Label | None = None) -> ResultTable:
        p, counts = np.ravel(p), [max(2, round(share * len(self.trials))) for share in CONVERGENCE_SHARES]
        return ResultTable(["Trials", *p], [[count, *self.sample(segment, count).percentile(p)] for count in counts])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A histogram of the total. Needs matplotlib."""
        return self.total.plot(ax)


def simulated_sum(
    rows: Marginals,
    *,
    segments: Sequence[object] | None = None,
    correlation: ArrayLike = 0.0,
    segment_correlation: ArrayLike = 0.0,
    carry: ArrayLike | None = None,
    sampling: Sampling = "random",
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> SimulatedSum:
    """Simulate the rows through a Gaussian copula and add them up.

    Args:
        segments: Each row's line of business.
        correlation: Between the normal scores of rows in one segment, or a matrix over all rows.
        segment_correlation: Between the segments' totals: one number or a matrix.
        carry: Rows by rows: how much of each earlier row's outcome is added to a row's own draw.

    >>> import reserving
    >>> rows = reserving.Marginals([0, 0], [50, 50], [100, 100], "uniform")
    >>> round(reserving.simulated_sum(rows, sampling="latin").total.mean)
    100
    """
    labels = [as_label(each) for each in segments] if segments is not None else ["All"] * len(rows)
    if len(labels) != len(rows):
        raise ReservingError(f"segments has {len(labels)} names for {len(rows)} rows. Give one for each row.")
    if segments is None and np.any(segment_correlation):
        raise ReservingError("segment_correlation needs segments. Give them, or use correlation between the rows.")
    # Names that differ only in case or spacing are one, as they are when a segment is looked up.
    spellings: dict[str, Label] = {}
    labels = [spellings.setdefault(label_key(label), label) for label in labels]
    names = tuple(spellings.values())
    member = np.array([[label == name for label in labels] for name in names])
    weights = member @ carried(carry, len(rows))
    matrix = _row_correlations(rows.sd, member, correlation, segment_correlation)
    root = None if np.array_equal(matrix, np.eye(len(rows))) else matrix_root(matrix)

    def draw(rng: np.random.Generator, size: int) -> Floats:
        if root is None:
            draws, value = uniforms(rng, size, len(rows), sampling).T, rows.quantile
        else:
            draws, value = _correlated_scores(rng, size, root, sampling), rows.at_score
        for i in range(len(rows)):
            draws[i] = value(i, draws[i])
        return (weights @ draws).T

    return SimulatedSum(rows, names, weights, simulate(draw, trials=trials, seed=seed, cells=len(rows)))


def carried(carry: ArrayLike | None, rows: int) -> Floats:
    """Each row's outcome as a combination of all rows' own draws."""
    if carry is None:
        return np.eye(rows)
    shares = np.nan_to_num(np.asarray(carry, dtype=float))
    if shares.shape != (rows, rows):
        raise ReservingError(
            f"carry must be {rows} by {rows} cells: a row for each row, a column for each it draws on."
        )
    if np.triu(shares).any():
        row, column = np.argwhere(np.triu(shares))[0] + 1
        raise ReservingError(f"carry, row {row} column {column}, must be blank: a row can draw only on earlier rows.")
    return np.linalg.inv(np.eye(rows) - shares)


def _row_correlations(sd: Floats, member: Flags, correlation: ArrayLike, between: ArrayLike) -> Floats:
    """Rows of different segments are linked only through their segments' totals, which keeps the matrix valid."""
    across = correlation_matrix(between, len(member))
    if np.ndim(correlation):
        off_diagonal = across - np.eye(len(member))
        require(not off_diagonal.any(), "segment_correlation", off_diagonal.max(), "be 0 when a matrix covers all rows")
        return correlation_matrix(correlation, sd.size)
    matrix, loadings = np.zeros((sd.size, sd.size)), np.zeros(member.shape)
    for segment, rows in enumerate(member):
        within = correlation_matrix(correlation, int(rows.sum()))
        matrix[np.ix_(rows, rows)] = within
        loadings[segment, rows] = divide(within @ sd[rows], np.sqrt(max(sd[rows] @ within @ sd[rows], 0)), 0.0)
    return matrix + loadings.T @ (across - np.eye(len(member))) @ loadings


def _correlated_scores(rng: np.random.Generator, size: int, root: Floats, sampling: Sampling) -> Floats:
    scores = root @ rng.standard_normal((len(root), size))
    if sampling == "random":
        return scores
    from scipy.special import ndtri

    # Iman and Conover: stratified draws, put in the order of correlated ones.
    strata = np.sort(ndtri(uniforms(rng, size, len(root), sampling).T), axis=1)
    np.put_along_axis(scores, scores.argsort(axis=1), strata, axis=1)
    return scores
