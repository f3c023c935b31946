"""A triangle as at an earlier valuation, or at a coarser grain."""

import datetime
from dataclasses import replace

import numpy as np

from reserving.arrays import Flags, Ints
from reserving.dates import is_month_end, month_of
from reserving.errors import ReservingError, listed, require
from reserving.inputs import method
from reserving.periods import GRAIN_MONTHS, Grain, Period, grain_months, period_label
from reserving.timeline import INSTANT, Timeline, date_at
from reserving.timing import UNIT_MONTHS, Timing
from reserving.triangle import Triangle


def timing(triangle: Triangle) -> tuple[list[Period], Ints]:
    """Each origin's period, and each age in whole months."""
    line = _dated(triangle)
    if not np.allclose(line.ages, line.ages.round()):
        raise ReservingError("The ages do not fall on whole months of these origins. Head the columns in months.")
    return list(line.periods), line.ages.round().astype(np.intp)


def valuations(triangle: Triangle) -> Ints:
    """The month at whose end each cell is valued."""
    return np.ceil(_dated(triangle).valuations - INSTANT).astype(np.intp) - 1


def valuation_date(triangle: Triangle) -> datetime.date:
    return date_at(_dated(triangle).now)


@method
def as_at(triangle: Triangle, valuation: datetime.date) -> Triangle:
    """What was known on a day.

    >>> import datetime
    >>> import reserving
    >>> paid = reserving.Triangle([[100, 150], [120]], [2023, 2024], [12, 24])
    >>> reserving.as_at(paid, datetime.date(2023, 12, 31)).latest.tolist()
    [100.0]
    """
    from reserving.io.dates import as_day

    line, valuation = _dated(triangle), as_day(valuation)
    earlier = known_by(triangle, month_of(valuation) + is_month_end(valuation))
    last = earlier.timeline.valuation
    notes = [f"The latest valuation in use by {valuation} is that of {last}."] * (last != valuation)
    return earlier.with_notes([*line.assumed, *notes])


def known_by(triangle: Triangle, time: float) -> Triangle:
    """What was known at a time on the triangle's own clock."""
    return _kept(triangle, triangle.timeline.valuations <= time + INSTANT)


def without_diagonals(triangle: Triangle, count: int) -> Triangle:
    require(0 <= count < 10_000, "The number of diagonals", count, "be zero or more, and fewer than there are")
    return _kept(triangle, triangle.calendar <= -count)


@method
def regrain(
    triangle: Triangle, origin_grain: Grain = "year", age_grain: Grain | None = None, *, year_end: int = 12
) -> Triangle:
    """Add origins into longer periods, and keep the valuations that are whole steps before the latest.

    >>> import reserving
    >>> halves = reserving.Triangle([[10, 30], [20]], ["2024H1", "2024H2"], [6, 12])
    >>> reserving.regrain(halves, "year").latest.tolist()
    [50.0]
    """
    length, step = grain_months(origin_grain, age_grain, year_end)
    line, (periods, own_ages) = triangle.timeline, timing(triangle)
    own, starts = int(line.earning.months), np.array([each.start for each in periods])
    first = int(starts[0] - (starts[0] - year_end) % length)
    groups = (starts - first) // length
    holed = (np.diff(starts) != own) & ((starts[1:] - first) % length + (starts[:-1] + own - first) % length > 0)
    if length % own or ((starts - year_end) % own).any() or holed.any():
        raise ReservingError(
            f"The origins are {own} months long and start at {period_label(periods[0])}, so they do not add up to "
            f"periods of a {origin_grain}. Check origin_grain and year_end, and that no origin is missing."
        )
    now = round(line.latest_due.max())
    # A part period keeps the place of the valuation that it falls short of, in the last column too.
    ends = now + line.diagonals * round(line.step) if line.short else starts[:, None] + own_ages
    ages = np.arange((now - first - 1) % step + 1, now - first + 1, step)
    wanted = first + length * groups[:, None] + ages
    parts = np.where(wanted <= starts[:, None], 0.0, np.nan)
    rows, columns = np.nonzero(triangle.known & ((now - ends) % step == 0) & (ends > starts[:, None]))
    places = np.searchsorted(ages, ends[rows, columns] - first - length * groups[rows])
    parts[rows, places] = triangle.values[rows, columns]
    values = np.add.reduceat(parts, np.flatnonzero(np.diff(groups, prepend=-1)))
    if ages.size > 1 and not (~np.isnan(values[:, 1:] + values[:, :-1])).any():
        raise ReservingError(f"The triangle is not valued every {age_grain or origin_grain}. Use a longer age_grain.")
    labels = [period_label(Period(first + length * i, length)) for i in np.unique(groups).tolist()]
    notes = list(line.assumed)
    if first < starts[0]:
        notes.append(f"Origin {labels[0]} holds only the part from {triangle.origins[0]}.")
    if starts[-1] + own < min(first + length * (groups[-1] + 1), line.now):
        notes.append(f"Origin {labels[-1]} holds only the part up to {triangle.origins[-1]}.")
    if (empty := np.isnan(values).all(axis=1)).any():
        names = listed(labels[i] for i in np.flatnonzero(empty))
        raise ReservingError(f"The parts of origin {names} are never all known at one valuation. Fill their cells.")
    width = np.flatnonzero(~np.isnan(values).all(axis=0))[-1] + 1
    stated = Timing(
        grain=origin_grain,
        basis=line.earning.basis,
        policy_months=triangle.timing.policy_months,
        age_unit="months",
        latest_age=line.now - first - length * int(groups[-1]) if line.short else None,
    )
    return triangle.with_values(values[:, :width], origins=labels, ages=ages[:width], timing=stated, notes=notes)


def settled(triangle: Triangle) -> Timing:
    """The triangle's timing with all that its shape showed, for a part of it that may no longer show it."""
    line, stated = triangle.timeline, triangle.timing
    if not line.measured:
        return stated
    grain = next((name for name, months in GRAIN_MONTHS.items() if months == line.earning.months), None)
    unit = next((name for name, months in UNIT_MONTHS.items() if months == line.unit), None)
    return replace(stated, grain=grain if line.dated else stated.grain, age_unit=unit)


def _dated(triangle: Triangle) -> Timeline:
    if not triangle.timeline.dated:
        raise ReservingError(
            "The origins have no dates. Label them as years, quarters such as 2020Q1, or dates; or set valuation."
        )
    return triangle.timeline


def _kept(triangle: Triangle, cells: Flags) -> Triangle:
    line, cells = triangle.timeline, cells & triangle.known
    if not cells.any():
        raise ReservingError("Nothing in the triangle was known then. Choose a later valuation.")
    if (cells == triangle.known).all():
        return triangle
    rows, width = np.flatnonzero(cells.any(axis=1)), np.flatnonzero(cells.any(axis=0))[-1] + 1
    # An age that only a later valuation had goes with it.
    columns = np.flatnonzero(cells[:, :width].any(axis=0) | ~triangle.known[:, :width].any(axis=0))
    valuation = triangle.timing.valuation and date_at(line.valuations[cells].max())
    return triangle.with_values(
        np.where(cells, triangle.values, np.nan)[rows][:, columns],
        origins=[triangle.origins[i] for i in rows],
        ages=[triangle.ages[k] for k in columns],
        timing=replace(settled(triangle), valuation=valuation, latest_age=None),
    )
