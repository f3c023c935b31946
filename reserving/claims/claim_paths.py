"""Lyons' simulation: a year's claims followed through their case and paid amounts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from reserving.arrays import Floats, Ints, divide
from reserving.claims.transitions import SizeClasses, Transitions
from reserving.distributions.counts import Count
from reserving.errors import ReservingError, listed, require, require_choice
from reserving.results import Result, named_table
from reserving.simulation import DEFAULT_SEED, DEFAULT_TRIALS, Sample, simulate
from reserving.tables import ResultTable, matrix, table

PathMeasure = Literal[
    "paid", "case", "outstanding", "ibnr", "paid_increment", "case_increment", "paid_factor", "case_factor", "runoff"
]
MOST_CLAIMS = 1_000_000

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
DENSITY_BINS = 30


@dataclass(frozen=True, eq=False)
class ClaimPaths(Result):
    """A year's totals, trials by valuations. ``exact`` holds the paid and case means and standard deviations."""

    paid: Floats
    case: Floats
    exact: dict[str, tuple[Floats, Floats]]
    notes: tuple[str, ...]

    def outcomes(self, measure: str) -> dict[int, Floats]:
        """The trials by valuation, counted from 1; valuation 0 is before any claim. A ratio may be NaN."""
        require_choice("measure", measure, get_args(PathMeasure))
        values = _derive(measure, self.paid, self.case, self.exact["case"][0])
        return dict(enumerate(values.T, 0 if measure in ("outstanding", "ibnr") else 1))

    def sample(self, measure: str, valuation: int) -> Sample:
        """Years in which a ratio has no positive divisor are left out."""
        outcomes = self.outcomes(measure)
        require(valuation in outcomes, "valuation", valuation, f"lie between {min(outcomes)} and {max(outcomes)}")
        defined = outcomes[valuation][~np.isnan(outcomes[valuation])]
        if defined.size < 2:
            raise ReservingError(f"{measure} has no positive divisor at valuation {valuation}. Choose another.")
        return Sample(defined)

    def exact_moments(self, measure: str) -> tuple[Floats, Floats]:
        """The mean and standard deviation at each valuation, NaN where we have no closed form."""
        if measure in self.exact:
            return self.exact[measure]
        paid, case = self.exact["paid"][0], self.exact["case"][0]
        means = _derive(measure, paid[None], case[None], case)[0]
        unknown = np.full(means.size, np.nan)
        return unknown if measure.endswith(("factor", "runoff")) else means, unknown

    def samples(self, measure: str) -> dict[int, Sample | None]:
        """By valuation, of the trials in which the measure is defined."""
        defined = {k: each[~np.isnan(each)] for k, each in self.outcomes(measure).items()}
        return {k: Sample(each) if each.size > 1 else None for k, each in defined.items()}

    @named_table("summary")
    def valuations_table(self, measure: str = "paid") -> ResultTable:
        samples = self.samples(measure)
        figures = [[s.mean, s.sd, *s.percentile(LEVELS)] if s else [np.nan] * 7 for s in samples.values()]
        headers = ["Mean", "SD", *(f"{p:.0%}" for p in LEVELS), "Exact mean", "Exact SD"]
        return matrix(np.column_stack([figures, *self.exact_moments(measure)]), samples, headers, "Valuation")

    @named_table("density")
    def density_table(self, measure: str = "paid") -> ResultTable:
        columns = {}
        for k, sample in self.samples(measure).items():
            outcomes = sample.outcomes if sample else np.zeros(1)
            low, high = np.quantile(outcomes, [0.01, 0.99])
            counts, edges = np.histogram(
                outcomes, DENSITY_BINS, (low, high if high > low + 1e-6 * abs(low) else low + 1)
            )
            columns[f"Value {k}"] = (edges[1:] + edges[:-1]) / 2
            columns[f"Density {k}"] = counts * bool(sample) / outcomes.size / np.diff(edges)
        return table(columns, keys=0)


def claim_paths(
    classes: SizeClasses,
    case: Transitions,
    paid: Transitions,
    claim_count: float,
    *,
    count_variance: float | None = None,
    lag_mean: float = 0.0,
    lag_cap: int = 0,
    cap_paid: bool = False,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> ClaimPaths:
    """Case amounts step forward to ultimate; paid amounts step back from it.

    Args:
        count_variance: Of a year's claims: Poisson if not given, otherwise negative binomial.
        lag_mean: The mean of the Poisson report lag, in valuations, before it is capped at ``lag_cap``.
        cap_paid: Hold each claim's paid amount to its case amount, which Lyons' algorithm does not.

    >>> import reserving
    >>> classes = reserving.SizeClasses.of([0, 200], [200, 400])
    >>> stay = reserving.Transitions.of([1, 0], [[[1, 0], [0, 1]]])
    >>> round(float(reserving.claim_paths(classes, stay, stay, 10, trials=10).exact_moments("paid")[0][-1]))
    1000
    """
    require(0 < claim_count <= MOST_CLAIMS, "claim_count", claim_count, f"be positive and at most {MOST_CLAIMS:,}")
    variance = claim_count if count_variance is None else count_variance
    require(variance >= claim_count, "count_variance", variance, f"be at least the mean count of {claim_count:g}")
    require(variance <= claim_count * (1 + claim_count), "count_variance", variance, "be at most mean + mean²")
    count, lags = Count(claim_count, (variance - claim_count) / claim_count**2), _lag_shares(lag_mean, lag_cap)
    if case.matrices.shape != paid.matrices.shape:
        raise ReservingError("case_matrices and paid_matrices differ in number. Give both for the same valuations.")
    if (stranded := (case.shares[-1] > 0) & (paid.shares[-1] == 0)).any():
        raise ReservingError(
            f"Case amounts end in class {listed(np.flatnonzero(stranded) + 1)}, which paid amounts never reach. "
            "Let the paid matrices reach it."
        )
    backward = paid.backward()[::-1]
    ages = len(case.shares)

    def draw(rng: np.random.Generator, size: int) -> Floats:
        year = np.repeat(np.arange(size), count.sample(rng, size))
        first = _choose(rng, case.shares[0][:, None], np.zeros(year.size, dtype=np.intp))
        start = classes.lower[first] + rng.random(year.size) * (classes.upper - classes.lower)[first]
        last, cases = _walk(rng, classes, case.matrices, first, start)
        payments = _walk(rng, classes, backward, last, cases[-1])[1][::-1]
        slot = year * lags.size + rng.choice(lags.size, year.size, p=lags)
        totals = [
            [np.bincount(slot, amounts, size * lags.size).reshape(size, -1) for amounts in path]
            for path in (np.minimum(payments, cases) if cap_paid else payments, cases)
        ]
        return _shifted(np.transpose(totals, (2, 0, 3, 1)))

    totals = simulate(draw, trials=trials, seed=seed, cells=int(claim_count * ages) + 2 * ages * lags.size)
    paid_shares = [case.shares[-1]]
    for step in backward:
        paid_shares.insert(0, step @ paid_shares[0])
    exact = {
        "paid": _exact(classes, np.array(paid_shares), lags, count),
        "case": _exact(classes, case.shares, lags, count),
    }
    if cap_paid:
        exact["paid"] = (exact["paid"][0] * np.nan,) * 2
    notes = ["These distributions are before any experience is seen, and carry no parameter risk."]
    ultimates = [float(each.shares[-1] @ classes.moment(1)) for each in (paid, case)]
    if abs(ultimates[0] - ultimates[1]) > 0.01 * ultimates[1]:
        notes.append(f"The mean ultimate claim is {ultimates[0]:,.0f} paid but {ultimates[1]:,.0f} case; case governs.")
    return ClaimPaths(totals[:, 0], totals[:, 1], exact, tuple(notes))


def _lag_shares(mean: float, cap: int) -> Floats:
    require(mean >= 0, "lag_mean", mean, "be zero or more")
    require(0 <= cap <= 40, "lag_cap", cap, "lie between 0 and 40")
    require(cap > 0 or mean == 0, "lag_cap", cap, "be 1 or more when there is a lag_mean")
    below = np.exp(-mean) * np.append(1.0, mean / np.arange(1, cap)).cumprod()[:cap]
    return np.append(below, max(1 - below.sum(), 0.0))


def _choose(rng: np.random.Generator, matrix: Floats, columns: Ints) -> Ints:
    """A row for each claim, from its column's probabilities. Column k's steps are laid out from k to k + 1."""
    steps = np.minimum(matrix.cumsum(axis=0), 1.0)
    steps[-1] = 1.0
    ladder = (steps + np.arange(matrix.shape[1])).T.ravel()
    found = np.searchsorted(ladder, columns + rng.random(columns.size), "right") - columns * len(matrix)
    return np.minimum(found, len(matrix) - 1)


def _walk(
    rng: np.random.Generator, classes: SizeClasses, matrices: Floats, held: Ints, amounts: Floats
) -> tuple[Ints, Floats]:
    """The last classes, and the amounts at each step. An amount is drawn again only when its class changes."""
    path = [amounts]
    for moves in matrices:
        moved = _choose(rng, moves, held)
        fresh = classes.lower[moved] + rng.random(moved.size) * (classes.upper - classes.lower)[moved]
        path.append(np.where(moved == held, path[-1], fresh))
        held = moved
    return held, np.array(path)


def _shifted(by_lag: Floats) -> Floats:
    """From (..., lag, age since report) to (..., valuation): nothing before report, no change after the last age."""
    lags, ages = by_lag.shape[-2:]
    age = np.arange(ages + lags - 1) - np.arange(lags)[:, None]
    return (by_lag[..., np.arange(lags)[:, None], np.clip(age, 0, ages - 1)] * (age >= 0)).sum(axis=-2)


def _exact(classes: SizeClasses, shares: Floats, lags: Floats, count: Count) -> tuple[Floats, Floats]:
    first, second = (_shifted(np.outer(lags, shares @ classes.moment(order))) for order in (1, 2))
    return count.mean * first, np.sqrt(count.mean * second + (count.variance - count.mean) * first**2)


def _derive(measure: str, paid: Floats, case: Floats, mean_case: Floats) -> Floats:
    ultimate = case[:, -1:]
    amounts = paid if measure.startswith(("paid", "outstanding")) else case
    if measure in ("outstanding", "ibnr"):
        return np.hstack([ultimate, ultimate - amounts[:, :-1]])
    if measure.endswith("increment"):
        return np.diff(amounts, prepend=0.0)
    if measure.endswith("factor"):
        return divide(amounts[:, 1:], amounts[:, :-1])
    if measure == "runoff":
        carried = case * divide(mean_case[-1], mean_case) - paid
        return divide(ultimate - paid, np.maximum(carried, 0))[:, :-1]
    return amounts


# Its released name.
Measure = PathMeasure
