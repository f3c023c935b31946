"""Amounts valued on a list of dates: the rhythm that those dates keep, and the ages that they give."""

import numpy as np

from reserving.arrays import Flags, Floats
from reserving.timeline import Timeline

# With more years than this of valuations between the usual ones, factors can be fitted to them.
_FEW = 2


def by_age(ages: Floats, amounts: Floats) -> tuple[Floats, Floats]:
    """The distinct ages, and the amounts in a column for each. A cell whose age is NaN is left out."""
    rows, columns = np.nonzero(~np.isnan(ages))
    distinct, places = np.unique(ages[rows, columns].round(6), return_inverse=True)
    values = np.full((len(ages), distinct.size), np.nan)
    values[rows, places] = amounts[rows, columns]
    return distinct, values


def usual_valuations(line: Timeline, known: Flags) -> tuple[int, float] | None:
    """:func:`rhythm` for the known cells of a triangle."""
    whole_months = line.measured and not line.short and (line.ages == line.ages.round()).all()
    return rhythm(np.unique(line.due[known]), line.starts[0], line.earning.months) if whole_months else None


def rhythm(times: Floats, start: float, length: float) -> tuple[int, float] | None:
    """The step and the phase of the usual valuations, if a few others, such as a last quarter end, fall between."""
    if times.size > 2 and not np.ptp(np.diff(times)):
        return None
    for step in (each for each in (12, 6, 3) if each <= length):
        phases, counts = np.unique(times % step, return_counts=True)
        if phases.size < 2:
            return None
        # In a tie, the usual valuations are those that end the origin periods.
        usual = int(np.argmax(counts + (phases == start % step) / 2))
        most, others = counts[usual], np.delete(counts, usual).max()
        sparse = most - others > (others == _FEW and phases.size > 2)
        if others <= _FEW and (sparse or (times.size == 2 and phases[usual] == times[0] % step == start % step)):
            return step, float(phases[usual])
    return None
