"""Design matrices for the logarithms of a triangle's increments."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

import numpy as np

from reserving.arrays import Floats, Ints
from reserving.errors import ReservingError, listed, require, require_choice
from reserving.labels import Label, as_label, find_origin, label_key
from reserving.matching import calendar_period
from reserving.tables import ResultTable
from reserving.triangle import Triangle

Structure = Literal["two_way", "gamma", "exponential", "trend"]
Breaks = Sequence[Label] | Literal["all"]

MOST_TAIL_PERIODS = 200
MOST_ENTRIES = 20_000_000


class DesignChoices(TypedDict, total=False):
    """The keywords of :func:`design`."""

    model: Structure
    decay_age: float | None
    tail_periods: int
    level_breaks: Breaks | None
    age_breaks: Breaks | None
    calendar_breaks: Breaks | None
    calendar_trend: bool
    future_trend: float | None


@dataclass(frozen=True, eq=False)
class Design:
    """``x`` is origins by ages by parameters, over ages that include any tail.

    ``levels`` has a row for each distinct level, which picks it out of the parameters. ``ahead`` counts each
    cell's diagonals past the latest, and ``offset`` is the assumed future trend that has built up by then, and
    the logarithm of each age's width in steps.
    """

    names: tuple[str, ...]
    ages: tuple[float, ...]
    x: Floats
    levels: Floats
    level_of: Ints
    ahead: Floats
    offset: Floats


def design(
    triangle: Triangle,
    notes: list[str],
    *,
    model: Structure = "two_way",
    decay_age: float | None = None,
    tail_periods: int = 0,
    level_breaks: Breaks | None = None,
    age_breaks: Breaks | None = None,
    calendar_breaks: Breaks | None = None,
    calendar_trend: bool = True,
    future_trend: float | None = None,
) -> Design:
    """Choose the parameters.

    Args:
        model: A parameter for each age (two_way), a gamma curve, free ages and then an exponential decay, or
            straight trends between breaks in development and calendar time.
        decay_age: Under exponential, the age from which increments decay; the middle age if omitted.
        tail_periods: Ages to forecast past the last; two_way has none.
        level_breaks: The origins that start a new level. Every origin does if omitted, but under trend none.
        age_breaks: Under trend, the ages at which the development trend changes; every age if omitted.
        calendar_breaks: Under trend, the diagonals at which the calendar trend changes, each named by the origin
            that starts on it.
        calendar_trend: Under trend, whether there is a calendar trend at all.
        future_trend: Under trend, the rate per diagonal from the latest on; the last fitted trend if omitted.
    """
    require_choice("model", model, get_args(Structure))
    require(0 <= tail_periods <= MOST_TAIL_PERIODS, "tail_periods", tail_periods, f"lie in 0 to {MOST_TAIL_PERIODS}")
    dated = model == "trend" and calendar_trend
    for option, given, applies, cure in (
        ("decay_age", decay_age, model == "exponential", "model=exponential"),
        ("tail_periods", tail_periods or None, model != "two_way", "model=gamma, exponential or trend"),
        ("age_breaks", age_breaks, model == "trend", "model=trend"),
        ("calendar_breaks", calendar_breaks, dated, "model=trend with a calendar trend"),
        ("future_trend", future_trend, dated, "model=trend with a calendar trend"),
    ):
        if given is not None and not applies:
            raise ReservingError(f"{option} needs {cure}. Change the model, or remove it.")
    rows, known = triangle.shape
    if known < 2:
        raise ReservingError("The triangle has one age, so there is no development. Select all of it.")
    if rows * (known + tail_periods) * (rows + known) > MOST_ENTRIES:
        raise ReservingError("The triangle is too large for a loglinear model. Use longer periods or a shorter tail.")
    line = triangle.timeline
    later = np.arange(1, tail_periods + 1)
    ages = (*triangle.ages, *(triangle.ages[-1] + line.step / line.unit * later).round(6).tolist())
    # An increment stands at the middle of its interval. The first is as wide as the second, unless they are uneven.
    widths = np.append(np.diff(line.ages) / line.step, np.ones(tail_periods)).round(6)
    widths = np.append(min(line.ages[0] / line.step, 1) or 1 if np.ptp(widths) else widths[0], widths)
    delay = np.append(0, (widths[1:] + widths[:-1]).cumsum() / 2)
    calendar = np.hstack([line.steps_ahead, line.steps_ahead[:, -1:] + later])

    default_levels: Breaks = () if model == "trend" else "all"
    starts = _positions("level_breaks", triangle.origins, default_levels if level_breaks is None else level_breaks)
    level_of = np.searchsorted(starts, np.arange(rows), side="right") - 1
    terms: dict[str, np.ndarray] = {"Level": np.ones(1)}
    terms |= {f"Origin {triangle.origins[i]}": (level_of == k)[:, None] for k, i in enumerate(starts) if k}
    terms |= _development(triangle, delay, model, decay_age, "all" if age_breaks is None else age_breaks)
    ahead, offset = np.maximum(calendar, 0), np.zeros(calendar.shape) + np.log(widths) * (model != "two_way")
    if future_trend is not None:
        require(-1 < future_trend < 1, "future_trend", future_trend, "be a rate such as 5%")
        offset, calendar = offset + ahead * np.log1p(future_trend), calendar - ahead
    if dated:
        terms |= _calendar(triangle, calendar, calendar_breaks or ())
    x = np.stack([np.broadcast_to(term, calendar.shape) for term in terms.values()], axis=-1).astype(float)
    levels = np.eye(len(starts), len(terms))
    levels[0] = 0
    return Design(tuple(terms), ages, x, levels, level_of, ahead, offset)


def _development(
    triangle: Triangle, delay: Floats, model: Structure, decay_age: float | None, breaks: Breaks
) -> dict[str, np.ndarray]:
    names = [f"{age:g}" for age in triangle.ages]
    last = len(names) - 1
    if model == "gamma":
        return {"Log of delay": np.log1p(delay), "Delay": delay}
    if model == "trend":
        knots = [k for k in _positions("age_breaks", triangle.ages, breaks) if k < last]
        return _trends("Development", delay, delay[knots].tolist(), [names[k] for k in knots])
    if model == "two_way":
        return {f"Age {names[k]}": delay == delay[k] for k in range(1, last + 1)}
    if decay_age is not None:
        require(decay_age in triangle.ages[:-1], "decay_age", decay_age, f"be one of the ages {listed(names[:-1])}")
    turn = last // 2 if decay_age is None else triangle.ages.index(decay_age)
    free = {f"Age {names[k]}": np.minimum(delay, delay[turn]) == delay[k] for k in range(1, turn + 1)}
    return free | _trends("Development", delay, [delay[turn]], [names[turn]])


def _calendar(triangle: Triangle, calendar: Floats, breaks: Breaks) -> dict[str, np.ndarray]:
    """A trend changes at the first valuation in the calendar period that its break names."""
    line = triangle.timeline
    knots = {float(line.steps_ahead[0, 0]): triangle.origins[0]}
    if isinstance(breaks, str):
        require_choice("calendar_breaks", breaks, ("all",))
    for label in triangle.origins if isinstance(breaks, str) else breaks:
        try:
            start, end = calendar_period(triangle, label)
            within = line.steps_ahead[(line.due > start) & (line.due <= min(end, line.now))]
            name = next((each for each in triangle.origins if label_key(each) == label_key(label)), as_label(label))
            knots.setdefault(float(within.min()), name)
        except ValueError:
            shown = listed(triangle.origins)
            raise ReservingError(f"calendar_breaks has '{label}'. Write all, none, or some of: {shown}.") from None
    times = sorted(time for time in knots if time < 0)
    return _trends("Calendar", calendar, times, [knots[time] for time in times])


def _trends(direction: str, clock: Floats, knots: Sequence[float], labels: Sequence[Label]) -> dict[str, np.ndarray]:
    """A slope from each knot to the next; the last runs on."""
    spans = zip(labels, knots, [*knots[1:], None], strict=True)
    return {f"{direction} trend from {label}": np.clip(clock, start, end) - start for label, start, end in spans}


def _positions(option: str, labels: Sequence[Label], breaks: Breaks) -> list[int]:
    """Where the segments start, the first label included."""
    if isinstance(breaks, str):
        require_choice(option, breaks, ("all",))
        return list(range(len(labels)))
    found = {0}
    for each in breaks:
        try:
            found.add(find_origin(labels, each))
        except ReservingError:
            shown = listed(f"{label:g}" if isinstance(label, float) else label for label in labels)
            raise ReservingError(f"{option} has '{each}'. Write all, none, or some of: {shown}.") from None
    return sorted(found)


def design_table(plan: Design, triangle: Triangle) -> ResultTable:
    """A row for each known increment, by diagonal."""
    cells = sorted(np.argwhere(~np.isnan(triangle.increments)).tolist(), key=lambda cell: triangle.calendar[*cell])
    rows = [[triangle.origins[i], plan.ages[k], *plan.x[i, k]] for i, k in cells]
    return ResultTable(["Origin", "Age", *plan.names], rows, keys=2)
