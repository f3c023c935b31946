"""The one place where a triangle's calendar is worked out, from its labels, its shape and what is stated."""

import re
from calendar import month_name
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from statistics import median_high, median_low, mode

import numpy as np

from reserving.dates import month_of
from reserving.errors import ReservingError, listed
from reserving.labels import Label, is_prior
from reserving.periods import GRAIN_MONTHS, Period, basis_named, hide_year_end, is_period, origin_periods
from reserving.timeline import INSTANT, Earning, Timeline, date_at
from reserving.timing import POLICY_MONTHS, UNIT_MONTHS, Timing

_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")
_OLDEST_AGE = 12_000


@lru_cache(maxsize=1024)
def timeline_of(
    origins: tuple[Label, ...], ages: tuple[float, ...], reach: tuple[int, ...], timing: Timing, opens_empty: bool
) -> Timeline:
    """``reach`` is each origin's latest column. ``opens_empty`` makes a first age of 0 a true one."""
    periods = dated_periods(origins, timing)
    if periods and len(reach) > 1 and reach[0] == reach[1] and is_prior(origins[0]) and not is_period(origins[0]):
        periods[0] = periods[1]
    line = _from_labels(origins, ages, reach, timing, periods, opens_empty)
    notes = []
    if periods and _scattered(line):
        line = _from_labels(origins, ages, reach, replace(timing, grain=None), None, opens_empty)
        notes.append(
            "By their labels no two origins are valued at one date, so the rows are taken as equal steps with no "
            "dates. Check the origins and the ages."
        )
    # Ages from 0 that step within an origin period may count from its start or from its end.
    loose_ages = ages[0] == 0 and not opens_empty and line.step < line.earning.months
    loose_year = timing.year_end is None and line.dated and hide_year_end(origins[-2:])
    if timing.latest_age is not None:
        line = _cut_short(line, line.starts[-1] + timing.latest_age, f"latest_age={timing.latest_age:g}")
    if timing.valuation is not None:
        line = _anchored(line, timing, loose_ages=loose_ages, loose_year=loose_year)
    elif loose_year:
        month = month_name[line.periods[-1].last % 12 + 1]
        whole = f"Each year is taken to end in {month}. If it does not, set year_end."
        line = replace(line, assumed=(whole if line.earning.months == 12 else "Set year_end for fiscal periods.",))
    elif loose_ages:
        notes.append(
            f"Age 0 is taken as the end of an origin's first {line.months[0]:g} months. If it is not, set valuation."
        )
    return replace(line, notes=(*notes, *_notes(line, origins)))


def dated_periods(origins: Sequence[Label], timing: Timing) -> list[Period] | None:
    """The origins' periods, if they have them and are in order. A first row such as Prior takes the one before."""
    months = GRAIN_MONTHS[timing.grain] if timing.grain else None
    periods = origin_periods(origins, timing.year_end or 12, months)
    if periods is None and len(origins) > 2 and (later := origin_periods(origins[1:], timing.year_end or 12, months)):
        periods = [Period(later[0].start - later[0].months, later[0].months), *later]
    if not periods or any(a.start >= b.start for a, b in pairwise(periods)):
        return None
    if months and months != (own := mode(period.months for period in periods)):
        raise ReservingError(
            f"grain={timing.grain}, but origins such as {origins[-1]} are {own} months long. Remove the option."
        )
    return periods


def running_numbers(origins: Sequence[Label]) -> list[int] | None:
    """The numbers in labels such as 1, 2, 4 or Year 1, Year 2, if they mostly count up by one."""
    found = [match for origin in origins if (match := _NUMBERED.fullmatch(str(origin)))]
    if len(found) < len(origins) or len({(each[1], each[3]) for each in found}) > 1:
        return None
    numbers = [int(each[2]) for each in found]
    gaps = [b - a for a, b in pairwise(numbers)]
    return numbers if not gaps or (min(gaps) == 1 and sum(gaps) <= 3 * len(gaps)) else None


def _from_labels(
    origins: Sequence[Label],
    ages: Sequence[float],
    reach: tuple[int, ...],
    timing: Timing,
    periods: list[Period] | None,
    opens_empty: bool,
) -> Timeline:
    length = mode(each.months for each in periods) if periods else timing.grain and GRAIN_MONTHS[timing.grain]
    places = [each.start / length for each in periods] if periods and length else running_numbers(origins)
    places = places or list(range(len(origins)))
    pace = _pace(ages, reach, places)
    unit, measured = (UNIT_MONTHS[timing.age_unit], True) if timing.age_unit else _unit(ages, pace, length)
    first_step = ages[1] - ages[0] if len(ages) > 1 else 1.0
    months = (np.array(ages) + (first_step - ages[0]) * (ages[0] < 0 or (ages[0] == 0 and not opens_empty))) * unit
    if not months[-1] < _OLDEST_AGE or months[-1] <= 0:
        months, measured, periods, pace = 12.0 * np.arange(1, len(ages) + 1), False, None, None
        length = 12
    # Ages in years to two places, such as 0.67, still mean whole months.
    months = np.where(np.abs(months - months.round()) < 0.005 * unit, months.round(), months)
    dated = periods is not None
    if periods is None:
        length = length or max(round((pace or first_step) * unit), 1)
        if len(places) - 1 == places[-1] - places[0]:
            places = _places_by_shape(months, reach, length) or places
        periods = [Period(round((place - places[0]) * length), length) for place in places]
    assert length
    basis = timing.basis or basis_named(origins[-1]) or "accident"
    if timing.policy_months and basis != "policy":
        raise ReservingError("policy_months applies to policy periods. Set basis=policy, or remove it.")
    return Timeline(
        periods=tuple(periods),
        months=tuple(months.tolist()),
        reach=reach,
        unit=unit,
        earning=Earning(length, basis, timing.policy_months or POLICY_MONTHS),
        dated=dated,
        measured=measured,
    )


def _pace(ages: Sequence[float], reach: Sequence[int], places: Sequence[float]) -> float | None:
    """How much older each origin is than the next on the latest diagonal, in the ages' own unit."""
    last = len(ages) - 1
    gains = [
        (older == last, (ages[older] - ages[newer]) / (then - first))
        for (older, newer), (first, then) in zip(pairwise(reach), pairwise(places), strict=True)
        if older > newer
    ]
    # Where several origins are at the last age they have run off the edge, and count only if there is no other.
    usable = [gain for closed, gain in gains if not closed or reach.count(last) == 1] or [gain for _, gain in gains]
    if not usable:
        return None
    # Of two middle gains, the larger is a missing origin's; but with uneven ages the smaller is an extra column's.
    uneven = len({round(b - a, 6) for a, b in pairwise(ages)}) > 1
    return round((median_high if uneven else median_low)(usable), 6)


def _unit(ages: Sequence[float], pace: float | None, length: int | None) -> tuple[float, bool]:
    """The months in one unit of age, and whether the labels prove it."""
    gaps = [round(b - a, 6) for a, b in pairwise(ages)] or [ages[0] or 1]
    if all(gap % 3 == 0 for gap in gaps) or pace == 12 or (gaps.count(12) > len(gaps) / 2):
        return 1, True
    unit = round((length or 12) / (pace or gaps[-1]), 1)
    if unit in UNIT_MONTHS.values():
        return unit, length is not None and (pace is not None or len(ages) == 1)
    if length and max(gaps) == 1 and length in UNIT_MONTHS.values():
        return length, False
    return (12 if max(gaps) <= 1 else 1), False


def _places_by_shape(months: np.ndarray, reach: Sequence[int], length: int) -> list[float] | None:
    """With labels that only count the rows, a double step in the latest diagonal is a missing origin."""
    steps = -np.diff(months[list(reach)]) / length
    steps[np.array(reach[1:]) == len(months) - 1] = 1
    whole = (steps >= 1).all() and (steps == steps.round()).all()
    return [0.0, *steps.cumsum().tolist()] if whole else None


def _scattered(line: Timeline) -> bool:
    """Whether the labels contradict the shape, as years do beside a staircase of 3, 6 and 9 months."""
    first = max(int(np.sum(np.array(line.reach) == len(line.months) - 1)) - 1, 0)
    times = np.sort(line.latest_due[first:])
    return times.size > 2 and bool(np.diff(times).min() >= min(line.step, line.earning.months) / 2)


def _anchored(line: Timeline, timing: Timing, *, loose_ages: bool, loose_year: bool) -> Timeline:
    """A stated valuation supplies the dates where the labels leave them open, and must otherwise agree."""
    assert timing.valuation is not None
    wanted = month_of(timing.valuation) + (timing.valuation.day > 1)
    shift = round(wanted - line.now)
    if not line.dated or (loose_year and abs(shift) <= 12):
        periods = tuple(Period(each.start + shift, each.months) for each in line.periods)
        return replace(line, periods=periods, dated=True)
    if loose_ages and 0 <= shift < line.earning.months:
        return replace(line, months=tuple(age + shift for age in line.months))
    return line if shift == 0 else _cut_short(line, wanted, f"valuation={timing.valuation}")


def _cut_short(line: Timeline, wanted: float, stated: str) -> Timeline:
    short = float(line.now - wanted)
    if line.short or not (-INSTANT < short < replace(line, short=short).step and wanted > line.starts[-1]):
        found = date_at(line.now) if line.dated else f"{line.now - line.starts[-1]:g} months of the newest origin"
        raise ReservingError(
            f"{stated} does not fit: the origins and ages put the latest diagonal at {found}, and a part period "
            "must end within its last step. Check the labels, or set year_end or age_unit."
        )
    return replace(line, short=max(short, 0.0))


def _notes(line: Timeline, origins: Sequence[Label]) -> list[str]:
    notes = []
    if line.part.any():
        when = f", at {line.valuation}," if line.dated else ""
        notes.append(
            f"The latest diagonal{when} is {line.short:g} months short of its columns' ages. Its link ratios are left "
            "out, and its factors to ultimate are interpolated, allowing for the exposure then earned."
        )
    if line.stale.any():
        names = listed(origins[i] for i in np.flatnonzero(line.stale).tolist())
        notes.append(f"Origin {names} stops short of the latest diagonal, and is developed from its own last age.")
    if (gaps := np.flatnonzero(np.diff(line.positions) > 1.5)).size:
        names = listed(origins[i] for i in gaps.tolist())
        notes.append(f"An origin is missing after {names}. Diagonals and trends allow for the gap.")
    return notes
