"""What every simulation shares: seeded batches of bounded size, and the questions asked of the trials."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, probabilities, require
from reserving.results import Result, named_table
from reserving.tables import ResultTable, table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEFAULT_SEED = 1
HISTOGRAM_BINS = 30
USUAL_LEVELS = (0.5, 0.75, 0.9, 0.95, 0.995)
DEFAULT_TRIALS = 10_000
MAX_TRIALS = 10_000_000
MAX_DRAWS = 20_000_000_000
MAX_KEPT = 100_000_000
BATCH_CELLS = 200_000
THREADS = min(4, os.cpu_count() or 1)

Progress = Callable[[int, int], None]
_progress: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_progress(report: Progress) -> Iterator[None]:
    """Within the block, simulations call ``report(trials done, trials)`` after each batch."""
    token = _progress.set(report)
    try:
        yield
    finally:
        _progress.reset(token)


def batches(
    draw: Callable[[np.random.Generator, int], Floats], *, trials: int, seed: int, cells: int
) -> Iterator[Floats]:
    """Yield ``draw(generator, size)`` for each batch, in order; ``cells`` is the size of one trial's work.

    Each batch has its own random stream, so results do not depend on the number of threads.
    """
    require(2 <= trials <= MAX_TRIALS, "trials", trials, f"lie between 2 and {MAX_TRIALS:,}")
    require(seed >= 0, "seed", seed, "be a whole number, zero or more")
    if trials * cells > MAX_DRAWS:
        raise ReservingError(
            f"{trials:,} trials of {cells:,} values each is too much work. Use at most {MAX_DRAWS // cells:,} trials."
        )
    size = max(1, BATCH_CELLS // max(cells, 1))
    starts = range(0, trials, size)

    def run(start: int) -> Floats:
        return draw(np.random.Generator(np.random.SFC64([seed, start])), min(size, trials - start))

    report = _progress.get()
    with ThreadPoolExecutor(THREADS) as pool:
        spread = pool.map if len(starts) > 1 else map
        # A few batches at a time, so that finished ones never pile up in memory.
        for first in range(0, len(starts), 4 * THREADS):
            group = starts[first : first + 4 * THREADS]
            for start, result in zip(group, spread(run, group), strict=True):
                if report:
                    report(min(start + size, trials), trials)
                yield result


def simulate(draw: Callable[[np.random.Generator, int], Floats], *, trials: int, seed: int, cells: int) -> Floats:
    """Every batch of :func:`batches`, joined along the first axis, which is the trial."""
    kept, done = np.empty(0), 0
    for batch in batches(draw, trials=trials, seed=seed, cells=cells):
        if not done:
            if trials * batch[0].size > MAX_KEPT:
                raise ReservingError(
                    f"{trials:,} trials would not fit in memory. Use at most {MAX_KEPT // batch[0].size:,}."
                )
            kept = np.empty((trials, *batch.shape[1:]), dtype=batch.dtype)
        kept[done : done + len(batch)] = batch
        done += len(batch)
    return kept


class Sample(Result):
    """The simulated outcomes of one quantity, held in rising order."""

    def __init__(self, outcomes: ArrayLike) -> None:
        self.outcomes: Floats = np.sort(np.asarray(outcomes, dtype=float), axis=None)

    @property
    def mean(self) -> float:
        return float(self.outcomes.mean())

    @property
    def sd(self) -> float:
        return float(self.outcomes.std(ddof=1))

    def percentile(self, p: ArrayLike) -> Floats:
        """Interpolated as Excel's PERCENTILE does."""
        return self._at(probabilities(p))

    def percentile_error(self, p: ArrayLike) -> Floats:
        """The sampling error of a percentile for independent trials, from the order statistics around it."""
        p = probabilities(p)
        step = np.sqrt(p * (1 - p) / self.outcomes.size)
        low, high = np.maximum(p - 2 * step, 0), np.minimum(p + 2 * step, 1)
        return step * (self._at(high) - self._at(low)) / (high - low)

    def tail_mean(self, p: ArrayLike) -> Floats:
        """The mean of the worst ``1 - p`` of the outcomes (TVaR)."""
        count = self.outcomes.size
        tail = (1 - probabilities(p)) * count
        whole = np.minimum(tail.astype(int), count - 1)
        worst = self.outcomes[::-1][: int(whole.max()) + 1]
        return (np.append(0.0, worst.cumsum())[whole] + (tail - whole) * worst[whole]) / tail

    def probability(self, amount: ArrayLike) -> Floats:
        """The share of outcomes at or below an amount."""
        return np.searchsorted(self.outcomes, np.asarray(amount, dtype=float), "right") / self.outcomes.size

    def histogram(self, bins: int = 30) -> tuple[Floats, Floats]:
        """Midpoints and shares of equal bins over the central 99.8%; the end bins take the rest."""
        low, high = self._at(np.array([0.001, 0.999]))
        counts, edges = np.histogram(np.clip(self.outcomes, low, high), bins)
        return (edges[:-1] + edges[1:]) / 2, counts / self.outcomes.size

    def _at(self, p: Floats) -> Floats:
        position = p * (self.outcomes.size - 1)
        below = np.floor(position).astype(int)
        above = np.minimum(below + 1, self.outcomes.size - 1)
        return self.outcomes[below] + (position - below) * (self.outcomes[above] - self.outcomes[below])

    @named_table("summary")
    def summary_table(self) -> ResultTable:
        p = np.array(USUAL_LEVELS)
        return table(
            {"Statistic": ["Mean", "SD", *map("{:.1%}".format, p)], "Value": [self.mean, self.sd, *self.percentile(p)]}
        )

    @named_table("percentiles")
    def percentiles_table(self, p: ArrayLike = USUAL_LEVELS) -> ResultTable:
        """A row for each probability."""
        p = np.ravel(p)
        columns = {"Percentile": self.percentile(p), "Sampling error": self.percentile_error(p)}
        return table(columns | {"Tail mean": self.tail_mean(p)}, keys=0)

    @named_table("histogram")
    def histogram_table(self) -> ResultTable:
        midpoints, shares = self.histogram(HISTOGRAM_BINS)
        return table({"Midpoint": midpoints, "Share": shares})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A histogram of the outcomes. Needs matplotlib."""
        from reserving import plots

        return plots.histogram(*self.histogram(HISTOGRAM_BINS), ax)
