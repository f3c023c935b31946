"""Which way a block of amounts runs, and where its latest diagonal lies."""

from statistics import mode

import numpy as np

from reserving.arrays import Flags, Floats, Ints

# Ages gained from one origin to the next: annual origins may have half-yearly, quarterly or monthly ages.
_STEPS = (1, 2, 3, 4, 6, 12)


def reach_of(filled: Flags) -> Ints:
    """Each row's last filled column; -1 if it has none."""
    return np.where(filled.any(axis=1), filled.shape[1] - 1 - filled[:, ::-1].argmax(axis=1), -1)


def slope(values: Floats) -> int:
    """1 if the rows lengthen downwards, -1 if they shorten, and 0 if the shape does not say."""
    known = ~np.isnan(values)
    reach = reach_of(known)
    if (reach == reach[0]).all():
        reach = reach_of(known & (values != 0))
        reach = reach[reach >= 0]
        if not reach.size or 2 * min(reach[0], reach[-1]) >= values.shape[1]:
            return 0
    return int(np.sign(np.sign(np.diff(reach)).sum()))


def usual_reach(reach: Ints, width: int, places: Floats | None = None) -> Ints:
    """Where each row would end on the diagonal that most rows share; their own ends if there is none.

    ``places`` counts the origins, where some may be missing.
    """
    if places is not None and (np.diff(places) > 1).any():
        slots = (places - places[0]).round().astype(np.intp)
        return usual_reach(np.interp(np.arange(slots[-1] + 1), slots, reach).round().astype(np.intp), width)[slots]
    rows = np.flatnonzero(reach < width - 1)
    steps = (reach[:-1] - reach[1:])[rows[rows > 0] - 1]
    if steps.size < 3 or (steps == steps[-1]).all():
        return reach
    step = int(np.median(steps))
    ends = reach + step * np.arange(reach.size)
    diagonal = int(np.median(ends[rows]))
    if step < 1 or 2 * (ends[rows] == diagonal).sum() <= rows.size:
        return reach
    return np.minimum(diagonal - step * np.arange(reach.size), width - 1)


def tightest_future(values: Floats, places: Floats | None = None, due: Floats | None = None) -> tuple[Flags, bool]:
    """The cells below the highest diagonal that has only zeros under it, and whether that leaves a usual triangle."""
    rows, width = values.shape
    reach = reach_of(np.nan_to_num(values) != 0)
    if due is not None and reach.max() >= 0:
        future = due > due[np.nan_to_num(values) != 0].max()
        if not future[-1, 0]:
            return future, True
    older = np.arange(rows)[::-1] if places is None else (places[-1] - places).round().astype(np.intp)
    fits = [(step, max(0, int((reach - step * older).max()))) for step in _STEPS]
    step, newest = min(fits, key=lambda fit: np.minimum(fit[1] + fit[0] * older, width - 1).sum())
    # A long step must show in two rows, or any square whose last row ends in a zero would fit it.
    usual = (newest < step and (step == 1 or newest + step < width - 1)) or newest + step * older[0] == width - 1
    return np.arange(width) > (newest + step * older)[:, None], usual


def left_aligned(values: Floats) -> Floats | None:
    """A triangle whose rows all end in the last column and start in steps, moved to start together."""
    known = ~np.isnan(values)
    if len(values) < 2 or not known[:, -1].all():
        return None
    starts = known.argmax(axis=1)
    steps = set(np.diff(starts).tolist())
    if len(steps) > 1 or steps == {0}:
        return None
    return np.array([np.roll(row, -start) for row, start in zip(values, starts, strict=True)])


def fall(values: Floats) -> float:
    """The share of its peak that a typical long row has lost by its end; 0 unless a third of all moves are down."""
    moves = values[:, 1:] - values[:, :-1]
    down = np.count_nonzero(moves < 0)
    if down < 2 or 2 * down < np.count_nonzero(moves > 0):
        return 0.0
    reach = reach_of(~np.isnan(values))
    peaks = np.nan_to_num(values).max(axis=1)
    long = np.flatnonzero((2 * reach >= reach.max()) & (peaks > 0))
    return float(np.median(1 - values[long, reach[long]] / peaks[long])) if long.size else 0.0


def first_valuations(values: Floats, places: Floats, headings: Floats, step: float) -> Floats | None:
    """The heading at which each origin begins, if each begins later than the one before. ``places`` counts them."""
    moving = np.nan_to_num(values) != 0
    in_step = headings[-1] - step * (places.max() - places)
    unborn = headings < in_step[:, None]
    even = (np.diff(headings) == step).all() and (moving[:, -1] | ~moving.any(axis=1)).all()
    on_time = (moving & (headings == in_step[:, None])).any(axis=1).sum() > 1
    if even and on_time and unborn.sum() > 2 and not (moving & unborn).any():
        return in_step
    rows = np.flatnonzero(moving.any(axis=1))
    rows = rows[np.argsort(places[rows])]
    filled = ~np.isnan(values[rows, 0]).any()
    first = headings[(moving if filled else ~np.isnan(values))[rows].argmax(axis=1)]
    # Origins that began before the first heading all start under it.
    earlier = max(int((first == headings[0]).cumprod().sum()) - 1, 0) * (not np.isnan(values[:, -1]).any())
    rows, first = rows[earlier:], first[earlier:]
    if rows.size < 2:
        return None
    pace = mode((np.diff(first) / np.diff(places[rows])).round(6).tolist())
    leads = (first - pace * places[rows]).round(6)
    lead = mode(leads.tolist())
    in_line = (leads == lead).sum()
    if pace <= 0 or 2 * in_line <= rows.size or (filled and in_line < 3) or (leads <= lead - step).any():
        return None
    return lead + pace * places
