"""Murphy's (1994) regressions of each age's amounts on those of the age before."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal, get_args

import numpy as np

from reserving.arrays import Flags, Floats, divide
from reserving.development.tails import link_clock
from reserving.errors import ReservingError, listed, require_choice
from reserving.triangle import Triangle
from reserving.variability.mack_sigma import SigmaRule, mack_rule, sigma2_line

LinkEstimator = Literal["lsm", "lsl", "wad", "sad", "gad"]
LinkModel = Literal[LinkEstimator, "unity", "closed"]

# The scale on which each estimator's errors have a constant variance.
SCALES = {"lsm": "amount", "lsl": "amount", "wad": "amount", "sad": "ratio", "gad": "log"}


@dataclass(frozen=True, eq=False)
class Regressions:
    """A line ``a + b x`` for each link, NaN where there is none.

    ``s2`` is the residual variance on the estimator's own scale, and ``s2 * leverage`` the variance of the slope
    there. A line with an intercept turns about ``centre``, where its height has variance ``s2 * height``.
    """

    count: Floats
    a: Floats
    b: Floats
    s2: Floats
    df: Floats
    leverage: Floats
    centre: Floats
    height: Floats

    @property
    def a_se(self) -> Floats:
        return np.sqrt(self.s2 * (self.height + self.centre**2 * self.leverage))

    @property
    def b_se(self) -> Floats:
        return np.sqrt(self.s2 * self.leverage)


def regress(start: Floats, end: Floats, used: Flags, estimator: LinkEstimator) -> Regressions:
    """Fit every column over its pairs in use. Origins run down the first axis; other axes are free."""
    if SCALES[estimator] != "amount":
        used = used & (start > 0) & ((end > 0) | (estimator == "sad"))
        ratios = np.where(used, divide(end, start), 1.0)
        start, end = np.ones_like(ratios), np.log(ratios) if estimator == "gad" else ratios
    x, y = np.where(used, start, 0.0), np.where(used, end, 0.0)
    count = used.sum(axis=0).astype(float)
    centre = height = level = np.zeros_like(count)
    if estimator == "lsl":
        centre, level, height = (divide(top, count) for top in (x.sum(axis=0), y.sum(axis=0), 1.0))
        x, y = np.where(used, x - centre, 0.0), np.where(used, y - level, 0.0)
        # Equal amounts can miss their own mean by rounding, which would pass for a spread.
        x = np.where(np.abs(x).max(axis=0) > 1e-12 * np.abs(centre), x, 0.0)
    weights = divide(used, np.maximum(x.sum(axis=0), 0)) if estimator == "wad" else divide(x, (x**2).sum(axis=0))
    slope = (weights * y).sum(axis=0)
    df = np.where(np.isnan(slope), 0, np.maximum(count - 1 - (estimator == "lsl"), 0))
    s2 = divide(((y - slope * x) ** 2).sum(axis=0), df)
    b = np.exp(slope) if estimator == "gad" else slope
    return Regressions(count, level - slope * centre, b, s2, df, (weights**2).sum(axis=0), centre, height)


@dataclass(frozen=True, eq=False)
class Links:
    """The line in use at each link. ``scales`` are those of :data:`SCALES`."""

    models: tuple[str, ...]
    scales: tuple[str, ...]
    lines: Regressions

    @property
    def b_variance(self) -> Floats:
        """Of the factor itself: a log-scale variance becomes a lognormal's."""
        return self._unlogged(self.lines.b_se**2)

    @property
    def noise(self) -> Floats:
        """The process variance: of the amount, or for a proportional link of the ratio."""
        return self._unlogged(self.lines.s2)

    def _unlogged(self, variance: Floats) -> Floats:
        logged = np.array(self.scales) == "log"
        return np.where(logged, self.lines.b**2 * np.expm1(np.where(logged, variance, 0.0)), variance)


def fit_links(
    triangle: Triangle,
    used: Flags,
    default: LinkEstimator,
    chosen: Sequence[str | None],
    sigma: SigmaRule,
    pooled: bool,
    notes: list[str],
) -> Links:
    """Each link by its chosen model, or by ``default`` where None is chosen."""
    require_choice("model", default, get_args(LinkEstimator))
    require_choice("sigma", sigma, get_args(SigmaRule))
    start, end = triangle.values[:, :-1], triangle.values[:, 1:]
    models = [model or default for model in chosen]
    if default == "lsl":
        able = regress(start, end, used, "lsl").df > 0
        thin = [k for k, model in enumerate(chosen) if model is None and not able[k]]
        if thin and able.any():
            models = ["lsm" if k in thin else model for k, model in enumerate(models)]
            notes.append(f"Link {_names(triangle, thin)} has too few points for an intercept, so it uses lsm.")
    # A link that is not estimated is still measured by a line through the origin.
    measure = "lsm" if SCALES[default] == "amount" else default
    estimators = np.array([measure if model in ("unity", "closed") else model for model in models])
    fits = {name: regress(start, end, used, name) for name in get_args(LinkEstimator) if name in estimators}
    columns = {
        field.name: np.array([getattr(fits[name], field.name)[k] for k, name in enumerate(estimators)])
        for field in fields(Regressions)
    }
    lines = Regressions(**columns)
    fixed, closed = np.isin(models, ("unity", "closed")), np.array(models) == "closed"
    needed = triangle.future[:, 1:].any(axis=0) & ~closed
    _require_usable(triangle, used & ~closed, estimators)
    _require_lines(triangle, used, np.isnan(lines.b) & needed & ~fixed, estimators)
    scales = np.array([SCALES[name] for name in estimators])
    if pooled:
        lines = _pool(lines, scales, ~closed)
    for k in np.flatnonzero(np.isnan(lines.s2) & needed):
        if estimators[k] == "lsl":
            _require_lines(triangle, used, np.arange(len(models)) == k, estimators)
        lines.s2[k] = _borrowed(triangle, fits[estimators[k]], int(k), sigma)
        if k < len(models) - 1:
            notes.append(f"Link {triangle.link_names[k]} has fewer than two points; its variance is extrapolated.")
    lines.a[fixed], lines.b[fixed], lines.leverage[fixed] = 0.0, 1.0, 0.0
    lines.s2[closed], lines.df[closed] = 0.0, 0.0
    return Links(tuple(models), tuple(scales.tolist()), lines)


def _pool(lines: Regressions, scales: np.ndarray, counted: Flags) -> Regressions:
    """One variance for all the links on a scale."""
    s2, df = lines.s2.copy(), lines.df.copy()
    for scale in set(scales):
        group = (scales == scale) & counted
        df[group] = total = lines.df[group].sum()
        s2[group] = divide(np.nansum((lines.s2 * lines.df)[group]), total)
    return replace(lines, s2=s2, df=df)


def _borrowed(triangle: Triangle, fit: Regressions, link: int, sigma: SigmaRule) -> float:
    """A variance for a link with no residuals. It has no degrees of freedom of its own."""
    widths = link_clock(triangle.ages)[1]
    earlier = (fit.s2 / widths)[:link][fit.df[:link] > 0]
    if not earlier.size:
        raise ReservingError(
            f"Link {triangle.link_names[link]} has fewer than two points and no earlier link to take a variance "
            "from. Use more origins, or take the point estimate from the chain ladder."
        )
    if sigma == "loglinear":
        return float(sigma2_line(fit.s2, triangle.ages)[link])
    return 0.0 if sigma == "zero" else widths[link] * mack_rule(earlier[-2:])


def _require_usable(triangle: Triangle, used: Flags, estimators: np.ndarray) -> None:
    start, end = triangle.values[:, :-1], triangle.values[:, 1:]
    for name, unusable in (("sad", start <= 0), ("gad", (start <= 0) | (end <= 0))):
        if (cells := used & unusable & (estimators == name)).any():
            raise ReservingError(
                f"The link from {triangle.name_cells(cells)} has an amount that is zero or negative, which {name} "
                "cannot use. Exclude it, or use model=lsm or lsl."
            )


def _require_lines(triangle: Triangle, used: Flags, failed: Flags, estimators: np.ndarray) -> None:
    if failed.any():
        link = int(np.argmax(failed))
        cells = triangle.name_cells(used & (np.arange(failed.size) == link)) or "none"
        needs = "three points and two different starting amounts. Choose lsm for it"
        if estimators[link] != "lsl":
            needs = "a positive starting amount. Choose unity for it, or use Bornhuetter-Ferguson"
        raise ReservingError(
            f"Link {triangle.link_names[link]} has too few points ({cells}): {estimators[link]} needs {needs}."
        )


def _names(triangle: Triangle, links: Sequence[int]) -> str:
    return listed(triangle.link_names[k] for k in links)


# Its released name.
Estimator = LinkEstimator
