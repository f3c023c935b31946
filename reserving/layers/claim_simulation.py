"""Dew and Hedges' simulation: each known claim takes a random development factor, and unreported claims are added."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, Ints, divide
from reserving.dependence import Sampling, uniforms
from reserving.distributions.counts import Count
from reserving.distributions.severity import Severity
from reserving.errors import ReservingError, aligned, finite, require
from reserving.layers.layer import Layer
from reserving.simulation import DEFAULT_SEED, DEFAULT_TRIALS, batches, simulate

OUTCOMES = ("Claims", "Ground-up ultimate", "Layer claims", "Layer ultimate")
MOST_UNREPORTED = 1_000_000


@dataclass(frozen=True, eq=False)
class FactorDistribution:
    """Equally likely factors or, with ``cumulative`` probabilities, a curve drawn straight between them."""

    factors: Floats
    cumulative: Floats | None = None

    def __post_init__(self) -> None:
        require(self.factors.size > 0, "The number of factors", self.factors.size, "be 1 or more")
        require(finite("factors", self.factors) >= 0, "factors", self.factors, "be zero or more")
        if (p := self.cumulative) is not None:
            if p.shape != self.factors.shape or abs(p[-1] - 1) > 1e-9:
                raise ReservingError("cumulative needs one probability for each factor, ending at 100%.")
            require(np.diff(p, prepend=0) >= 0, "cumulative", p, "rise from 0 to 1")
            require(np.diff(self.factors, prepend=0) >= 0, "factors", self.factors, "be in rising order")

    @cached_property
    def _rising(self) -> Floats:
        return np.sort(self.factors)

    def quantile(self, p: Floats) -> Floats:
        if self.cumulative is not None:
            return np.interp(p, self.cumulative, self.factors)
        return self._rising[np.minimum((p * self.factors.size).astype(np.intp), self.factors.size - 1)]


def claim_factors(earlier: ArrayLike, later: ArrayLike) -> Floats:
    """The factors between two valuations of the same claims, less those that had no amount at the first."""
    start, end = aligned(earlier=earlier, later=later)
    require(end >= 0, "later", end, "be zero or more")
    if not (start > 0).any():
        raise ReservingError("earlier has no positive amount to develop from. Give the first valuation's amounts.")
    return end[start > 0] / start[start > 0]


def size_ranks(claims: Floats) -> Floats:
    """The share of the other claims that are smaller. Ties share their mean rank, and a lone claim has a half."""
    rising = np.sort(claims)
    return divide(rising.searchsorted(claims) + rising.searchsorted(claims, "right") - 1, 2 * (claims.size - 1), 0.5)


def lookup(ranks: Floats, draws: Floats, size_weight: float) -> Floats:
    """The probability at which a claim reads its factor: a blend of its size rank and a uniform draw."""
    return size_weight * ranks + (1 - abs(size_weight)) * draws - min(size_weight, 0)


@dataclass(frozen=True, eq=False)
class ClaimModel:
    """One origin. The unreported count is normal, rounded and floored, given ``ibnr_count_sd``; else Poisson."""

    claims: Floats
    factors: FactorDistribution
    size_weight: float = 0.0
    ibnr_count: float = 0.0
    ibnr_count_sd: float | None = None
    contagion: float = 0.0
    size: Severity | None = None

    def __post_init__(self) -> None:
        require(finite("claims", self.claims) >= 0, "claims", self.claims, "be zero or more")
        require(abs(self.size_weight) <= 1, "size_weight", self.size_weight, "lie between -1 and 1")
        require(0 <= self.contagion <= 10, "contagion", self.contagion, "lie between 0 and 10")
        for name, value in (("ibnr_count", self.ibnr_count), ("ibnr_count_sd", self.ibnr_count_sd or 0)):
            require(0 <= value <= MOST_UNREPORTED, name, value, f"lie between 0 and {MOST_UNREPORTED:,}")
        if self.size is None and (self.ibnr_count or self.ibnr_count_sd):
            raise ReservingError("Unreported claims need a size. Give data_limit with q, or with log_mean and log_sd.")

    @cached_property
    def ranks(self) -> Floats:
        return size_ranks(self.claims)

    @property
    def cells(self) -> int:
        return self.claims.size + int(self.ibnr_count + (self.ibnr_count_sd or 0)) + 1

    def draw(self, rng: np.random.Generator, trials: int, sampling: Sampling) -> tuple[Floats, Ints, Floats]:
        """The known claims' uniforms by trial; each unreported claim's trial; and its size."""
        from scipy.special import ndtri

        draws = uniforms(rng, trials, self.claims.size + 1, sampling)
        if self.ibnr_count_sd is None:
            counts = Count(self.ibnr_count, self.contagion).sample(rng, trials)
        else:
            counts = np.maximum(np.rint(self.ibnr_count + self.ibnr_count_sd * ndtri(draws[:, -1])), 0).astype(int)
        owner = np.repeat(np.arange(trials), counts)
        sizes = self.size.quantile(uniforms(rng, owner.size, 1, sampling)[:, 0]) if self.size else np.empty(0)
        return draws[:, :-1], owner, sizes


def simulate_layer(
    models: Sequence[ClaimModel],
    layer: Layer,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    sampling: Sampling = "random",
    keep: Callable[[Floats], Floats] = np.asarray,
) -> Floats:
    """Trials by origins by ``OUTCOMES``. Origins are independent, and each has its own aggregate terms.

    ``keep`` reduces each batch of those to what is wanted, which saves memory.

    >>> import numpy as np
    >>> import reserving
    >>> model = reserving.ClaimModel(np.array([200.0]), reserving.FactorDistribution(np.array([2.0])))
    >>> reserving.simulate_layer([model], reserving.Layer(250, 250), trials=2)[:, 0, -1].tolist()
    [150.0, 150.0]
    """
    for model in models:
        if model.size:
            layer.cost(model.size)  # Refuses a layer whose mean is infinite.

    def one(model: ClaimModel, rng: np.random.Generator, size: int) -> Floats:
        draws, owner, new = model.draw(rng, size, sampling)
        known = model.claims * model.factors.quantile(lookup(model.ranks, draws, model.size_weight))
        measures = (lambda x: x > 0, np.asarray, lambda x: x > layer.attachment, layer.loss)
        sums = [measure(known).sum(axis=1) + np.bincount(owner, measure(new), size) for measure in measures]
        return np.column_stack([*sums[:-1], layer.after_aggregate(sums[-1])])

    def draw(rng: np.random.Generator, size: int) -> Floats:
        return keep(np.stack([one(model, rng, size) for model in models], axis=1))

    return simulate(draw, trials=trials, seed=seed, cells=sum(model.cells for model in models))


def first_trial(
    models: Sequence[ClaimModel],
    layer: Layer,
    position: int = 0,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    sampling: Sampling = "random",
) -> dict[str, Floats]:
    """One origin's first trial of :func:`simulate_layer`, claim by claim: the known, then the unreported."""
    model = models[position]

    def draw(rng: np.random.Generator, size: int) -> Floats:
        draws, owner, new = [each.draw(rng, size, sampling) for each in models[: position + 1]][-1]
        return np.append(draws[0], new[owner == 0])

    drawn = next(batches(draw, trials=trials, seed=seed, cells=sum(each.cells for each in models)))
    draws, new = np.split(drawn, [model.claims.size])
    read_at = lookup(model.ranks, draws, model.size_weight)
    factors = model.factors.quantile(read_at)
    known = {"Incurred": model.claims, "Size rank": model.ranks, "Random": draws, "Lookup": read_at, "Factor": factors}
    ultimate = np.append(model.claims * factors, new)
    padded = {name: np.append(column, np.full(new.size, np.nan)) for name, column in known.items()}
    return padded | {"Ultimate": ultimate, "In layer": layer.loss(ultimate)}
